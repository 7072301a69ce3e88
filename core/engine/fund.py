"""A fund run by one strategy: what every market's growth stage needs of it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from core.arrays import Floats, Singles
from core.engine.lanes import LANES, at, current, fill, rows
from core.jit import helper
from core.strategies.strategy import Strategy
from core.tape import Stage, Tape


class Fund(NamedTuple):
    weights: Floats | Singles
    """As the strategy's `Allocation` has them."""
    invested_steps: int
    """The steps from the outset before the fund goes all cash."""
    growth: Floats
    """What 1 becomes over the current period."""
    sums: Floats
    """Two rows: the weights so far, and the fund's squared shocks so far."""


def new_fund(strategy: Strategy, ages: Floats, weights: Floats | Singles) -> Fund:
    cash_age = np.inf if strategy.cash_from_age is None else strategy.cash_from_age
    return Fund(weights, int(np.count_nonzero(ages < cash_age)), rows(), rows(2))


@helper
def open_period(fund: Fund, period: int, growth: float) -> None:
    fill(fund.growth, growth)
    if period == 0:
        for lane in range(LANES):
            fund.sums[0, lane] = fund.sums[1, lane] = 0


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
