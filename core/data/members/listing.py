"""A table as it is being read: its picked rows, its columns by role, and what is said of it."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date

from ...words import listed
from ..columns.choosing import NONE, column_titles, shown, which_column
from ..columns.picking import pick_rows
from ..questions import Answers, Question
from .coded import Coded, coded
from .table import MemberTable, proposed_columns
from .vocabulary import Fit

_MOST_NAMED = 100


class Listing:
    def __init__(self, table: MemberTable, answers: Answers, valuation_date: date | None) -> None:
        self.name, self.answers, self.valuation_date = table.grid.name, answers, valuation_date
        self.headings, self.fitting = table.headings, table.fitting
        self.columns = proposed_columns(table, answers)
        self.meanings = table.meanings
        self.rows, self.picked, picks = pick_rows(self.name, table.headings, table.rows, answers)
        self.table = replace(table, rows=self.rows)
        self.notes, self.warnings = [*table.notes, *picks], list[str]()
        self.questions: list[Question] = []
        """They do not stop the reading."""
        self._coded: dict[int | None, Coded] = {}

    def shown(self, *columns: int) -> str:
        return listed([shown(self.headings, column) for column in columns])

    def coded(self, column: int | None) -> Coded:
        """No column is one of blanks."""
        if column not in self._coded:
            cells = [""] * len(self.rows) if column is None else self.table.cells(column)
            self._coded[column] = coded(cells)
        return self._coded[column]

    def is_answered(self, role: str) -> bool:
        return f"{role}-column" in self.answers

    def unused(self, columns: Sequence[int]) -> list[int]:
        used = {column for found in self.columns.values() for column in found}
        return [column for column in columns if column not in used]

    def which(self, role: str, cause: str, among: Sequence[int] = (), none: str = "") -> Question:
        """Ask for a role's column. `none` is the title of that answer, if it is one."""
        what, key = f"the {self.table.vocabulary.titles[role].lower()}", f"{role}-column"
        asked = which_column(self.name, cause, what, key, self.headings, among)
        return Question(asked.question, key, asked.choices | {NONE: none}) if none else asked

    def single(self, role: str) -> int | None:
        if len(found := self.columns[role]) > 1:
            raise self.which(role, "has several likely columns", found)
        return found[0] if found else None

    def lacking(self, what: str, *roles: str) -> str:
        """Say that no heading will do, and why not where one comes near."""
        near = [column for role in roles for column in self.fitting(role, Fit.OTHER)]
        cause = f", and {self.shown(*near)} seems to be something else" if near else ""
        return f"has no heading for {what}{cause}"

    def check_distinct(self) -> None:
        single = {role: found[0] for role, found in self.columns.items() if len(found) == 1}
        for role, column in single.items():
            if list(single.values()).count(column) > 1:
                raise self.which(role, f"{self.shown(column)} is chosen twice")

    def offer(self, role: str, doubt: str, columns: Sequence[int], none: str = "") -> None:
        """Warn of a doubt that a choice of column settles, unless that choice was made."""
        if not self.is_answered(role):
            answers = column_titles(self.headings)
            choices = {answers[n]: self.headings[n] or f"Column {n + 1}" for n in columns}
            choices |= {NONE: none} if none else {}
            self.questions.append(Question(doubt, f"{role}-column", choices))

    def doubt_heading(self, role: str) -> None:
        """Warn of words in the heading that were not allowed for, and of a rival column."""
        if (column := self.single(role)) is None:
            return
        title = self.table.vocabulary.titles[role].lower()
        read = f"The {title} is read from {self.shown(column)}"
        others = self.unused(self.fitting(role, Fit.UNUSUAL, Fit.HINT))
        if rivals := [n for n in others if self._could_stand_for(n, column)]:
            doubt = f"{read}, but {self.shown(*rivals)} could be meant. Which is it?"
            self.offer(role, doubt, [column, *rivals])
        elif self.meanings[column].fit == Fit.QUALIFIED:
            doubt = f"{read}, whose heading says more. Is it the member's own present {title}?"
            self.offer(role, doubt, [column])

    def _could_stand_for(self, rival: int, column: int) -> bool:
        own, others = (self.table.cells(n, self.rows[:1000]) for n in (column, rival))
        has_figures = [any(cell[-1:].isdecimal() for cell in cells) for cells in (own, others)]
        return own != others and has_figures[1] >= has_figures[0]

    def pass_over(self, role: str, column: int) -> None:
        self.columns[role] = [each for each in self.columns[role] if each != column]

    def account(self, apart: Collection[str] = ()) -> list[str]:
        """Name every column as read or passed over, but those whose roles are told `apart`."""
        return self.table.account(self.columns).sentences(apart, _MOST_NAMED)
