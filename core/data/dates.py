"""Dates, months, quarters and financial years, in any usual spelling.

`parse_span` and `parse_date` read one cell. `read_dates` reads a column, which alone can show the
order of day and month, and whether 2005-06 is a month or a financial year.
"""

import calendar
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from ..errors import InputError
from .grids.grid import Grid, Row, quoted
from .questions import CHOICES, Question

_MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "jänner fevrier mrt april maj juni juli augusti september oktober november decembre",
    "januar februar mrz april mai juni juli aout september oktober november desember",
)
_TIME = re.compile(r"([T ,]+|(?<=[A-Za-z]{3}\d{4}):)\d{1,2}:\d\d.*$")
_QUARTER = re.compile(r"[qtk]|qtr|quarter|quartal|kwartaal|kv|trim|trimestre")
_RUN_TOGETHER = re.compile(r"(\d{3,4}(?:1[89]|2[01])\d\d)(?:[.,]0+)?")
"""Day, month and year with nothing between. No YYYYMMDD fits, as no month is the 18th."""
_FINANCIAL_WORD = re.compile(r"(?<![a-z])(fye?|(financial|fiscal|tax) year)(?![a-z])")
_NUMBERED_QUARTER = re.compile(r"(\d{4})[-.,:/ ]([1-4])")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_SPREADSHEET_ZERO, _UNIX_ZERO = date(1899, 12, 30), date(1970, 1, 1)
YEARS = range(1600, 2300)
FINANCIAL_YEAR_END = 6
"""The month in which a financial year is taken to end, as its label does not say."""


class Span(NamedTuple):
    """The days that a cell stands for: one day, a month, a quarter or a year."""

    first: date
    last: date

    @property
    def is_day(self) -> bool:
        return self.first == self.last

    @property
    def middle(self) -> date:
        return self.first + (self.last - self.first) // 2


def month_end(year: int, month: int) -> date:
    return date(year, month, calendar.monthrange(year, month)[1])


def _month(word: str) -> int:
    found = {
        number
        for names in _MONTHS
        for number, name in enumerate(names.split(), 1)
        if len(word) >= 3 and name.startswith(word)
    }
    if len(found) != 1:
        raise ValueError(word)
    return found.pop()


def _year(digits: str) -> int:
    """Two digits mean the latest such year that has begun."""
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    now = date.today().year
    return int(digits) if len(digits) == 4 else now - (now - int(digits)) % 100


def _day(day: date) -> Span:
    return Span(day, day)


def _months(year: int, last: int, count: int = 1) -> Span:
    return Span(date(year, last - count + 1, 1), month_end(year, last))


def _unbroken(digits: str, order: str) -> Span:
    if order in ("dmy", "mdy") and _RUN_TOGETHER.fullmatch(digits):
        # A spreadsheet drops the leading zero of 05011950.
        named = dict(zip(order, map(int, (digits[:-6], digits[-6:-4], digits[-4:])), strict=True))
        return _day(date(named["y"], named["m"], named["d"]))
    match len(digits):
        case 4:
            return _months(int(digits), 12, 12)
        case 5:
            return _day(_SPREADSHEET_ZERO + timedelta(int(digits)))
        case 6:
            return _months(int(digits[:4]), int(digits[4:]))
        case 8:
            return _day(date(int(digits[:4]), int(digits[4:6]), int(digits[6:])))
        case 9 | 10:
            return _day(_UNIX_ZERO + timedelta(seconds=int(digits)))
        case 12 | 13:
            return _day(_UNIX_ZERO + timedelta(milliseconds=int(digits)))
    raise ValueError(digits)


def _spelled(text: str, order: str) -> Span:
    text = re.sub(r"^(\d{5,})[.,]0+$", r"\1", text)
    # A number such as 1871.1 is October, beside January's 1871.01.
    text += "0" * bool(re.fullmatch(r"\d{4}[.,]1", text))
    bare = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\bde\b|[年月日]", " ", text)
    parts = re.findall(r"\d+|[^\W\d]+", bare)
    figures = [part for part in parts if part.isdecimal()]
    words = [part for part in parts if not part.isdecimal()]
    if len(figures) == 2 and len(figures[1]) == 4:
        short, long = figures
    else:
        short, long = figures[-1], figures[0]
    match words, figures:
        case [], [digits] if digits == text:
            return _unbroken(digits, order)
        case (([] | ["m"]), [_, _]) if len(long) == 4:
            return _months(int(long), int(short))
        case [word], [_, _] if _QUARTER.fullmatch(word):
            quarter, year = (short, long) if len(long) == 4 else sorted(figures, key=len)
            if len(quarter) < len(year):
                return _months(_year(year), 3 * int(quarter), 3)
        case [], [first, _, _]:
            named = dict(zip("ymd" if len(first) == 4 else order, figures, strict=True))
            return _day(date(_year(named["y"]), int(named["m"]), int(named["d"])))
        case [word], [year]:
            return _months(_year(year), _month(word))
        case [word, "qtr" | "quarter"], [year]:
            return _months(_year(year), _month(word), 3)
        case [opening, closing], [year] if _month(closing) - _month(opening) == 2:
            return _months(_year(year), _month(closing), 3)
        case [word], [first, last]:
            year, day = (first, last) if len(first) == 4 else (last, first)
            return _day(date(_year(year), _month(word), int(day)))
    raise ValueError(text)


def parse_span(cell: str, order: str) -> Span | None:
    """Read a day, a month (01/1950, Jan 1950), a quarter (2012Q1, 1Q12) or a calendar year."""
    if len(cell) > 60:
        return None
    try:
        if len(cell) == 10 and cell[4] == cell[7] == "-":
            found = _day(date.fromisoformat(cell))
        else:
            found = _spelled(_WEEKDAY.sub("", _TIME.sub("", cell).lower()).strip("'"), order)
    except (ValueError, IndexError, OverflowError):
        return None
    return found if found.last.year in YEARS else None


def parse_date(cell: str, order: str) -> date | None:
    """Read a date. A month, quarter or year stands for its last day."""
    return found.last if (found := parse_span(cell, order)) else None


def parse_parts(year: str, month: str, day: str | None = None) -> Span | None:
    """Read a year and a month (3, M03, March) or quarter (Q1), and perhaps a day, each a cell."""
    if not re.fullmatch(r"\d{4}", year := re.sub(r"[.,]0+$", "", year)):
        return None
    found = parse_span(f"{year} {re.sub(r'[.,]0+$', '', month)}", "ymd")
    if found is None or found.is_day or not month:
        return None
    if day is None:
        return found
    if found.first.month != found.last.month:
        return None
    return parse_span(f"{year}-{found.last.month}-{re.sub(r'[.,]0+$', '', day)}", "ymd")


def financial_year(cell: str) -> int | None:
    """Return the year in which 2012-13, 2012/13, 2012-2013, FY2013 or FY13 ends.

    2005-06 is a month too: `are_financial_years` says which a column means.
    """
    text, is_marked = _FINANCIAL_WORD.subn("", cell.lower())
    found = re.fullmatch(r"(\d{4}|\d\d)(?: ?[-/–—_] ?(\d{4}|\d\d))?", text.strip(" '’-"))
    if not found or not (is_marked or (found[2] and len(found[1]) == 4)):
        return None
    latest = date.today().year + 1
    year = int(found[1]) if len(found[1]) == 4 else latest - (latest - int(found[1])) % 100
    if found[2] and int(found[2]) != (year := year + 1) % 10 ** len(found[2]):
        return None
    return year if year in YEARS else None


def are_financial_years(cells: Iterable[str]) -> bool:
    """Whether most labels are financial years. Of a run of months, one in thirteen looks so."""
    distinct = set(filter(None, cells))
    labels = list(filter(financial_year, distinct))
    if len(labels) == 1 and parse_span(labels[0], "ymd"):
        return False
    return 2 * len(labels) > len(distinct)


def has_open_order(cell: str) -> bool:
    """Whether a date is three figures of which the first is no four-digit year."""
    return bool(re.match(r"\D*\d\d?\W+\d\d?\W+\d\d", cell) or _RUN_TOGETHER.fullmatch(cell))


def is_date(cell: str) -> bool:
    return any(parse_span(cell, order) for order in CHOICES["dates"]) or bool(financial_year(cell))


def read_dates(
    grid: Grid,
    rows: Sequence[Row],
    column: int,
    order: str,
    month_column: int | None = None,
    day_column: int | None = None,
    year_end: int = FINANCIAL_YEAR_END,
) -> tuple[list[date], list[str]]:
    """Return the dates and notes. An empty `order` is found from the dates, or asked for.

    With `month_column`, `column` holds years. Financial years end with the month `year_end`.
    """
    if month_column is not None:
        return _from_parts(grid, rows, column, month_column, day_column), []
    cells = [row.cell(column) for row in rows]
    distinct = list(dict.fromkeys(cells))
    if are_financial_years(distinct):
        return _financial_year_ends(grid, rows, cells, year_end)
    if quarters := _numbered_quarters(distinct):
        note = f"The dates were read as quarters: {quoted(cells[0])} ends on {quarters[cells[0]]}."
        return [quarters[cell] for cell in cells], [note]
    is_open = any(map(has_open_order, distinct))
    orders = [order] if order else list(CHOICES["dates"])[: 3 if is_open else 1]
    readings = {each: [parse_date(cell, each) for cell in distinct] for each in orders}
    whole = {each: list(filter(None, found)) for each, found in readings.items() if all(found)}
    if not whole:
        best = min(readings.values(), key=lambda found: found.count(None))
        cell = distinct[best.index(None)]
        raise grid.refusal(
            rows[cells.index(cell)].line,
            f"{quoted(cell)} is not a date, or has day and month in another order than "
            "the rest. Write it as in 2024-01-31.",
        )
    for place, cell in enumerate(distinct if len(whole) > 1 else ()):
        if len({found[place] for found in whole.values()}) > 1:
            meanings = " or ".join(dict.fromkeys(f"{f[place]:%d %B %Y}" for f in whole.values()))
            raise Question(
                f"{grid.place(rows[cells.index(cell)].line)}: {quoted(cell)} could mean "
                f"{meanings}, and no other date settles it. Which comes first?",
                "dates",
                {each: CHOICES["dates"][each] for each in whole},
            )
    meaning = dict(zip(distinct, next(iter(whole.values())), strict=True))
    dates = [meaning[cell] for cell in cells]
    notes = []
    if str(dates[0].year) not in cells[0]:
        notes.append(f"The date {quoted(cells[0])} was read as {dates[0]}: check the year.")
    return dates, notes


def _from_parts(
    grid: Grid, rows: Sequence[Row], years: int, months: int, days: int | None
) -> list[date]:
    dates, year = [], ""
    for row in rows:
        year = row.cell(years) or year  # Often written beside its first month only.
        parts = [year, row.cell(months), *([] if days is None else [row.cell(days)])]
        if not (found := parse_parts(*parts)):
            raise grid.refusal(
                row.line,
                f"{' with '.join(map(quoted, parts))} is not a date. Give a calendar year of "
                "four digits, and the month's number or name.",
            )
        dates.append(found.last)
    return dates


def _financial_year_ends(
    grid: Grid, rows: Sequence[Row], cells: list[str], month: int
) -> tuple[list[date], list[str]]:
    dates = []
    for row, cell in zip(rows, cells, strict=True):
        if not (year := financial_year(cell)):
            raise grid.refusal(
                row.line,
                f"{quoted(cell)} is not a financial year, as the rest are. Write it as in 2023-24.",
            )
        dates.append(month_end(year, month))
    return dates, [
        f"The dates were read as financial years, and {quoted(cells[0])} was taken to end on "
        f"{dates[0]:%d %B %Y}."
    ]


def _numbered_quarters(distinct: list[str]) -> dict[str, date]:
    """Read 2012.1 to 2012.4, if 2013.1 follows: months would go on to 2012.5."""
    numbered = {}
    for cell in distinct:
        if not (found := _NUMBERED_QUARTER.fullmatch(cell)) or int(found[1]) not in YEARS:
            return {}
        numbered[cell] = month_end(int(found[1]), 3 * int(found[2]))
    return numbered if len({day.month for day in numbered.values()}) == 4 < len(numbered) else {}


def typed_date(text: str) -> date:
    """Read a date that the user typed, year first."""
    with suppress(ValueError):
        if (day := date.fromisoformat(text.strip())).year in YEARS:
            return day
    raise InputError(f"{text!r} is not a date. Write it as in 2025-12-31.")
