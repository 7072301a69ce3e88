"""A table of dated rows: its headings, its dates and its numbers."""

import re
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ..columns.choosing import column_titles
from ..dates import FINANCIAL_YEAR_END, read_dates
from ..grids.grid import Grid, Row, quoted
from ..grids.numbers import (
    BadCell,
    UnclearMark,
    decimal_mark,
    is_number,
    parse_numbers,
    split_currency,
)
from ..questions import Answers, Question
from .vocabulary import Meaning, meaning_of

_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")


def bare(cell: str) -> str:
    return cell if _PLAIN.fullmatch(cell) else split_currency(cell)[0]


def is_figure(cell: str) -> bool:
    return _PLAIN.fullmatch(cell) is not None or is_number(bare(cell))


def date_cell(row: Row, columns: tuple[int, ...]) -> str:
    """Join a year, a month or quarter and a day that have columns of their own."""
    if len(columns) == 1:
        cell = row.cell(columns[0])
        return cell.removesuffix(".0") if len(cell) == len("2024.0") else cell
    year, *parts = (re.sub(r"\.0$", "", row.cell(each)) for each in columns)
    # A year may be written beside its first month only, and any leap year tells a date's form.
    return " ".join([year or "2000" * any(parts), *parts]).strip()


@dataclass(frozen=True, eq=False)
class DatedTable:
    grid: Grid
    title: str
    """All that stands above the headings."""
    tiers: tuple[list[str], ...]
    headings: list[str]
    date_columns: tuple[int, ...]
    """One, or the year's, the month's and perhaps the day's."""
    rows: list[Row]
    notes: list[str]
    fault: InputError | None = None
    """Raised only if this table is the one that is read."""

    @cached_property
    def figures(self) -> list[int]:
        """The columns that hold numbers."""
        return [
            place
            for place in range(len(self.headings))
            if place not in self.date_columns
            and any(map(is_figure, dict.fromkeys(row.cell(place) for row in self.rows)))
        ]

    @cached_property
    def meanings(self) -> list[Meaning]:
        return [meaning_of(heading) for heading in self.headings]

    def name(self, column: int) -> str:
        return self.headings[column] or f"Column {column + 1}"

    def answer(self, column: int) -> str:
        """Name a column as a flag does."""
        return column_titles(self.headings)[column]

    def named(self, answer: str) -> list[int]:
        """List the columns that an answer means: by a heading, one tier of it, or a number."""
        wanted, places = answer.strip().casefold(), range(len(self.headings))
        tiers = [Row(0, tier) for tier in self.tiers]
        by_number = [n for n in places if wanted in (str(n + 1), f"column {n + 1}")]
        by_heading = [n for n in places if self.headings[n].casefold() == wanted]
        by_tier = [n for n in places if any(t.cell(n).casefold() == wanted for t in tiers)]
        return by_heading or by_tier or by_number

    def cells(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.rows]

    def dates(self, answers: Answers) -> tuple[list[date], list[str]]:
        year_end = int(answers.get("year-end") or FINANCIAL_YEAR_END)
        width = len(self.date_columns)
        rows = [
            Row(row.line, [date_cell(row, (place,)) for place in self.date_columns])
            for row in self.rows
        ]
        month, day = (place if place < width else None for place in (1, 2))
        return read_dates(self.grid, rows, 0, answers.get("dates", ""), month, day, year_end)

    @cached_property
    def _mark(self) -> str:
        return decimal_mark(bare(row.cell(place)) for row in self.rows for place in self.figures)

    def numbers(self, column: int, answers: Answers) -> Floats:
        try:
            cells = [bare(cell) for cell in self.cells(column)]
            return parse_numbers(cells, answers.get("decimal") or self._mark)
        except BadCell as error:
            where = f"{self.grid.place(self.rows[error.index].line)}, {self.name(column)}"
            if isinstance(error, UnclearMark):
                raise Question(f"{where}: {error} Which mark is used?", "decimal") from error
            raise InputError(f"{where}: {error}") from error

    def glance(self, column: int) -> Floats:
        """Read a column that may never be used, and so is not refused for a bad cell."""
        cells = [cell if is_figure(cell) else "" for cell in map(bare, self.cells(column))]
        try:
            return parse_numbers(cells, decimal_mark(cells) or self._mark or "point")
        except BadCell:
            return np.full(len(cells), np.nan)

    def refuse_any(self, column: int, faulty: object, cause: str) -> None:
        for place in np.flatnonzero(np.asarray(faulty))[:1]:
            row = self.rows[place]
            raise self.grid.refusal(
                row.line,
                f"{self.name(column)} is {quoted(row.cell(column))}, {cause}. Correct it, or "
                "write . if it is missing.",
            )
