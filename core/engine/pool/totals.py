"""The whole fund, year by year: its members, its money, and its adjustment with the causes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...compiled.intrinsics import at, current
from ...compiled.jit import helper
from ...compiled.lanes import LANES, copy, fill, rows
from ...compiled.tape import Stage, Tape
from ..plan import Plan
from ..valuation.reviews import ReviewPrices
from .accounts import (
    ACCOUNT,
    ESTATES_PAID,
    FEES_CHARGED,
    INCOME_PAID,
    LIMIT_BROKEN,
    REFUND_SHORT,
    Pool,
)

FLOWS = ("income_paid", "estates_paid", "fees", "contributions")
ADJUSTMENTS = (
    "adjustment",
    "adjustment_markets",
    "adjustment_deaths",
    "adjustment_basis",
    "adjustment_other",
)
OF_THE_PAID = (*ADJUSTMENTS, "income_index", "lowest_index", "funding_ratio")
"""These leave out the paths on which nobody is paid. An adjustment is kept as a factor."""
EVENTS = ("cut_probability", "limit_broken_probability", "no_income_probability")
OF_OPTIONS = ("refund_reserve", "spouse_income")
SHORTFALL = "refund_shortfall_probability"
TOTALS = (*FLOWS, "members", "assets", *OF_THE_PAID, *EVENTS, "paid", *OF_OPTIONS, SHORTFALL)
_JOINED, _MEMBERS, _ASSETS, _ADJUSTMENT, _MARKETS, _DEATHS, _BASIS, _OTHER = range(3, 11)
_INDEX, _LOWEST, _FUNDING, _CUT, _BROKEN, _UNPAID, _PAID, _RESERVE, _SPOUSES, _SHORT = range(11, 21)
_VALUE, _EXPECTED, _ACTUAL, _REPRICED, _OLD, _NEW, _INCOME, _BEATEN = range(8)
_LAST_INCOME, _LAST_ALIVE = range(2)
_ROUNDING = 1e-11


class _Totals(NamedTuple):
    pool: Pool
    prices: ReviewPrices
    """By year."""
    periods_per_year: int
    assumed_growth: Floats
    """By intake."""
    is_mixed: int
    """Whether intakes differ in that, or in their funds."""
    cut_ratio: float
    table: Floats
    growth: Floats
    memory: Floats
    sums: Floats


class _Flows(NamedTuple):
    pool: Pool
    sums: Floats


def add_totals(plan: Plan, pool: Pool, prices: ReviewPrices, tape: Tape) -> Floats:
    """Return the figures by entry of TOTALS, year and lane. The pool must keep its tally."""
    study = plan.study
    assumed = (1 + study.interest) / plan.options.drifts**study.scheme.reviews
    is_mixed = int(np.ptp(assumed) > 0 or len(pool.returns.growth) > 1)
    terms = study.scheme.payments_per_year, assumed, is_mixed, 1 - study.run.cut - 1e-9
    work = rows(len(pool.returns.growth)), rows(len(plan.labels), 2), rows(8)
    state = _Totals(pool, prices, *terms, rows(len(TOTALS), study.years + 1), *work)
    tape.add(_sum_up, state, opens=True)
    return state.table


def add_tally(pool: Pool, tape: Tape) -> None:
    """Keep the tally of a pool that is reviewed at every payment, from its accounts."""
    tape.add(_count_flows, _Flows(pool, rows(4)), opens=True)


@Stage
def _count_flows(pointer: Sequence[_Flows], opening: int) -> None:
    pool, sums = pointer[0]
    held, invested, stayed, grown, tally = sums[0], sums[1], sums[2], sums[3], pool.tally
    for lane in range(LANES if opening else 0):
        grown[lane] = invested[lane] * pool.growth[lane]
        tally[INCOME_PAID, lane] += held[lane] - invested[lane]
        tally[FEES_CHARGED, lane] += grown[lane] * (1 - pool.after_fee)
    for row in range(3):
        fill(sums[row], 0.0)
    for intake in range(len(pool.accounts)):
        if not pool.intakes.joins[intake] <= opening <= pool.intakes.ends[intake]:
            continue
        alive, account = current(pool.alive, opening)[intake], pool.accounts[intake, ACCOUNT]
        retained = current(pool.terms.retained, opening)[intake]
        was_here, stays = opening > pool.intakes.joins[intake], opening < pool.intakes.ends[intake]
        for lane in range(LANES):
            money = alive[lane] * account[lane]
            held[lane] += money
            invested[lane] += money * at(retained, lane) * stays
            stayed[lane] += money * was_here
    for lane in range(LANES if opening else 0):
        left = grown[lane] * pool.after_fee - stayed[lane]
        tally[ESTATES_PAID, lane] += left if left > _ROUNDING * grown[lane] else 0.0


@helper
def _add_intake(state: _Totals, intake: int, opening: int, year: int) -> None:
    pool, table, sums, last = state.pool, state.table, state.sums, state.memory[intake]
    alive, heads = current(pool.alive, opening)[intake], current(pool.memberships, opening)[intake]
    account, income = pool.accounts[intake, ACCOUNT], sums[_INCOME]
    rate = current(pool.terms.income_rate, opening)[intake]
    annuity = current(state.prices.annuities, year)[intake, 0]
    is_paid, is_new = (
        opening >= pool.intakes.first_paid[intake],
        opening == pool.intakes.joins[intake],
    )
    for lane in range(LANES):
        income[lane] = account[lane] * at(rate, lane)
        sums[_VALUE, lane] += alive[lane] * income[lane] * annuity[lane]
    for lane in range(LANES):
        table[_MEMBERS, year, lane] += heads[lane]
        table[_PAID, year, lane] += alive[lane] * is_paid
    for lane in range(LANES):
        table[_ASSETS, year, lane] += alive[lane] * account[lane]
        table[_JOINED, year, lane] += alive[lane] * account[lane] * is_new
    # Today's payment stands for the year's, until the year is over.
    for lane in range(LANES if is_paid else 0):
        table[INCOME_PAID, year, lane] += alive[lane] * income[lane] / state.periods_per_year
    for lane in range(LANES if is_paid else 0):
        is_unpaid = (alive[lane] > 0) & (income[lane] == 0)
        table[_UNPAID, year, lane] = 1.0 if is_unpaid else table[_UNPAID, year, lane]
    ahead, through = current(state.prices.ahead, year + 1), current(state.prices.through, year + 1)
    for lane in range(0 if is_new else LANES):
        worth = last[_LAST_INCOME, lane] * ahead[intake, lane]
        sums[_EXPECTED, lane] += last[_LAST_ALIVE, lane] * through[intake, lane] * worth
        sums[_ACTUAL, lane] += alive[lane] * worth * state.prices.mix[intake, lane]
    growth, assumed = state.growth[pool.returns.places[intake]], state.assumed_growth[intake]
    for lane in range(LANES if state.is_mixed and not is_new else 0):
        worth = last[_LAST_INCOME, lane] * ahead[intake, lane] * through[intake, lane]
        sums[_BEATEN, lane] += last[_LAST_ALIVE, lane] * worth * growth[lane] / assumed
    reserves, saved, bereaved = pool.extras
    for lane in range(LANES if len(reserves) else 0):
        table[_RESERVE, year, lane] += alive[lane] * reserves[intake, lane]
    for lane in range(LANES if len(saved) else 0):
        table[_JOINED, year, lane] += saved[intake, lane]
    for lane in range(LANES if len(bereaved) and is_paid else 0):
        table[_SPOUSES, year, lane] += bereaved[intake, lane] * income[lane]
    for lane in range(0 if is_new else LANES):
        old = alive[lane] * last[_LAST_INCOME, lane]
        sums[_REPRICED, lane] += old * annuity[lane]
        sums[_OLD, lane] += old * is_paid
        sums[_NEW, lane] += alive[lane] * income[lane] * is_paid
    copy(income, last[_LAST_INCOME])
    copy(alive, last[_LAST_ALIVE])


@helper
def _explain(state: _Totals, year: int) -> None:
    table, sums = state.table, state.sums
    for lane in range(LANES):
        value, is_paid = sums[_VALUE, lane], table[_PAID, year, lane] > 0
        free = table[_ASSETS, year, lane] - table[_RESERVE, year, lane]
        table[_FUNDING, year, lane] = free / value if value > 0 else 1.0
        factor = markets = deaths = basis = 1.0
        if sums[_OLD, lane] > 0:
            factor = sums[_NEW, lane] / sums[_OLD, lane]
            markets = state.growth[0, lane] / state.assumed_growth[0]
            if state.is_mixed:
                markets = sums[_BEATEN, lane] / max(sums[_EXPECTED, lane], 1e-300)
            deaths = min(max(sums[_EXPECTED, lane] / sums[_ACTUAL, lane], 1e-30), 1e30)
            basis = sums[_ACTUAL, lane] / sums[_REPRICED, lane]
        table[_ADJUSTMENT, year, lane], table[_MARKETS, year, lane] = factor, markets
        table[_DEATHS, year, lane], table[_BASIS, year, lane] = deaths, basis
        table[_OTHER, year, lane] = factor / (markets * deaths * basis) if markets > 0 else 1.0
        index = factor * (table[_INDEX, year - 1, lane] if year else 1.0)
        table[_INDEX, year, lane] = index
        table[_LOWEST, year, lane] = min(index, table[_LOWEST, year - 1, lane] if year else 1.0)
        is_unpaid = is_paid and table[INCOME_PAID, year, lane] == 0
        table[_CUT, year, lane] = 1.0 if factor < state.cut_ratio or is_unpaid else 0.0


@Stage
def _sum_up(pointer: Sequence[_Totals], opening: int) -> None:
    state = pointer[0]
    pool, table, (year, within) = state.pool, state.table, divmod(opening, state.periods_per_year)
    for fund in range(len(state.growth)):
        for lane in range(LANES):
            state.growth[fund, lane] *= pool.returns.growth[fund, lane] * pool.after_fee
    if within:
        return
    for row in range(len(table)):
        fill(table[row, year], 0.0)
    for row in range(len(state.sums)):
        fill(state.sums[row], 0.0)
    for row in range(LIMIT_BROKEN if year else 0):
        copy(pool.tally[row], table[row, year - 1])
    if year:
        copy(pool.tally[LIMIT_BROKEN], table[_BROKEN, year])
    for lane in range(LANES if year else 0):
        table[_SHORT, year, lane] = max(
            table[_SHORT, year - 1, lane], pool.tally[REFUND_SHORT, lane]
        )
    for row in range(len(pool.tally)):
        fill(pool.tally[row], 0.0)
    for intake in range(len(pool.accounts)):
        if pool.intakes.joins[intake] <= opening <= pool.intakes.ends[intake]:
            _add_intake(state, intake, opening, year)
    _explain(state, year)
    for fund in range(len(state.growth)):
        fill(state.growth[fund], 1.0)
