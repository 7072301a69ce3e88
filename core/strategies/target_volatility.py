"""Holding less equity when markets are rough."""

import math
from typing import Literal

import numpy as np

from core.arrays import Floats, Singles
from core.jit import kernel
from core.spec import Number, param
from core.strategies.strategy import MAX_EQUITY, Steps, Strategy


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

    def new_memory(self, long_run_variance: float, paths: int) -> Singles:
        return np.full(paths, long_run_variance, np.float32)

    def weights(self, steps: Steps, ages: Floats, memory: Singles) -> Singles:
        weights = np.empty_like(steps.shocks)
        _follow_target(steps, self.target, self.decay, self.max_equity, memory, weights)
        return weights

    def estimated_volatility(self, memory: Singles) -> Singles:
        return np.sqrt(memory)


@kernel
def _follow_target(
    steps: Steps, target: float, decay: float, cap: float, variance: Singles, weights: Singles
) -> None:
    single = np.float32
    mean, kept, added = single(steps.mean_log_return), single(decay), (1 - decay) / steps.length
    for step in range(len(weights)):
        shocks, row = steps.shocks[step], weights[step]
        for path in range(len(variance)):
            # The floor keeps a market with no variance from dividing zero by zero.
            estimate = max(variance[path], single(1e-30))
            row[path] = min(single(cap), single(target) / math.sqrt(estimate))
            log_return = mean + shocks[path]
            variance[path] = kept * estimate + single(added) * log_return * log_return
