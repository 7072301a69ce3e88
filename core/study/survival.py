"""How many members are expected to live, on the basis that they die by."""

import numpy as np

from ..arrays import Floats
from .model import Study
from .parts.cohort import Cohort


def survival(study: Study, cohort: Cohort, year: int) -> Floats:
    """Return the share of those joining in `year` who reach each birthday, up to the last paid."""
    basis, years = study.mortality[cohort.mortality], study.scheme.max_age - cohort.age
    hazards = basis.hazards(cohort.age, years, 1, study.elapsed(basis) + year)
    return np.exp(-basis.experience * np.cumsum(np.insert(hazards, 0, 0)))


def outliving_share(study: Study, cohort: Cohort) -> float:
    """Return the share of a cohort's first intake that outlives the last payment."""
    return float(survival(study, cohort, cohort.joins_in_year)[-1])
