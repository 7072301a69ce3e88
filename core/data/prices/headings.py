"""The headings of a dated table, which may take several rows, and the title above them."""

import re

from ..columns.heading import squeezed
from ..grids.grid import Grid, Row
from .vocabulary import names_dates

_MOST_TIERS = 12
_ROW_LABELS = re.compile(
    r"price|attributes|(ticker|symbol|unit|code|field)s?|title|name|security|currency|index|series"
    r"|seriesid|mnemonic|variable|indicator|country|asset(class)?"
)
"""In the column of dates, these say what a row of headings holds."""
_ROWS_OF_NOTES = re.compile(
    r"description|source|publicationdate|frequency|(series|data)?type|(series)?(start|end)(date)?"
    r"|noobs|collectionmonth|notes?|comments?|period|last(update|updated)|decimals"
)


def _filled(row: Row, column: int) -> int:
    return sum(bool(cell) for place, cell in enumerate(row.cells) if place != column)


def _is_remark(grid: Grid, above: list[Row], at: int, column: int) -> bool:
    """Whether a line of text under the headings is prose, which has another number of cells."""
    return bool(grid.separator) and any(
        names_dates(row.cell(column)) and len(row.cells) > len(above[at].cells)
        for row in above[max(at - 2, 0) : at]
    )


def split_head(grid: Grid, above: list[Row], column: int) -> tuple[list[Row], str]:
    """Part the rows above a table into those of its headings, and its title."""
    tiers: list[Row] = []
    first = len(above)
    for at in reversed(range(len(above))[-_MOST_TIERS:]):
        row, label = above[at], squeezed(above[at].cell(column))
        is_heading = names_dates(row.cell(column))
        has_headings = any(_filled(tier, column) for tier in tiers)
        is_note = bool(_ROWS_OF_NOTES.fullmatch(label)) and not (is_heading and not tiers)
        if has_headings:
            # A title may hold the separator, and so seem to have cells.
            fits = not grid.separator or len(row.cells) == len(tiers[0].cells)
            is_labelled = is_note or is_heading or _ROW_LABELS.fullmatch(label) is not None
            is_dated = any(names_dates(tier.cell(column)) for tier in tiers)
            adjoins = row.line + 1 == above[at + 1].line
            belongs = (is_labelled or not label) if adjoins else (is_labelled and not is_dated)
            if not (fits and belongs and (_filled(row, column) or is_note)):
                break
        elif not is_heading and (not _filled(row, column) or _is_remark(grid, above, at, column)):
            continue
        first = at
        if not is_note:
            tiers.insert(0, row)
    if not any(_filled(tier, column) for tier in tiers):
        tiers = [row for row in above[first:] if _filled(row, column)][-1:] or tiers
    title = (grid.text(row) for row in above[-2 * _MOST_TIERS :] if row not in tiers)
    return tiers, "\n".join(title)


def joined_headings(tiers: list[Row], column: int, width: int) -> list[str]:
    """Give each column one heading, from the top down."""
    cells = [[" ".join(tier.cell(place).split()) for place in range(width)] for tier in tiers]

    def joined() -> list[str]:
        return [" ".join(dict.fromkeys(filter(None, each))) for each in zip(*cells, strict=True)]

    if not tiers:
        return [""] * width
    named = list(filter(None, joined()))
    if len(set(named)) < len(named):  # A merged cell is stored in its first column alone.
        for tier in cells[:-1]:
            for place in range(1, width):
                if not tier[place] and cells[-1][place] and column not in (place, place - 1):
                    tier[place] = tier[place - 1]
    headings = joined()
    if column < width:
        own = [tier[column] for tier in cells if tier[column]]
        headings[column] = next(filter(names_dates, own), own[-1] if own else "")
    return headings
