"""Cohorts as text: a cell that is typed, or rows that are copied and pasted."""

import csv
import io
import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from core.errors import InputError
from core.files import csv_text
from core.spec import Key, Parameter, Presentation, parameters
from core.strategies import STRATEGIES
from core.study.consistency import MAX_COHORTS
from core.study.editing.tables import Table, put, value_at
from core.study.giving_options import OPTION_FIELDS
from core.study.parts.cohort import OWN_STRATEGY_NAME, Cohort
from core.study.parts.options import Spouse
from gui.widgets.editors import number_text, parse_number
from gui.widgets.entries import unused_name

_NOT_IN_TABLE = {"priced_on", "contribution_growth", *OPTION_FIELDS}
COLUMNS = [
    parameter
    for parameter in parameters(Cohort)
    if parameter.base in (str, int, float) and parameter.name not in _NOT_IN_TABLE
]
_STRATEGY = Parameter("strategy", Presentation(OWN_STRATEGY_NAME, ""), dict, False, None)
_FIELDS: dict[Key, Parameter] = {
    **{(each.name,): each for each in (*COLUMNS, *parameters(Cohort), _STRATEGY)},
    **{("spouse", each.name): each for each in parameters(Spouse)},
}
"""All that rows under headings may hold."""


def heading(parameter: Parameter) -> str:
    return "Spread (%)" if parameter.name == "contribution_spread" else parameter.shown.title


def cell_value(parameter: Parameter, text: str) -> Any:
    if parameter.base is str:
        return text.strip() or None
    return None if text.strip() == parameter.shown.blank else parse_number(text, parameter.shown)


def _copied_cell(parameter: Parameter, value: Any) -> str:
    if value is None:
        return ""
    if parameter.shown.choices:
        return parameter.shown.choices[value]
    if isinstance(value, str):
        return csv_text(value)
    if parameter.base in (int, float):
        return number_text(value, replace(parameter.shown, rounded_to=None))
    return json.dumps(value)


def copied_cohorts(cohorts: Sequence[Table]) -> str:
    """Write rows for a spreadsheet, with every digit, and a column for each field in use."""
    used = {
        key: parameter
        for key, parameter in _FIELDS.items()
        if any(value_at(each, key) not in (None, [], parameter.default) for each in cohorts)
    }
    text = io.StringIO()
    writer = csv.writer(text, "excel-tab", lineterminator="\n")
    writer.writerow(map(heading, used.values()))
    writer.writerows(
        [_copied_cell(parameter, value_at(each, key)) for key, parameter in used.items()]
        for each in cohorts
    )
    return text.getvalue()


def _pasted_choice(parameter: Parameter, text: str) -> Any:
    choices = parameter.shown.choices
    for value, title in choices.items():
        if text.casefold() in (title.casefold(), json.dumps(value).strip('"')):
            return value
    raise InputError(
        f'"{text}", pasted under "{heading(parameter)}", is not one of: '
        f"{', '.join(choices.values())}."
    )


def _pasted_whole(parameter: Parameter, text: str) -> Any:
    """Read a tick, a list or a strategy, as it was copied."""
    try:
        value = json.loads(text.lower() if parameter.base is bool else text)
        if parameter is _STRATEGY:
            rule = STRATEGIES.by_tag()[value["kind"]]
            whole = rule.model_validate({"name": OWN_STRATEGY_NAME, "clock": "own"} | value)
            return whole.model_dump(mode="json", exclude_none=True)
        if isinstance(value, bool if parameter.base is bool else list):
            return value
    except (ValueError, LookupError, TypeError):
        pass
    raise InputError(
        f'"{text[:60]}", pasted under "{heading(parameter)}", cannot be read. Leave that cell as '
        "Copy wrote it, or empty."
    )


def _pasted_value(parameter: Parameter, cell: str) -> Any:
    if not (text := cell.strip()):
        return None
    if parameter.shown.choices:
        return _pasted_choice(parameter, text)
    if parameter.base in (str, int, float):
        return cell_value(parameter, text[1:] if text == csv_text(text[1:]) else text)
    return _pasted_whole(parameter, text)


def _pasted_columns(lines: list[list[str]]) -> list[Key]:
    """Take the headings off the lines, if they have any."""
    known = {
        word.casefold(): key
        for key, p in _FIELDS.items()
        for word in (".".join(map(str, key)), p.shown.title, heading(p))
    }
    if not lines or sum(cell.strip().casefold() in known for cell in lines[0]) <= 1:
        return [(each.name,) for each in COLUMNS]
    if strange := [cell for cell in lines[0] if cell.strip().casefold() not in known]:
        titles = ", ".join(map(heading, _FIELDS.values()))
        raise InputError(f'The pasted heading "{strange[0]}" is not one of: {titles}.')
    return [known[cell.strip().casefold()] for cell in lines.pop(0)]


def pasted_cohorts(text: str, taken: list[str], bases: list[str]) -> list[Table]:
    """Read rows from a spreadsheet: under the table's own headings, or else in its order."""
    lines = [
        line for line in csv.reader(text.splitlines(), "excel-tab") if any(map(str.strip, line))
    ]
    columns = _pasted_columns(lines)
    if not lines or not all(1 < len(line) <= len(columns) for line in lines):
        raise InputError(
            "To paste cohorts, copy rows from a spreadsheet with their cells in this table's "
            "order, or under its headings."
        )
    if len(taken) + len(lines) > MAX_COHORTS:
        raise InputError(f"A study may have {MAX_COHORTS} cohorts. Paste fewer rows.")
    cohorts = []
    for line in lines:
        cohort: Table = {}
        for key, cell in zip(columns, line, strict=False):
            put(cohort, key, _pasted_value(_FIELDS[key], cell))
        for life in (cohort, cohort.get("spouse")) if len(bases) == 1 else ():
            if life is not None:
                life.setdefault("mortality", bases[0])
        cohort["name"] = unused_name(cohort.get("name", "Cohort"), taken)
        taken = [*taken, cohort["name"]]
        cohorts.append(cohort)
    return cohorts
