"""The static mix that takes as much risk as another strategy, so that the two compare fairly."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from core.analysis.measures import BY_CASE
from core.analysis.results import Estimate
from core.analysis.variants import FIGURES_ONLY, Job, run_variants
from core.errors import InputError
from core.strategies.constant import Constant
from core.strategies.strategy import MAX_EQUITY, Strategy
from core.study.model import Study
from core.study.scenario import BASE_SCENARIO

Matched = Literal["equity_weight", "portfolio_volatility"]

_PATH_YEARS = 180_000
"""An average over a long horizon needs fewer paths. This many fix it to about 0.05 of a point."""
_DECIMALS = 3
_MOST_ROUNDS = 12


class Profile(NamedTuple):
    figures: Mapping[str, Estimate]
    """Keyed as `measures.BY_CASE`."""
    paths: int


def _lean(study: Study, strategy: Strategy) -> Study:
    """Keep the market, the clock and the horizon, and as little of the pool as will run."""
    years, first = study.years, study.cohorts[0]
    longest = max(study.cohorts, key=lambda c: (bool(c.repeats_every), c.joins_in_year - c.age))
    cohorts = tuple(
        each.model_copy(update={"repeats_every": each.repeats_every and years, "also_follow": ()})
        for each in ([first] if longest is first else [first, longest])
    )
    paths = min(study.run.paths, _PATH_YEARS // years)
    run = {"paths": paths, "years": years, "risk_sources": False, "compare_sharing": False}
    scheme = {"deaths": "expected", "valuation": "fixed", "assumed_interest": 0.0}
    return study.model_copy(
        update={
            "run": study.run.model_copy(update=run),
            "scheme": study.scheme.model_copy(update=scheme),
            "cohorts": cohorts,
            "strategies": (strategy,),
            "insurer": None,
        }
    )


def profile(study: Study, strategy: Strategy, job: Job) -> Profile:
    """Measure a strategy's fund on the first of the paths that a run of the study would draw."""
    lean = _lean(study, strategy)
    (case,) = run_variants({BASE_SCENARIO: lean}, FIGURES_ONLY, job)[BASE_SCENARIO]
    return Profile(case.figures, lean.run.paths)


def _static(like: Strategy, equity: float) -> Constant:
    inherited = like.model_dump(include=set(Strategy.model_fields) - {"name", "kind"})
    return Constant(name=f"Static {equity:.0%}", equity=equity, **inherited)


def matching_mix(study: Study, strategy: Strategy, figure: Matched, job: Job) -> Constant:
    """Return the static mix, to 0.1 of a point, that has the same `figure` as `strategy`.

    It goes to cash, pays for its trades and rebalances as `strategy` does.
    """
    wanted = profile(study, strategy, job).figures[figure].value
    refusal = f'No static mix matches the {BY_CASE[figure].title.lower()} of "{strategy.name}"'
    if wanted == 0:
        raise InputError(f"{refusal} better than another: it is zero. Choose another strategy.")
    # The figure is proportional to the weight, or nearly so where holdings ride, so scaling the
    # weight by what is lacking soon settles.
    equity = 1.0
    for _ in range(_MOST_ROUNDS):
        found = profile(study, _static(strategy, equity), job).figures[figure].value
        better = equity * wanted / found
        if abs(better - equity) < 0.5 * 10**-_DECIMALS:
            return _static(strategy, min(round(better, _DECIMALS), MAX_EQUITY))
        equity = min(better, MAX_EQUITY)
    raise InputError(
        f"{refusal}. Add one by hand, or let the strategy borrow less or rebalance more often."
    )
