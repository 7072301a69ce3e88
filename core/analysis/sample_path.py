"""One path of the market, step by step, to show what the strategies do."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.study.model import Study
from core.tape import Tape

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
    # The window imports this file as it starts, and must not wait for Numba.
    from core.engine.lanes import LANES
    from core.engine.market import add_market
    from core.engine.random import Seeding

    batch, lane = divmod(number, LANES)
    age, steps, tape = study.age_at_outset, study.years * study.steps_per_year, Tape()
    market = add_market(study, 1, Seeding(tape, study.run.seed, np.array([batch])))
    funds = [market.add_fund(strategy, study) for strategy in study.strategies]
    variance = np.full(steps + 1, study.market.long_run_variance)
    estimate = np.full((len(funds), steps + 1), study.market.long_run_variance)
    growth, held = np.ones((len(funds), steps + 1)), np.zeros((len(funds), steps + 1))
    for step in range(steps):
        tape.play(step, step + 1)
        variance[step + 1] = market.next_variance(lane)
        for index, (fund, allocation) in enumerate(funds):
            growth[index, step + 1], held[index, step + 1] = fund.growth[lane], fund.sums[0, lane]
            if allocation.estimated_variance is not None:
                estimate[index, step + 1] = allocation.estimated_variance[lane]
    paths = tuple(
        StrategyPath(
            name=strategy.name,
            value=STAKE * np.cumprod(growth[index, :-1]),
            weight=np.diff(held[index]),
            estimated_volatility=None
            if funds[index][1].estimated_variance is None
            else np.sqrt(estimate[index, :-1]),
        )
        for index, strategy in enumerate(study.strategies)
    )
    ages = age + np.arange(steps) / study.steps_per_year
    return SamplePath(number, ages, np.sqrt(variance[:-1]), paths)
