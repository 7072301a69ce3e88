"""Long tables, in which a country, a ticker or an indicator says which series a row is of."""

import re
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from ..columns.choosing import shown
from ..columns.heading import squeezed
from ..columns.picking import WHERE, labels_of, pick_rows, which_rows
from ..grids.grid import Row, quoted
from ..grids.numbers import MISSING
from ..questions import Answers, Question
from .table import DatedTable

ASK = "?"
"""As the label of a pick, it asks for the column's labels."""
_IDENTIFIES = re.compile(
    r"country(name|code)?|land|pays|location|(ref|reference)area|geo|entity|ticker|symbol|permno"
    r"|isin|security|fund|index(name)?|series(id|name)?|indicator|subject|measure|variable"
    r"|asset(class)?|currency"
)
_MOST_LABELS = 5000


class Panel(NamedTuple):
    table: DatedTable
    """With only the rows picked."""
    picks: dict[int, str]
    cautions: list[str]


def _identifies(table: DatedTable, column: int) -> bool:
    return _IDENTIFIES.fullmatch(squeezed(table.headings[column])) is not None


def _ask(table: DatedTable, column: int, cause: str) -> Question:
    labels = labels_of(table.rows, column, len(table.rows)) or []
    return which_rows(table.grid.name, cause, table.headings, column, labels[:_MOST_LABELS])


def picked(table: DatedTable, answers: Answers) -> Panel:
    """Keep the rows that the answers pick."""
    picks = answers.get(WHERE, "").split("\n")
    settled = "\n".join(pick for pick in picks if not pick.endswith(f"={ASK}"))
    rows, labels, notes = pick_rows(table.grid.name, table.headings, table.rows, {WHERE: settled})
    if labels:
        table = replace(table, rows=rows, notes=table.notes + notes)
    for pick in picks:
        for column in table.named(pick[:-2])[: pick.endswith(f"={ASK}")]:
            raise _ask(table, column, "some of its rows are to be picked")
    return Panel(table, labels, _splices(table, labels))


def _label_columns(table: DatedTable) -> list[int]:
    return [
        place
        for place in range(len(table.headings))
        if place not in table.date_columns
        and (place not in table.figures or _identifies(table, place) or _is_code(table, place))
    ]


def _is_code(table: DatedTable, column: int) -> bool:
    """Few labels that are whole numbers, or of which only some are numbers, as "FTSE" and "225"."""
    labels = labels_of(table.rows, column, len(table.rows) // 10)
    return labels is not None and all(re.fullmatch(r"[^.,]+", each) for each in labels)


def _splices(table: DatedTable, picks: dict[int, str]) -> list[str]:
    """Warn of one series that ends where another begins."""
    found = []
    for place in range(len(table.headings)):
        if _identifies(table, place) and place not in picks and place not in table.figures:
            labels = [each for each in labels_of(table.rows, place, 10) or [] if each]
            if len(labels) > 1:
                found.append(
                    f"The history joins rows that have {quoted(labels[0])} and "
                    f"{quoted(labels[1])} under {shown(table.headings, place)}. Check that they "
                    "are one series, or pick the rows of one."
                )
    return found


def check_one_series(table: DatedTable, dates: list[date]) -> None:
    """Ask which rows are meant, where a date has several figures and a label tells them apart."""
    firsts: dict[date, Row] = {}
    twins = [
        (first, row)
        for day, row in zip(dates, table.rows, strict=True)
        if (first := firsts.setdefault(day, row)) is not row
    ]
    if not twins:
        return
    labelled = _label_columns(table)

    def differ(pair: tuple[Row, Row], place: int) -> bool:
        cells = {row.cell(place).lower() for row in pair}
        return len(cells) > 1 and (place in labelled or not cells & MISSING)

    figures = [place for place in table.figures if place not in labelled]
    clashes = [pair for pair in twins if any(differ(pair, place) for place in figures)]
    telling = [
        place
        for place in labelled
        if any(differ(pair, place) for pair in clashes)
        and labels_of(table.rows, place, len(table.rows) // 2) is not None
    ]

    def merit(place: int) -> tuple[bool, bool, int, str]:
        told = sum(differ(pair, place) for pair in clashes)
        return _identifies(table, place), place not in table.figures, told, table.headings[place]

    if telling:
        raise _ask(table, max(telling, key=merit), "has several rows for each date")


def common_labels(table: DatedTable) -> list[str]:
    """List what the labels that all rows share say of the series, such as its name and unit."""
    says = re.compile(rf"{_IDENTIFIES.pattern}|units?(ofmeasure)?|uom|transformation")
    return [
        labels[0]
        for place, heading in enumerate(table.headings)
        if says.fullmatch(squeezed(heading)) and (labels := labels_of(table.rows, place, 1))
    ]
