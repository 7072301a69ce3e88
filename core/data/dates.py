"""A column of dates, in any usual spelling."""

import calendar
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta

from ..errors import InputError
from .grids.grid import Grid, Row, quoted
from .questions import CHOICES, Question

_MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
_TIME = re.compile(r"[T ,]+\d{1,2}:\d\d.*$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_SPREADSHEET_ZERO, _UNIX_ZERO = date(1899, 12, 30), date(1970, 1, 1)
YEARS = range(1600, 2300)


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


def _unbroken(digits: str) -> date:
    match len(digits):
        case 4:
            return date(int(digits), 12, 31)
        case 5:
            return _SPREADSHEET_ZERO + timedelta(int(digits))
        case 6:
            return month_end(int(digits[:4]), int(digits[4:]))
        case 8:
            return date(int(digits[:4]), int(digits[4:6]), int(digits[6:]))
        case 9 | 10:
            return _UNIX_ZERO + timedelta(seconds=int(digits))
        case 12 | 13:
            return _UNIX_ZERO + timedelta(milliseconds=int(digits))
    raise ValueError(digits)


def _spelled(text: str, order: str) -> date:
    text = re.sub(r"^(\d{5,})[.,]0+$", r"\1", text)
    # A number such as 1871.1 is October, beside January's 1871.01.
    text += "0" * bool(re.fullmatch(r"\d{4}[.,]1", text))
    parts = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|[年月日]", " ", text))
    figures = [part for part in parts if part.isdecimal()]
    words = [part for part in parts if not part.isdecimal()]
    if len(figures) == 2 and len(figures[1]) == 4:
        short, long = figures
    else:
        short, long = figures[-1], figures[0]
    match words, figures:
        case [], [digits] if digits == text:
            return _unbroken(digits)
        case (([] | ["m"] | ["q"]), [_, _]) if len(long) == 4:
            return month_end(int(long), int(short) * (3 if words == ["q"] else 1))
        case [], [first, _, _]:
            named = dict(zip("ymd" if len(first) == 4 else order, figures, strict=True))
            return date(_year(named["y"]), int(named["m"]), int(named["d"]))
        case [word], [year]:
            return month_end(_year(year), _month(word))
        case [word], [first, last]:
            year, day = (first, last) if len(first) == 4 else (last, first)
            return date(_year(year), _month(word), int(day))
    raise ValueError(text)


def parse_date(cell: str, order: str) -> date | None:
    """Read a date. A month, quarter or year stands for its last day."""
    if len(cell) > 60:
        return None
    try:
        if len(cell) == 10 and cell[4] == cell[7] == "-":
            found = date.fromisoformat(cell)
        else:
            found = _spelled(_WEEKDAY.sub("", _TIME.sub("", cell).lower()).strip("'"), order)
    except (ValueError, IndexError, OverflowError):
        return None
    return found if found.year in YEARS else None


def has_open_order(cell: str) -> bool:
    """Whether a date is three figures of which the first is no four-digit year."""
    return re.match(r"\D*\d\d?\W+\d\d?\W+\d\d", cell) is not None


def is_date(cell: str) -> bool:
    return any(parse_date(cell, order) for order in CHOICES["dates"])


def read_dates(
    grid: Grid, rows: Sequence[Row], column: int, order: str
) -> tuple[list[date], list[str]]:
    """Return the dates and notes. An empty `order` is found from the dates, or asked for."""
    cells = [row.cell(column) for row in rows]
    is_open = any(map(has_open_order, cells))
    orders = [order] if order else list(CHOICES["dates"])[: 3 if is_open else 1]
    readings = {each: [parse_date(cell, each) for cell in cells] for each in orders}
    whole = {each: list(filter(None, found)) for each, found in readings.items() if all(found)}
    if not whole:
        best = min(readings.values(), key=lambda found: found.count(None))
        place = best.index(None)
        raise grid.refusal(
            rows[place].line,
            f"{quoted(cells[place])} is not a date, or has day and month in another order than "
            "the rest. Write it as in 2024-01-31.",
        )
    dates = next(iter(whole.values()))
    for place, cell in enumerate(cells):
        if len({found[place] for found in whole.values()}) > 1:
            meanings = " or ".join(dict.fromkeys(f"{f[place]:%d %B %Y}" for f in whole.values()))
            raise Question(
                f"{grid.place(rows[place].line)}: {quoted(cell)} could mean {meanings}, and no "
                "other date settles it. Which comes first?",
                "dates",
                {each: CHOICES["dates"][each] for each in whole},
            )
    notes = []
    if str(dates[0].year) not in cells[0]:
        notes.append(f"The date {quoted(cells[0])} was read as {dates[0]}: check the year.")
    return dates, notes


def typed_date(text: str) -> date:
    """Read a date that the user typed, year first."""
    with suppress(ValueError):
        if (day := date.fromisoformat(text.strip())).year in YEARS:
            return day
    raise InputError(f"{text!r} is not a date. Write it as in 2025-12-31.")
