"""A study worked out into the arrays that every batch reads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Floats, Ints
from core.engine.members import Intakes
from core.engine.pool import Terms
from core.engine.valuation import MAX_HAZARD, value_cohort
from core.study.model import Study


@dataclass(frozen=True)
class Followed:
    """An intake whose results are recorded, and where."""

    name: str
    rows: slice
    ages: Ints


@dataclass(frozen=True)
class Plan:
    """One scenario, ready to run with each of its strategies."""

    scenario: str
    study: Study
    intakes: Intakes
    hazards: Floats
    """The integrated force at which members really die, by period and intake."""
    terms: Terms
    followed: tuple[Followed, ...]

    @property
    def recorded_rows(self) -> int:
        return int(self.followed[-1].rows.stop)

    def recorded_income_rates(self) -> Floats:
        """Return the yearly income for 1 in the account, by row of the record."""
        rates, recorded = np.empty(self.recorded_rows), self.terms.record >= 0
        rates[self.terms.record[recorded]] = self.terms.income_rate[recorded]
        return rates

    @cached_property
    def deaths_key(self) -> tuple[object, ...]:
        """Equal for plans whose members die alike, which then share the work."""
        counts = (self.intakes.members, self.intakes.joins, self.intakes.ends, self.hazards)
        return (self.study.scheme.deaths, *(array.tobytes() for array in counts))


def plan_scenario(scenario: str, study: Study) -> Plan:
    scheme, per_year = study.scheme, study.scheme.payments_per_year
    periods = study.years * per_year
    shape = (periods + 1, len(study.cohorts))
    hazards = np.zeros(shape)
    terms = Terms(np.zeros(shape), np.zeros(shape), np.zeros(shape), np.full(shape, -1, np.int64))
    followed: list[Followed] = []
    ends = []
    for index, cohort in enumerate(study.cohorts):
        valuation = value_cohort(study, cohort)
        ends.append(len(valuation.hazards))
        lived = min(ends[-1], periods)
        priced = valuation.hazards[:lived]
        experience = study.mortality[cohort.mortality].experience
        hazards[:lived, index] = np.minimum(priced * experience, MAX_HAZARD)
        terms.income_rate[: lived + 1, index] = 1 / valuation.annuity[: lived + 1]
        terms.retained[: lived + 1, index] = valuation.retained[: lived + 1]
        # 1 / p*, where p* = p / (1 − βq)
        terms.claim[:lived, index] = 1 + (1 - scheme.death_benefit) * np.expm1(
            np.minimum(priced, MAX_HAZARD)
        )
        birthdays = np.arange(lived // per_year + 1)
        first_row = followed[-1].rows.stop if followed else 0
        terms.record[birthdays * per_year, index] = first_row + birthdays
        rows = slice(first_row, first_row + len(birthdays))
        followed.append(Followed(cohort.name, rows, cohort.age + birthdays))
    intakes = Intakes(
        members=np.array([cohort.members for cohort in study.cohorts], np.float64),
        contribution=np.array([cohort.contribution for cohort in study.cohorts], np.float64),
        joins=np.zeros(len(ends), np.int64),
        ends=np.array(ends, np.int64),
    )
    return Plan(scenario, study, intakes, hazards, terms, tuple(followed))
