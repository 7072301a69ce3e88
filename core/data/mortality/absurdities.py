"""Rates that no people have, as a wrong unit or a wrong column gives."""

from collections.abc import Iterator, Mapping

import numpy as np

from ...arrays import Floats
from ..series import QUANTITIES, Series
from .merging import same_groups

_YOUNGEST, _OLDEST, _FEWEST_AGES = 55, 90, 5
_LIGHTEST, _HEAVIEST = 1 / 12, 15
"""As multiples of `_usual`. Projected annuitants and the 18th century both lie well within."""


def absurdities(by_label: Mapping[tuple[str, str, str, str], Series]) -> Iterator[str]:
    for (population, sex, kind, quantity), one in by_label.items():
        if quantity not in ("rate", "probability"):
            continue
        ages, rates = _yearly(one)
        if ages.size < _FEWEST_AGES:
            continue
        noun, level = QUANTITIES[quantity], np.median(rates / _usual(ages))
        if not _LIGHTEST < level < _HEAVIEST:
            at = int(np.argmin(np.abs(ages - 65)))
            yield (
                f"The {noun} give a yearly rate of {rates[at]:.2g} at age {int(ages[at])}, where "
                f"about {_usual(ages)[at]:.1g} is usual. Check their unit and their column."
            )
        elif ages[-1] - ages[0] >= 15 and rates[-3:].mean() < 0.8 * rates[:3].mean():
            yield f"The {noun} fall with age from {int(ages[0])} on. Check their column."
        male = by_label.get((population, "male", kind, quantity))
        if sex == "female" and male and same_groups(one, male):
            male_ages, male_rates = _yearly(male)
            if np.array_equal(ages, male_ages) and (rates > 1.1 * male_rates).mean() > 0.9:
                yield f"The women's {noun} are above the men's. Check that they are not swapped."


def _usual(ages: Floats) -> Floats:
    return 0.012 * np.exp(0.1 * (ages - 65))


def _yearly(one: Series) -> tuple[Floats, Floats]:
    """Return the middle of each age group, and its mean yearly rate over the years."""
    closed = one.ages != one.open_age
    rows = closed & (one.ages >= _YOUNGEST) & (one.ages <= _OLDEST) & (one.values > 0).any(axis=1)
    rates, widths = np.nanmean(one.values[rows], axis=1), one.age_widths[rows]
    if one.quantity == "probability":
        rates = -np.log1p(-np.minimum(rates, 0.999)) / widths
    return one.ages[rows] + (widths - 1) / 2, rates
