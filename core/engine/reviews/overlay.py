"""The overlay rule, for a pool with options that is reviewed at every payment.

It leaves each survivor a claim of just what he is due, so the review moves nothing further.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...arrays import Floats
from ...compiled.intrinsics import current
from ...compiled.lanes import LANES, fill, rows
from ...compiled.tape import Stage, Tape
from ..intakes import is_active
from ..pool.accounts import ACCOUNT, ESTATES_PAID
from ..pool.own_terms import estate_share
from .state import AT_END, CLAIM, INCOME, NEXT_REFUND, Spending, book_estates

_POT, _CLAIMS, _OUT = range(3)


class _Overlay(NamedTuple):
    spending: Spending
    at_risk: Floats
    work: Floats


def add_overlay(spending: Spending, tape: Tape) -> None:
    tape.add(_share_out, _Overlay(spending, rows(len(spending.members)), rows(3)))


@Stage
def _share_out(pointer: Sequence[_Overlay], period: int) -> None:
    spending, at_risk, work = pointer[0]
    pool, survival = spending.pool, current(spending.prices.through, period)
    before, after = current(spending.lives.alive, period), current(spending.lives.alive, period + 1)
    fill(work[_POT], 0.0)
    fill(work[_CLAIMS], 0.0)
    for intake in range(len(at_risk)):
        if not is_active(pool.intakes, intake, period):
            continue
        own, growth = (
            spending.members[intake],
            spending.dates[pool.returns.places[intake], AT_END, 0],
        )
        instalment = spending.length * (period >= pool.intakes.first_paid[intake])
        least = spending.options.death_benefits[intake]
        for lane in range(LANES):
            kept = max(pool.accounts[intake, ACCOUNT, lane] - instalment * own[INCOME, lane], 0.0)
            own[CLAIM, lane] = grown = kept * growth[lane]
            at_risk[intake, lane] = grown * (1 - estate_share(own[NEXT_REFUND, lane], grown, least))
        for lane in range(LANES):
            work[_POT, lane] += at_risk[intake, lane] * (before[intake, lane] - after[intake, lane])
            at_risk[intake, lane] *= 1 - survival[intake, lane]
            work[_CLAIMS, lane] += at_risk[intake, lane] * before[intake, lane]
    for intake in range(len(at_risk)):
        if not is_active(pool.intakes, intake, period):
            continue
        for lane in range(LANES):
            credit = work[_POT, lane] * (at_risk[intake, lane] / max(work[_CLAIMS, lane], 1e-300))
            spending.members[intake, CLAIM, lane] += credit
            work[_OUT, lane] = credit * (before[intake, lane] - after[intake, lane])
        for lane in range(LANES):
            spending.assets[lane] = max(spending.assets[lane] - work[_OUT, lane], 0.0)
            pool.tally[ESTATES_PAID, lane] += work[_OUT, lane]
        if len(spending.books):
            dates = spending.dates[pool.returns.places[intake]]
            book_estates(spending.books[intake], dates, 1, work[_OUT], False)
