"""The second stage of reading: where a grid's table begins, and what each column holds."""

import re
from dataclasses import dataclass
from itertools import pairwise

from core.data.cells import is_numeric, is_year, quoted
from core.data.description import SINGLE_YEARS, Description, describe_title
from core.data.grid import Grid, Row
from core.data.hints import Ambiguous, Hints
from core.data.vocabulary import KEY_WORDS, QUANTITY_WORDS, SEX_WORDS, squeezed, words
from core.errors import InputError

_HEAD_ROWS = 100
_SKIP = ("", "skip")
_NAME_COLUMNS = (
    "Correct the header, or name every column with --columns, using year or cohort, age, sex, "
    "population, female, male, total, deaths, exposure, rate and skip."
)
_LIKELY_COLUMNS = {
    3: ("year,age,value", "cohort,age,value"),
    4: ("year,age,deaths,exposure", "year,age,exposure,deaths", "year,age,female,male"),
    5: ("year,age,female,male,total", "cohort,age,female,male,total"),
}


@dataclass(frozen=True)
class ValueColumn:
    """A column of figures. Its sex and quantity are empty where the header does not say."""

    index: int
    sex: str
    quantity: str


@dataclass(frozen=True)
class Layout:
    """A table with one row for each year and age."""

    title: Description
    line: int
    """The line of the header, or of the first row where there is none."""
    names: list[str]
    keys: dict[str, int]
    """The columns that say which cell a row is, by their meaning in `KEY_WORDS`."""
    values: list[ValueColumn]
    rows: list[Row]
    notes: list[str]

    @property
    def year_column(self) -> int:
        return self.keys["year" if "year" in self.keys else "cohort"]


def find_layout(grid: Grid, hints: Hints) -> Layout:
    head = grid.rows[:_HEAD_ROWS]
    header = _header_position(head)
    start = _first_figures(head) if header is None else header + 1
    title = describe_title(grid, head[: start if header is None else header])
    if header is None:
        _refuse_other_shapes(grid, head[: start + 1])
    rows = [row for row in grid.rows[start:] if not row.cells[0].startswith("#")]
    if not rows or start == _HEAD_ROWS:
        raise InputError(
            f"{grid.path}: holds no table of figures by year and age. "
            "Use an HMD 1x1 file, or a CSV file with Year and Age columns."
        )
    line = rows[0].line if header is None else head[header].line
    if hints.columns:
        names = _given_names(grid, rows[0], hints.columns)
    elif header is None:
        raise _no_header(grid, head, start)
    else:
        names = head[header].cells
        rows = [row for row in rows if row.cells != names] or rows  # A header repeated per page.
        if all(len(row.cells) == len(names) + 1 and row.cells[-1] for row in rows[:_HEAD_ROWS]):
            names = ["", *names]  # R writes no header over its row names.
    keys, values, notes = _assign_columns(grid, line, names, rows[0])
    layout = Layout(title, line, names, keys, values, rows, notes)
    _drop_footnotes(layout)
    _check_widths(grid, layout)
    return layout


def _header_position(head: list[Row]) -> int | None:
    def is_header(row: Row) -> bool:
        keys = {KEY_WORDS.get(squeezed(cell)) for cell in row.cells}
        return "age" in keys and bool(keys & {"year", "cohort"})

    found = [position for position, row in enumerate(head) if is_header(row)]
    # A title such as "Deaths by year and age" has the same words, but another such row below it.
    for position, following in pairwise(found):
        if any(is_year(cell) for row in head[position + 1 : following] for cell in row.cells):
            return position
    return found[-1] if found else None


def _first_figures(head: list[Row]) -> int:
    for position, row in enumerate(head):
        if sum(map(is_numeric, row.cells)) >= max(2, len(row.cells) / 3):
            return position
    return len(head)


def _refuse_other_shapes(grid: Grid, rows: list[Row]) -> None:
    for row in rows:
        if "week" in map(squeezed, row.cells):
            raise grid.refusal(row.line, f"this is weekly data. {SINGLE_YEARS}")
        years = [int(cell[-4:]) for cell in row.cells if re.fullmatch(r"X?(1[5-9]|20)\d\d", cell)]
        if len(years) >= 4 and len({after - year for year, after in pairwise(years)}) == 1:
            raise grid.refusal(
                row.line,
                "the table has a column for each year, which Lifepool does not read. "
                "Save it with one row for each year and age.",
            )


def _no_header(grid: Grid, head: list[Row], start: int) -> InputError:
    first = head[start]
    if start and len(head[start - 1].cells) == len(first.cells):
        return grid.refusal(
            head[start - 1].line, f"the header needs both a Year and an Age. {_NAME_COLUMNS}"
        )
    if is_year(first.cells[0]) and len(first.cells) in _LIKELY_COLUMNS:
        question = "The table has no header. What do its columns hold?"
        options = _LIKELY_COLUMNS[len(first.cells)]
        return Ambiguous(grid.place(first.line), question, "columns", options)
    return grid.refusal(first.line, f"no header above names a Year and an Age. {_NAME_COLUMNS}")


def _given_names(grid: Grid, first: Row, columns: str | tuple[str, ...]) -> list[str]:
    names = [name.strip() for name in (columns.split(",") if isinstance(columns, str) else columns)]
    for name in names:
        word = squeezed(name)
        if word not in _SKIP and word not in KEY_WORDS and _figures_named(name) is None:
            raise InputError(f"{grid.path}: {quoted(name)} is no known column. {_NAME_COLUMNS}")
    if len(names) > len(first.cells) or any(first.cells[len(names) :]):
        raise grid.refusal(
            first.line,
            f"has {len(first.cells)} columns, but --columns names {len(names)}. "
            "Name every column, with skip for those to leave out.",
        )
    return names


def _figures_named(name: str) -> tuple[str, str] | None:
    """Return the sex and quantity in a header such as "Male", "mx" or "female_deaths"."""
    word = squeezed(name)
    if "%" in name:
        return None
    if word in QUANTITY_WORDS:
        return "", QUANTITY_WORDS[word]
    if word in SEX_WORDS and len(word) > 1:
        return SEX_WORDS[word], ""
    if word == "value":
        return "", ""
    for sex in words(name):
        # "Total deaths" may be a total over anything, so it names no sex.
        if SEX_WORDS.get(sex) in ("female", "male"):
            for rest in (word.removeprefix(sex), word.removesuffix(sex)):
                if rest in QUANTITY_WORDS:
                    return SEX_WORDS[sex], QUANTITY_WORDS[rest]
    return None


def _assign_columns(
    grid: Grid, line: int, names: list[str], first: Row
) -> tuple[dict[str, int], list[ValueColumn], list[str]]:
    plain = [squeezed(name) for name in names]
    if "week" in plain:
        raise grid.refusal(line, f"this is weekly data. {SINGLE_YEARS}")
    life_table = "lx" in plain or "qx" in plain
    # Dx and Ex are deaths and exposures, except in a life table, where ex is life expectancy.
    symbols = {"dx": "deaths", "ex": "exposure"} if {"dx", "ex"} <= {*plain} else {}
    columns: dict[str | tuple[str, str], int] = {}
    unused = []
    for index, (name, word) in enumerate(zip(names, plain, strict=True)):
        meaning = KEY_WORDS.get(word) or _figures_named(
            name if life_table else symbols.get(word, name)
        )
        if word == "x" and "age" in plain:
            meaning = None  # R's name for a column of row numbers.
        if word == "mx" and "nx" in plain:
            meaning = None  # Beside Nx, Mx is a commutation function.
        if word == "m" and "f" in plain:
            raise grid.refusal(line, f"M may stand for men or for a death rate. {_NAME_COLUMNS}")
        if meaning is None:
            unused += [] if word in _SKIP else [name]
        elif meaning in columns:
            raise grid.refusal(
                line,
                f"columns {columns[meaning] + 1} and {index + 1} both stand for {quoted(name)}. "
                + _NAME_COLUMNS,
            )
        else:
            columns[meaning] = index
    keys = {key: index for key, index in columns.items() if isinstance(key, str)}
    values = [ValueColumn(index, *key) for key, index in columns.items() if isinstance(key, tuple)]
    if "age" not in keys or not keys.keys() & {"year", "cohort"}:
        raise grid.refusal(line, f"the table needs both a Year and an Age. {_NAME_COLUMNS}")
    if "year" in keys and "cohort" in keys:
        raise grid.refusal(
            line,
            "a Year beside a Cohort marks Lexis triangles, which Lifepool does not read. "
            "Use a 1x1 file, or leave one of the two out by calling it skip in --columns.",
        )
    if not values and life_table:
        raise grid.refusal(
            line,
            "this life table has no central death rates, mx, and Lifepool does not read "
            "probabilities. Use deaths and exposures, or death rates.",
        )
    if not values:
        raise grid.refusal(line, f"no column holds deaths, exposures or rates. {_NAME_COLUMNS}")
    at = keys.get("population")
    if at is not None and plain[at] == "population" and is_numeric("".join(first.cells[at:][:1])):
        raise grid.refusal(
            first.line,
            "the Population column holds figures, and a head count is not always an exposure. "
            "With --columns, call it exposure if it is the years lived, or else skip.",
        )
    notes = [f"Columns left out: {', '.join(unused)}."] if unused else []
    return keys, values, notes


def _drop_footnotes(layout: Layout) -> None:
    def is_footnote(row: Row) -> bool:
        keys = [row.cells[at] for at in (layout.year_column, layout.keys["age"]) if row.cells[at:]]
        return not any(key[:1].isdigit() for key in keys)

    lines = []
    while len(layout.rows) > 1 and is_footnote(layout.rows[-1]):
        lines.append(layout.rows.pop().line)
    if lines:
        layout.notes.append(f"The text from line {lines[-1]} on has no year or age: left out.")


def _check_widths(grid: Grid, layout: Layout) -> None:
    width = len(layout.names)
    last_used = max(*layout.keys.values(), *(column.index for column in layout.values))
    # Between blanks an empty cell leaves no trace, so a short row may have lost any of its cells.
    least = width if grid.separator == " " else last_used + 1
    # A figure under no header is the sign of a row that a stray separator has shifted.
    unnamed = [at for at in range(last_used + 1, width) if not any(layout.names[at:])]
    most = unnamed[0] if unnamed else width
    for line, cells in layout.rows:
        if len(cells) < least or any(cells[most:]):
            raise grid.refusal(
                line,
                f"has {len(cells)} cells where the table has {most} columns. Mend the line, "
                "writing . for a missing figure, or download the file again if it was cut short.",
            )
