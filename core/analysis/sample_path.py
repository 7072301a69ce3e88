"""One path of the market, step by step, to show what the strategies do."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.engine.fund import Fund
from core.engine.lanes import LANES
from core.engine.market import market_paths
from core.study.model import Study

STAKE = 100.0


@dataclass(frozen=True)
class StrategyPath:
    name: str
    value: Floats
    """What STAKE has become as each step opens, with nothing paid out."""
    weight: Floats
    estimated_volatility: Floats | None


@dataclass(frozen=True)
class SamplePath:
    number: int
    ages: Floats
    """The first cohort's age as each step opens."""
    volatility: Floats
    strategies: tuple[StrategyPath, ...]


def sample_path(study: Study, number: int) -> SamplePath:
    """Trace path `number`, from 0, of those that a run of the study would draw."""
    batch, lane = divmod(number, LANES)
    age, per_year = study.cohorts[0].age, study.steps_per_year
    steps = study.years * per_year
    market = market_paths(study.market, per_year, study.run.seed, batch)
    funds = [Fund(market, each, age, study.market.long_run_variance) for each in study.strategies]
    volatility = np.empty(steps)
    growth, weight, estimate = np.full((3, len(funds), steps), np.nan)
    for step in range(steps):
        volatility[step] = market.volatility()[lane]
        market.advance(1)
        for index, (strategy, fund) in enumerate(zip(study.strategies, funds, strict=True)):
            if (estimates := strategy.estimated_volatility(fund.memory)) is not None:
                estimate[index, step] = estimates[lane]
            fund.advance(1)
            growth[index, step] = fund.growth[0, lane]
            weight[index, step] = fund.weights[0, lane] if fund.weights.ndim > 1 else fund.weights[0]
    values = STAKE * np.cumprod(np.insert(growth[:, :-1], 0, 1, axis=1), axis=1)
    paths = tuple(
        StrategyPath(strategy.name, value, held, None if np.isnan(estimated[0]) else estimated)
        for strategy, value, held, estimated in zip(
            study.strategies, values, weight, estimate, strict=True
        )
    )
    return SamplePath(number, age + np.arange(steps) / per_year, volatility, paths)
