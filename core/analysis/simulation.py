"""Running a study."""

import threading
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from core.analysis.results import Results
from core.analysis.summary import CaseSummary, SurvivorSummary
from core.engine.batch import CaseBatch, Simulator
from core.engine.lanes import LANES
from core.engine.plan import Plan, plan_scenario
from core.engine.runner import BatchRunner, available_threads
from core.study.model import Study

BASE_SCENARIO = "Base"


class Progress(NamedTuple):
    done: int
    total: int
    """Both count paths."""


class _ScenarioSummary:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._survivors = SurvivorSummary(plan)
        self.cases = [
            CaseSummary(plan, strategy.name, self._survivors) for strategy in plan.study.strategies
        ]

    def add(self, batch: int, results: list[CaseBatch]) -> None:
        paths = min(LANES, self.plan.study.run.paths - batch * LANES)
        if paths <= 0:
            return
        self._survivors.add(results[0], paths)
        for case, result in zip(self.cases, results, strict=True):
            case.add(result, paths)


def simulate(
    study: Study,
    *,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Results:
    """Run every case of a study. The numbers do not depend on `threads`.

    `progress` is called after each batch, on one of the batch threads. Raises Cancelled soon
    after `stop` is set.
    """
    scenarios = [_ScenarioSummary(plan_scenario(BASE_SCENARIO, study))]
    total = max(scenario.plan.study.run.paths for scenario in scenarios)
    plans = [scenario.plan for scenario in scenarios]
    simulators: defaultdict[int, Simulator] = defaultdict(lambda: Simulator(plans))

    def run_batch(batch: int, check_stop: Callable[[], None]) -> Simulator:
        simulator = simulators[threading.get_ident()]
        simulator.run(batch, check_stop)
        return simulator

    def fold(batch: int, simulator: Simulator) -> None:
        for scenario, cases in zip(scenarios, simulator.cases, strict=True):
            scenario.add(batch, cases)
        if progress is not None:
            progress(Progress(min((batch + 1) * LANES, total), total))

    BatchRunner(run_batch, fold, stop).run(-(-total // LANES), threads or available_threads())
    cases = tuple(case.results() for scenario in scenarios for case in scenario.cases)
    return Results(study, cases, tuple(study.warnings()))
