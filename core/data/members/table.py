"""A list's table among a file's sheets, and which of its columns is which."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from pathlib import Path

import numpy as np

from ...arrays import Flags
from ..columns.account import PREVIEW_ROWS, SKIP, Account
from ..columns.choosing import NONE as NONE
from ..columns.choosing import TABLE, answered, choose_table, column_titles, which_column
from ..columns.heading import squeezed
from ..grids.grid import Grid, Row, Unsuitable, quoted
from ..grids.sources import TOTAL_LIMIT, open_sources
from ..questions import Answers
from .layout import layout_of, roles_named
from .roles import MEMBER_LIST
from .vocabulary import Fit, Meaning, Vocabulary

ROLES = MEMBER_LIST.titles
"""Each is chosen by the answer `ROLE-column`: a heading, a number from 1, or `NONE`."""
_FEW_LABELS, _BLOCK = 60, 4096
_LAST_ROWS = 5
_FREQUENCIES = ("frequency", "paymentfrequency", "payfrequency")


@dataclass(frozen=True)
class MemberTable:
    grid: Grid
    headings: list[str]
    """Empty strings, if the file has none."""
    rows: list[Row]
    notes: list[str]
    prose: str = ""
    """The title and the footnotes."""
    vocabulary: Vocabulary = MEMBER_LIST

    def title(self, column: int) -> str:
        return f"{column + 1}: {self.headings[column][:40]}".removesuffix(": ")

    def titles(self) -> dict[str, str]:
        """Name each column, by the answer that chooses it."""
        answers = enumerate(column_titles(self.headings))
        return {answer: self.headings[n] or f"Column {n + 1}" for n, answer in answers}

    def cells(self, column: int, rows: Sequence[Row] | None = None) -> list[str]:
        rows = self.rows if rows is None else rows
        try:
            return list(map(itemgetter(column), map(itemgetter(1), rows)))
        except IndexError:
            return [row.cell(column) for row in rows]

    def labels(self, column: int) -> list[str] | None:
        """List a column's distinct cells, if they are few."""
        found: dict[str, None] = {}
        for start in range(0, len(self.rows), _BLOCK):
            found |= dict.fromkeys(self.cells(column, self.rows[start : start + _BLOCK]))
            if len(found) > _FEW_LABELS:
                return None
        return list(found)

    @cached_property
    def meanings(self) -> list[Meaning]:
        meanings = list(map(self.vocabulary.meaning, self.headings))
        is_of_payments = any(squeezed(heading) in _FREQUENCIES for heading in self.headings)
        for column, heading in enumerate(self.headings):
            if is_of_payments and squeezed(heading).startswith("amount"):
                meanings[column] = meanings[column]._replace(fit=Fit.HINT)
            if meanings[column].taken_for not in self.vocabulary.telling:
                labels = self.labels(column)
                meanings[column] = self.vocabulary.refined(meanings[column], heading, labels)
        return meanings

    def role(self, column: int) -> str:
        return self.meanings[column].taken_for

    def fitting(self, role: str, *fits: Fit) -> list[int]:
        """List columns in the order of their headings, so that position decides nothing."""
        found = [
            n for n, each in enumerate(self.meanings) if each.role == role and each.fit in fits
        ]
        return sorted(found, key=self.headings.__getitem__)

    def candidates(self, role: str, taken: Sequence[int] = ()) -> list[int]:
        """List the columns that could be meant. Of columns with the same cells, one is enough."""
        usual, unusual, loose, hinted = (
            [column for column in self.fitting(role, *fits) if column not in taken]
            for fits in ([Fit.USUAL], [Fit.UNUSUAL], [Fit.LOOSE, Fit.QUALIFIED], [Fit.HINT])
        )
        found = [*(usual or unusual), *loose, *(hinted if loose and not usual + unusual else ())]
        if len(found) > 1 and all(self.cells(c) == self.cells(found[0]) for c in found[1:]):
            return found[:1]
        return found

    def account(self, columns: Mapping[str, Sequence[int]]) -> Account:
        """Show the first rows, and the last, where totals stand."""
        role_at = {column: role for role, found in columns.items() for column in found}
        return Account(
            (self.headings,) * any(self.headings),
            tuple(self.headings),
            (
                *self.rows[:PREVIEW_ROWS],
                *self.rows[max(PREVIEW_ROWS, len(self.rows) - _LAST_ROWS) :],
            ),
            tuple(role_at.get(column, SKIP) for column in range(len(self.headings))),
            self.vocabulary.titles,
        )


def misaligned_rows(table: MemberTable) -> Flags:
    """Mark the rows whose cells an unquoted comma or blank has pushed along."""
    width, rows = len(table.headings), table.rows
    if table.grid.separator not in (",", " "):
        return np.zeros(len(rows), bool)
    lengths = np.fromiter(map(len, map(itemgetter(1), rows)), np.int64, len(rows))
    marked: Flags = lengths > max(width, int(np.bincount(lengths).argmax()))
    for row in np.flatnonzero((lengths > width) & ~marked).tolist():
        marked[row] = any(rows[row].cells[width:])
    return marked


def open_grids(path: Path) -> list[Grid]:
    # A sheet's XML takes some 300 bytes for each member.
    return [grid for source in open_sources(path, TOTAL_LIMIT) for grid in source.grids()]


def _table(grid: Grid, vocabulary: Vocabulary) -> MemberTable:
    headings, rows, notes, prose = layout_of(grid, vocabulary)
    return MemberTable(grid, headings, rows, [*grid.notes, *notes], prose, vocabulary)


def find_table(
    grids: Sequence[Grid], answers: Answers, vocabulary: Vocabulary = MEMBER_LIST
) -> MemberTable:
    """Pick the sheet or file that holds members, or ask where several may."""
    several_files = len({grid.path for grid in grids}) > 1
    names = [f"{g.path} {g.sheet}".strip() if several_files else g.sheet for g in grids]
    tables = {name: _table(grid, vocabulary) for name, grid in zip(names, grids, strict=True)}
    likely = [name for name, each in tables.items() if roles_named(each.headings, vocabulary) > 1]
    given = {TABLE: likely[0]} if len(likely) == 1 and TABLE not in answers else answers
    chosen = choose_table(str(grids[0].path), "the members", tables, given if names[1:] else {})
    table = tables.pop(chosen)
    if not table.rows or len(table.headings) < 2:
        raise Unsuitable(
            f"{table.grid.name}: has no table of members. It needs a row for each member, with "
            f"{vocabulary.needs}."
        )
    if tables:
        table.notes.append(f"Only {quoted(chosen)} is read, not {', '.join(tables)}.")
    return table


def _chosen(table: MemberTable, role: str, answer: str) -> list[int]:
    if answer == NONE:
        return []
    if not (named := answered(table.headings, answer)):
        what, cause = table.vocabulary.titles[role].lower(), f"has no column {quoted(answer)}"
        raise which_column(table.grid.name, cause, f"the {what}", f"{role}-column", table.headings)
    return named


def proposed_columns(table: MemberTable, answers: Answers) -> dict[str, list[int]]:
    """List the columns that may have each role. An answer outranks the headings."""
    roles = table.vocabulary.titles
    given = {
        role: _chosen(table, role, answer)
        for role in roles
        if (answer := answers.get(f"{role}-column"))
    }
    taken = [column for columns in given.values() for column in columns]
    found = {
        role: given[role] if role in given else table.candidates(role, taken) for role in roles
    }
    for role, better in table.vocabulary.better.items():
        is_usual = set(found[role]) & set(table.fitting(role, Fit.USUAL))
        is_rare = set(found[better]) <= set(table.fitting(better, Fit.UNUSUAL))
        if given.get(role) or (is_usual and is_rare and not given.get(better)):
            found[better] = []
        elif found[better]:
            found[role] = []
    return found
