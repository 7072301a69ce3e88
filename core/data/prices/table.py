"""Finding the dated rows of a grid, and what its columns are called."""

import re
from dataclasses import dataclass

from ..dates import is_date
from ..grids.grid import Grid, Row, Unsuitable, quoted
from ..grids.numbers import MISSING, is_number, split_currency

_DATE = re.compile(
    r"(observation|trade|trading|pricing|effective|asof|cal)?(date|dt)(time)?|datum|fecha|data"
    r"|timestamp|day|month|period|yyyymm(dd)?|dtyyyymmdd"
)
_ROLES = {
    "adjusted": r"adj(usted)?(close|closingprice|price)|closeadj(usted)?",
    "total": r".*(totalreturn|tr)(index|level)|tri",
    "close": r"close(last|price)?|closing(price|value)?|(px)?last(price)?|price(index)?|level"
    r"|index(level|value)|nav|schluss(kurs)?|zuletzt|dernier|clôture|cierre|zamkniecie|sp500|p",
    "excess": r"mktrf",
    "cash": r"rf",
    "log": r"(daily|weekly|monthly)?(log|ln)(returns?|ret)",
    "return": r"(daily|weekly|monthly|annual|yearly|simple)?(returns?|ret)(pct|percent)?",
    "dividend": r"dividends?|div|d",
    "earnings": r"earnings|e",
    "other": r"open|high|low|vol(ume)?|openint|change|ticker|symbol|stocksplits",
}
_ALTERED = re.compile(r"\(.*\b(log|ln|excess|annuali[sz]ed|cumulative)\b", re.IGNORECASE)
"""An aside that changes what a heading means, as in "Return (log)"."""
_HEADING_ROWS = 100


def _plain(heading: str) -> str:
    return re.sub(r"\(.*?\)|[\W_]", "", heading.lower())


def role_of(heading: str) -> str:
    if _ALTERED.search(heading):
        return ""
    plain = _plain(heading)
    return next((role for role, names in _ROLES.items() if re.fullmatch(names, plain)), "")


@dataclass(frozen=True)
class DatedTable:
    grid: Grid
    headings: list[str]
    date_column: int
    rows: list[Row]
    notes: list[str]

    def columns(self, role: str) -> list[int]:
        return [place for place in self.figures() if role_of(self.headings[place]) == role]

    def figures(self) -> list[int]:
        """List the columns that hold numbers."""
        sample = self.rows[:: len(self.rows) // 50 + 1]

        def has_numbers(place: int) -> bool:
            # Dividends stand on few rows, which a sample would miss.
            rows = self.rows if role_of(self.headings[place]) == "dividend" else sample
            return any(is_number(bare(row.cell(place))) for row in rows)

        places = range(len(self.headings))
        return [place for place in places if place != self.date_column and has_numbers(place)]


def bare(cell: str) -> str:
    return split_currency(cell)[0]


def _has_figure(row: Row, date_column: int) -> bool:
    return any(is_number(bare(c)) for place, c in enumerate(row.cells) if place != date_column)


def _date_column(rows: list[Row]) -> tuple[int, int]:
    """Return the column of dates, and the first row that may hold one."""
    for number, row in enumerate(rows[:_HEADING_ROWS]):
        named = [place for place, cell in enumerate(row.cells) if _DATE.fullmatch(_plain(cell))]
        if named and not _has_figure(row, -1):
            for place in sorted(named, key=lambda place: "dat" not in row.cells[place].lower()):
                if any(is_date(each.cell(place)) for each in rows[number + 1 : number + 6]):
                    return place, number + 1
    middle = rows[len(rows) // 2].cells
    dated = [place for place, cell in enumerate(middle) if is_date(cell)]
    return next((place for place in dated if not is_number(middle[place])), [*dated, 0][0]), 0


def _headings(above: list[Row], width: int) -> list[str]:
    """Pick the nearest row that names a known column, or else one as wide as the table."""
    near = [row.cells for row in reversed(above[-3:]) if len(row.cells) > 1]
    known = [cells for cells in near if any(role_of(cell) not in ("", "other") for cell in cells)]
    return [*known, *(cells for cells in near if len(cells) == width), [""] * width][0]


def _is_like(row: Row, below: Row, column: int) -> bool:
    """Tell a first row with a faulty date, or with missing figures, from a heading."""
    others = [cell for place, cell in enumerate(row.cells) if place != column]
    return (
        len(row.cells) == len(below.cells)
        and all(cell.lower() in MISSING or is_number(bare(cell)) for cell in others)
        and (is_date(row.cell(column)) or _has_figure(row, column))
    )


def find_table(grid: Grid) -> DatedTable:
    column, earliest = _date_column(grid.rows)
    start = earliest
    while start < len(grid.rows) and not (
        is_date(grid.rows[start].cell(column)) and _has_figure(grid.rows[start], column)
    ):
        start += 1
    if start >= len(grid.rows):
        raise Unsuitable(
            f"{grid.name}: has no rows with a date and a figure. Give a table with the columns "
            "Date and Close, Adj Close or Return."
        )
    if earliest:  # Below a heading for the dates, a dated row is data whatever its figures.
        start = next(at for at in range(earliest, start + 1) if is_date(grid.rows[at].cell(column)))
    while start > earliest and _is_like(grid.rows[start - 1], grid.rows[start], column):
        start -= 1
    headings = _headings(grid.rows[:start], len(grid.rows[start].cells))
    rows: list[Row] = []
    passed: list[Row] = []
    notes: list[str] = []
    for row in grid.rows[start:]:
        if row.cells == headings:
            if passed and rows and passed[-1].line > rows[-1].line:  # It has a title of its own.
                notes.append(f"A second table, from line {passed.pop().line}, was left out.")
                break
        else:
            (rows if _is_data(grid, row, column, len(headings)) else passed).append(row)
    if passed:
        notes.append(
            f"Rows with no date were passed over: {len(passed):,}, the first on line "
            f"{passed[0].line}, {quoted(grid.text(passed[0]))}."
        )
    names = [heading or f"Column {place + 1}" for place, heading in enumerate(headings)]
    return DatedTable(grid, names, column, rows, notes)


def _is_data(grid: Grid, row: Row, column: int, width: int) -> bool:
    cell, has_figure = row.cell(column), _has_figure(row, column)
    if has_figure and cell.lower() in MISSING:
        raise grid.refusal(row.line, "has figures but no date. Add it, or delete the row.")
    if not (has_figure and re.search(r"\d", cell)) and not is_date(cell):
        return False
    if grid.separator and any(row.cells[width:]):
        raise grid.refusal(
            row.line,
            f"has {len(row.cells)} cells under {width} headings, so its columns cannot be told "
            "apart. Put quotes round cells that hold the separator, or save the file as xlsx.",
        )
    return True
