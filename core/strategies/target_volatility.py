"""Holding less equity when markets are rough."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..arrays import Floats, Singles
from ..compiled.tape import Stage, Tape
from ..spec import Number, param
from .strategy import MAX_EQUITY, Allocation, Investor, MarketView, Strategy


class TargetVolatility(Strategy):
    """Weight = min(cap, target / s), s² being a moving average of squared log returns.

    Olivieri, Thirurajah and Ziveyi, section 3.2.
    """

    label = "Target volatility"

    kind: Literal["target-volatility"] = "target-volatility"
    target: Number = param(
        title="Target volatility",
        unit="% a year",
        ge=0,
        le=1,
        start=0.12,
        help="The equity weight is this over the estimated volatility of equity.",
    )
    decay: Number = param(
        title="Memory of the estimate, λ",
        unit="% a step",
        ge=0,
        le=1,
        start=0.8,
        help="The share of the variance estimate that is kept at each market step. "
        "The higher it is, the slower the weight reacts.",
    )
    max_equity: Number = param(
        1.0,
        title="Highest equity weight",
        unit="%",
        ge=0,
        le=MAX_EQUITY,
        help="The cap on the weight in calm markets. Above 100% the fund borrows at the cash rate.",
    )

    @property
    def goes_by_age(self) -> bool:
        return self.cash_from_age is not None

    def highest_weight(self, investor: Investor) -> float:
        return self.max_equity

    def allocate(
        self, ages: Floats, investor: Investor, market: MarketView, tape: Tape
    ) -> Allocation:
        weights, variance = np.zeros_like(market.shocks), np.zeros_like(market.shocks[0])
        state = _State(market, self.target, self.decay, self.max_equity, variance, weights)
        tape.add(_follow_target, state)
        return Allocation(weights.reshape(1, *weights.shape), variance)


class _State(NamedTuple):
    market: MarketView
    target: float
    decay: float
    cap: float
    variance: Singles
    weights: Singles


@Stage
def _follow_target(pointer: Sequence[_State], period: int) -> None:
    market, target, decay, cap, variance, weights = pointer[0]
    single = np.float32
    mean, added = single(market.mean_log_return), single((1 - decay) / market.step_length)
    if period == 0:
        for path in range(len(variance)):
            variance[path] = market.long_run_variance
    for step in range(len(weights)):
        for path in range(len(variance)):
            # The floor keeps a market with no variance from dividing zero by zero.
            estimate = max(variance[path], single(1e-30))
            weights[step, path] = min(single(cap), single(target) / math.sqrt(estimate))
            log_return = mean + market.shocks[step, path]
            variance[path] = single(decay) * estimate + added * log_return * log_return
