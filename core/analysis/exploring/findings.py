"""What an analysis asks, and what it found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...errors import InputError
from ...statistics.estimates import Estimate
from ...study.editing.inputs import Input, numeric_inputs
from ...study.model import Study
from ...study.parts.analyses import Analysis, PoolSize, Search
from ...study.parts.report import Report
from ..results.measures import (
    AS_PAID,
    BY_AGE,
    BY_CASE,
    BY_COHORT,
    OF_WELFARE,
    Measure,
    percentile_title,
)

OUTCOMES: dict[str, Measure] = {
    key: each for key, each in (BY_AGE | BY_COHORT | BY_CASE).items() if key != "effective_paths"
}
AIMS = ("income", "certainty_equivalent_income")
_CUT_YEARS = 20


def essentials(study: Study) -> Study:
    """Return the study without what no analysis depends on."""
    report = Report(real_terms=study.report.real_terms)
    apart = {"name": "", "scenarios": (), "analyses": (), "illustration": None}
    return study.model_copy(update=apart | {"report": report})


@dataclass(frozen=True)
class Question:
    """An analysis, checked against a study."""

    study: Study
    analysis: Analysis
    inputs: Mapping[str, Input]
    strategy: int

    @property
    def measure(self) -> Measure:
        return OUTCOMES[self.analysis.outcome.measure]

    @property
    def percentile(self) -> float | None:
        outcome = self.analysis.outcome
        return (
            outcome.percentile if outcome.measure in BY_AGE and not self.measure.is_chance else None
        )

    @property
    def cut_age(self) -> int:
        """The last age at which a search counts cuts."""
        outcome = self.analysis.outcome
        age = outcome.age if outcome.measure in BY_AGE else None
        return age or self.study.cohorts[outcome.cohort].paid_from + _CUT_YEARS

    @property
    def title(self) -> str:
        outcome, about = self.analysis.outcome, self.measure
        is_real = self.study.report.real_terms
        if outcome.measure not in BY_AGE:
            return about.title + ", as paid" * (is_real and outcome.measure in AS_PAID)
        real = ", real" * (is_real and (about.is_money or outcome.measure == "income_change"))
        if about.is_chance:
            return f"{about.title} at {outcome.age}"
        statistic = percentile_title(self.percentile) if self.percentile else "Mean"
        return f"{about.title} at {outcome.age}, {statistic.lower()}{real}"

    def members(self, trial: "Trial") -> int:
        """Count those of a design's pool: the first intake of every cohort."""
        cohorts = enumerate(self.study.cohorts)
        return sum(int(trial.settings.get(f"cohorts.{i}.members", c.members)) for i, c in cohorts)

    def is_answered_for(self, study: Study, analysis: Analysis) -> bool:
        same = self.analysis == analysis.model_copy(update={"name": self.analysis.name})
        return same and essentials(self.study) == essentials(study)


class Trial(NamedTuple):
    """One design, and how it did."""

    settings: Mapping[str, float]
    outcome: Estimate
    starting_income: float
    """The median, where it is not known at the outset."""
    cut: Estimate | None
    """In a search: the highest yearly chance of a cut."""

    def meets(self, search: Search) -> bool:
        floor, limit = search.least_income, search.greatest_cut
        is_enough = not floor or self.starting_income >= floor * (1 - 1e-12)
        return is_enough and (limit is None or self.cut is None or self.cut.value <= limit)


@dataclass(frozen=True)
class Finding:
    question: Question
    trials: tuple[Trial, ...]
    benchmark: Trial | None = None
    """The study as it stands or, for a pool size, the endless pool."""
    winner: Trial | None = None
    confirmed: Trial | None = None
    """The winner of a search again, on fresh random numbers, which its benchmark also met."""
    warnings: tuple[str, ...] = ()


def _fault(study: Study, analysis: Analysis, varied: set[int]) -> str | None:
    outcome = analysis.outcome
    allowed = AIMS if isinstance(analysis, Search | PoolSize) else tuple(OUTCOMES)
    if outcome.measure not in allowed:
        return f'its result is "{outcome.measure}". Choose one of: {", ".join(allowed)}'
    if outcome.cohort >= len(study.cohorts) or (outcome.strategy or 0) >= len(study.strategies):
        return "it names a cohort or strategy that the study lacks. Choose another"
    if len(varied | ({outcome.strategy} - {None})) > 1:
        return "it follows one strategy, but varies an input of another. Keep to one strategy"
    if outcome.measure in BY_AGE and outcome.age is None:
        return f'"{OUTCOMES[outcome.measure].title}" is a result by age. Give the age'
    if outcome.measure in OF_WELFARE and study.preferences is None:
        return "its result needs the members' preferences. Add them on the Strategy tab"
    return None


def pose(study: Study, analysis: Analysis) -> Question:
    """Raises InputError if the analysis does not fit the study."""
    known = numeric_inputs(study)
    for each in analysis.inputs:
        if each.key not in known:
            raise InputError(
                f'Analysis "{analysis.name}": the study has no numeric input {each.key}. '
                "Choose another."
            )
    inputs = {each.key: known[each.key] for each in analysis.inputs}
    varied = {each.strategy for each in inputs.values() if each.strategy is not None}
    if cause := _fault(study, analysis, varied):
        raise InputError(f'Analysis "{analysis.name}": {cause}.')
    return Question(study, analysis, inputs, min(varied, default=analysis.outcome.strategy or 0))
