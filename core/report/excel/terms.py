"""Arithmetic that gives both a spreadsheet's formula and its value, so the two cannot part."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

_RANKS = {"=": 0, "<": 0, ">": 0, "+": 1, "-": 1, "*": 2, "/": 2, "^": 3}
_WHOLE = 4


@dataclass(frozen=True, eq=False)
class Term:
    text: str
    """A cell or a column stands in it as its key in braces."""
    value: Any
    """A number, or one for each row."""
    rank: int = _WHOLE
    """How tightly its last operation binds."""

    def __add__(self, other: "Operand") -> "Term":
        return _joined(self, "+", other, np.add)

    def __radd__(self, other: float) -> "Term":
        return _joined(other, "+", self, np.add)

    def __sub__(self, other: "Operand") -> "Term":
        return _joined(self, "-", other, np.subtract)

    def __rsub__(self, other: float) -> "Term":
        return _joined(other, "-", self, np.subtract)

    def __mul__(self, other: "Operand") -> "Term":
        return _joined(self, "*", other, np.multiply)

    def __truediv__(self, other: "Operand") -> "Term":
        return _joined(self, "/", other, np.divide)

    def __rtruediv__(self, other: float) -> "Term":
        return _joined(other, "/", self, np.divide)

    def __pow__(self, other: "Operand") -> "Term":
        return _joined(self, "^", other, np.power)

    def __lt__(self, other: "Operand") -> "Term":
        return _joined(self, "<", other, np.less)

    def __gt__(self, other: "Operand") -> "Term":
        return _joined(self, ">", other, np.greater)

    def equals(self, other: "Operand") -> "Term":
        return _joined(self, "=", other, np.equal)


Operand = Term | float


def _term(operand: Operand) -> Term:
    return operand if isinstance(operand, Term) else Term(f"{operand:G}", operand)


def _worked(work: Callable[..., Any], *terms: Term) -> Any:
    with np.errstate(
        all="ignore"
    ):  # A spreadsheet skips the branch of an IF that it does not take.
        return work(*(each.value for each in terms))


def _joined(one: Operand, sign: str, other: Operand, work: Callable[..., Any]) -> Term:
    left, right, rank = _term(one), _term(other), _RANKS[sign]
    before = f"({left.text})" if left.rank < rank else left.text
    after = f"({right.text})" if right.rank <= rank else right.text
    return Term(before + sign + after, _worked(work, left, right), rank)


def _function(name: str, work: Callable[..., Any]) -> Callable[..., Term]:
    def called(*operands: Operand) -> Term:
        terms = list(map(_term, operands))
        return Term(f"{name}({','.join(each.text for each in terms)})", _worked(work, *terms))

    return called


ABS, EXP, LN = _function("ABS", np.abs), _function("EXP", np.exp), _function("LN", np.log)
MIN, MAX = _function("MIN", np.minimum), _function("MAX", np.maximum)
IF, OR = _function("IF", np.where), _function("OR", np.logical_or)
SUM_OF_ROWS, MOST_OF_ROWS = _function("SUMPRODUCT", np.sum), _function("MAX", np.max)
