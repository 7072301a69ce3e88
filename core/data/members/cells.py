"""Sexes and figures as member lists spell them. A cell that cannot be read gives the cause."""

import math
import re
from collections.abc import Sequence

from ...errors import InputError
from ..grids.grid import quoted
from ..grids.numbers import (
    BadCell,
    UnclearMark,
    decimal_mark,
    is_number,
    parse_number,
    split_currency,
)
from ..questions import Answers, Question

SEXES = ("female", "male", "unspecified")
NO_SEX = SEXES.index("unspecified")
_WORDS = (
    "f female w woman women weiblich femme mujer v vrouw",
    "m male man men männlich h homme hombre",
    "x u d other unknown unspecified non-binary divers",
)
_CODES = (("1", "2"), ("0", "1"))
_SCALED = re.compile(
    r"(?<![\d,])000|(?<!\d)1[,. ]?000|thousand|million|tausend|milliers"
    r"|(?<![^\W\d_])(k|m|mn|mio|tsd|[kt](eur|usd|gbp|chf))(?![^\W_])",
    re.IGNORECASE,
)


def read_sexes(name: str, cells: Sequence[str], answers: Answers) -> dict[str, int]:
    """Return the place in `SEXES` of each distinct cell that has one."""
    plain = {cell: cell.lower().removesuffix(".0").rstrip(".") for cell in set(cells)}
    known = {word: place for place, words in enumerate(_WORDS) for word in words.split()}
    seen = set(plain.values())
    # Beside H for hombre, M is mujer.
    pair = ("h", "m") if {"h", "m"} <= seen else _CODES["0" in seen and "2" not in seen]
    if seen & set(pair):
        male = answers.get("male-code", "").lower()
        if male not in pair:
            raise Question(
                f"{name}: sex is coded as {pair[0]} and {pair[1]}. Which is male?",
                "male-code",
                {a: f"{a} is male, {b} is female" for a, b in (pair, pair[::-1])},
            )
        known |= {code: int(code == male) for code in pair}
    return {cell: known[word] for cell, word in plain.items() if word in known}


def without_currency(name: str, cells: Sequence[str]) -> list[str]:
    split = list(map(split_currency, cells))
    signs = {sign for _, sign in split if sign}
    if len(signs) > 1:
        raise InputError(
            f"{name}: has balances in {' and '.join(sorted(signs))}. Convert them to one currency."
        )
    return [figure for figure, _ in split]


def balance_unit(name: str, heading: str, answers: Answers) -> float:
    if _SCALED.search(heading) and "balance-unit" not in answers:
        message = f"{name}: the heading {quoted(heading)} hints at a scale. What are balances in?"
        raise Question(message, "balance-unit")
    return float(answers.get("balance-unit", 1))


def read_figure(name: str, cell: str, mark: str) -> float:
    """Return a cell's number, or NaN if it is missing or is none."""
    try:
        return math.nan if "%" in cell else parse_number(cell, mark)
    except UnclearMark as error:
        raise Question(f"{name}: {error} Which is the decimal mark?", "decimal") from error
    except BadCell:
        return math.nan


def shown_mark(answers: Answers, *columns: Sequence[str]) -> str:
    return answers.get("decimal") or decimal_mark(cell for each in columns for cell in each)


def figure_fault(what: str, cell: str, allowed: str) -> str:
    if not cell:
        return f"The {what} is missing. Fill it in."
    return f"The {what} is {quoted(cell)}. Give {allowed}" + (
        ", with the same decimal mark as the rest." if is_number(cell) and "," in cell else "."
    )
