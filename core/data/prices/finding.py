"""Finding the dated tables of a grid: side by side, one under another, and without footers."""

import re
from dataclasses import replace
from itertools import chain, pairwise

from ...errors import InputError
from ..columns.choosing import answered
from ..dates import is_date, parse_date
from ..grids.grid import Grid, Row, Unsuitable, quoted
from ..grids.numbers import MISSING, is_number
from .headings import joined_headings, split_head
from .table import DatedTable, date_cell, is_figure
from .vocabulary import names_dates, part_of_date

_HEADING_ROWS, _MOST_TABLES, _LEAST_ACROSS = 100, 50, 10
_SUMMARY = re.compile(
    r"\b(average|avg|mean|median|(sub)?total|sum|st(an)?d\w*|volatility|min(imum)?|max(imum)?|count"
    r"|cagr|annuali[sz]ed|cumulative|since|ytd|best|worst|mittelwert|durchschnitt|moyenne)\b",
    re.IGNORECASE,
)
_Columns = tuple[int, ...]


def find_tables(grid: Grid, date_column: str = "") -> list[DatedTable]:
    """`date_column` is the user's name for it, if she gave one."""
    if across := next(filter(_has_dates_across, grid.rows[:_LEAST_ACROSS]), None):
        raise Unsuitable(
            f"{grid.place(across.line)}: the dates run across the columns. Copy that row and the "
            "index's, and paste them transposed, so that each date has a row."
        )
    tables: list[DatedTable] = []
    for block in _side_by_side(grid):
        rows = block.rows
        while len(tables) < _MOST_TABLES and (found := _first_table(block, rows, date_column)):
            table, rows = found
            tables.append(_by_month(table))
    if not tables:
        raise Unsuitable(
            f"{grid.name}: has no rows with a date and a figure. Give a table with a row for each "
            "date, and the columns Date and Close, Adj Close or Return."
        )
    return tables


def _has_dates_across(row: Row) -> bool:
    days = [parse_date(cell, "ymd") for cell in list(filter(None, row.cells))[-_LEAST_ACROSS:]]
    gaps = [abs((b - a).days) for a, b in pairwise(days) if a and b]
    return len(gaps) == _LEAST_ACROSS - 1 and 27 < min(gaps) > max(gaps) - 4 and max(gaps) < 367


def _has_figure(row: Row, dates: _Columns = ()) -> bool:
    return any(is_figure(cell) for place, cell in enumerate(row.cells) if place not in dates)


def _dated_below(rows: list[Row], number: int, columns: _Columns) -> bool:
    return any(is_date(date_cell(row, columns)) for row in rows[number + 1 : number + 6])


def _side_by_side(grid: Grid) -> list[Grid]:
    """Cut a grid before each further column of dates that has figures of its own."""
    rows = grid.rows
    for number, row in enumerate(rows[:_HEADING_ROWS]):
        named = [place for place, cell in enumerate(row.cells) if names_dates(cell)]
        dated = [place for place in named if _dated_below(rows, number, (place,))]
        if dated and not _has_figure(row):
            stem = row.cells[dated[0]]
            starts = [
                place
                for place in dated[1:]
                if not row.cells[place - 1] or re.sub(r"[._ ]?\d+$", "", row.cells[place]) in stem
            ]
            break
    else:
        # Under the names of their series, or under none, dates show by their spelling.
        top = next((row for row in rows[:_HEADING_ROWS] if _has_figure(row)), rows[0])
        dated = [n for n, cell in enumerate(top.cells) if is_date(cell) and not is_number(cell)]
        starts = [n for n in dated[1:] if is_figure(top.cell(n + 1)) and n > dated[0] + 1]
    if not starts:
        return [grid]
    blocks = []
    for left, right in pairwise([0, *starts, max(len(row.cells) for row in rows)]):
        cut = (Row(row.line, row.cells[left:right]) for row in rows)
        blocks.append(replace(grid, rows=[row for row in cut if any(row.cells)]))
    return blocks


def _headed_dates(rows: list[Row], number: int, wanted: str) -> _Columns:
    """Find the dates that one row of headings names, if it does."""
    cells = rows[number].cells
    if wanted and not wanted.isdecimal():
        named = answered(cells, wanted)
    else:
        named = [place for place, cell in enumerate(cells) if names_dates(cell)]
    if not named or _has_figure(rows[number]):
        return ()
    dated = [place for place in named if _dated_below(rows, number, (place,))]
    below = rows[number + 1 : number + 2000]

    def merit(place: int) -> tuple[int, bool, str]:
        # A date of download never changes, and a year is the same for twelve months.
        return len({row.cell(place) for row in below}), "dat" in cells[place].lower(), cells[place]

    best = (int(wanted) - 1,) if wanted.isdecimal() else tuple(sorted(dated, key=merit)[-1:])
    parts = {part_of_date(cell): place for place, cell in enumerate(cells)}
    if best == (parts.get("year"),) and "month" in parts:
        whole = tuple(parts[part] for part in ("year", "month", "day") if part in parts)
        if len({row.cell(parts["month"]) for row in below}) > 1:
            return whole
    return best


def _date_columns(rows: list[Row], wanted: str) -> tuple[_Columns, int]:
    """Return the columns of the dates, and the first row that may hold one."""
    headed: tuple[_Columns, int] | None = None
    for number, row in enumerate(rows[:_HEADING_ROWS]):
        if columns := _headed_dates(rows, number, wanted):
            headed = columns, number + 1  # Of several tiers, the lowest counts.
        elif headed and is_date(date_cell(row, headed[0])):
            break
        elif number > 1 and all(map(_is_plain_data, rows[number - 2 : number + 1])):
            break  # Any heading further down is another table's.
    if headed:
        return headed
    if wanted.isdecimal():
        return (int(wanted) - 1,), 0
    middle = rows[min(len(rows) // 2, _HEADING_ROWS)].cells
    dated = [place for place, cell in enumerate(middle) if is_date(cell)]
    return (next((place for place in dated if not is_number(middle[place])), [*dated, 0][0]),), 0


def _is_plain_data(row: Row) -> bool:
    return is_date(row.cell(0)) and _has_figure(row, (0,))


def _is_like(row: Row, below: Row, dates: _Columns) -> bool:
    """Tell a first row with a faulty date, or with missing figures, from a heading."""
    others = [cell for place, cell in enumerate(row.cells) if place not in dates]
    cell = date_cell(row, dates)
    is_faulty = _has_figure(row, dates) and (not cell or re.search(r"\d", cell) is not None)
    return all(each.lower() in MISSING or is_figure(each) for each in others) and (
        is_date(cell) or (is_faulty and len(row.cells) == len(below.cells))
    )


def _first_table(grid: Grid, rows: list[Row], wanted: str) -> tuple[DatedTable, list[Row]] | None:
    """Return the first table among some rows, and the rows that follow it."""
    if not rows:
        return None
    dates, earliest = _date_columns(rows, wanted)
    dated = (at for at in range(earliest, len(rows)) if is_date(date_cell(rows[at], dates)))
    first = next(dated, len(rows))
    if first == len(rows):
        return None
    start = next((at for at in chain([first], dated) if _has_figure(rows[at], dates)), None)
    if start is None:
        return None
    if earliest:  # Below a heading for the dates, a dated row is data whatever its figures.
        start = first
    while start > earliest and _is_like(rows[start - 1], rows[start], dates):
        start -= 1
    tiers, title = split_head(grid, rows[:start], dates[0])
    body, passed, rest = _body(rows[start:], dates, tiers)
    width = max(len(row.cells) for row in ((tiers or body[:1]) if grid.separator else tiers + body))
    notes = [
        f"Rows that are no part of the series were passed over: {len(passed):,}, the first on "
        f"line {row.line}, {quoted(grid.text(row))}."
        for row in passed[:1]
    ]
    headings = joined_headings(tiers, dates[0], width)
    fault = next(filter(None, (_fault(grid, row, dates, width) for row in body)), None)
    cells = tuple(tier.cells for tier in tiers)
    return DatedTable(grid, title, cells, headings, dates, body, notes, fault), rest


def _body(
    rows: list[Row], dates: _Columns, tiers: list[Row]
) -> tuple[list[Row], list[Row], list[Row]]:
    """Sort rows into the table's own, those passed over, and those of the next table."""
    last = next(at for at in reversed(range(len(rows))) if is_date(date_cell(rows[at], dates)))
    repeats = [tier.cells for tier in tiers]
    body, passed, since = rows[:1], list[Row](), list[Row]()
    for at, row in enumerate(rows[1:], 1):
        cell = date_cell(row, dates)
        is_dated = is_date(cell)
        if is_dated and since and _opens_a_table(since, repeats, body, row, dates):
            return body, passed, rows[at - len(since) :]
        if not is_dated:
            is_apart = since or row.line > rows[at - 1].line + 1 or _is_span(cell)
            is_aside = (at > last and is_apart) or _SUMMARY.search(" ".join(row.cells))
            # Figures beside no date, or a faulty one, are kept so that they are refused.
            is_faulty = cell.lower() in MISSING or re.search(r"\d", cell)
            if is_aside or not (is_faulty and _has_figure(row, dates)):
                since.append(row)
                continue
        passed += (each for each in since if each.cells not in repeats)
        since = []
        body.append(row)
    return body, passed + since, []


def _is_span(cell: str) -> bool:
    return re.fullmatch(r"\d{4}\D{1,4}\d{4}|\d+ ?(y|yrs?|years?)\b.*", cell.lower()) is not None


def _opens_a_table(
    between: list[Row], repeats: list[list[str]], body: list[Row], row: Row, dates: _Columns
) -> bool:
    """Whether undated rows head a new table, and are no mere note or break between pages."""
    headed = [each for each in between if sum(map(bool, each.cells[1:])) and not _has_figure(each)]
    is_same = [each.cells in repeats for each in headed]
    if any(names_dates(each.cell(dates[0])) for each in headed) and not any(is_same):
        return True
    is_titled = any(each.cells not in repeats for each in between)
    if not (headed and is_titled and (any(is_same) or len(between) > 1)):
        return False
    cell, before = date_cell(row, dates), [date_cell(each, dates) for each in body]
    return cell in before or abs(len(cell) - len(before[-1])) > 1


def _fault(grid: Grid, row: Row, dates: _Columns, width: int) -> InputError | None:
    if date_cell(row, dates).lower() in MISSING:
        return grid.refusal(row.line, "has figures but no date. Add it, or delete the row.")
    if grid.separator and any(row.cells[width:]):
        return grid.refusal(
            row.line,
            f"has {len(row.cells)} cells under {width} headings, so its columns cannot be told "
            "apart. Put quotes round cells that hold the separator, or save the file as xlsx.",
        )
    return None


def _by_month(table: DatedTable) -> DatedTable:
    """Give a row to each month of a table that has a year in a row and a column for each month."""
    days = {
        place: parse_date(f"{heading} 2000", "ymd")
        for place, heading in enumerate(table.headings)
        if heading.rstrip(".").isalpha()
    }
    months = {place: day.month for place, day in days.items() if day and place in table.figures}
    years = table.cells(table.date_columns[0])
    if list(months.values()) != list(range(1, 13)) or not all(len(each) == 4 for each in years):
        return table
    rows = [
        Row(row.line, [f"{year}-{month:02}", row.cell(place)])
        for year, row in zip(years, table.rows, strict=True)
        for place, month in months.items()
    ]
    others = [quoted(table.name(place)) for place in table.figures if place not in months]
    note = "The columns of the twelve months were read as one series"
    note += f", without {', '.join(others)}." if others else "."
    headings = ["Month", "Figure"]
    return DatedTable(
        table.grid,
        table.title,
        (headings,),
        headings,
        (0,),
        rows,
        [*table.notes, note],
        table.fault,
    )
