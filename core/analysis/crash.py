"""How far money back deepens a fall: the sums due stay whole, so incomes bear all of the loss."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..study.model import Study

CRASH = 0.3
_YEARS_WATCHED = 3
_NOTICED = 0.01


class DeeperFall(NamedTuple):
    """What the worst-hit cohort loses of its income, if the fund loses CRASH in its first year."""

    cohort: int
    years_on: int
    """Counted from the day on which the fund opens."""
    fall: float
    without_refunds: float


def _without_refunds(study: Study) -> Study:
    cohorts = tuple(
        each.model_copy(update={"money_back": False}) if study.terms(each).fixed_refund else each
        for each in study.cohorts
    )
    return study.model_copy(update={"cohorts": cohorts})


def _falls(study: Study, opening: int) -> dict[int, Floats]:
    """Return the share of income that the crash takes, by founding cohort and year of the fund."""
    from ..engine.as_assumed import as_assumed  # The window must not wait for Numba to start.

    calm, crashed = as_assumed(study), as_assumed(study, CRASH).incomes
    kept = np.divide(crashed, calm.incomes, out=np.ones_like(crashed), where=calm.incomes > 0)
    return {n: 1 - calm.of_intake(kept, n, year) for n, year in calm.intakes if year == opening}


def deeper_fall(study: Study) -> DeeperFall | None:
    """Look at the first years of income after the crash, among those who were there for it."""
    if not study.has_fixed_refunds:
        return None
    opening = min(cohort.joins_in_year for cohort in study.cohorts)
    bare, found = _falls(_without_refunds(study), opening), []
    for index, falls in _falls(study, opening).items():
        cohort = study.cohorts[index]
        first = max(cohort.paid_from - cohort.age, 1)
        # The last payment is whatever is left.
        last = min(first + _YEARS_WATCHED, study.scheme.max_age - cohort.age)
        found += [
            DeeperFall(index, year, float(fall), float(usual))
            for year, (fall, usual) in enumerate(zip(falls, bare[index], strict=True))
            if first <= year < last and fall > max(usual, CRASH) + _NOTICED
        ]

    def rank(each: DeeperFall) -> tuple[float, int, str]:
        return -round(each.fall, 6), each.years_on, study.cohorts[each.cohort].name

    return min(found, key=rank, default=None)
