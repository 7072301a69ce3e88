"""What an estate can expect, where that is not a fixed share of the account."""

from collections.abc import Sequence
from typing import NamedTuple

from ...arrays import Floats, Ints
from ...compiled.intrinsics import at, current
from ...compiled.lanes import LANES, fill, rows
from ...compiled.tape import Stage, Tape
from ..intakes import is_active
from ..plan import Plan
from .accounts import ACCOUNT, Pool


class _Estates(NamedTuple):
    pool: Pool
    outright: Floats
    """The estate's share of the account before the period's payment."""
    first_rows: Ints
    periods_per_year: int
    benefits: Floats
    total: Floats


def add_death_benefits(plan: Plan, pool: Pool, outright: Floats, tape: Tape) -> Floats:
    """Return what an estate can expect, by row of the record, where that is not a fixed share.

    Add this before the pool's own stage. A row with no period after it stays at zero.
    """
    state = _Estates(
        pool._replace(intakes=plan.intakes),
        outright,
        plan.first_rows(),
        plan.study.scheme.payments_per_year,
        rows(plan.recorded_rows),
        rows(),
    )
    tape.add(_expect_estates, state)
    return state.benefits


@Stage
def _expect_estates(pointer: Sequence[_Estates], period: int) -> None:
    pool, outrights, first_rows, per_year, benefits, total = pointer[0]
    if period % per_year:
        return
    claims, shares, alive = (
        current(pool.terms.claim, period),
        current(pool.terms.benefit, period),
        current(pool.alive, period),
    )
    retained = current(pool.terms.retained, period)
    fill(total, 1e-300)
    for intake in range(len(pool.accounts)):
        for lane in range(LANES if is_active(pool.intakes, intake, period) else 0):
            invested = pool.accounts[intake, ACCOUNT, lane] * at(retained[intake], lane)
            total[lane] += alive[intake, lane] * invested * at(claims[intake], lane)
    for intake in range(len(pool.accounts)):
        if first_rows[intake] < 0 or not is_active(pool.intakes, intake, period):
            continue
        row = first_rows[intake] + (period - pool.intakes.joins[intake]) // per_year
        for lane in range(LANES):
            account, claim = pool.accounts[intake, ACCOUNT, lane], at(claims[intake], lane)
            outright, later = at(outrights[0, intake], lane), at(shares[intake], lane)
            # His share of what the others are expected to leave, and of what he himself does.
            own = account * at(retained[intake], lane) * (1 - later - claim) / total[lane]
            shared = claim * (1 + own) if pool.estates_share else 0.0
            benefits[row, lane] = account * (outright + shared)
