"""A study as each of its scenarios has it."""

from collections.abc import Iterable, Mapping
from typing import Any

from core.errors import InputError
from core.study.checking import InvalidStudy, Problem, check_base
from core.study.editing import apply_settings, as_table
from core.study.model import Study
from core.study.scenario import BASE_SCENARIO, Scenario


def _applied(study: Study, scenario: Scenario) -> Study:
    table = as_table(study.model_copy(update={"scenarios": ()}))
    apply_settings(table, [*((key, None) for key in scenario.unset), *scenario.set.items()])
    changed = check_base(table)
    for name, same in (
        ("scenarios", not changed.scenarios),
        ("analyses", changed.analyses == study.analyses),
        ("report", changed.report == study.report),
        ("illustration", changed.illustration == study.illustration),
        ("run.quantiles", changed.run.quantiles == study.run.quantiles),
    ):
        if not same:
            raise InputError(f"{name} belongs to the whole study. Set it outside the scenario.")
    return changed


def scenario_studies(study: Study) -> dict[str, Study]:
    """Return the base and then each scenario, by name. Raises InvalidStudy."""
    studies, problems = {BASE_SCENARIO: study}, []
    for index, scenario in enumerate(study.scenarios):
        try:
            studies[scenario.name] = _applied(study, scenario)
        except InputError as error:
            cause = f"does not give a valid study: {error}".removesuffix(".")
            problems.append(
                Problem(("scenarios", index, "set"), f'Scenario "{scenario.name}"', cause)
            )
    if problems:
        raise InvalidStudy(problems)
    return studies


def check_study(table: Mapping[str, Any]) -> Study:
    """Build a study from raw values, and check each of its scenarios. Raises InvalidStudy."""
    study = check_base(table)
    scenario_studies(study)
    return study


def with_settings(study: Study, settings: Iterable[tuple[str, Any]]) -> Study:
    """Return the study with values changed by dotted key. They are checked together."""
    table = as_table(study)
    apply_settings(table, settings)
    return check_study(table)
