"""Cells of text become ages and years, single or grouped."""

import re
from functools import lru_cache
from typing import NamedTuple

from ..grids.grid import quoted
from ..grids.numbers import BadCell
from ..series import OLDEST_AGE

FIRST_YEAR, LAST_YEAR = 1500, 2300

_TO = r" ?(?:[-–—]|to|t|à|a|bis) ?"
_UNIT = r"(?: ?(?:years?(?: old)?|yrs?|ans?|jahren?|jahr|jaar|años?|anos?|ann[io]|år))?"
_OPEN = (
    r"\+|plus|(?:and|or|&) (?:over|older|above|more|up)|(?:und|oder|u\.) (?:mehr|älter)"
    r"|(?:et|ou) plus|[yo] más|(?:of|en) (?:ouder|meer)|e (?:più|oltre|mais)"
)
_AGE = re.compile(
    rf"(?:age[sd]? ?|y_?|years|de )?([0-9]{{1,3}})(?:[.,]0+)?"
    rf"(?:(?:{_TO}|( bis unter | tot | to under ))([0-9]{{1,3}}))?{_UNIT}( ?(?:{_OPEN}))?{_UNIT}\*?"
)
_INFANTS = re.compile(rf"(?:<|under|less than|y_lt|agelt|unter|moins d'|menos de) ?1{_UNIT}")
_AT_LEAST = re.compile(rf"(?:>=|≥|y_ge) ?([0-9]{{1,3}}){_UNIT}")
_CODED = re.compile(r"^y\w+: ?(?=\w)")
_YEAR = re.compile(
    r"(?:FY ?)?([0-9]{4})(?:[.,]0+|-01-01|JJ00)?"
    r"(?:( ?(?:[-–—/]|to) ?)([0-9]{4}|[0-9]{2})|([-+]))?(?:\*| ?\(?[pP]\)?)?"
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d+[-. ][a-z]{3}|[a-z]{3}[-. ]\d+|\d+/\d+/\d+", re.IGNORECASE)


class Span(NamedTuple):
    first: int
    width: int = 1
    mark: str = ""
    """+ for an open age group. For a year, - before a change of territory and + after it, or /
    where two years are written as a financial year is."""

    def __str__(self) -> str:
        if self.mark == "/":
            return f"{self.first}/{self.first + 1}"
        last = f"-{self.first + self.width - 1}" if self.width > 1 else ""
        return f"{self.first}{last}{self.mark}"


NO_YEAR = Span(0)


@lru_cache(maxsize=4096)
def as_age(cell: str) -> Span | None:
    text = _CODED.sub("", " ".join(cell.lower().split()))
    if _INFANTS.fullmatch(text):
        return Span(0)
    if least := _AT_LEAST.fullmatch(text):
        text = f"{least[1]}+"
    if not (found := _AGE.fullmatch(text)):
        return None
    first, last = int(found[1]), int(found[3] or found[1]) - bool(found[2])
    if not first <= last <= OLDEST_AGE:
        return None
    return Span(first, 1, "+") if found[4] else Span(first, last - first + 1)


@lru_cache(maxsize=4096)
def as_year(cell: str) -> Span | None:
    if not (found := _YEAR.fullmatch(cell)):
        return None
    first, ending = int(found[1]), found[3] or found[1]
    last = int(ending) if len(ending) == 4 else first + (int(ending) - first) % 100
    longest = 100 if len(ending) == 4 else 10  # Beyond that, 2020-03 is a month.
    if not FIRST_YEAR <= first <= last <= min(LAST_YEAR, first + longest):
        return None
    if last == first + 1 and (len(ending) == 2 or "/" in found[2] or cell.startswith("FY")):
        return Span(first, 2, "/")
    return Span(first, last - first + 1, found[4] or "")


def is_worded_age(cell: str) -> bool:
    """Whether a cell can be nothing but an age, as "65 years" and "Y65" are."""
    return as_age(cell) is not None and any(map(str.isalpha, cell))


def parse_age(cell: str) -> Span:
    if age := as_age(cell):
        return age
    if _DATE.match(cell):
        raise BadCell(
            f"the age {quoted(cell)} is a date, as spreadsheets make of groups such as 1-4. "
            "Use the original file, or import its ages as text."
        )
    raise BadCell(
        f"{quoted(cell)} is not an age. Write a whole number up to {OLDEST_AGE}, a group such as "
        "65-69, or an open group such as 110+."
    )


def parse_year(cell: str) -> Span:
    if year := as_year(cell):
        return year
    raise BadCell(f"{quoted(cell)} is not a year. Write one with four digits, or remove the row.")
