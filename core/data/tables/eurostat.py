"""Eurostat's TSV files, rewritten as plain grids."""

import re
from dataclasses import replace

from ..grids.grid import Grid, Row

_PACKED = re.compile(r"(\w+(?:,\w+)+)\\(?:time|time_period)", re.IGNORECASE)
_FLAGS = re.compile(r" +[a-z@|]+$", re.IGNORECASE)


def is_eurostat(grid: Grid) -> bool:
    return bool(grid.rows and _PACKED.fullmatch(grid.rows[0].cells[0]))


def from_eurostat(grid: Grid) -> Grid:
    """Unpack the first column, and take the flags off the figures."""
    head, *body = grid.rows
    rows = [Row(head.line, [*head.cells[0].partition("\\")[0].split(","), *head.cells[1:]])]
    flagged = 0
    for line, (packed, *cells) in body:
        figures = [_FLAGS.sub("", cell) if " " in cell else cell for cell in cells]
        flagged += sum(bare not in (cell, ":") for bare, cell in zip(figures, cells, strict=True))
        rows.append(Row(line, [*packed.split(","), *figures]))
    note = f"Flags, such as p for provisional, were passed over in {flagged:,} cells."
    return replace(grid, rows=rows, notes=(*grid.notes, *[note] * bool(flagged)))
