"""What is known of a cohort before any simulation."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.engine.valuation import value_cohort
from core.study.model import Study


@dataclass(frozen=True)
class Outset:
    annuity_factor: float
    starting_income: float
    life_expectancy: float
    """Years still to live on the pricing basis, counted up to the last payment."""
    ages: Floats
    annuity_factors: Floats
    priced_survivors: Floats
    """By age, on the basis as priced."""
    expected_survivors: Floats
    """By age, with the basis scaled by its actual-to-expected ratio."""


def cohort_outset(study: Study, index: int) -> Outset:
    cohort, per_year = study.cohorts[index], study.scheme.payments_per_year
    valuation = value_cohort(study, cohort)
    cumulative = np.concatenate([[0.0], np.cumsum(valuation.hazards)])
    experience = study.mortality[cohort.mortality].experience
    birthdays = cumulative[::per_year]
    return Outset(
        annuity_factor=float(valuation.annuity[0]),
        starting_income=cohort.contribution / float(valuation.annuity[0]),
        life_expectancy=float(np.trapezoid(np.exp(-cumulative), dx=1 / per_year)),
        ages=cohort.age + np.arange(len(birthdays), dtype=np.float64),
        annuity_factors=valuation.annuity[::per_year],
        priced_survivors=cohort.members * np.exp(-birthdays),
        expected_survivors=cohort.members * np.exp(-birthdays * experience),
    )
