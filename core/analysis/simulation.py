"""Running a study."""

import threading
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from core.analysis.results import Results
from core.analysis.summary import Fold, ScenarioSummary
from core.engine.batch import Simulator
from core.engine.lanes import LANES
from core.engine.plan import Plan, plan_scenario
from core.engine.runner import BatchRunner, available_threads
from core.errors import InputError, raise_if_set
from core.study.model import Study
from core.study.scenarios import scenario_studies
from core.study.warnings import study_warnings

MAX_RESULT_ROWS = 30_000
_ROWS_A_TURN = 2000
_Step = Callable[[int, Simulator], None]


class Progress(NamedTuple):
    done: int
    total: int
    """Both count paths."""


def _plans(study: Study, check_stop: Callable[[], None]) -> list[Plan]:
    plans: list[Plan] = []
    for name, each in scenario_studies(study).items():
        check_stop()
        try:
            plans.append(plan_scenario(name, each, plans))
        except InputError as error:
            raise InputError(f'Scenario "{name}": ' * bool(plans) + str(error)) from error
    rows = sum(plan.recorded_rows * len(plan.study.strategies) for plan in plans)
    if rows > MAX_RESULT_ROWS:
        raise InputError(
            f"The study asks for results at {rows:,} combinations of case, cohort and age, and the "
            f"limit is {MAX_RESULT_ROWS:,}. Use fewer scenarios, strategies or reported cohorts."
        )
    return plans


def _warnings(plans: list[Plan]) -> tuple[str, ...]:
    found: dict[str, str] = {}
    for plan in plans:
        prefix = f'Scenario "{plan.scenario}": ' * (plan is not plans[0])
        for warning in study_warnings(plan.study):
            found.setdefault(warning, prefix + warning)
    return tuple(found.values())


def _each(steps: list[_Step], batch: int, simulator: Simulator) -> None:
    for step in steps:
        step(batch, simulator)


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
    plans = _plans(study, lambda: raise_if_set(stop))
    scenarios = [ScenarioSummary(plan) for plan in plans]
    total = max(plan.study.run.paths for plan in plans)
    simulators: defaultdict[int, Simulator] = defaultdict(lambda: Simulator(plans))

    def run_batch(batch: int, check_stop: Callable[[], None]) -> Simulator:
        simulator = simulators[threading.get_ident()]
        simulator.run(batch, check_stop)
        return simulator

    def fold(scenario: int, step: Fold, batch: int, simulator: Simulator) -> None:
        paths = min(LANES, plans[scenario].study.run.paths - batch * LANES)
        if paths > 0:
            step(simulator.cases[scenario], paths)

    def report(batch: int, _: Simulator) -> None:
        if progress is not None:
            progress(Progress(min((batch + 1) * LANES, total), total))

    folds: list[_Step] = [
        partial(fold, i, step) for i, each in enumerate(scenarios) for step in each.folds()
    ]
    # Passing a turn between threads costs more than a small fold, so those go in groups.
    size = max(1, _ROWS_A_TURN // max(plan.recorded_rows for plan in plans))
    folds.append(report)
    turns = [partial(_each, folds[start : start + size]) for start in range(0, len(folds), size)]
    runner = BatchRunner(run_batch, turns, stop)
    runner.run(-(-total // LANES), threads or available_threads())
    cases = tuple(case for scenario in scenarios for case in scenario.results())
    return Results(study, cases, _warnings(plans))
