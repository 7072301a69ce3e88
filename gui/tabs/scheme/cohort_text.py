"""Reading cohorts from text: a cell that is typed, or rows that are pasted."""

import csv
from typing import Any

from core.errors import InputError
from core.spec import Parameter, parameters
from core.study.consistency import MAX_COHORTS
from core.study.editing.tables import Table
from core.study.parts.cohort import Cohort
from gui.widgets.editors import parse_number
from gui.widgets.entries import unused_name

COLUMNS = [
    parameter
    for parameter in parameters(Cohort)
    if parameter.base in (str, int, float) and parameter.name != "priced_on"
]


def heading(parameter: Parameter) -> str:
    return "Spread (%)" if parameter.name == "contribution_spread" else parameter.shown.title


def cell_value(parameter: Parameter, text: str) -> Any:
    if parameter.base is str:
        return text.strip() or None
    return None if text.strip() == parameter.shown.blank else parse_number(text, parameter.shown)


def pasted_cohorts(text: str, taken: list[str], bases: list[str]) -> list[Table]:
    """Read rows from a spreadsheet: under the table's own headings, or else in its order."""
    lines = [
        line for line in csv.reader(text.splitlines(), "excel-tab") if any(map(str.strip, line))
    ]
    known = {word.casefold(): p for p in COLUMNS for word in (p.name, p.shown.title, heading(p))}
    columns = COLUMNS
    if lines and sum(cell.strip().casefold() in known for cell in lines[0]) > 1:
        if strange := [cell for cell in lines[0] if cell.strip().casefold() not in known]:
            titles = ", ".join(map(heading, COLUMNS))
            raise InputError(f'The pasted heading "{strange[0]}" is not one of: {titles}.')
        columns = [known[cell.strip().casefold()] for cell in lines.pop(0)]
    if not lines or not all(1 < len(line) <= len(columns) for line in lines):
        raise InputError(
            "To paste cohorts, copy rows from a spreadsheet with their cells in this table's "
            "order, or under its headings."
        )
    if len(taken) + len(lines) > MAX_COHORTS:
        raise InputError(f"A study may have {MAX_COHORTS} cohorts. Paste fewer rows.")
    cohorts = []
    for line in lines:
        given = {p.name: cell_value(p, cell) for p, cell in zip(columns, line, strict=False)}
        only_basis = {"mortality": bases[0]} if len(bases) == 1 else {}
        cohort = only_basis | {name: value for name, value in given.items() if value is not None}
        cohort["name"] = unused_name(cohort.get("name", "Cohort"), taken)
        taken = [*taken, cohort["name"]]
        cohorts.append(cohort)
    return cohorts
