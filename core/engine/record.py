"""What is written down about a pool on each anniversary."""

from typing import Any, NamedTuple

from core.arrays import Floats, Ints
from core.engine.lanes import LANES, at, fill, rows
from core.jit import helper

RECORDED = (
    "income",
    "income_principal",
    "income_interest",
    "income_credits",
    "account",
    "income_change",
    "cut_probability",
    "any_cut_probability",
)
"""What is recorded of a surviving member. The change is a ratio, and a cut is 1 or 0."""
_INCOME, _OF_PRINCIPAL, _OF_INTEREST, _OF_CREDITS, _BALANCE, _CHANGE, _CUT, _ANY_CUT = range(8)

# The rows of an intake's account. Interest is the rest, so the three parts always add up.
ACCOUNT, PRINCIPAL, CREDITS = range(3)


class Record(NamedTuple):
    """What a batch leaves. An intake that is followed has a row for each of its birthdays."""

    money: Floats
    """By entry of RECORDED, row and lane."""
    survivors: Floats
    pool_size: Floats
    """All members alive, by year and lane."""
    first_rows: Ints
    periods_per_year: int
    cut_ratio: float


def new_record(
    first_rows: Ints, count: int, years: int, periods_per_year: int, cut: float
) -> Record:
    # The margin keeps rounding in a level income from counting as a cut.
    tables = rows(len(RECORDED), count), rows(count), rows(years + 1)
    return Record(*tables, first_rows, periods_per_year, 1 - cut - 1e-9)


@helper
def write_row(record: Record, row: int, is_first: bool, parts: Floats, income_rate: Any) -> None:
    money = record.money
    for part, measure in ((ACCOUNT, _INCOME), (PRINCIPAL, _OF_PRINCIPAL), (CREDITS, _OF_CREDITS)):
        for lane in range(LANES):
            money[measure, row, lane] = parts[part, lane] * at(income_rate, lane)
    for lane in range(LANES):
        interest = parts[ACCOUNT, lane] - parts[PRINCIPAL, lane] - parts[CREDITS, lane]
        money[_OF_INTEREST, row, lane] = interest * at(income_rate, lane)
        money[_BALANCE, row, lane] = parts[ACCOUNT, lane]
    change, cut, any_cut = money[_CHANGE, row], money[_CUT, row], money[_ANY_CUT, row]
    if is_first:
        fill(change, 1.0)
        return
    now, before, so_far = money[_INCOME, row], money[_INCOME, row - 1], money[_ANY_CUT, row - 1]
    for lane in range(LANES):
        change[lane] = now[lane] / before[lane] if before[lane] > 0 else 1.0
    for lane in range(LANES):
        cut[lane] = 1.0 if change[lane] < record.cut_ratio else 0.0
        any_cut[lane] = max(cut[lane], so_far[lane])
