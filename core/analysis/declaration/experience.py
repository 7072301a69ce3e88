"""Actual against expected deaths of members, on the previous basis."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from ...arrays import Flags, Floats
from ...data.members.cells import SEXES
from ...statistics.estimates import Estimate
from .members import Memberships
from .sums import dot

_MOST_BANDS = 6


class Deaths(NamedTuple):
    actual: float
    expected: float
    ratio: Estimate
    """With its 95% interval. NaN if none were expected."""


class Experience(NamedTuple):
    sex: str | None
    ages: tuple[int, int] | None
    """The first and last, as the period opened. None stands for all, as it does for the sex."""
    members: int
    by_count: Deaths
    by_income: Deaths


def _deaths(amounts: Floats, died: Flags, chances: Floats) -> Deaths:
    """Unequal amounts count as Poisson deaths of the size that gives them their variance."""
    actual, expected = dot(amounts, died), dot(amounts, chances)
    if expected <= 0:
        return Deaths(actual, expected, Estimate(math.nan, math.nan, math.nan))
    size = dot(amounts**2, chances) / expected
    low, high = (
        gammaincinv(actual / size, 0.025) if actual else 0.0,
        gammaincinv(actual / size + 1, 0.975),
    )
    return Deaths(
        actual,
        expected,
        Estimate(*(float(each / expected) for each in (actual, low * size, high * size))),
    )


def experience_of(members: Memberships, survival: Floats) -> list[Experience]:
    """List all members first, and then each sex with its bands of age."""
    lives = members.lives
    is_exposed, ages = lives.were_alive[0], (lives.ages[0] - members.years + 0.005).astype(np.int64)

    def of(some: Flags, sex: str | None, band: tuple[int, int] | None) -> Experience:
        died, chances, incomes = (
            ~lives.are_alive[0, some],
            1 - survival[some],
            members.incomes[some],
        )
        by_count = _deaths(np.ones(len(died)), died, chances)
        return Experience(sex, band, len(died), by_count, _deaths(incomes, died, chances))

    found = [of(is_exposed, None, None)]
    width = 5 if len(np.unique(ages[is_exposed] // 5)) <= _MOST_BANDS else 10
    for place in np.unique(lives.sexes[0, is_exposed]).tolist():
        own = is_exposed & (lives.sexes[0] == place)
        found.append(of(own, SEXES[place], None))
        for band in np.unique(ages[own] // width).tolist():
            found.append(
                of(
                    own & (ages // width == band),
                    SEXES[place],
                    (band * width, (band + 1) * width - 1),
                )
            )
    return found
