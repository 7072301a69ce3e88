"""Figures as member lists spell them. A cell that cannot be read gives the cause."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from ...arrays import Floats
from ..grids.grid import Exact, quoted
from ..grids.numbers import (
    BadCell,
    UnclearMark,
    decimal_mark,
    is_number,
    parse_number,
    parse_numbers,
)
from ..questions import Answers, Question

SEXES = ("female", "male", "unspecified")
NO_SEX = SEXES.index("unspecified")


def read_figure(name: str, cell: str, mark: str) -> float:
    """Return a cell's number, or NaN if it is missing or is none."""
    try:
        return math.nan if "%" in cell else parse_number(cell, mark)
    except UnclearMark as error:
        raise Question(f"{name}: {error} Which is the decimal mark?", "decimal") from error
    except BadCell:
        return math.nan


def read_figures(name: str, cells: Sequence[str], mark: str) -> Floats:
    """Read cells as `read_figure` would, and at once where none is odd."""
    typed = "".join([cell for cell in cells if type(cell) is not Exact])
    if "%" not in typed:
        with suppress(BadCell):
            return parse_numbers(cells, mark if "." in typed or "," in typed else "point")
    return np.array([read_figure(name, cell, mark) for cell in cells])


def shown_mark(answers: Answers, *columns: Iterable[str]) -> str:
    return answers.get("decimal") or decimal_mark(cell for each in columns for cell in each)


def figure_fault(what: str, cell: str, allowed: str) -> str:
    if not cell:
        return f"The {what} is missing. Fill it in."
    return f"The {what} is {quoted(cell)}. Give {allowed}" + (
        ", with the same decimal mark as the rest." if is_number(cell) and "," in cell else "."
    )
