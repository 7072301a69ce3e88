"""Annuity factors, and the payments that follow from them."""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.study.model import Study
from core.study.pool import Cohort

# Survival through such a period is 1e-100: as good as none, yet still safe to divide by.
MAX_HAZARD = 230.0


class Valuation(NamedTuple):
    """A member's best-estimate future, by period from joining to the last payment."""

    hazards: Floats
    annuity: Floats
    """ä as the period opens: the value of 1 a year, paid in advance in instalments."""
    retained: Floats
    """The share of the account that the period's payment leaves."""


def value_cohort(study: Study, cohort: Cohort) -> Valuation:
    scheme = study.scheme
    length = 1 / scheme.payments_per_year
    basis = study.mortality[cohort.mortality]
    hazards = basis.hazards(cohort.age, scheme.max_age - cohort.age, scheme.payments_per_year)
    discounts = np.exp(-hazards - math.log1p(scheme.assumed_interest) * length)
    # `later` is the value of all instalments but today's. Taking it as ä less one instalment
    # would lose its digits where few survive.
    later = [0.0]
    for discount in discounts[::-1].tolist():
        later.append(discount * (length + later[-1]))
    deferred = np.array(later[::-1])
    annuity = length + deferred
    return Valuation(hazards, annuity, deferred / annuity)
