"""The accounts: join, pay, invest, die, share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...arrays import Floats, Ints
from ...compiled.intrinsics import at, current, varies
from ...compiled.jit import helper
from ...compiled.lanes import LANES, fill, rows
from ...compiled.tape import Stage, Tape
from ..intakes import Intakes, is_active
from ..longevity.deaths import NO_SURVIVOR, Survivors
from ..markets.investments import Returns
from ..plan import Plan

# The rows of an intake's account. Interest is the rest, so the three parts always add up.
# Where the terms are the same on every lane so is the principal, and only lane 0 keeps it.
ACCOUNT, PRINCIPAL, CREDITS = range(3)
INCOME_PAID, ESTATES_PAID, FEES_CHARGED, LIMIT_BROKEN, REFUND_SHORT = range(5)
"""The rows of the tally."""
_POT, _CLAIMS, _PRICE = range(3)


class Terms(NamedTuple):
    """What the scheme's rules come to, by period and intake, and by lane if they vary."""

    income_rate: Floats
    """Yearly income for 1 in the account."""
    retained: Floats
    """The share of the account that the payment leaves."""
    claim: Floats
    """The weight of 1 in the account in the sharing."""
    benefit: Floats
    """The share of the account that goes to an estate outright."""


class Extras(NamedTuple):
    """By intake, as the latest review left them. Each is empty unless the study has such terms."""

    reserves: Floats
    """The part of an account that is set aside for a fixed refund."""
    saved: Floats
    """What all the intake's savers paid in that day."""
    bereaved: Floats
    """The full incomes that spouses alone draw."""


class Pool(NamedTuple):
    intakes: Intakes
    terms: Terms
    growth: Floats
    after_fee: float
    """The share of the fund that a period's fee leaves."""
    estates_share: int
    """1 if only what the dead leave is shared, and among estates too; 0 if survivors share all."""
    alive: Floats
    accounts: Floats
    """By intake, part and lane: what a survivor has."""
    followed: Ints
    """Each intake's place among those reported, or −1."""
    estates: Floats
    """What the estates of each reported intake received in the latest period, where it is kept."""
    totals: Floats
    heads: Floats
    """As `alive`, which counts members by their contributions, but with each counting once."""
    tally: Floats
    """What the whole pool has paid since these rows were last cleared, and what went wrong."""
    memberships: Floats
    """As `heads`, but with the spouses who are alone."""
    returns: Returns
    """Where there are several funds, `growth` is the first's."""
    extras: Extras


def new_pool(
    plan: Plan, terms: Terms, returns: Returns, lives: Survivors, estates_share: bool, ledger: bool
) -> Pool:
    count, has_spouses = len(plan.labels), plan.options.shares.any()
    needed = plan.study.has_fixed_refunds, plan.savings.any(), has_spouses
    return Pool(
        intakes=plan.memberships,
        terms=terms,
        growth=returns.growth[0],
        after_fee=(1 - plan.study.scheme.fee_rate) ** (1 / plan.study.scheme.payments_per_year),
        estates_share=int(estates_share),
        alive=lives.alive,
        accounts=rows(len(plan.labels), 3),
        followed=plan.followed_places(),
        estates=rows(len(plan.followed) * ledger),
        totals=rows(3),
        heads=lives.heads,
        tally=rows(5),
        memberships=rows(1, count) if has_spouses else lives.heads,
        returns=returns,
        extras=Extras(*(rows(count * bool(each)) for each in needed)),
    )


class _Joining(NamedTuple):
    joins: Ints
    contributions: Floats
    accounts: Floats


class _Alone(NamedTuple):
    pool: Pool
    dead_per_survivor: Floats


def add_pool(pool: Pool, contributions: Floats, survivors: Survivors, tape: Tape) -> None:
    if len(contributions) == 1:
        tape.add(_live_alone, _Alone(pool, survivors.dead_per_survivor))
    else:
        tape.add(_live_together, pool)
    tape.add(_join, _Joining(pool.intakes.joins, contributions, pool.accounts), opens=True)


@Stage
def _join(pointer: Sequence[_Joining], opening: int) -> None:
    joins, contributions, accounts = pointer[0]
    for intake in range(len(joins)):
        if joins[intake] == opening:
            fill(accounts[intake, ACCOUNT], contributions[intake])
            fill(accounts[intake, PRINCIPAL], contributions[intake])
            fill(accounts[intake, CREDITS], 0.0)


@helper
def _draw_on_principal(parts: Floats, retained: Any) -> None:
    for lane in range(LANES if varies(retained) else 1):
        parts[PRINCIPAL, lane] *= at(retained, lane)


@Stage
def _live_alone(pointer: Sequence[_Alone], period: int) -> None:
    """Run a period in one pass: among equals the claims cancel."""
    pool, dead_per_sharer = pointer[0]
    if not is_active(pool.intakes, 0, period):
        return
    parts, retained = pool.accounts[0], current(pool.terms.retained, period)[0]
    before, after = current(pool.alive, period)[0], current(pool.alive, period + 1)[0]
    benefit = current(pool.terms.benefit, period)[0]
    if pool.estates_share:
        dead_per_sharer = pool.totals[_PRICE]
        for lane in range(LANES):
            share = (before[lane] - after[lane]) / before[lane]
            dead_per_sharer[lane] = share if after[lane] > 0 else NO_SURVIVOR
    for lane in range(LANES if len(pool.estates) else 0):
        invested = parts[ACCOUNT, lane] * at(retained, lane) * pool.growth[lane] * pool.after_fee
        dead, outright = before[lane] - after[lane], at(benefit, lane)
        shared = pool.estates_share * (1 - outright) * dead_per_sharer[lane]
        pool.estates[0, lane] = dead * invested * (outright + shared if after[lane] > 0 else 1.0)
    for lane in range(LANES):
        kept, dead = at(retained, lane), dead_per_sharer[lane]
        account = kept * pool.after_fee * parts[ACCOUNT, lane] * pool.growth[lane]
        credit = account * (-1.0 if dead == NO_SURVIVOR else (1 - at(benefit, lane)) * dead)
        parts[ACCOUNT, lane] = account + credit
        parts[CREDITS, lane] = parts[CREDITS, lane] * kept + credit
    _draw_on_principal(parts, retained)


@helper
def _count_up(pool: Pool, period: int, intake: int) -> None:
    """Pay and invest an intake's accounts. Add its money to the pot, and its claims to theirs."""
    account, totals, terms = pool.accounts[intake, ACCOUNT], pool.totals, pool.terms
    retained, claim = current(terms.retained, period)[intake], current(terms.claim, period)[intake]
    before, after = current(pool.alive, period)[intake], current(pool.alive, period + 1)[intake]
    benefit, sharers = (
        current(terms.benefit, period)[intake],
        before if pool.estates_share else after,
    )
    for lane in range(LANES):
        account[lane] *= at(retained, lane) * pool.growth[lane] * pool.after_fee
    for lane in range(LANES):
        left = (1 - at(benefit, lane)) * (before[lane] - after[lane])
        totals[_POT, lane] += account[lane] * (left + (1 - pool.estates_share) * after[lane])
        totals[_CLAIMS, lane] += account[lane] * at(claim, lane) * sharers[lane]


@helper
def _share(pool: Pool, period: int, intake: int) -> None:
    parts, price, terms = pool.accounts[intake], pool.totals[_PRICE], pool.terms
    retained, claim = current(terms.retained, period)[intake], current(terms.claim, period)[intake]
    before, after = current(pool.alive, period)[intake], current(pool.alive, period + 1)[intake]
    place, benefit = pool.followed[intake], current(terms.benefit, period)[intake]
    for lane in range(LANES if place >= 0 and len(pool.estates) else 0):
        due = at(benefit, lane) + pool.estates_share * at(claim, lane) * price[lane]
        # With no claim on the pot, the estates keep their accounts.
        due = due if pool.totals[_CLAIMS, lane] > 0 else 1.0
        pool.estates[place, lane] = (before[lane] - after[lane]) * parts[ACCOUNT, lane] * due
    # Only an intake that is reported needs its account split into parts.
    for lane in range(LANES if place >= 0 else 0):
        factor = pool.estates_share + at(claim, lane) * price[lane] if after[lane] > 0 else 0.0
        credit = parts[ACCOUNT, lane] * (factor - 1)
        parts[CREDITS, lane] = parts[CREDITS, lane] * at(retained, lane) + credit
    if place >= 0:
        _draw_on_principal(parts, retained)
    for lane in range(LANES):
        factor = pool.estates_share + at(claim, lane) * price[lane]
        parts[ACCOUNT, lane] = parts[ACCOUNT, lane] * factor if after[lane] > 0 else 0.0


@Stage
def _live_together(pointer: Sequence[Pool], period: int) -> None:
    pool = pointer[0]
    totals = pool.totals
    fill(totals[_POT], 0.0)
    fill(totals[_CLAIMS], 0.0)
    for intake in range(len(pool.accounts)):
        if is_active(pool.intakes, intake, period):
            _count_up(pool, period, intake)
    for lane in range(LANES):
        claims = totals[_CLAIMS, lane]
        totals[_PRICE, lane] = totals[_POT, lane] / claims if claims > 0 else 0.0
    for intake in range(len(pool.accounts)):
        if is_active(pool.intakes, intake, period):
            _share(pool, period, intake)
