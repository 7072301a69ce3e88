"""The accounts: pay, invest, die, share."""

from collections.abc import Sequence
from typing import NamedTuple

from core.arrays import Floats
from core.engine.lanes import LANES, at, current, fill, rows
from core.engine.members import Intakes, is_active
from core.engine.plan import Plan
from core.engine.record import ACCOUNT, CREDITS, PRINCIPAL, Record, new_record, write_row
from core.jit import helper
from core.tape import Stage, Tape

_POT, _CLAIMS = range(2)


class Terms(NamedTuple):
    """What the scheme's rules come to, by period and intake, and by lane if they vary."""

    income_rate: Floats
    """Yearly income for 1 in the account."""
    retained: Floats
    """The share of the account that the payment leaves."""
    claim: Floats
    """The weight of 1 in the account when the fund is shared."""


class _Pool(NamedTuple):
    intakes: Intakes
    contributions: Floats
    terms: Terms
    left: float
    """The share of a dead member's account that stays in the pool."""
    growth: Floats
    alive: Floats
    accounts: Floats
    totals: Floats
    record: Record


def add_pool(plan: Plan, terms: Terms, growth: Floats, alive: Floats, tape: Tape) -> Record:
    study, per_year = plan.study, plan.study.scheme.payments_per_year
    record = new_record(plan.first_rows(), plan.recorded_rows, study.years, per_year, study.run.cut)
    left, work = 1 - study.scheme.death_benefit, (rows(len(plan.labels), 3), rows(2))
    tape.add(
        _run, _Pool(plan.intakes, plan.contributions, terms, left, growth, alive, *work, record)
    )
    return record


@helper
def _join(parts: Floats, contribution: float) -> None:
    for lane in range(LANES):
        parts[ACCOUNT, lane] = parts[PRINCIPAL, lane] = contribution
        parts[CREDITS, lane] = 0


@helper
def _count_up(pool: _Pool, period: int, intake: int) -> None:
    """Pay and invest an intake's accounts. Add its money to the pot, and its claims to theirs."""
    account, totals = pool.accounts[intake, ACCOUNT], pool.totals
    retained, claim = current(pool.terms.retained, period), current(pool.terms.claim, period)
    before, after = current(pool.alive, period)[intake], current(pool.alive, period + 1)[intake]
    for lane in range(LANES):
        account[lane] *= at(retained[intake], lane) * pool.growth[lane]
    for lane in range(LANES):
        shares = after[lane] + pool.left * (before[lane] - after[lane])
        totals[_POT, lane] += account[lane] * shares
        totals[_CLAIMS, lane] += account[lane] * at(claim[intake], lane) * after[lane]


@helper
def _share(pool: _Pool, period: int, intake: int) -> None:
    parts, price = pool.accounts[intake], pool.totals[_POT]
    retained, claim = current(pool.terms.retained, period), current(pool.terms.claim, period)
    after = current(pool.alive, period + 1)[intake]
    # Only an intake that is reported needs its account split into parts.
    for lane in range(LANES if pool.record.first_rows[intake] >= 0 else 0):
        credit = at(claim[intake], lane) * price[lane] - 1 if after[lane] > 0 else -1.0
        kept = at(retained[intake], lane)
        parts[PRINCIPAL, lane] *= kept
        parts[CREDITS, lane] = parts[CREDITS, lane] * kept + parts[ACCOUNT, lane] * credit
    for lane in range(LANES):
        factor = at(claim[intake], lane) * price[lane]
        parts[ACCOUNT, lane] = parts[ACCOUNT, lane] * factor if after[lane] > 0 else 0.0


@helper
def _run_alone(
    parts: Floats, retained: Floats, growth: Floats, before: Floats, after: Floats, left: float
) -> None:
    """Run a whole period in one pass: among equals the claims cancel."""
    for lane in range(LANES):
        account = parts[ACCOUNT, lane] * at(retained, lane) * growth[lane]
        credit = left * (before[lane] - after[lane]) / after[lane] if after[lane] > 0 else -1.0
        parts[ACCOUNT, lane] = account + account * credit
        parts[PRINCIPAL, lane] *= at(retained, lane)
        parts[CREDITS, lane] = parts[CREDITS, lane] * at(retained, lane) + account * credit


@helper
def _open_year(pool: _Pool, period: int) -> None:
    """Let in those who join, and write everyone down."""
    intakes, record, alive = pool.intakes, pool.record, current(pool.alive, period)
    size = record.pool_size[period // record.periods_per_year]
    fill(size, 0.0)
    for intake in range(len(pool.accounts)):
        if not intakes.joins[intake] <= period <= intakes.ends[intake]:
            continue
        years_in = (period - intakes.joins[intake]) // record.periods_per_year
        if years_in == 0:
            _join(pool.accounts[intake], pool.contributions[intake])
        for lane in range(LANES):
            size[lane] += alive[intake, lane]
        if record.first_rows[intake] >= 0:
            row, rate = (
                record.first_rows[intake] + years_in,
                current(pool.terms.income_rate, period)[intake],
            )
            write_row(record, row, years_in == 0, pool.accounts[intake], rate)
            for lane in range(LANES):
                record.survivors[row, lane] = alive[intake, lane]


@helper
def _live_through(pool: _Pool, period: int) -> None:
    intakes, _, terms, left, growth, alive, accounts, totals, _ = pool
    before, after = current(alive, period), current(alive, period + 1)
    retained = current(terms.retained, period)
    active = last = 0
    for intake in range(len(accounts)):
        if is_active(intakes, intake, period):
            active, last = active + 1, intake
    if active == 1:
        _run_alone(accounts[last], retained[last], growth, before[last], after[last], left)
        return
    for lane in range(LANES):
        totals[_POT, lane] = totals[_CLAIMS, lane] = 0
    for intake in range(len(accounts)):
        if is_active(intakes, intake, period):
            _count_up(pool, period, intake)
    for lane in range(LANES):
        # With no survivor there is no claim, and the estates keep their accounts.
        claims = totals[_CLAIMS, lane]
        totals[_POT, lane] = totals[_POT, lane] / claims if claims > 0 else 0.0
    for intake in range(len(accounts)):
        if is_active(intakes, intake, period):
            _share(pool, period, intake)


@Stage
def _run(pointer: Sequence[_Pool], period: int) -> None:
    """Run a period up to the opening of the next. The first also opens itself."""
    for opening in range(period + 1 if period else 0, period + 2):
        if opening > period:
            _live_through(pointer[0], period)
        if opening % pointer[0].record.periods_per_year == 0:
            _open_year(pointer[0], opening)
