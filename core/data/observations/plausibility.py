"""What no human population shows, as an actuary would see at a glance."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..series import runs_text

_JUDGED_AGES = (50, 90)
_LIGHTEST, _HEAVIEST, _HEAVIEST_OF_OLD = 0.15, 5, 10
"""Multiples of `usual_rates`. Healthy workers have about 0.2, and 18th-century Sweden about 5."""
_MODERN_YEAR = 1950
_SLIP = 5
_ENOUGH_DEATHS = 30
_MOST_NAMED = 3


class Rates(NamedTuple):
    """Tables of age by year. A table with no date has the year 0."""

    ages: Ints
    age_widths: Ints
    years: Ints
    rates: Floats
    exposure: Floats | None

    def judged(self) -> "Rates":
        rows = (self.ages >= _JUDGED_AGES[0]) & (self.ages + self.age_widths <= _JUDGED_AGES[1] + 1)
        exposure = None if self.exposure is None else self.exposure[rows]
        return Rates(self.ages[rows], self.age_widths[rows], self.years, self.rates[rows], exposure)


def usual_rates(ages: Ints, widths: Ints | int = 1) -> Floats:
    """Return round figures for both sexes in a rich country today, as a yardstick."""
    rates: Floats = 0.0005 + 0.011 * np.exp(0.1 * (np.minimum(ages + widths / 2, 105) - 65))
    return rates


class _Level(NamedTuple):
    """Some rates as a multiple of others, and the least and the most that chance leaves it."""

    multiple: float
    least: float
    most: float


def _level(rates: Floats, yardstick: Floats, exposure: Floats | None) -> _Level:
    known = ~np.isnan(rates) & (yardstick > 0)
    if not known.any():
        return _Level(np.nan, np.nan, np.nan)
    if exposure is None:
        known &= rates > 0  # A 0 says only that the population is small.
        typical = float(np.median(rates[known] / yardstick[known])) if known.any() else np.nan
        return _Level(typical, typical, typical)
    deaths, expected = (float(each[known] @ exposure[known]) for each in (rates, yardstick))
    chance = 3 * np.sqrt(deaths) + 3
    return _Level(deaths / expected, (deaths - chance) / expected, (deaths + chance) / expected)


def _against_usual(table: Rates, cells: tuple[slice, slice | int]) -> _Level:
    usual = usual_rates(table.ages, table.age_widths)[:, None]
    exposure = None if table.exposure is None else table.exposure[cells]
    return _level(table.rates[cells], np.broadcast_to(usual, table.rates.shape)[cells], exposure)


def absurdities(table: Rates) -> list[str]:
    """Question a level, a year or a cell that is an order of magnitude out, and a wrong slope."""
    table = table.judged()
    if len(table.ages) < 3:
        return []
    return [*_wrong_level(table), *_wrong_slope(table), *_wrong_years(table), *_wrong_cells(table)]


def _ages_text(table: Rates) -> str:
    return f"ages {table.ages[0]}-{table.ages[-1] + table.age_widths[-1] - 1}"


def _wrong_level(table: Rates) -> list[str]:
    level = _against_usual(table, np.s_[:, :])
    heaviest = _HEAVIEST_OF_OLD if 0 < table.years[0] < _MODERN_YEAR else _HEAVIEST
    if level.least > heaviest:
        size, cause = f"{level.multiple:.0f} times", "deaths and exposures cover the same years"
    elif level.most < _LIGHTEST:
        size, cause = f"{100 * level.multiple:.2g}% of", "exposures are in years, not months"
    else:
        return []
    cause = "the rates are per person" if table.exposure is None else cause
    return [
        f"Death rates at {_ages_text(table)} are about {size} those of a rich country today, "
        f"which is hardly credible. Check the units, and that {cause}."
    ]


def _wrong_slope(table: Rates) -> list[str]:
    if table.ages[-1] - table.ages[0] < 15:
        return []
    third, ones = len(table.ages) // 3, np.ones_like(table.rates)
    young, old = (
        _level(table.rates[at], ones[at], None if table.exposure is None else table.exposure[at])
        for at in (np.s_[:third], np.s_[-third:])
    )
    return [
        f"Death rates fall with age over {_ages_text(table)}, where they should double about "
        "every seven years. Check that the columns hold what they were read as."
    ] * bool(old.most < young.least)


def _wrong_years(table: Rates) -> list[str]:
    levels = np.array([_against_usual(table, np.s_[:, at]) for at in range(len(table.years))])
    known = levels[:, 0] > 0
    years, (multiples, least, most) = table.years[known], levels[known].T
    steps = (least[1:] > _SLIP * most[:-1]) | (most[1:] * _SLIP < least[:-1])
    # Decades of improvement can do as much.
    steps &= np.diff(years) <= 10
    return [
        f"Death rates change by a factor of {multiples[at + 1] / multiples[at]:.2g} from "
        f"{years[at]} to {years[at + 1]}. Check the units of each, and that each is a whole year."
        for at in np.flatnonzero(steps)[:_MOST_NAMED]
    ]


def _wrong_cells(table: Rates) -> list[str]:
    steps = np.diff(np.log(np.where(table.rates > 0, table.rates, np.nan)), axis=0)
    into, out = steps[:-1], steps[1:]
    spikes = (np.minimum(np.abs(into), np.abs(out)) > np.log(_SLIP)) & (into * out < 0)
    # Among rough rates, such as a small fund's, a spike is no sign of a slip.
    spikes &= (np.abs(into - out) < 0.3).mean(axis=0) > 0.6
    if table.exposure is not None:
        higher = np.fmax(table.rates[1:-1], table.rates[:-2])
        spikes &= higher * table.exposure[1:-1] >= _ENOUGH_DEATHS
    if not spikes.any():
        return []
    years = table.years[spikes.any(axis=0)]
    when = f" in {runs_text(years[:_MOST_NAMED])}" * bool(years[0])
    return [
        f"The death rate at age {runs_text(table.ages[1:-1][spikes.any(axis=1)])}{when} is over "
        f"{_SLIP} times above or below those on both sides. Check for a slipped decimal mark."
    ]


def swapped_sexes(female: Rates, male: Rates) -> list[str]:
    female, male = female.judged(), male.judged()
    if not (np.array_equal(female.ages, male.ages) and np.array_equal(female.years, male.years)):
        return []
    women, men = _against_each(female, male), _against_each(male, female)
    if len(female.ages) < 3 or not women.least > men.most * 1.1:
        return []
    return [
        f"Women die at {women.multiple / men.multiple:.1f} times the rate of men at "
        f"{_ages_text(female)}, where nearly everywhere they die at less. Check that the sexes "
        "are not swapped."
    ]


def _against_each(own: Rates, other: Rates) -> _Level:
    """Measure one sex against the mean of both, on the cells that both have."""
    if own.exposure is None or other.exposure is None:
        return _level(own.rates, (own.rates + other.rates) / 2, None)
    deaths = own.rates * own.exposure + other.rates * other.exposure
    return _level(own.rates, deaths / (own.exposure + other.exposure), own.exposure)
