"""Cutting a grid into blocks of figures, each with its title and the roles of its columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..columns.heading import squeezed
from ..grids.grid import Grid, Row, Unsuitable
from ..grids.numbers import MISSING, is_number
from ..questions import Answers
from .columns import Columns
from .description import Description, describe_title, refuse_other_data
from .header import (
    HEAD_ROWS,
    Header,
    find_header,
    header_over_ages,
    no_header,
    refuse_other_headings,
)
from .roles import FIGURES, SKIP
from .spans import as_age, as_year

_NOT_AN_AGE = frozenset(
    {"total", "tot", "all", "allages", "sum", "unk", "unknown", "notstated", "yopen", "t"}
    | {"grandtotal", "totalallages", "insgesamt", "totaal", "totale", "ensemble", "todaslasedades"}
)
_CONTENTS = frozenset(
    {"contents", "tableofcontents", "toc", "index", "notes", "cover", "coversheet", "readme"}
    | {"about", "metadata", "inhalt", "inhaltsverzeichnis", "sommaire", "indice", "inhoud"}
)
_LIKE_AN_AGE = re.compile(r"\w* ?\d+\+?$")


class NoTable(Unsuitable):
    """Prose, such as a sheet of notes."""


@dataclass(frozen=True)
class Block:
    columns: Columns
    title: Description
    rows: list[Row]
    notes: list[str]


def first_columns(grid: Grid) -> Columns:
    """Find where the first table begins. Its columns have no roles yet."""
    header = find_header(grid) or header_over_ages(grid) or no_header(grid)
    refuse_other_headings(grid, grid.rows[: header.start + 1])
    if not header.tiers:
        refuse_other_data(grid, header.title, named=False)
        following = grid.rows[:HEAD_ROWS][header.start : header.start + 1]
        is_aged = any(as_age(cell) or as_year(cell) for row in following for cell in row.cells)
        if not is_aged or _is_contents(grid, header):
            raise NoTable(
                f"{grid.name}: holds no table of figures by age. "
                "Use an HMD file, a life table, or a table with an Age column."
            )
    return Columns(grid, header)


def _is_contents(grid: Grid, header: Header) -> bool:
    """Whether a sheet with no headings numbers the others."""
    rows = grid.rows[header.start :][:HEAD_ROWS]
    is_numbered = [row.cells[0] for row in rows[:3]] == ["1", "2", "3"][: len(rows)]
    lists_years = all(as_year(row.cell(1)) for row in rows[:3])
    is_named = squeezed(grid.sheet) in _CONTENTS
    return bool(grid.sheet) and (is_named or (is_numbered and lists_years))


def find_blocks(columns: Columns, answers: Answers) -> Iterator[Block]:
    """Yield the first table and those below it, which keep its columns if they have no header."""
    grid, title = columns.grid, Description()
    header: Header | None = columns.header
    while header is not None:
        if header.tiers and header.tiers != columns.header.tiers:
            columns = Columns(grid, header)
        if not columns.roles:
            _assign(columns, answers)
        own = describe_title([grid.text(row) for row in header.title])
        if own.quantity and own.quantity != title.quantity and title.quantity:
            title = replace(title, units=None)
        title = own if own.formal else own.over(title)
        rows, end, notes = _figure_rows(columns, header.start)
        above, header = header.title, _next_header(columns, end, notes)
        rows = _without_footer(columns, rows, above)
        if rows:
            refuse_other_data(grid, above, named=_named(columns))
            _check_widths(columns, rows)
            yield Block(columns, title, rows, notes)


def _without_footer(columns: Columns, rows: list[Row], above: list[Row]) -> list[Row]:
    """Drop the summaries and numbered footnotes that end a table."""
    end = len(rows)
    while end and _is_footer(columns, rows[end - 1]):
        end -= 1
    if not end and above == columns.header.title:
        return rows  # No table at all: its first row is refused with the cause.
    for row in rows[end:][:1]:
        columns.notes.append(f"The footer that starts on line {row.line} was left out.")
    return rows[:end]


def _is_footer(columns: Columns, row: Row) -> bool:
    keys = [row.cell(at) for at in columns.at("age") or [_year_column(columns)]]
    if not any(key[:1].isdigit() or as_age(key) or key.startswith(("<", ">")) for key in keys):
        return not any(_LIKE_AN_AGE.match(key) for key in keys)
    figures = [row.cell(at) for at in columns.at(FIGURES)]
    is_text = any(cell[:1].isalpha() and " " in cell for cell in figures)
    return is_text and not any(map(is_number, figures))


def _named(columns: Columns) -> bool:
    return columns.given or any(r.quantity or r.key == "quantity" for r in columns.roles)


def _assign(columns: Columns, answers: Answers) -> None:
    # What a title announces explains more than any trouble with the columns that follows from it.
    refuse_other_data(columns.grid, columns.header.title, named=True)
    columns.assign(answers)


def _is_prose(columns: Columns, row: Row) -> bool:
    """Whether a row is a title, a header or a footnote, and not just a faulty row of figures."""
    if row.cells[0].startswith("#"):
        return True
    # Between blanks, the words and numbers of a footnote fall under any heading.
    is_sentence = columns.grid.separator == " " and _is_wordy(row)
    years = columns.at("year") + columns.at("cohort")
    if any(as_age(row.cell(at)) for at in columns.at("age")) or any(
        as_year(row.cell(at)) for at in years
    ):
        return is_sentence
    figures = [(row.cell(at), columns.roles[at]) for at in columns.at(FIGURES)]
    if all((span := role.year or role.age) and str(span.first) in cell for cell, role in figures):
        return True
    present = [cell for cell, _ in figures if cell.lower() not in MISSING]
    return not present or not all(map(is_number, present)) or is_sentence


def _is_wordy(row: Row) -> bool:
    return sum(cell[:1].isalpha() and len(cell) > 2 for cell in row.cells) > max(
        2, sum(cell[:1].isdigit() for cell in row.cells)
    )


def _figure_rows(columns: Columns, start: int) -> tuple[list[Row], int, list[str]]:
    """Return the rows from `start` up to the next prose, and where they end."""
    ages, all_rows = columns.at("age"), columns.grid.rows
    at, read = (ages[0], as_age) if ages else (_year_column(columns), as_year)
    width = len(columns.roles)
    rows, totals = [], []
    end = len(all_rows)
    for position in range(start, end):
        row = all_rows[position]
        cells = row.cells
        if len(cells) == width and read(cells[at]) and cells[0][:1] != "#":
            rows.append(row)
        elif _is_total(columns, row, at):
            totals.append(row.line)
        elif _is_prose(columns, row):
            end = position
            break
        else:
            rows.append(row)
    notes = [f"Totals and unknown ages were left out, as on line {line}." for line in totals[:1]]
    return rows, end, notes


def _is_total(columns: Columns, row: Row, at: int) -> bool:
    # Under Sex or Region, "Total" is a label like any other.
    is_label = 0 in columns.at("sex") or (as_age(row.cell(at)) and columns.roles[0].key != "year")
    labels = [row.cell(at).rpartition(":")[2], *([] if is_label else [row.cells[0]])]
    return any(squeezed(cell) in _NOT_AN_AGE for cell in labels) and any(map(is_number, row.cells))


def _year_column(columns: Columns) -> int:
    return (columns.at("year") + columns.at("cohort") + [0])[0]


def _next_header(columns: Columns, begin: int, notes: list[str]) -> Header | None:
    grid = columns.grid
    rows, start = grid.rows, begin
    while start < len(rows) and _is_prose(columns, rows[start]):
        start += 1
    if start == begin:
        return None
    if header := find_header(grid, begin, start - begin + 1):
        return header
    if start == len(rows):
        notes.append(f"The text from line {rows[begin].line} on has no figures by age: left out.")
        return None
    notes.append(f"The text on line {rows[begin].line} has no figures by age: read as a title.")
    return Header(rows[begin:start], rows[start].line, [], start)


def _check_widths(columns: Columns, rows: list[Row]) -> None:
    grid, roles = columns.grid, columns.roles
    if not grid.separator:
        return  # The cells of a sheet cannot slip.
    used = max(at for at, role in enumerate(roles) if role != SKIP) + 1
    # Between blanks an empty cell leaves no trace, so a short row may have lost any of its cells.
    least = len(roles) if grid.separator == " " else used
    # A figure under no header is the sign of a row that a stray separator has shifted.
    headed = [at + 1 for tier in columns.header.tiers for at, name in enumerate(tier) if name]
    most = len(roles) if columns.given else max([used, *headed])
    for line, cells in rows:
        if len(cells) != most and (len(cells) < least or any(cells[most:])):
            raise grid.refusal(
                line,
                f"has {len(cells)} cells where the table has {most} columns. Mend the line, "
                "writing . for a missing figure, or download the file again if it was cut short.",
            )
