"""Where a list's title, headings, rows and footnotes are."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..columns.heading import Units, read_heading
from ..grids.grid import Grid, Row
from ..grids.numbers import is_number
from .vocabulary import Fit, Vocabulary

_HEADING_ROWS, _MOST_FOOTNOTES = 100, 20


class Layout(NamedTuple):
    headings: list[str]
    rows: list[Row]
    notes: list[str]
    prose: str = ""
    """The title and the footnotes."""


def roles_named(headings: Sequence[str], vocabulary: Vocabulary) -> int:
    words = [cell for cell in headings[:1000] if not is_number(cell)]
    return len({vocabulary.meaning(cell).role for cell in words} & vocabulary.telling)


def _with_tier(headings: Sequence[str], above: Row, vocabulary: Vocabulary) -> list[str]:
    """Join to the headings what stands over them and changes their meaning, such as "Spouse"."""
    group, joined = "", []
    for column, heading in enumerate(headings):
        group = above.cell(column) or group
        both = vocabulary.meaning(f"{group} {heading}")
        if group == above.cell(0):  # What starts at the margin is a title.
            joined.append(heading)
        elif both.role.startswith("spouse"):
            joined.append(f"{group} {heading}")
        else:
            aside = f"{heading} ({above.cell(column)})"
            is_other = above.cell(column) and vocabulary.meaning(aside).fit == Fit.OTHER
            joined.append(aside if is_other else heading)
    return joined


def _holds_units(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell]
    units = [read_heading(cell).units != Units() for cell in cells]
    has_figure = any(re.search(r"[2-9]|1(?![,. ]?000)", cell) for cell in cells)
    return any(units) and not has_figure and not any(map(is_number, set(cells) - {"000"}))


def _is_footnote(row: Row) -> bool:
    return len(row.cells[0].split()) > 2 and not any(row.cells[1:])


def layout_of(grid: Grid, vocabulary: Vocabulary) -> Layout:
    top = grid.rows[:_HEADING_ROWS]
    width = Counter(len(row.cells) for row in top).most_common(1)[0][0]
    known = {row.line: roles_named(row.cells, vocabulary) for row in top}
    best = max(top, key=lambda row: (known[row.line], len(row.cells) >= width))
    if known[best.line] < 2 and len(best.cells) < width:
        best = next(row for row in top if len(row.cells) >= width)
    if known[best.line] < 2 and any(map(is_number, best.cells)):
        return Layout([""] * width, grid.rows, [])
    place, headings, notes = top.index(best), list(best.cells), []
    start, end = place + 1, len(grid.rows)
    if place:
        notes.append(f"What stands above the headings on line {best.line} is taken as a title.")
        headings = _with_tier(headings, top[place - 1], vocabulary)
    if start + 1 < end and _holds_units(units := grid.rows[start]):
        below = (units.cell(column).strip("()[]") for column in range(len(headings)))
        headings = [read_heading(*each).text for each in zip(headings, below, strict=True)]
        start += 1
    while end > max(start, len(grid.rows) - _MOST_FOOTNOTES) and _is_footnote(grid.rows[end - 1]):
        end -= 1
    if footnotes := grid.rows[end:]:
        notes.append(f"The text from line {footnotes[0].line} on is taken as a footnote.")
    prose = " | ".join(grid.text(row)[:400] for row in (*top[:place], *footnotes))
    return Layout(headings, grid.rows[start:end], notes, prose)
