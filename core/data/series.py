"""The clean table that every kind of mortality file becomes."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints

UNSPECIFIED = "unspecified"
SEXES = ("female", "male", "total", UNSPECIFIED)
QUANTITIES = {"deaths": "deaths", "exposure": "exposures", "rate": "death rates"}
"""Each quantity, and what a sentence calls it."""


@dataclass(frozen=True, eq=False)
class Series:
    """One quantity for one sex of one population."""

    population: str
    sex: str
    kind: str
    """`period`, or `cohort` when the years are years of birth."""
    quantity: str
    ages: Ints
    years: Ints
    values: Floats
    """Age by year, with NaN for a missing cell."""
    edition: str = ""
    open_age: int | None = None
    """The last of `ages`, when it stands for that age and all above."""

    def ages_text(self) -> str:
        return span_text(self.ages) + ("" if self.open_age is None else "+")


def span_text(values: Ints | tuple[int, int]) -> str:
    """Write sorted whole numbers as their range."""
    return f"{values[0]}" if values[0] == values[-1] else f"{values[0]}-{values[-1]}"


def runs_text(values: Ints) -> str:
    """Write sorted whole numbers with each unbroken run as a range, as in "3-5, 9"."""
    return ", ".join(map(span_text, np.split(values, np.flatnonzero(np.diff(values) > 1) + 1)))


def impossible_rate(ages: Ints, rates: Floats) -> str:
    """Describe a level of mortality that only a wrong unit or a wrong file explains, if any."""
    for age, row in zip(ages, rates, strict=True):
        known = row[~np.isnan(row)]
        if age <= 85 and known.size and np.median(known) > 0.9:
            return f"a death rate of about {np.median(known):.4g} a year at age {age}"
    # At the oldest ages a few lives can give any rate, so there only the whole table can tell.
    typical = np.nanmedian(rates)
    return f"a typical death rate of {typical:.4g} a year" if typical > 5 else ""
