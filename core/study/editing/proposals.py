"""The analyses and preferences that the window proposes, ready to run."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...spec import parameters
from ...strategies.strategy import SteadyStrategy
from ..model import Study
from ..parts.analyses import ANALYSES, Analysis, Outcome, PoolSize, Range, Search, Sweep, Tornado
from ..parts.preferences import Preferences
from ..survival import survival
from .inputs import Input, numeric_inputs

_RANKED = ("assumed_interest", "drift", "volatility", "theta", "cash_rate", "experience")
_STEADYING = ("scheme.smoothing_years", "scheme.dead_band", "scheme.max_rise", "scheme.max_cut")
_WIDE, _NARROW = 0.5, 0.1
_ENOUGH_SURVIVORS, _OLDEST_COUNTED = 10, 100


def proposed_range(kind: type[Analysis], each: Input) -> Range:
    proposal = each.proposal(_WIDE if kind.is_grid else _NARROW)
    return proposal.model_copy(update={"steps": 5}) if kind is Search else proposal


def _levers(study: Study, known: Mapping[str, Input]) -> list[Input]:
    """List the numbers that each strategy must be given, with those of steady ones first."""
    is_followed = any(cohort.strategy is None for cohort in study.cohorts)
    places = range(len(study.strategies) * is_followed)
    steady_first = sorted(places, key=lambda i: not isinstance(study.strategies[i], SteadyStrategy))
    return [
        known[f"strategies.{place}.{each.name}"]
        for place in steady_first
        for each in parameters(type(study.strategies[place]))
        if each.required and each.base is float
    ]


def proposed_outcome(study: Study, of_fund: bool) -> Outcome:
    """Propose a poor outcome, at a time when the leading cohort is old."""
    cohort = study.cohorts[study.leading_cohort]
    last = min(study.scheme.max_age, cohort.age + study.years - cohort.joins_in_year)
    age = min(max(85, cohort.paid_from + 5), last)
    if of_fund:
        year = cohort.joins_in_year + age - cohort.age
        return Outcome(measure="income_index", percentile=0.1, year=year)
    return Outcome(percentile=0.1, age=age, cohort=study.leading_cohort)


def proposed_analysis(tag: str, study: Study) -> dict[str, Any]:
    kind, known = ANALYSES.by_tag()[tag], numeric_inputs(study)
    assert issubclass(kind, Analysis)
    interest, lever = known["scheme.assumed_interest"], _levers(study, known)[:1]
    shared = (e for e in known.values() if e.key[0] not in ("strategies", "cohorts"))
    others = [e for e in shared if e.key[-1] in _RANKED and e.value]
    if study.is_fund:
        others += [e for key in _STEADYING if (e := known[key]).value not in (None, e.bounds[0])]
    if len(study.cohorts) == 1:
        others.append(known["cohorts.0.members"])
    # The lowest assumed interest always gives the highest index, by starting incomes lower.
    term = known["scheme.smoothing_years"] if study.is_fund else interest
    inputs = {
        Sweep: lever or [term],
        Tornado: [*lever, *others],
        Search: [*lever, term],
        PoolSize: [],
    }[kind][: kind.most_inputs]
    outcome = proposed_outcome(study, study.is_fund)
    ranges = tuple(proposed_range(kind, each) for each in inputs)
    return kind(name=kind.label, outcome=outcome, inputs=ranges).model_dump(
        mode="json", exclude_none=True
    )


def _well_attended_age(study: Study) -> int:
    """Return the last age at which every cohort can still expect company in the pool."""
    alive, last = np.zeros(study.lifetime_years + 1), min(study.scheme.max_age, _OLDEST_COUNTED)
    for cohort in study.cohorts:
        share = survival(study, cohort, cohort.joins_in_year)
        alive[cohort.joins_in_year :][: len(share)] += cohort.members * share
    # A tiny pool has few enough outcomes for the paths to show, while one member in five lives.
    enough = min(_ENOUGH_SURVIVORS, alive.max() / 5)
    for cohort in study.cohorts:
        thin = alive[cohort.joins_in_year :] < enough
        if thin.any() and study.scheme.deaths == "random":
            last = min(last, cohort.age + int(thin.argmax()) - 1)
    return max(last, *(cohort.paid_from for cohort in study.cohorts), 1)


def proposed_preferences(study: Study) -> dict[str, Any]:
    starts = {each.name: each.shown.start for each in parameters(Preferences) if each.required}
    return starts | {"last_age": _well_attended_age(study)}
