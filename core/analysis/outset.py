"""What is known of a pool before any simulation, with mortality on its expected path."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.engine.valuation import Valuation, real_hazards, value_intake
from core.study.model import Study
from core.study.pool import Cohort


@dataclass(frozen=True)
class Outset:
    """A cohort's first intake."""

    annuity_factor: float
    starting_income: float
    """With a later first payment: what it will be if the fund earns the assumed interest."""
    life_expectancy: float
    """Years still to live on the projected basis, counted up to the last payment."""
    ages: Floats
    annuity_factors: Floats
    expected_survivors: Floats
    """By age, with the basis scaled by its actual-to-expected ratio."""


def _survival(study: Study, index: int, year: int) -> Floats:
    cohort = study.cohorts[index]
    basis = study.mortality[cohort.mortality]
    hazards = basis.hazards(
        cohort.age, study.scheme.max_age - cohort.age, 1, study.elapsed(basis) + year
    )
    return np.exp(-basis.experience * np.cumsum(np.insert(hazards, 0, 0)))


def _starting_income(study: Study, cohort: Cohort, valuation: Valuation) -> float:
    scheme, years = study.scheme, cohort.paid_from - cohort.age
    first = years * scheme.payments_per_year
    growth, account = (1 + study.interest) ** (1 / scheme.payments_per_year), cohort.contribution
    for odds in np.expm1(valuation.hazards[:first]).tolist():
        account *= growth
        refund = min(cohort.contribution, account) * scheme.money_back
        account += odds * (account - max(scheme.death_benefit * account, refund))
    return float(account * valuation.income_rate[first])


def cohort_outset(study: Study, index: int) -> Outset:
    cohort, per_year = study.cohorts[index], study.scheme.payments_per_year
    valuation = value_intake(study, cohort, cohort.joins_in_year)
    hazards = real_hazards(study, cohort, cohort.joins_in_year)
    alive = np.exp(-np.cumsum(np.insert(hazards, 0, 0)))
    lived = np.divide(-np.expm1(-hazards), hazards, out=np.ones_like(hazards), where=hazards > 0)
    factors = valuation.annuity[::per_year]
    return Outset(
        annuity_factor=float(factors[0]),
        starting_income=_starting_income(study, cohort, valuation),
        life_expectancy=float(alive[:-1] @ lived) / per_year,
        ages=cohort.age + np.arange(len(factors), dtype=np.float64),
        annuity_factors=factors,
        expected_survivors=cohort.members * _survival(study, index, cohort.joins_in_year),
    )


def expected_membership(study: Study) -> Floats:
    """Return the members expected alive as each year opens, by cohort and year."""
    members = np.zeros((len(study.cohorts), study.years + 1))
    for index, year in study.intakes():
        alive = _survival(study, index, year)[: study.years + 1 - year]
        members[index, year : year + len(alive)] += study.cohorts[index].members * alive
    return members
