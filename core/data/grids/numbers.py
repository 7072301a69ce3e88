"""Numbers as people spell them: either decimal mark, thousands marks, per cent, missing."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal

import numpy as np

from ...arrays import Floats
from .grid import Exact, quoted

DECIMAL_MARKS = ("point", "comma")
MISSING = frozenset(
    {"", ".", "..", "...", "…", ":", "-", "–", "—", "na", "n/a", "n.a.", "#n/a", "<na>", "nan"}
    | {"null", "none"}
)

_BLANK_MARKS = " '’\u00a0\u202f\u2009"
_NOT_PLAIN = re.compile(r"[^0-9.eE+-]")
_COMMON_MISSING = frozenset({"", ".", "NA"})
_CURRENCY = re.compile(
    r"\s?((?:[A-Z]{1,2})?\$|[£€¥₹]|GBP|USD|EUR|CHF|AUD|CAD|NZD|ZAR|[SND]EK|kr)\s?"
)
_SIGNS = {"GBP": "£", "EUR": "€"}


class BadCell(ValueError):
    """Gives the cause and the way out. Whoever catches it knows the place."""

    index = 0
    """Which cell it was, when several were read together."""


class UnclearMark(BadCell):
    """The cell is a number with either decimal mark, and nothing shows which is meant."""


def _notation(decimal: str, grouping: str) -> Callable[[str], float | None]:
    marks = grouping + _BLANK_MARKS
    point = re.escape(decimal)
    pattern = re.compile(
        rf"([-+−]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{marks}]\d{{2,3}})*[{marks}]\d{{3}})"
        rf"(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d{{1,3}})?)(\s?%)?"
    )
    plain = str.maketrans(decimal + "−", ".-", marks)

    def read(cell: str) -> float | None:
        if not (found := pattern.fullmatch(cell)):
            return None
        digits = found[1].translate(plain)
        return float(Decimal(digits).scaleb(-2)) if found[2] else float(digits)

    return read


_with_point = _notation(".", ",")
_with_comma = _notation(",", ".")


def is_number(cell: str) -> bool:
    return _with_point(cell) is not None or _with_comma(cell) is not None


def split_currency(cell: str) -> tuple[str, str]:
    """Return a figure, with an accountant's brackets as a minus, and its currency sign if any."""
    sign = ""
    if not isinstance(cell, Exact) and (found := _CURRENCY.search(cell)):
        cell, sign = cell[: found.start()] + cell[found.end() :], _SIGNS.get(found[1], found[1])
    return "-" + cell[1:-1] if cell[:1] == "(" and cell[-1:] == ")" else cell, sign


def decimal_mark(cells: Iterable[str]) -> str:
    """Find the mark shown by the cells that allow only one. Empty if none does."""
    lead = 0
    for cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, Exact):
            lead += (_with_point(cell) is not None) - (_with_comma(cell) is not None)
            if abs(lead) > 50:
                break
    return "" if lead == 0 else "point" if lead > 0 else "comma"


def parse_number(cell: str, mark: str) -> float:
    """Return a cell's number, or NaN if it is marked as missing. `mark` may be empty."""
    read, other = (_with_point, _with_comma)[:: -1 if mark == "comma" else 1]
    value = float(cell) if isinstance(cell, Exact) else read(cell)
    if value is None and cell.lower() in MISSING:
        return math.nan
    if value is None and other(cell) is not None:
        raise BadCell(
            f"{quoted(cell)} has another decimal mark than the other figures. "
            "Use one mark throughout."
        )
    if value is None or not math.isfinite(value):
        raise BadCell(f"{quoted(cell)} is not a number. Correct it, or write . if it is missing.")
    if not mark and not isinstance(cell, Exact) and (rival := other(cell)) not in (None, value):
        raise UnclearMark(
            f"{quoted(cell)} could mean {value:g} or {rival:g}, and no other figure settles it."
        )
    return value


def parse_numbers(cells: Sequence[str], mark: str) -> Floats:
    """Read a column as `parse_number` would, and at once where its spelling is Python's own."""
    if mark == "point" and not _NOT_PLAIN.search("".join(cells).replace("NA", "")):
        with suppress(ValueError):
            values = np.array([math.nan if c in _COMMON_MISSING else float(c) for c in cells])
            if not np.isinf(values).any():
                return values
    numbers: list[float] = []
    try:
        for cell in cells:
            numbers.append(parse_number(cell, mark))
    except BadCell as error:
        error.index = len(numbers)
        raise
    return np.array(numbers)
