"""Market paths, and the growth of a fund that holds given weights on them."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Singles
from core.engine.fastmath import exp_and_expm1, exp_double, f32
from core.engine.lanes import LANES, at, rows
from core.engine.random import Generators, Stream, draw_normals, seeded
from core.jit import kernel
from core.strategies.strategy import Steps
from core.study.market import Heston, Lognormal, Market


class MarketPaths(ABC):
    """One batch's market. `advance` draws the next steps, which then serve every strategy."""

    steps: Steps

    def __init__(self, market: Market, steps_per_year: int, seed: int, batch: int) -> None:
        self.length = 1 / steps_per_year
        self._steps_per_year = steps_per_year
        self._cash_force = math.log1p(market.cash_rate)
        self._mean = (market.drift - market.long_run_variance / 2) * self.length
        self._generators = seeded(seed, Stream.MARKET, batch)
        self._normals = rows(2, dtype=np.float32)
        self._drawn = 0

    def advance(self, count: int) -> None:
        times = np.arange(self._drawn, self._drawn + count) / self._steps_per_year
        self.steps = Steps(times, self.length, self._mean, rows(count, dtype=np.float32))
        self._drawn += count
        self._draw()

    @abstractmethod
    def _draw(self) -> None:
        """Fill in the shocks of `steps`."""

    @abstractmethod
    def grow(self, weights: Floats | Singles, growth: Floats) -> None:
        """Fill `growth` with what 1 in the fund becomes over each of its periods."""

    @abstractmethod
    def volatility(self) -> Singles:
        """Return equity's true volatility in the coming step."""


class _HestonTerms(NamedTuple):
    """Heston's parameters for one step. The state is the variance of a step, not of a year."""

    reversion: np.float32
    level: np.float32
    with_equity: np.float32
    apart: np.float32


class _HestonPaths(MarketPaths):
    """Log-Euler with full truncation. A weight is set as a step opens; the holdings then ride."""

    def __init__(self, market: Heston, steps_per_year: int, seed: int, batch: int) -> None:
        super().__init__(market, steps_per_year, seed, batch)
        spread = market.sigma * self.length
        self._terms = _HestonTerms(
            reversion=f32(market.kappa * self.length),
            level=f32(market.theta * self.length),
            with_equity=f32(spread * market.rho),
            apart=f32(spread * math.sqrt(1 - market.rho**2)),
        )
        self._variance = rows(dtype=np.float32)
        self._variance.fill(self._terms.level)

    def _draw(self) -> None:
        self._returns = rows(len(self.steps.times), dtype=np.float32)
        _draw_heston(
            self._generators, self._normals, self._terms, self._variance, self.steps, self._returns
        )

    def grow(self, weights: Floats | Singles, growth: Floats) -> None:
        _grow_riding(self._returns, math.expm1(self._cash_force * self.length), weights, growth)

    def volatility(self) -> Singles:
        volatility: Singles = np.sqrt(np.maximum(self._variance, 0) / self.length)
        return volatility


@kernel
def _draw_heston(
    generators: Generators,
    normals: Singles,
    terms: _HestonTerms,
    variance: Singles,
    steps: Steps,
    returns: Singles,
) -> None:
    mean = f32(steps.mean_log_return)
    for step in range(len(returns)):
        draw_normals(generators, 0, normals)
        shocks, simple = steps.shocks[step], returns[step]
        for lane in range(LANES):
            truncated = max(variance[lane], f32(0))
            root, gap = math.sqrt(truncated), terms.level - truncated
            noise = terms.with_equity * normals[0, lane] + terms.apart * normals[1, lane]
            shocks[lane] = f32(0.5) * gap + root * normals[0, lane]
            variance[lane] += terms.reversion * gap + root * noise
        for lane in range(LANES):
            simple[lane] = exp_and_expm1(mean + shocks[lane])[1]


@kernel
def _grow_riding(returns: Singles, cash: float, weights: Floats | Singles, growth: Floats) -> None:
    steps_per_period = len(returns) // len(growth)
    for step in range(len(returns)):
        row, weight, equity = growth[step // steps_per_period], weights[step], returns[step]
        opens_period = step % steps_per_period == 0
        for lane in range(LANES):
            # A fund that borrows can lose everything, but no more.
            factor = max(1 + cash + at(weight, lane) * (equity[lane] - cash), 0.0)
            row[lane] = factor if opens_period else row[lane] * factor


class _LognormalTerms(NamedTuple):
    """Continuously compounded rates for one step."""

    cash: float
    premium: float
    variance: float


class _LognormalPaths(MarketPaths):
    """A weight is held throughout a step, so the step is exact."""

    def __init__(self, market: Lognormal, steps_per_year: int, seed: int, batch: int) -> None:
        super().__init__(market, steps_per_year, seed, batch)
        self._volatility = market.volatility
        self._terms = _LognormalTerms(
            cash=self._cash_force * self.length,
            premium=(market.drift - self._cash_force) * self.length,
            variance=market.long_run_variance * self.length,
        )

    def _draw(self) -> None:
        spread = math.sqrt(self._terms.variance)
        _draw_lognormal(self._generators, self._normals, spread, self.steps.shocks)

    def grow(self, weights: Floats | Singles, growth: Floats) -> None:
        _grow_rebalanced(self.steps.shocks, self._terms, weights, growth)

    def volatility(self) -> Singles:
        return np.full(LANES, self._volatility, np.float32)


@kernel
def _draw_lognormal(generators: Generators, normals: Singles, spread: float, out: Singles) -> None:
    for step in range(len(out)):
        # The second normal goes unused, so that equity meets the same shocks in every model.
        draw_normals(generators, 0, normals)
        for lane in range(LANES):
            out[step, lane] = f32(spread) * normals[0, lane]


@kernel
def _grow_rebalanced(
    shocks: Singles, terms: _LognormalTerms, weights: Floats | Singles, growth: Floats
) -> None:
    steps_per_period = len(shocks) // len(growth)
    for period in range(len(growth)):
        row = growth[period]
        for lane in range(LANES):
            row[lane] = terms.cash * steps_per_period
        for step in range(period * steps_per_period, (period + 1) * steps_per_period):
            weight, shock = weights[step], shocks[step]
            for lane in range(LANES):
                held = at(weight, lane)
                row[lane] += held * (terms.premium - 0.5 * terms.variance * held + shock[lane])
        for lane in range(LANES):
            row[lane] = exp_double(row[lane])


def market_paths(market: Market, steps_per_year: int, seed: int, batch: int) -> MarketPaths:
    if isinstance(market, Heston):
        return _HestonPaths(market, steps_per_year, seed, batch)
    assert isinstance(market, Lognormal)
    return _LognormalPaths(market, steps_per_year, seed, batch)
