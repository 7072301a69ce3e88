"""The years lived in Lexis triangles, from the lives that enter them."""

from dataclasses import replace

import numpy as np

from .series import Series

_SETTLED_AGE = 60
"""From here deaths, and not migration, thin a cohort."""
_LEAST_DEATHS = 100


def with_years_lived(series: list[Series]) -> tuple[list[Series], list[str]]:
    """Add the exposures that deaths and populations by triangle give. Also returns notes.

    A lower triangle is entered on a birthday, and an upper one on 1 January.
    """
    by_label = {one.label: one for one in series}
    completed, notes = [], []
    for one in series:
        deaths = by_label.get((*one.label[:3], "deaths"))
        needed = one.quantity == "population" and (*one.label[:3], "exposure") not in by_label
        if not (needed and deaths and one.triangles is not None and _same_triangles(one, deaths)):
            completed.append(one)
        elif _holds_years_lived(one, deaths):
            completed.append(replace(one, quantity="exposure", values=one.triangles.sum(axis=0)))
            notes.append(
                "The population falls too slowly from one Lexis triangle to the next to be a head "
                "count, so it was read as the years lived in each, and summed."
            )
        else:
            assert deaths.triangles is not None
            # With deaths spread evenly, as in HMD's Methods Protocol.
            lost = deaths.triangles[0] / 3 + deaths.triangles[1] / 6
            lived = np.maximum(one.triangles.sum(axis=0) / 2 - lost, 0)
            completed += [one, replace(one, quantity="exposure", values=lived, triangles=None)]
            notes.append(
                "The population was read as the lives that enter each Lexis triangle, and the "
                "exposures were worked out from those and the deaths."
            )
    return completed, notes


def _same_triangles(one: Series, other: Series) -> bool:
    same = np.array_equal(one.ages, other.ages) and np.array_equal(one.years, other.years)
    return same and other.triangles is not None


def _holds_years_lived(population: Series, deaths: Series) -> bool:
    """On leaving an upper triangle, lives fall by its deaths and years lived by two thirds."""
    assert population.triangles is not None
    assert deaths.triangles is not None
    (lower, upper), ages = population.triangles, population.ages
    falls, died = upper[:-1] - lower[1:], deaths.triangles[1, :-1]
    usable = ((ages[:-1] >= _SETTLED_AGE) & (np.diff(ages) == 1))[:, None] & ~np.isnan(falls + died)
    total = died[usable].sum()
    return bool(total >= _LEAST_DEATHS and 0.5 < falls[usable].sum() / total < 0.8)
