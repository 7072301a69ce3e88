"""One batch of paths through every case.

In each period the market, the funds, the deaths and the pools advance in turn, as stages of a tape.
Cases that would compute the same thing share the stage.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from core.arrays import Floats, Ints
from core.engine.fund import Fund
from core.engine.lanes import LANES
from core.engine.market import add_market
from core.engine.members import add_deaths
from core.engine.plan import Plan
from core.engine.pool import Record, add_pool
from core.strategies.strategy import Strategy
from core.tape import Tape

T = TypeVar("T")

_ROWS_BETWEEN_CHECKS = 20_000
"""A row of lanes takes about a microsecond, so a stop is seen within some 20 ms."""


class CaseBatch(NamedTuple):
    """Where a batch leaves its results for one scenario with one strategy."""

    record: Record
    fund: Fund
    alive: Floats


class _Timeline:
    """The stages of the plans that have one seed, horizon and period."""

    def __init__(self, periods: int, batch: Ints) -> None:
        self._periods = periods
        self._batch = batch
        self._tape = Tape()
        self._shared: dict[Hashable, Any] = {}
        self._rows_a_period = 0
        self._paths = 0

    def _once(self, key: Hashable, add: Callable[[], T]) -> T:
        if key not in self._shared:
            self._shared[key] = add()
        result: T = self._shared[key]
        return result

    def add_case(self, plan: Plan, strategy: Strategy) -> CaseBatch:
        study, tape, batch = plan.study, self._tape, self._batch
        steps, age = (
            study.market.steps_per_period(study.scheme.payments_per_year),
            study.cohorts[0].age,
        )
        market = self._once(study.market, lambda: add_market(study, steps, tape, batch))
        fund, _ = self._once((study.market, strategy, age), lambda: market.add_fund(strategy, age))
        alive = self._once(
            plan.deaths_key, lambda: add_deaths(plan.intakes, plan.hazards, study, tape, batch)
        )
        self._rows_a_period += steps + len(plan.intakes.members)
        self._paths = max(self._paths, study.run.paths)
        record = add_pool(plan.intakes, plan.terms, study, fund.growth, alive, tape)
        return CaseBatch(record, fund, alive)

    def run(self, check_stop: Callable[[], None]) -> None:
        if self._batch[0] * LANES < self._paths:
            stride = max(1, _ROWS_BETWEEN_CHECKS // self._rows_a_period)
            for start in range(0, self._periods, stride):
                check_stop()
                self._tape.play(start, min(start + stride, self._periods))


class Simulator:
    """One thread's arrays and stages, used again for each of its batches."""

    def __init__(self, plans: Sequence[Plan]) -> None:
        self._batch = np.zeros(1, np.int64)
        self._timelines: dict[tuple[int, int, int], _Timeline] = {}
        self.cases = [self._add(plan) for plan in plans]
        """By plan and strategy, the results of the latest batch."""

    def _add(self, plan: Plan) -> list[CaseBatch]:
        study = plan.study
        years, per_year = study.years, study.scheme.payments_per_year
        timeline = self._timelines.setdefault(
            (study.run.seed, years, per_year), _Timeline(years * per_year, self._batch)
        )
        return [timeline.add_case(plan, strategy) for strategy in study.strategies]

    def run(self, batch: int, check_stop: Callable[[], None] = lambda: None) -> None:
        """Simulate a batch. `check_stop` is called now and then, and may raise."""
        self._batch[0] = batch
        for timeline in self._timelines.values():
            timeline.run(check_stop)
