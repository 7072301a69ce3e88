"""What is written down about a pool on each anniversary."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...arrays import Floats, Ints
from ...compiled.intrinsics import at, current, varies
from ...compiled.jit import helper
from ...compiled.lanes import LANES, copy, fill, rows
from ...compiled.tape import Stage, Tape
from ..intakes import Intakes
from ..plan import Plan
from .accounts import ACCOUNT, CREDITS, PRINCIPAL, Pool

CUTS = ("cut_probability", "any_cut_probability")
RECORDED = (
    "income",
    "income_principal",
    "income_interest",
    "income_credits",
    "account",
    "income_change",
    *CUTS,
)
"""What is recorded of a surviving member. The change is a ratio, and a cut is 1 or 0."""
_INCOME, _OF_PRINCIPAL, _OF_INTEREST, _OF_CREDITS, _BALANCE, _CHANGE, _CUT, _ANY_CUT = range(8)


class Record(NamedTuple):
    """What a batch leaves. An intake that is followed has a row for each of its birthdays."""

    money: Floats
    """By entry of RECORDED, row and lane."""
    survivors: Floats
    pool_size: Floats
    """The memberships in which anybody is alive, by year and lane."""
    first_rows: Ints
    periods_per_year: int
    cut_ratio: float


class _Writing(NamedTuple):
    record: Record
    intakes: Intakes
    income_rate: Floats
    alive: Floats
    accounts: Floats
    memberships: Floats
    last_birthdays: Ints
    """A member's own, which a spouse or a guarantee can outlast."""


def add_record(plan: Plan, pool: Pool, tape: Tape) -> Record:
    study, count = plan.study, plan.recorded_rows
    tables = rows(len(RECORDED), count), rows(count), rows(study.years + 1)
    # The margin keeps rounding in a level income from counting as a cut.
    record = Record(
        *tables, plan.first_rows(), study.scheme.payments_per_year, 1 - study.run.cut - 1e-9
    )
    sources = pool.terms.income_rate, pool.heads, pool.accounts, pool.memberships
    state = _Writing(record, pool.intakes, *sources, plan.intakes.ends)
    tape.add(_write, state, opens=True)
    return record


@helper
def _write_row(
    record: Record, row: int, is_first: bool, parts: Floats, income_rate: Any, paying: bool
) -> None:
    money = record.money
    copy(parts[ACCOUNT], money[_BALANCE, row])
    if not paying:
        return  # The other rows stay at zero, as they were made.
    for lane in range(LANES):
        account, credits, rate = parts[ACCOUNT, lane], parts[CREDITS, lane], at(income_rate, lane)
        principal = parts[PRINCIPAL, lane if varies(income_rate) else 0]
        money[_INCOME, row, lane] = account * rate
        money[_OF_PRINCIPAL, row, lane] = principal * rate
        money[_OF_INTEREST, row, lane] = (account - principal - credits) * rate
        money[_OF_CREDITS, row, lane] = credits * rate
    change, cut, any_cut = money[_CHANGE, row], money[_CUT, row], money[_ANY_CUT, row]
    if is_first:
        fill(change, 1.0)
        return
    now, before, so_far = money[_INCOME, row], money[_INCOME, row - 1], money[_ANY_CUT, row - 1]
    for lane in range(LANES):
        # Getting nothing is a cut in every year that it lasts.
        change[lane] = now[lane] / before[lane] if before[lane] > 0 else 1.0 * (now[lane] > 0)
    for lane in range(LANES):
        cut[lane] = 1.0 if change[lane] < record.cut_ratio else 0.0
        any_cut[lane] = max(cut[lane], so_far[lane])


@Stage
def _write(pointer: Sequence[_Writing], opening: int) -> None:
    record, intakes, income_rate, alive, accounts, memberships, last_birthdays = pointer[0]
    if opening % record.periods_per_year:
        return
    size, members = record.pool_size[opening // record.periods_per_year], current(alive, opening)
    fill(size, 0.0)
    for intake in range(len(accounts)):
        if not intakes.joins[intake] <= opening <= intakes.ends[intake]:
            continue
        for lane in range(LANES):
            size[lane] += current(memberships, opening)[intake, lane]
        if record.first_rows[intake] >= 0 and opening <= last_birthdays[intake]:
            years_in = (opening - intakes.joins[intake]) // record.periods_per_year
            row, rate = record.first_rows[intake] + years_in, current(income_rate, opening)[intake]
            _write_row(
                record,
                row,
                opening == intakes.first_paid[intake],
                accounts[intake],
                rate,
                opening >= intakes.first_paid[intake],
            )
            copy(members[intake], record.survivors[row])
