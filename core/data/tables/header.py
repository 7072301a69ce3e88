"""Finding a table's header among titles and notes, over as many rows as it takes."""

from dataclasses import dataclass
from itertools import pairwise

from ..columns.heading import squeezed
from ..grids.grid import Grid, Row, Unsuitable
from ..grids.numbers import MISSING, is_number
from .bands import spread
from .description import FERTILITY, WEEKLY
from .phrases import with_sexes_spelled
from .roles import FIGURES, has_words, headed_role, worded_role
from .select import is_ultimate
from .spans import as_age, as_year, is_worded_age
from .vocabulary import EXPECTED_WORDS

HEAD_ROWS = 100
_ROWS_UNDER_HEADER = 3
_OTHER_DATA = (
    ({"week", "isoweek", "weeknumber", "weekending"}, WEEKLY),
    ({"asfr", "tfr", "asfr1", "ccfr", "fertility", "fertilityrate"}, FERTILITY),
    (
        {"yearinterval", "ldb"},
        "raw data from HMD's input database. Use the Deaths and Exposures made from it.",
    ),
)


@dataclass(frozen=True)
class Header:
    title: list[Row]
    line: int
    """Of the main row of headings, or of the first figures where there is none."""
    tiers: list[list[str]]
    """The rows of headings from the top down, in line with the cells below. May be empty."""
    start: int
    """The position in the grid of the first row of figures."""


def find_header(grid: Grid, begin: int = 0, reach: int = HEAD_ROWS) -> Header | None:
    """Find the first header within `reach` rows that has figures below it."""
    rows = grid.rows
    for position in range(begin, min(begin + reach, len(rows))):
        if not _has_headings(rows, position):
            continue
        ages = [
            at for at, cell in enumerate(rows[position].cells) if headed_role(cell).key == "age"
        ]
        for start in range(position + 1, min(position + 2 + _ROWS_UNDER_HEADER, len(rows))):
            # A title such as "Deaths by year and age" has the same words, but a header below it.
            if _has_headings(rows, start) and not _is_index_name(rows[start]):
                break
            # A first row with a faulty figure must not pass for a tier of the header.
            if _has_figures(rows[start]) or any(
                _is_aged(grid, rows, position, start, at) for at in ages
            ):
                return _header(grid, begin, position, start)
    return None


def header_over_ages(grid: Grid) -> Header | None:
    """Find headings that name no age, above cells such as "65 Jahre" that need none."""
    head = grid.rows[:HEAD_ROWS]
    start = next((at for at, row in enumerate(head) if any(map(is_number, row.cells[1:]))), 0)
    aged = [row for row in head[start:] if any(map(is_worded_age, row.cells[:50]))]
    headed = [at for at in range(start) if any(head[at].cells[1:])]
    if grid.separator == " " or not headed or 2 * len(aged) < len(head) - start:
        return None
    top = headed[-1]
    while top - 1 in headed and not head[top].cells[0] and not head[top - 1].cells[0]:
        top -= 1
    return _header(grid, 0, top, start)


def no_header(grid: Grid) -> Header:
    """Describe a table whose headings, if it has any, name no age."""
    head = grid.rows[:HEAD_ROWS]
    start = next((at for at, row in enumerate(head) if _is_mostly_figures(row)), len(head))
    return Header(head[:start], head[min(start, len(head) - 1)].line, [], start)


def refuse_other_headings(grid: Grid, rows: list[Row]) -> None:
    for row in rows:
        found = set(map(squeezed, row.cells[:100]))
        for signs, content in _OTHER_DATA:
            if signs & found and found & {"year", "age", "cohort", "sex", "deaths"}:
                raise Unsuitable(f"{grid.place(row.line)}: this is {content}")


def _is_figure(cell: str) -> bool:
    return is_number(cell) or as_age(cell) is not None or as_year(cell) is not None


def _has_figures(row: Row) -> bool:
    figures = sum(map(_is_figure, row.cells[:50]))
    has_key = any(as_age(cell) or as_year(cell) for cell in row.cells[:50])
    if has_key and figures == 1:  # The first age may well have no figures.
        return all(_is_figure(cell) or cell.lower() in MISSING for cell in row.cells)
    return figures >= 2


def _is_aged(grid: Grid, rows: list[Row], header: int, position: int, column: int) -> bool:
    in_line = grid.separator != " " or len(rows[position].cells) == len(rows[header].cells)
    return in_line and as_age(rows[position].cell(column)) is not None


def _is_mostly_figures(row: Row) -> bool:
    cells = [cell for cell in row.cells[:50] if cell.lower() not in MISSING]
    return sum(map(_is_figure, cells)) >= max(2, len(cells) / 2)


def _is_index_name(row: Row) -> bool:
    """pandas writes the name of the index on a row of its own, below several tiers."""
    return (
        len(row.cells) > 1
        and all(
            not cell or headed_role(cell).key in ("age", "year", "cohort") for cell in row.cells
        )
        and not row.cells[-1]
    )


def _has_headings(rows: list[Row], position: int) -> bool:
    row = rows[position]
    roles = [headed_role(cell) for cell in row.cells[:400]]
    keys = {role.key for role in roles}
    years = [role.year for role in roles if role.year]
    ages = [role.age.first for role in roles if role.age]
    if keys & {"age", "entry"} and (len(ages) < 2 or any(map(is_ultimate, row.cells[:400]))):
        return True
    if sum(map(_is_figure, row.cells[:400])) > max(len(years), len(ages)):
        return False
    if len(ages) >= 3:
        # A row of small counts may rise too, but has no row that opens with a year below it.
        below = (cell for other in rows[position + 1 : position + 3] for cell in other.cells[:3])
        return all(age < after for age, after in pairwise(ages)) and any(map(as_year, below))
    if len(years) >= 3 and not any(role.age for role in roles):
        return all(year.first < after.first for year, after in pairwise(years))
    return len(years) == 2 and years[1].first == years[0].first + years[0].width and len(roles) < 4


def _is_band(row: Row, below: list[Row]) -> bool:
    """Whether a row names sexes, quantities, years or tables above groups of columns."""
    cells = with_sexes_spelled(row.cells)
    roles = {cell: worded_role(cell) for cell in cells if cell}
    plain = {cell for cell, role in roles.items() if not (role.table or role.age)}
    named = [cell for cell in cells if cell in plain and roles[cell].key == FIGURES]
    others = [c for c in cells[1:] if c and c not in named and roles[c].key in ("", FIGURES)]
    if not others and (len(set(named)) > 1 or (len(named) > 1 and not cells[0])):
        return True
    width = max(len(each.cells) for each in below)
    bands = [cell for cell in cells if sum(map(str.isalnum, cell)) > 1]
    if any(cells[width:]) or not bands:
        return False
    if len(bands) == 1:
        role = roles[bands[0]]
        qualifies = role.per > 1 or role.multiple > 1 or role.time
        is_short = not role.key and len(role.table.split()) < 2
        return not cells[0] and is_short and bool(qualifies or has_words(bands[0], EXPECTED_WORDS))
    tiers = [[*each.cells, *[""] * width][:width] for each in (row, *below)]
    without = [each for each in zip(*spread(tiers[1:]), strict=True) if any(each)]
    within = {each for each in zip(*spread(tiers), strict=True) if any(each[1:])}
    # A title that commas have cut up tells no columns apart, and starts at the left.
    return len(within) > len(set(without)) or (not cells[0] and len(bands) < len(without) - 1)


def _header(grid: Grid, begin: int, position: int, start: int) -> Header:
    rows, main = grid.rows, grid.rows[position]

    def lines_up(row: Row) -> bool:
        return grid.separator != " " or len(row.cells) == len(main.cells)

    top = position
    while top > begin and lines_up(rows[top - 1]) and _is_band(rows[top - 1], rows[top:start]):
        top -= 1
    title, tiers = rows[begin:top], [row.cells for row in rows[top : position + 1]]
    for row in rows[position + 1 : start]:
        if lines_up(row) and (any(row.cells[1:]) or _is_index_name(row)):
            tiers.append(row.cells)
        else:
            title = [*title, row]
    if main.cells[0] == "#" and grid.separator == " ":
        tiers = [main.cells[1:]]
    sample = [row.cells for row in rows[start : start + 20] if _has_figures(row)]
    width = max(map(len, tiers))
    # R writes no heading over its row names. They all differ, as a year would not.
    longer = all(len(cells) == width + 1 and cells[-1] for cells in sample)
    if grid.separator and sample and longer and len({cells[0] for cells in sample}) == len(sample):
        tiers = [["", *tier] for tier in tiers]
    width = max(map(len, tiers))
    return Header(title, main.line, [[*t, *[""] * (width - len(t))] for t in tiers], start)
