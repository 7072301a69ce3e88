"""From one review to the next: the incomes and the estates, paid from the pool's assets."""

from collections.abc import Sequence
from typing import NamedTuple

from ...arrays import Floats
from ...compiled.jit import helper
from ...compiled.lanes import LANES, copy, fill
from ...compiled.tape import Stage, Tape
from .rolling import roll
from .settling import settle
from .state import (
    AT_END,
    DISCOUNT,
    DISCOUNTED_FEES_ON,
    DUE,
    FEES_ON,
    FIXED_REFUNDS,
    LEFT,
    PAID_SHARE,
    Spending,
)


class _Keeping(NamedTuple):
    growth: Floats
    growths: Floats


def add_spending(state: Spending, tape: Tape) -> None:
    tape.add(_keep_growth, _Keeping(state.pool.returns.growth, state.growths))
    tape.slower(state.payments).add(_spend, state)


@Stage
def _keep_growth(pointer: Sequence[_Keeping], period: int) -> None:
    growth, growths = pointer[0]
    for fund in range(len(growth)):
        copy(growth[fund], growths[fund, period % growths.shape[1]])


@helper
def _fill_dates(dates: Floats, date_sums: Floats, growths: Floats, after_fee: float) -> None:
    fill(dates[AT_END, -1], 1.0)
    fill(dates[DISCOUNT, 0], 1.0)
    for date in range(len(growths) - 1, -1, -1):
        for lane in range(LANES):
            growth, later = growths[date, lane], dates[FEES_ON, date + 1, lane]
            dates[AT_END, date, lane] = growth * after_fee * dates[AT_END, date + 1, lane]
            dates[FEES_ON, date, lane] = growth * (1 - after_fee + after_fee * later)
    for date in range(len(growths)):
        charged = 1 - after_fee ** float(len(growths) - date)
        for lane in range(LANES):
            growth, discount = growths[date, lane], dates[DISCOUNT, date, lane]
            # A fund that has lost everything has nothing more to share.
            dates[DISCOUNT, date + 1, lane] = discount / growth if growth > 0 else 0.0
            dates[DISCOUNTED_FEES_ON, date, lane] = discount * charged
    for row in range(len(date_sums)):
        fill(date_sums[row], 0.0)
        for date in range(len(growths)):
            for lane in range(LANES):
                date_sums[row, lane] += dates[row, date, lane]


@Stage
def _spend(pointer: Sequence[Spending], review: int) -> None:
    state = pointer[0]
    intakes, opening, outgo = state.pool.intakes, review * state.payments, state.outgo
    for fund in range(len(outgo)):
        growths = state.growths[fund]
        _fill_dates(state.dates[fund], state.date_sums[fund], growths, state.pool.after_fee)
    # Most times one round does. A thin pool needs the value of its incomes from a second, and the
    # books need a third to know what was met.
    for attempt in range(3):
        for date in range(state.payments):
            for row in range(len(state.flows) if attempt == 0 else PAID_SHARE):
                fill(state.flows[row, date], 1.0 * (row >= PAID_SHARE))
            for fund in range(len(outgo)):
                fill(outgo[fund, DUE, date], 0.0)
                copy(outgo[fund, FIXED_REFUNDS, date], outgo[fund, LEFT, date])
        for intake in range(len(state.members)):
            if intakes.joins[intake] <= opening <= intakes.ends[intake]:
                roll(state, intake, review, attempt > 0)
        is_thin, is_short = settle(state, attempt > 0)
        if not ((is_thin and attempt == 0) or (is_short and len(state.books) > 0)):
            break
    for row in range(len(state.spent)):
        for lane in range(LANES):
            state.pool.tally[row, lane] += state.spent[row, lane]
