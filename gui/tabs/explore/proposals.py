"""The analyses that the window proposes, ready to run."""

from typing import Any

from core.study.analyses import ANALYSES, Analysis, Outcome, PoolSize, Range, Search, Sweep, Tornado
from core.study.inputs import Input, numeric_inputs
from core.study.model import Study

_LEVERS = ("equity", "target")
_RANKED = (*_LEVERS, "assumed_interest", "drift", "volatility", "theta", "cash_rate", "experience")
_WIDE, _NARROW = 0.5, 0.1


def proposed_range(kind: type[Analysis], each: Input) -> Range:
    proposal = each.proposal(_WIDE if kind.is_grid else _NARROW)
    return proposal.model_copy(update={"steps": 5}) if kind is Search else proposal


def proposed_analysis(tag: str, study: Study) -> dict[str, Any]:
    kind, known, cohort = ANALYSES.by_tag()[tag], numeric_inputs(study), study.cohorts[0]
    assert issubclass(kind, Analysis)
    levers = [each for name in _LEVERS for each in known.values() if each.key[-1] == name]
    interest, lever = known["scheme.assumed_interest"], levers[:1]
    others = [e for e in known.values() if e.key[-1] in _RANKED and e.strategy is None and e.value]
    inputs = {
        Sweep: lever or [interest],
        Tornado: [*lever, *others, known["cohorts.0.members"]],
        Search: [*lever, interest],
        PoolSize: [],
    }[kind][: kind.most_inputs]
    last = min(study.scheme.max_age, cohort.age + study.years - cohort.joins_in_year)
    outcome = Outcome(percentile=0.1, age=min(max(85, cohort.paid_from + 5), last))
    ranges = tuple(proposed_range(kind, each) for each in inputs)
    return kind(name=kind.label, outcome=outcome, inputs=ranges).model_dump(
        mode="json", exclude_none=True
    )
