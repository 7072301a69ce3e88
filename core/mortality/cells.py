"""The cells of age and year that a model is fitted to: a period, or one birth cohort."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.data.observations import Observations


@dataclass(frozen=True, eq=False)
class Cells:
    """Tables of age by year, with NaN for a missing cell. A cohort is a single column."""

    ages: Ints
    years: Ints
    deaths: Floats | None
    exposure: Floats | None
    rates: Floats

    @property
    def known(self) -> Flags:
        return ~np.isnan(self.rates)

    def by_age(self, rates: Floats) -> Floats:
        """Average a table of rates over the known cells of each age, weighted by any exposure."""
        weights = np.where(self.known, 1.0 if self.exposure is None else self.exposure, 0.0)
        totals = weights.sum(axis=1)
        sums = (weights * np.where(self.known, rates, 0.0)).sum(axis=1)
        averages: Floats = sums / np.where(totals > 0, totals, np.nan)
        return averages


def period_cells(observations: Observations, ages: Ints, years: Ints) -> Cells:
    def cut(table: Floats) -> Floats:
        return _at(observations, table, ages[:, None], years[None, :])

    if observations.deaths is None or observations.exposure is None:
        return Cells(ages, years, None, None, cut(observations.rates))
    deaths, exposure = cut(observations.deaths), cut(observations.exposure)
    return Cells(ages, years, deaths, exposure, cut(observations.rates))


def cohort_cells(observations: Observations, ages: Ints, cohort: int) -> Cells:
    """Follow those born in one year.

    They live age x in calendar years c + x and c + x + 1, so period data is pooled from both
    cells at half weight. An age that lacks either cell is missing.
    """
    born = np.array([cohort])
    if observations.kind == "cohort":
        return period_cells(observations, ages, born)
    column = ages[:, None]

    def cut(table: Floats) -> Floats:
        earlier = _at(observations, table, column, cohort + column)
        later = _at(observations, table, column, cohort + column + 1)
        return (earlier + later) / 2

    if observations.deaths is None or observations.exposure is None:
        return Cells(ages, born, None, None, cut(observations.rates))
    deaths, exposure = cut(observations.deaths), cut(observations.exposure)
    return Cells(ages, born, deaths, exposure, deaths / exposure)


def _at(observations: Observations, table: Floats, ages: Ints, years: Ints) -> Floats:
    columns = years - observations.years[0]
    inside = (columns >= 0) & (columns < observations.years.size)
    values = table[ages - observations.ages[0], np.where(inside, columns, 0)]
    return np.where(inside, values, np.nan)
