"""Market paths, and the growth of a fund that holds given weights on them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from core.arrays import Floats, Singles
from core.engine.fastmath import exp_and_expm1, exp_double, f32
from core.engine.fund import Fund, hold, new_fund, open_period, rebalances, step_weights, trade
from core.engine.lanes import LANES, fill, rows
from core.engine.random import Generators, Seeding, Stream, add_generators, draw_normals
from core.engine.short_rate import add_cash
from core.jit import helper
from core.strategies.strategy import Allocation, MarketView, Strategy
from core.study.market import Heston, Lognormal
from core.study.model import Study
from core.tape import Stage, Tape


class _Draw(NamedTuple):
    generators: Generators
    normals: Singles
    market: MarketView


class MarketPaths(ABC):
    """A batch's market, drawn once for every fund that is then added to it."""

    def __init__(self, study: Study, steps_per_period: int, seeding: Seeding) -> None:
        market, length = study.market, 1 / study.steps_per_year
        self._tape = seeding.tape
        steps = np.arange(study.years * study.steps_per_year)
        self._times = steps.reshape(-1, steps_per_period) / study.steps_per_year
        self._cash = add_cash(market, steps_per_period, length, seeding)
        mean = (market.drift - market.long_run_variance / 2) * length
        shocks = rows(steps_per_period, dtype=np.float32)
        self._view = MarketView(length, market.long_run_variance, mean, shocks)
        generators = add_generators(seeding, Stream.MARKET)
        self._draw = _Draw(generators, rows(2, dtype=np.float32), self._view)

    def add_fund(self, strategy: Strategy, study: Study) -> tuple[Fund, Allocation]:
        ages: Floats = study.age_at_outset + self._times
        allocation = strategy.allocate(ages, study.investor, self._view, self._tape)
        fund = new_fund(strategy, ages, allocation.weights, study.steps_per_year)
        self._add_growth(fund)
        return fund, allocation

    @abstractmethod
    def _add_growth(self, fund: Fund) -> None: ...

    @abstractmethod
    def next_variance(self, lane: int) -> float:
        """Return equity's true yearly variance in the step after the latest."""


class _Heston(NamedTuple):
    """Heston's parameters for one step. The state is the variance of a step, not of a year."""

    draw: _Draw
    reversion: np.float32
    level: np.float32
    with_equity: np.float32
    apart: np.float32
    variance: Singles
    returns: Singles


class _Riding(NamedTuple):
    fund: Fund
    shocks: Singles
    returns: Singles
    cash: Floats


class _HestonPaths(MarketPaths):
    """Log-Euler with full truncation. A weight is set as a step opens; the holdings then ride."""

    def __init__(self, study: Study, steps_per_period: int, seeding: Seeding) -> None:
        super().__init__(study, steps_per_period, seeding)
        market, length = study.market, self._view.step_length
        assert isinstance(market, Heston)
        self._state = _Heston(
            self._draw,
            reversion=f32(market.kappa * length),
            level=f32(market.theta * length),
            with_equity=f32(market.sigma * length * market.rho),
            apart=f32(market.sigma * length * math.sqrt(1 - market.rho**2)),
            variance=rows(dtype=np.float32),
            returns=rows(steps_per_period, dtype=np.float32),
        )
        self._tape.add(_draw_heston, self._state)

    def _add_growth(self, fund: Fund) -> None:
        cash = self._cash.simple_return
        self._tape.add(_grow_riding, _Riding(fund, self._view.shocks, self._state.returns, cash))

    def next_variance(self, lane: int) -> float:
        return max(float(self._state.variance[lane]), 0) / self._view.step_length


@Stage
def _draw_heston(pointer: Sequence[_Heston], period: int) -> None:
    (generators, normals, market), reversion, level, with_equity, apart, variance, returns = (
        pointer[0]
    )
    if period == 0:
        for lane in range(LANES):
            variance[lane] = level
    for step in range(len(returns)):
        draw_normals(generators, 0, normals)
        for lane in range(LANES):
            truncated = max(variance[lane], f32(0))
            root, gap = math.sqrt(truncated), level - truncated
            noise = with_equity * normals[0, lane] + apart * normals[1, lane]
            market.shocks[step, lane] = f32(0.5) * gap + root * normals[0, lane]
            variance[lane] += reversion * gap + root * noise
        for lane in range(LANES):
            log_return = f32(market.mean_log_return) + market.shocks[step, lane]
            returns[step, lane] = exp_and_expm1(log_return)[1]


@helper
def _ride(state: _Riding, weights: tuple[Any, float], step: int) -> None:
    fund, shocks, returns, cash = state
    for lane in range(LANES):
        weight = hold(fund, weights, shocks[step, lane], lane)
        # A fund that borrows can lose everything, but no more.
        fund.growth[lane] *= max(
            1 + cash[step, lane] + weight * (returns[step, lane] - cash[step, lane]), 0.0
        )
    for lane in range(fund.tracked):
        opening, interest = fund.drifted[lane], f32(cash[step, lane])
        gain = opening * (returns[step, lane] - interest)
        growth = f32(1) + interest + gain
        # In this form all cash and all equity do not drift even by a rounding error.
        drift = (f32(1) - opening) * gain / max(growth, f32(1e-12))
        fund.drifted[lane] = opening + drift if growth > 0 else f32(0)


@Stage
def _grow_riding(pointer: Sequence[_Riding], period: int) -> None:
    state = pointer[0]
    fund = state.fund
    open_period(fund, period, 1.0)
    for step in range(len(state.returns)):
        if rebalances(fund, period, step):
            weights = step_weights(fund, period, step)
            trade(fund, weights, fund.growth)
            _ride(state, weights, step)
        else:
            _ride(state, (fund.drifted, 1.0), step)


class _Rebalanced(NamedTuple):
    """The rates are continuously compounded, for one step."""

    fund: Fund
    shocks: Singles
    cash: Floats
    drift: float
    variance: float
    after_costs: Floats
    """The share of the fund that the period's trades leave."""


class _Returns(NamedTuple):
    market: MarketView
    returns: Singles


class _LognormalPaths(MarketPaths):
    """A step is exact: a weight is held throughout it, unless a fund has rebalancing dates."""

    def __init__(self, study: Study, steps_per_period: int, seeding: Seeding) -> None:
        super().__init__(study, steps_per_period, seeding)
        self._drift = study.market.drift
        self._tape.add(_draw_lognormal, self._draw)

    @cached_property
    def _returns(self) -> Singles:
        """Equity's simple returns, which are worked out only if some fund rides."""
        state = _Returns(self._view, rows(len(self._view.shocks), dtype=np.float32))
        self._tape.add(_find_returns, state)
        return state.returns

    def _add_growth(self, fund: Fund) -> None:
        view, cash = self._view, self._cash.log_return
        if fund.rebalances_per_year:
            riding = _Riding(fund, view.shocks, self._returns, self._cash.simple_return)
            self._tape.add(_grow_riding, riding)
            return
        drift, variance = self._drift * view.step_length, view.long_run_variance * view.step_length
        self._tape.add(
            _grow_rebalanced, _Rebalanced(fund, view.shocks, cash, drift, variance, rows())
        )

    def next_variance(self, lane: int) -> float:
        return self._view.long_run_variance


@Stage
def _draw_lognormal(pointer: Sequence[_Draw], period: int) -> None:
    generators, normals, market = pointer[0]
    spread = f32(math.sqrt(market.long_run_variance * market.step_length))
    for step in range(len(market.shocks)):
        # The second normal goes unused, so that equity meets the same shocks in every model.
        draw_normals(generators, 0, normals)
        for lane in range(LANES):
            market.shocks[step, lane] = spread * normals[0, lane]


@Stage
def _find_returns(pointer: Sequence[_Returns], period: int) -> None:
    market, returns = pointer[0]
    for step in range(len(returns)):
        for lane in range(LANES):
            log_return = f32(market.mean_log_return) + market.shocks[step, lane]
            returns[step, lane] = exp_and_expm1(log_return)[1]


@Stage
def _grow_rebalanced(pointer: Sequence[_Rebalanced], period: int) -> None:
    fund, shocks, cash, drift, variance, after_costs = pointer[0]
    open_period(fund, period, 0.0)  # In logarithms, until the last line.
    fill(after_costs, 1.0)
    for step in range(len(shocks)):
        weights = step_weights(fund, period, step)
        trade(fund, weights, after_costs)
        for lane in range(LANES):
            weight = hold(fund, weights, shocks[step, lane], lane)
            excess = drift - cash[step, lane] - 0.5 * variance * weight + shocks[step, lane]
            fund.growth[lane] += cash[step, lane] + weight * excess
        # Holding a weight takes endless trading. What counts is the step's net trade, for which
        # the opening equity is left to grow beside the fund.
        mean, half = f32(drift), f32(0.5 * variance)
        for lane in range(fund.tracked):
            opening = fund.drifted[lane]
            lead = mean - f32(cash[step, lane]) - half * (f32(1) + opening) + shocks[step, lane]
            fund.drifted[lane] = opening * exp_and_expm1((f32(1) - opening) * lead)[0]
    for lane in range(LANES):
        fund.growth[lane] = exp_double(fund.growth[lane]) * after_costs[lane]


_PATHS = {Heston: _HestonPaths, Lognormal: _LognormalPaths}


def add_market(study: Study, steps_per_period: int, seeding: Seeding) -> MarketPaths:
    from core.engine.bootstrap import PastPaths  # It builds on this file.

    return _PATHS.get(type(study.market), PastPaths)(study, steps_per_period, seeding)


def typical_growth(study: Study, strategy: Strategy) -> Floats:
    """Return a fund's median growth in each period, over the paths of the first batch."""
    tape, per_year = Tape(), study.scheme.payments_per_year
    seeding = Seeding(tape, study.run.seed, np.zeros(1, np.int64))
    market = add_market(study, study.market.steps_per_period(per_year), seeding)
    fund, _ = market.add_fund(strategy, study)
    growth = rows(study.years * per_year)
    for period, row in enumerate(growth):
        tape.play(period, period + 1)
        row[:] = fund.growth
    medians: Floats = np.median(growth, axis=1)
    return medians
