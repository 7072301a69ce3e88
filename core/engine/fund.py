"""A fund run by one strategy on one batch's market."""

import numpy as np

from core.arrays import Floats, Singles
from core.engine.fastmath import f32
from core.engine.lanes import LANES, at, rows, zeros
from core.engine.market import MarketPaths
from core.jit import kernel
from core.strategies.strategy import Strategy


class Fund:
    weights: Floats | Singles
    """The equity weights of the latest steps."""
    growth: Floats
    """What 1 became over each of the latest periods."""

    def __init__(
        self, market: MarketPaths, strategy: Strategy, first_age: int, long_run_variance: float
    ) -> None:
        self._market = market
        self._strategy = strategy
        self._first_age = first_age
        self.memory = strategy.new_memory(long_run_variance, LANES)
        self._sums = zeros(2)
        self._partial_sums = rows(dtype=np.float32)
        self._steps = 0

    def advance(self, periods: int) -> None:
        """Follow the market's latest steps, which make up `periods` periods."""
        steps = self._market.steps
        ages = self._first_age + steps.times
        self.weights = self._strategy.weights(steps, ages, self.memory)
        if self._strategy.cash_from_age is not None:
            self.weights[np.searchsorted(ages, self._strategy.cash_from_age) :] = 0
        self.growth = rows(periods)
        self._market.grow(self.weights, self.growth)
        _tally(self.weights, steps.shocks, self._partial_sums, self._sums)
        self._steps += len(ages)

    def average_weight(self) -> Floats:
        average: Floats = self._sums[0] / self._steps
        return average

    def realised_variance(self) -> Floats:
        """Return the yearly variance of the fund's log return on each path so far."""
        variance: Floats = self._sums[1] / (self._steps * self._market.length)
        return variance


@kernel
def _tally(weights: Floats | Singles, shocks: Singles, squares: Singles, sums: Floats) -> None:
    for lane in range(LANES):
        squares[lane] = 0
    for step in range(len(shocks)):
        weight, shock = weights[step], shocks[step]
        for lane in range(LANES):
            sums[0, lane] += at(weight, lane)
            squares[lane] += (f32(at(weight, lane)) * shock[lane]) ** 2
    for lane in range(LANES):
        sums[1, lane] += squares[lane]
