"""Terms that depend on a member's own history: steadied income, and money back on death."""

from collections.abc import Sequence
from typing import NamedTuple

from ...arrays import Floats
from ...compiled.fastmath import exp_double, log_double
from ...compiled.intrinsics import at, current
from ...compiled.jit import helper
from ...compiled.lanes import LANES, fill, rows
from ...compiled.tape import Stage, Tape
from ..intakes import is_active
from ..plan import Plan
from .accounts import ACCOUNT, LIMIT_BROKEN, Pool, Terms
from .steadying import Steadying, breaks_limit, steadied, steadying_of

_TINY = 1e-300
_NO_INCOME = -1000.0
_OWED, _LOG_INCOME = range(2)


class OwnTerms(NamedTuple):
    """Turns the scheme's common terms into those of one pool, `pool.terms`."""

    pool: Pool
    common: Terms
    """Its claims are for no death benefit."""
    full_claim: Floats
    """The claims if estates were to get the whole account."""
    refundable: Floats
    """By intake: the contribution, or 0 without money back."""
    steadying: Steadying
    period_length: float
    memory: Floats
    benefit_now: Floats
    """The estate's share as a period opens, before its payment."""
    work: Floats


def blank_terms(plan: Plan) -> Terms:
    return Terms(*(rows(1, len(plan.labels)) for _ in Terms._fields))


def new_own_terms(plan: Plan, pool: Pool, common: Terms, full_claim: Floats) -> OwnTerms:
    scheme, count = plan.study.scheme, len(plan.labels)
    length = 1 / scheme.payments_per_year
    refundable = plan.contributions * (scheme.money_back is True)
    work = rows(count, 2), rows(1, count), rows(2)
    return OwnTerms(pool, common, full_claim, refundable, steadying_of(scheme), length, *work)


def add_estates_shares(own: OwnTerms, tape: Tape) -> None:
    """Add this before the pool's own stage."""
    tape.add(_set_estates, own)


def add_payments(own: OwnTerms, tape: Tape) -> None:
    """Add this after the pool's own stage."""
    tape.add(_set_payments, own, opens=True)


@helper
def estate_share(owed: float, account: float, least: float) -> float:
    return max(least, min(owed / max(account, _TINY), 1.0))


@Stage
def _set_estates(pointer: Sequence[OwnTerms], period: int) -> None:
    pool, common, full_claim, _, _, _, memory, _, _ = pointer[0]
    for intake in range(len(memory)):
        if not is_active(pool.intakes, intake, period):
            continue
        none, full = current(common.claim, period)[intake], current(full_claim, period)[intake]
        least, terms = common.benefit[0, intake], pool.terms
        for lane in range(LANES):
            kept = pool.accounts[intake, ACCOUNT, lane] * terms.retained[0, intake, lane]
            grown = kept * pool.growth[lane] * pool.after_fee
            terms.benefit[0, intake, lane] = estate_share(memory[intake, _OWED, lane], grown, least)
        for lane in range(LANES):
            share = terms.benefit[0, intake, lane]
            terms.claim[0, intake, lane] = (1 - share) * at(none, lane) + share * at(full, lane)


@helper
def _smooth(own: OwnTerms, intake: int, opening: int) -> None:
    terms, intakes = own.pool.terms, own.pool.intakes
    account, logs = own.pool.accounts[intake, ACCOUNT], own.memory[intake, _LOG_INCOME]
    rate, retained = terms.income_rate[0, intake], terms.retained[0, intake]
    alive = current(own.pool.alive, opening)[intake]
    if opening == intakes.first_paid[intake]:
        fill(logs, _NO_INCOME)
    targets, changes, broken = own.work[0], own.work[1], own.pool.tally[LIMIT_BROKEN]
    for lane in range(LANES):
        due = account[lane] * rate[lane]
        targets[lane] = log_double(max(due, _TINY)) if due > _TINY else _NO_INCOME
    for lane in range(LANES):
        annuity = 1 / max(rate[lane], _TINY)
        changes[lane] = steadied(own.steadying, targets[lane] - logs[lane], annuity)
    for lane in range(LANES):
        breaks = breaks_limit(own.steadying, changes[lane])
        is_paid = (logs[lane] > _NO_INCOME) & (alive[lane] > 0)
        broken[lane] = 1.0 if breaks & is_paid else broken[lane]
    for lane in range(LANES if opening < intakes.ends[intake] else 0):
        # No income has no logarithm: nothing due pays nothing, and what follows starts afresh.
        smoothed = (targets[lane] > _NO_INCOME) & (logs[lane] > _NO_INCOME)
        logs[lane] = logs[lane] + changes[lane] if smoothed else targets[lane]
        share = min(exp_double(logs[lane]) * own.period_length / max(account[lane], _TINY), 1.0)
        rate[lane] = share / own.period_length if smoothed else rate[lane]
        retained[lane] = 1 - share if smoothed else retained[lane]


@Stage
def _set_payments(pointer: Sequence[OwnTerms], opening: int) -> None:
    own = pointer[0]
    intakes, terms, common = own.pool.intakes, own.pool.terms, own.common
    for intake in range(len(own.memory)):
        if not intakes.joins[intake] <= opening <= intakes.ends[intake]:
            continue
        account, owed = own.pool.accounts[intake, ACCOUNT], own.memory[intake, _OWED]
        if opening == intakes.joins[intake]:
            fill(owed, own.refundable[intake])
        rate, retained = (
            current(common.income_rate, opening)[intake],
            current(common.retained, opening)[intake],
        )
        for lane in range(LANES):
            terms.income_rate[0, intake, lane] = at(rate, lane)
            terms.retained[0, intake, lane] = at(retained, lane)
        least, paying = common.benefit[0, intake], opening >= intakes.first_paid[intake]
        for lane in range(LANES):
            own.benefit_now[0, intake, lane] = estate_share(owed[lane], account[lane], least)
        if own.steadying.applies and paying:
            _smooth(own, intake, opening)
        for lane in range(LANES if paying else 0):
            owed[lane] -= account[lane] * terms.income_rate[0, intake, lane] * own.period_length
