"""A study as each of its scenarios has it."""

from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import Any

from ...errors import InputError
from ...spec import Key
from ..checking import InvalidStudy, Problem, check_base, dotted
from ..model import Study
from ..parts.scenario import BASE_SCENARIO, WHOLE_STUDY, Scenario
from .tables import Table, apply_settings, as_table, value_at

_NOUNS = {"cohorts": "cohort", "strategies": "strategy", "mortality": "basis"}


def _part_name(table: Table, key: Key) -> str:
    """Name a part of a study as the window does."""
    if len(key) == 2 and key[0] in _NOUNS:
        name = key[1] if key[0] == "mortality" else value_at(table, (*key, "name"))
        return f'the {_NOUNS[str(key[0])]} "{name or key[1]}"'
    return f"the {str(key[-1]).replace('_', ' ')}"


def _in_words(problem: Problem, base: Table, changed: Table) -> tuple[str, str]:
    """Return a scenario's fault without the file's keys, and a hint that gives them."""
    key = problem.key
    part = key[:2] if key[0] in _NOUNS else key[:-1]
    is_lacking = value_at(base, part) is None and key[0] not in ("cohorts", "strategies")
    if is_lacking and value_at(changed, key) is None:
        cause = f"changes {_part_name(changed, part)}, which the study does not have"
        return cause, f" Add {dotted(part)} to the study, or give all its settings in the scenario."
    owner = f"for {_part_name(changed, part)}, " if len(key) > len(part) > 0 else ""
    subject = problem.title or _part_name(changed, key)
    return (
        f"does not give a valid study: {owner}{subject} {problem.cause}",
        f" Its key is {dotted(key)}.{problem.file_hint}",
    )


def _applied(study: Study, scenario: Scenario, index: int) -> Study:
    """Raises InvalidStudy, with the scenario as the place of each problem."""
    lone = study.model_copy(update={"scenarios": ()})
    table = as_table(lone)
    try:
        apply_settings(table, [*((key, None) for key in scenario.unset), *scenario.set.items()])
        changed = check_base(table)
        _check_shared(lone, changed)
    except InvalidStudy as error:
        base = as_table(lone)
        faults = [_in_words(problem, base, table) for problem in error.problems]
    except InputError as error:
        faults = [(f"does not give a valid study: {error}".removesuffix("."), "")]
    else:
        return changed
    key, title = ("scenarios", index, "set"), f'Scenario "{scenario.name}"'
    raise InvalidStudy([Problem(key, title, *fault) for fault in dict.fromkeys(faults)])


def _check_shared(base: Study, changed: Study) -> None:
    for key in WHOLE_STUDY:
        part = attrgetter(dotted(key))
        # Results go by the scenario's name, so a change of the study's does no harm.
        if key != ("name",) and part(changed) != part(base):
            raise InputError(
                f"{dotted(key)} belongs to the whole study. Set it outside the scenario."
            )


def scenario_studies(study: Study) -> dict[str, Study]:
    """Return the base and then each scenario, by name. Raises InvalidStudy."""
    studies, problems = {BASE_SCENARIO: study}, []
    for index, scenario in enumerate(study.scenarios):
        try:
            studies[scenario.name] = _applied(study, scenario, index)
        except InvalidStudy as error:
            problems += error.problems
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
