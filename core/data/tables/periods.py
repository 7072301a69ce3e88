"""Whether 2014-15 is one financial year or two calendar years."""

import numpy as np

from ...arrays import Ints
from ..questions import Answers, Question

PERIODS = "periods"


def are_financial(
    years: Ints, widths: Ints, answers: Answers, place: str, *, written_so: bool, counted: bool
) -> bool:
    """`written_so` is for 2014-15 or 2014/2015, and `counted` for deaths or exposures."""
    if not (widths == 2).all():
        return False
    if answer := answers.get(PERIODS):
        return answer == "financial"
    overlap = bool((np.diff(years) == 1).any())
    if written_so:
        return overlap or (counted and years.size == 1)
    if overlap and counted:
        first = f"{years[0]}-{years[0] + 1}"
        question = f"Is {first} one financial year, or two calendar years?"
        raise Question(question, PERIODS, place=place)
    return False  # Life tables are often of two years together.


def financial_note(first: int) -> str:
    return (
        f"Years such as {first}/{(first + 1) % 100:02} were read as financial years. Each goes by "
        "the calendar year in which it begins."
    )
