"""How many members are expected to live, on the basis that they die by."""

import numpy as np

from ..arrays import Floats
from .model import Study
from .parts.cohort import Cohort

_NO_CHANCE = 1e-6


def survival(study: Study, cohort: Cohort, year: int) -> Floats:
    """Return the share of those joining in `year` who reach each birthday, up to the last paid."""
    basis, years = study.mortality[cohort.mortality], study.scheme.max_age - cohort.age
    hazards = basis.hazards(cohort.age, years, 1, study.elapsed(basis) + year)
    return np.exp(-basis.experience * np.cumsum(np.insert(hazards, 0, 0)))


def outliving_share(study: Study, cohort: Cohort) -> float:
    """Return the share of a cohort's first intake that outlives the last payment."""
    if _ends_all_lives(study, cohort):
        return 0.0
    return float(survival(study, cohort, cohort.joins_in_year)[-1])


def _ends_all_lives(study: Study, cohort: Cohort) -> bool:
    """Say whether the basis leaves nobody alive by the time that another payment would be due."""
    basis, scheme = study.mortality[cohort.mortality], study.scheme
    if scheme.max_age not in basis.covered_ages():
        return False
    elapsed = study.elapsed(basis) + cohort.joins_in_year + scheme.max_age - cohort.age
    hazard = basis.hazards(scheme.max_age, 1, scheme.payments_per_year, elapsed)[0]
    return bool(np.exp(-basis.experience * hazard) < _NO_CHANCE)
