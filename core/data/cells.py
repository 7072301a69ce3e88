"""Cells of text become ages, years and figures."""

import math
import re
from collections.abc import Callable, Iterable

from core.data.description import SINGLE_YEARS

OLDEST_AGE = 130
FIRST_YEAR, LAST_YEAR = 1500, 2300

_MISSING = frozenset({"", ".", "..", "na", "n/a", "#n/a", "nan", "null", "none"})
_WHOLE = re.compile(r"([0-9]{1,4})(?:[.,]0+)? ?(\+?)")
_RANGE = re.compile(r"\d+ ?[-–] ?\d+")
_BLANK_MARKS = " '’\u00a0\u202f\u2009"


class BadCell(ValueError):
    """Gives the cause and the way out. Whoever catches it knows the place."""


def quoted(cell: str) -> str:
    return repr(cell if len(cell) <= 40 else cell[:40] + "…")


def is_numeric(cell: str) -> bool:
    return re.fullmatch(r"[-+]?\.?\d[\d.,eE+-]*", cell) is not None


def is_year(cell: str) -> bool:
    whole = _WHOLE.fullmatch(cell)
    return whole is not None and not whole[2] and FIRST_YEAR <= int(whole[1]) <= LAST_YEAR


def parse_age(cell: str) -> tuple[int, bool]:
    """Return an age, and whether it opens a group with no upper end."""
    whole = _WHOLE.fullmatch(cell)
    if whole and int(whole[1]) <= OLDEST_AGE:
        return int(whole[1]), bool(whole[2])
    if _RANGE.fullmatch(cell):
        raise BadCell(f"the age {quoted(cell)} is a group of ages. {SINGLE_YEARS}")
    raise BadCell(
        f"{quoted(cell)} is not an age. Write a whole number up to {OLDEST_AGE}, "
        "with + after it for the open age group."
    )


def parse_year(cell: str) -> int:
    if is_year(cell):
        return int(cell[:4])
    if _RANGE.fullmatch(cell):
        raise BadCell(f"the year {quoted(cell)} is a group of years. {SINGLE_YEARS}")
    if re.fullmatch(r"\d{4}[-+]", cell):
        raise BadCell(
            f"the year {quoted(cell)} marks a change of territory in population counts. "
            "Use the file of exposures to risk."
        )
    raise BadCell(f"{quoted(cell)} is not a year. Write one with four digits, or remove the row.")


def _notation(decimal: str, grouping: str) -> Callable[[str], float | None]:
    marks = grouping + _BLANK_MARKS
    point = re.escape(decimal)
    pattern = re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{marks}]\d{{3}})+)(?:{point}\d*)?|{point}\d+)"
        r"(?:[eE][-+]?\d+)?"
    )
    plain = str.maketrans(decimal, ".", marks)
    return lambda cell: float(cell.translate(plain)) if pattern.fullmatch(cell) else None


_with_point = _notation(".", ",")
_with_comma = _notation(",", ".")


class Figures:
    """Reads a file's figures with one decimal mark, as shown by those that allow only one."""

    def __init__(self, cells: Iterable[str]) -> None:
        lead = 0
        for cell in cells:
            if "." in cell or "," in cell:
                lead += (_with_point(cell) is not None) - (_with_comma(cell) is not None)
                if abs(lead) > 50:
                    break
        self._settled = lead != 0
        self._read, self._other = (_with_point, _with_comma)[:: -1 if lead < 0 else 1]

    def parse(self, cell: str) -> float:
        """Return a cell's figure, or NaN if it is marked as missing."""
        value = self._read(cell)
        if value is None:
            if cell.lower() in _MISSING:
                return math.nan
            if self._other(cell) is not None:
                raise BadCell(
                    f"{quoted(cell)} has another decimal mark than the other figures. "
                    "Use one mark throughout."
                )
        if value is None or value > 1e15:
            raise BadCell(
                f"{quoted(cell)} is not a count or a rate. Correct it, or write . if it is missing."
            )
        if value < 0:
            raise BadCell(f"{quoted(cell)} is negative. Correct it, or write . if it is missing.")
        if not self._settled and (other := self._other(cell)) not in (None, value):
            raise BadCell(
                f"{quoted(cell)} could mean {value:g} or {other:g}, and no other figure settles "
                "it. Save the file without thousands marks, or with more decimals."
            )
        return value
