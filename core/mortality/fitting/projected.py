"""Tables that run into the future: which year to take, and how to keep the rest."""

from datetime import date

import numpy as np

from ...arrays import Floats, Ints
from ...data.observations import Observations
from ..estimators.cells import all_cells
from ..estimators.closure import fading
from ..models.life_table import MOST_IMPROVEMENT, LifeTable

_DECIMALS = 7
_NEARLY_EXTINCT = 85
"""HMD completes the tables of cohorts past this age, which makes them no projection."""


def this_year() -> int:
    return date.today().year


def is_projected(data: Observations) -> bool:
    """Say whether the figures run into a later year than this."""
    rows, columns = np.nonzero(~np.isnan(data.rates))
    lived = data.years[columns] + np.minimum(data.ages[rows], _NEARLY_EXTINCT) * (
        data.kind == "cohort"
    )
    return data.dated and bool((lived > this_year()).any())


def with_projection(basis: LifeTable, data: Observations) -> tuple[LifeTable, list[str]]:
    """Give a dated table the improvement by which it follows the data's later years."""
    assert basis.year is not None
    cells = all_cells(data)
    q = -np.expm1(-cells.rates) if cells.probabilities is None else cells.probabilities
    usable, times = (q > 0) & (q < 1), (cells.years + cells.last_years) // 2
    rows = (usable & (times > basis.year)).any(axis=1) & usable[:, times <= basis.year].any(axis=1)
    if not rows.any():
        return basis, []
    years = np.arange(basis.year, times[usable.any(axis=0)][-1] + 1)
    by_age = [
        _improvements(times[known], each[known], years)
        for each, known in zip(q[rows], usable[rows], strict=True)
    ]
    given, ages = cells.ages[rows], basis.first_age + np.arange(len(basis.qx))
    weights = np.interp(ages, given[-1] + np.arange(len(fade := fading(given[-1])) + 1), [1, *fade])
    scale = np.array([np.interp(ages, given, year) for year in np.transpose(by_age)]) * weights
    scale = scale.clip(-MOST_IMPROVEMENT, MOST_IMPROVEMENT).round(_DECIMALS)
    while len(scale) > 1 and (scale[-1] == scale[-2]).all():
        scale = scale[:-1]
    improvement = scale.tolist() if len(scale) > 1 else scale[0].tolist()
    return LifeTable.model_validate({**dict(basis), "improvement": improvement}), [
        f"The table's projection from {basis.year} to {years[-1]} is kept as its improvement, and "
        "the last year's rate of improvement holds from then on."
    ]


def _improvements(times: Ints, q: Floats, years: Ints) -> Floats:
    """Return the fall from each year to the next, level across a gap and after the last."""
    falls = -np.expm1(np.diff(np.log(q)) / np.diff(times))
    within = np.searchsorted(times, years[:-1], side="right") - 1
    improvements: Floats = falls[within.clip(0, len(falls) - 1)]
    return improvements
