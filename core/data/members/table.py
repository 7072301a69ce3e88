"""Finding a member list's headings, and which column is which."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..grids.grid import Grid, Row, Unsuitable, quoted
from ..grids.numbers import is_number
from ..grids.sources import TOTAL_LIMIT, open_sources
from ..questions import Answers, Question
from .roles import MEMBER_ROLES, TERM_ROLES, role_of

ROLES = MEMBER_ROLES | TERM_ROLES
"""Each is chosen by the answer `ROLE-column`: a heading, a number from 1, or `NONE`."""
NONE = "none"

_HEADING_ROWS = 100


@dataclass(frozen=True)
class MemberTable:
    grid: Grid
    headings: list[str]
    """Empty strings, if the file has none."""
    rows: list[Row]
    notes: list[str]

    def title(self, column: int) -> str:
        return f"{column + 1}: {self.headings[column][:40]}".removesuffix(": ")

    def titles(self) -> dict[str, str]:
        return {str(column + 1): self.title(column) for column in range(len(self.headings))}

    def role(self, column: int) -> str:
        return role_of(self.headings[column])

    def candidates(self, role: str) -> list[int]:
        return [column for column in range(len(self.headings)) if self.role(column) == role]


def open_grids(path: Path) -> list[Grid]:
    # A sheet's XML takes some 300 bytes for each member.
    return [grid for source in open_sources(path, TOTAL_LIMIT) for grid in source.grids()]


def _known(row: Row) -> int:
    return len({role_of(cell) for cell in row.cells[:200]} & MEMBER_ROLES.keys())


def _with_whose(headings: Row, above: Row) -> list[str]:
    """Join a "Spouse" that stands over several columns to their headings."""
    whose, joined = "", []
    for column, heading in enumerate(headings.cells):
        whose = above.cell(column) or whose
        # What starts at the margin is a title.
        is_spouses = whose != above.cell(0) and role_of(f"{whose} {heading}").startswith("spouse")
        joined.append(f"{whose} {heading}" if is_spouses else heading)
    return joined


def _table(grid: Grid) -> MemberTable:
    top = grid.rows[:_HEADING_ROWS]
    width = Counter(len(row.cells) for row in top).most_common(1)[0][0]
    best = max(top, key=lambda row: (_known(row), len(row.cells) >= width))
    if _known(best) < 2 and len(best.cells) < width:
        best = next(row for row in top if len(row.cells) >= width)
    if _known(best) < 2 and any(map(is_number, best.cells)):
        return MemberTable(grid, [""] * width, grid.rows, list(grid.notes))
    place = top.index(best)
    notes = [f"What stands above the headings on line {best.line} is taken as a title."]
    headings = _with_whose(best, top[place - 1]) if place else best.cells
    return MemberTable(grid, headings, grid.rows[place + 1 :], [*grid.notes, *notes[:place]])


def find_table(grids: Sequence[Grid], answers: Answers) -> MemberTable:
    """Pick the sheet or file that holds members, or ask where several may."""
    several_files = len({grid.path for grid in grids}) > 1
    tables = {
        f"{grid.path} {grid.sheet}".strip() if several_files else grid.sheet: _table(grid)
        for grid in grids
    }
    likely = [name for name, table in tables.items() if _known(Row(0, table.headings)) > 1]
    chosen = answers.get("table", likely[0] if len(likely) == 1 else None)
    if len(tables) > 1 and chosen not in tables:
        raise Question(
            f"{grids[0].path}: has several tables. Which holds the members?",
            "table",
            {name: name for name in tables},
        )
    table = tables.pop(chosen if chosen in tables else next(iter(tables)))
    if not table.rows or len(table.headings) < 2:
        raise Unsuitable(
            f"{table.grid.name}: has no table of members. It needs a row for each member, with "
            "age or date of birth, sex and balance."
        )
    if tables:
        table.notes.append(f"Only {quoted(chosen or '')} is read, not {', '.join(tables)}.")
    return table


def _chosen(table: MemberTable, role: str, answer: str) -> list[int]:
    if answer == NONE:
        return []
    if answer in table.titles():
        return [int(answer) - 1]
    named = [i for i, text in enumerate(table.headings) if text.casefold() == answer.casefold()]
    if not named:
        raise _which(table, role, f"has no column {quoted(answer)}", table.titles())
    return named


def _which(table: MemberTable, role: str, cause: str, choices: dict[str, str]) -> Question:
    message = f"{table.grid.name}: {cause}. Which column holds the {ROLES[role].lower()}?"
    return Question(message, f"{role}-column", choices)


def proposed_columns(table: MemberTable, answers: Answers) -> dict[str, list[int]]:
    """List the columns that may have each role. An answer outranks the headings."""
    given = {
        role: _chosen(table, role, answer)
        for role in ROLES
        if (answer := answers.get(f"{role}-column"))
    }
    taken = {column for columns in given.values() for column in columns}
    found = {role: [c for c in table.candidates(role) if c not in taken] for role in ROLES} | given
    for age, birth in (("age", "birth"), ("spouse-age", "spouse-birth")):
        if given.get(age):
            found[birth] = []
        elif found[birth]:
            found[age] = []  # An age may be stale, and a date of birth cannot be.
    return found


def single_column(table: MemberTable, role: str, found: dict[str, list[int]]) -> int | None:
    if len(found[role]) > 1:
        choices = {str(column + 1): table.title(column) for column in found[role]}
        raise _which(table, role, "has several likely columns", choices)
    return found[role][0] if found[role] else None


def find_columns(table: MemberTable, answers: Answers) -> dict[str, int]:
    """Settle the member's own columns."""
    found, titles = proposed_columns(table, answers), table.titles()
    settled = {role: single_column(table, role, found) for role in MEMBER_ROLES}
    if not found["age"] and not found["birth"]:
        if answers.get("age-column") == NONE:
            raise _which(table, "birth", "needs ages or dates of birth", titles)
        choices = titles | {NONE: "None: it has dates of birth"}
        raise _which(table, "age", "has no heading for age or date of birth", choices)
    if not found["balance"]:
        raise _which(table, "balance", "has no heading for the balance", titles)
    if not found["sex"] and answers.get("sex-column") != NONE:
        raise _which(table, "sex", "has no heading for sex", titles | {NONE: "None"})
    single = {role: columns[0] for role, columns in found.items() if len(columns) == 1}
    for role, column in single.items():
        if list(single.values()).count(column) > 1:
            raise _which(table, role, f"column {column + 1} is chosen twice", titles)
    return {role: column for role, column in settled.items() if column is not None}
