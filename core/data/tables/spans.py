"""Cells of text become ages and years, single or grouped."""

import re
from functools import lru_cache
from typing import NamedTuple

from ..grids.grid import quoted
from ..grids.numbers import BadCell
from ..series import OLDEST_AGE

FIRST_YEAR, LAST_YEAR = 1500, 2300

_TO = r" ?(?:[-–—]|to) ?"
_AGE = re.compile(
    rf"(?:ages? ?|y_?)?([0-9]{{1,3}})(?:[.,]0+)?(?:{_TO}([0-9]{{1,3}}))?(?: ?(?:years?|yrs?|ans?))?"
    r"( ?(?:\+|plus|(?:and|or|&) (?:over|older|above|more)))?(?: years)?"
)
_INFANTS = re.compile(r"(?:<|under|less than|y_lt) ?1(?: years?)?")
_AT_LEAST = re.compile(r"(?:>=|≥|y_ge) ?([0-9]{1,3})")
_YEAR = re.compile(rf"([0-9]{{4}})(?:[.,]0+|-01-01)?(?:{_TO}([0-9]{{4}}|[0-9]{{2}})|([-+]))?")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d+[-. ][a-z]{3}|[a-z]{3}[-. ]\d+|\d+/\d+/\d+", re.IGNORECASE)


class Span(NamedTuple):
    first: int
    width: int = 1
    mark: str = ""
    """+ for an open age group. For a year, - before a change of territory and + after it."""

    def __str__(self) -> str:
        last = f"-{self.first + self.width - 1}" if self.width > 1 else ""
        return f"{self.first}{last}{self.mark}"


NO_YEAR = Span(0)


@lru_cache(maxsize=4096)
def as_age(cell: str) -> Span | None:
    text = " ".join(cell.lower().split())
    if _INFANTS.fullmatch(text):
        return Span(0)
    if least := _AT_LEAST.fullmatch(text):
        text = f"{least[1]}+"
    if not (found := _AGE.fullmatch(text)):
        return None
    first, last = int(found[1]), int(found[2] or found[1])
    if not first <= last <= OLDEST_AGE:
        return None
    return Span(first, 1, "+") if found[3] else Span(first, last - first + 1)


@lru_cache(maxsize=4096)
def as_year(cell: str) -> Span | None:
    if not (found := _YEAR.fullmatch(cell)):
        return None
    first, ending = int(found[1]), found[2] or found[1]
    last = int(ending) if len(ending) == 4 else first + (int(ending) - first) % 100
    longest = 100 if len(ending) == 4 else 10  # Beyond that, 2020-03 is a month.
    if not FIRST_YEAR <= first <= last <= min(LAST_YEAR, first + longest):
        return None
    return Span(first, last - first + 1, found[3] or "")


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
