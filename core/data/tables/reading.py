"""Reading each table of a file by itself, and keeping what a preview shows of it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ...errors import InputError
from ..columns.account import PREVIEW_ROWS, Account
from ..grids.grid import Grid, Row
from ..grids.sources import Source
from ..questions import LEAVE_OUT, YES, Answers
from ..series import Series
from .assembly import assemble
from .columns import Columns
from .eurostat import from_eurostat, is_eurostat
from .layout import first_columns
from .phrases import with_sexes_spelled
from .roles import ROLE_TITLES, role_title
from .soa import from_csv, from_xml, is_soa_csv


@dataclass(frozen=True, eq=False)
class TableReading:
    """A text file or a sheet: what came of it, or why nothing did."""

    name: str
    """Its place within what was opened, under which a correction is kept."""
    sheet: str = ""
    title: tuple[str, ...] = ()
    headings: tuple[list[str], ...] = ()
    rows: tuple[Row, ...] = ()
    """The first rows below the headings, as they are in the file."""
    roles: tuple[str, ...] = ()
    """What each column was taken for, in the words of an answer to `columns`."""
    series: tuple[Series, ...] = ()
    notes: tuple[str, ...] = ()
    error: InputError | None = None
    named: bool = False
    """Whether the table itself names its population."""
    doubts: tuple[str, ...] = ()
    """What a fit must repeat."""
    columns: tuple[str, ...] = ()
    """Each column's heading, with its bands and units."""

    @property
    def account(self) -> Account:
        headings = (*self.columns, *[""] * len(self.roles))[: len(self.roles)]
        named = {role: role_title(role) for role in self.roles if ":" in role}
        return Account(self.headings, headings, self.rows, self.roles, ROLE_TITLES | named)


def read_tables(
    root: Path, source: Source, answers: Answers, corrections: Mapping[str, Answers], *, alone: bool
) -> Iterator[TableReading]:
    name = source.path.name if source.path == root else source.path.relative_to(root).as_posix()
    try:
        grids = [from_xml(source)] if source.is_xml else source.grids()
    except InputError as error:
        left_out = corrections.get(name, answers).get(LEAVE_OUT) == YES
        yield TableReading(name, error=None if left_out else error)
        return
    sheets = with_sexes_spelled([grid.sheet for grid in grids])
    for grid, sheet in zip(grids, sheets, strict=True):
        own = name
        if grid.sheet:
            own = grid.sheet if source.path == root else f"{name}: {grid.sheet}"
        yield _read(
            own, grid, sheet, corrections.get(own, answers), alone=alone and len(grids) == 1
        )


def _read(name: str, grid: Grid, sheet: str, answers: Answers, *, alone: bool) -> TableReading:
    columns: Columns | None = None
    table = TableReading(name, grid.sheet)
    try:
        grid = from_csv(grid) if is_soa_csv(grid) else grid
        grid = from_eurostat(grid) if is_eurostat(grid) else grid
        columns = first_columns(grid)
        series, notes, doubts = assemble(columns, answers, alone=alone, sheet=sheet)
        table = replace(table, series=tuple(series), notes=tuple(notes), doubts=tuple(doubts))
    except InputError as error:
        # Its traceback would keep every row of the file in memory.
        table = replace(table, error=error.with_traceback(None))
    if answers.get(LEAVE_OUT) == YES:
        table = TableReading(name, grid.sheet)
    if columns is None:
        return replace(table, rows=tuple(grid.rows[:PREVIEW_ROWS]))
    header = columns.header
    title, headings = header.title, header.tiers
    if not headings and title and len(title[-1].cells) == len(columns.roles):
        title, headings = title[:-1], [title[-1].cells]  # Headings that were not understood.
    return replace(
        table,
        title=tuple(map(grid.text, title)),
        headings=tuple(headings),
        rows=tuple(grid.rows[header.start : header.start + PREVIEW_ROWS]),
        roles=tuple(map(str, columns.roles)),
        named=bool(columns.at("population")) or any(role.table for role in columns.roles),
        columns=tuple(columns.headings),
    )
