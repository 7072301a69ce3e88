"""A fund run by one strategy: what every market's growth stage needs of it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from core.arrays import Floats, Singles
from core.engine.fastmath import f32
from core.engine.lanes import LANES, at, current, fill, rows
from core.jit import helper
from core.strategies.strategy import Strategy
from core.tape import Stage, Tape

TURNOVER_LANES = LANES // 8
"""Turnover varies little between paths, and following it on all would slow a run by a tenth."""


class Fund(NamedTuple):
    weights: Floats | Singles
    """As the strategy's `Allocation` has them."""
    invested_steps: int
    """The steps from the outset before the fund goes all cash."""
    growth: Floats
    """What 1 becomes over the current period."""
    sums: Floats
    """Two rows: the weights so far, and the fund's squared shocks so far."""
    drifted: Singles
    """The equity weight as the latest step left it."""
    traded: Singles
    """The sum of the trades so far, each as a share of the fund."""
    tracked: int
    """The lanes for which those two rows are kept."""
    trading_cost: float
    rebalances_per_year: int
    """0 for every step."""
    steps_per_year: int


def new_fund(
    strategy: Strategy, ages: Floats, weights: Floats | Singles, steps_per_year: int
) -> Fund:
    cash_age = np.inf if strategy.cash_from_age is None else strategy.cash_from_age
    return Fund(
        weights,
        invested_steps=int(np.count_nonzero(ages < cash_age)),
        growth=rows(),
        sums=rows(2),
        drifted=rows(dtype=np.float32),
        traded=rows(dtype=np.float32),
        tracked=LANES if strategy.trading_cost or strategy.rebalances_per_year else TURNOVER_LANES,
        trading_cost=float(strategy.trading_cost),
        rebalances_per_year=strategy.rebalances_per_year or 0,
        steps_per_year=steps_per_year,
    )


@helper
def open_period(fund: Fund, period: int, growth: float) -> None:
    fill(fund.growth, growth)
    if period == 0:
        weights = step_weights(fund, 0, 0)
        for lane in range(LANES):
            fund.sums[0, lane] = fund.sums[1, lane] = fund.traded[lane] = 0
            # The fund opens at its first weight, so buying that is no trade.
            fund.drifted[lane] = at(weights[0], lane) * weights[1]


@helper
def step_weights(fund: Fund, period: int, step: int) -> tuple[Any, float]:
    """Return a step's weights, and 1 or 0 for whether they still apply."""
    invested = period * fund.weights.shape[1] + step < fund.invested_steps
    return current(fund.weights, period)[step], 1.0 if invested else 0.0


@helper
def hold(fund: Fund, weights: tuple[Any, float], shock: float, lane: int) -> float:
    """Return a lane's equity weight, and count it toward the fund's averages."""
    weight: float = at(weights[0], lane) * weights[1]
    fund.sums[0, lane] += weight
    fund.sums[1, lane] += (weight * shock) ** 2
    return weight


@helper
def rebalances(fund: Fund, period: int, step: int) -> bool:
    """Say whether a step is the first to open on or after a rebalancing date.

    Every birthday is such a date, so the move to cash is never late.
    """
    elapsed: int = period * fund.weights.shape[1] + step
    dates = fund.rebalances_per_year
    return dates == 0 or elapsed * dates % fund.steps_per_year < dates


@helper
def trade(fund: Fund, weights: tuple[Any, float], value: Floats) -> None:
    """Bring the fund to `weights`, count the trade, and take its cost out of `value`."""
    invested = f32(weights[1])
    if fund.trading_cost > 0:
        for lane in range(LANES):
            amount = abs(f32(at(weights[0], lane)) * invested - fund.drifted[lane])
            value[lane] *= max(1 - fund.trading_cost * amount, 0.0)
    for lane in range(fund.tracked):
        weight = f32(at(weights[0], lane)) * invested
        fund.traded[lane] += abs(weight - fund.drifted[lane])
        fund.drifted[lane] = weight


class _Known(NamedTuple):
    by_period: Floats
    growth: Floats


def add_known_growth(by_period: Floats, tape: Tape) -> Floats:
    """Return the growth of a fund that earns the same on every path."""
    state = _Known(by_period, rows())
    tape.add(_grow_as_known, state)
    return state.growth


@Stage
def _grow_as_known(pointer: Sequence[_Known], period: int) -> None:
    fill(pointer[0].growth, pointer[0].by_period[period])
