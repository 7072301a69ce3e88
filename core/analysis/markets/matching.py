"""The static mix that takes as much risk as another strategy, so that the two compare fairly."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from ...compiled.lanes import LANES
from ...compiled.random import Seeding
from ...compiled.tape import Tape
from ...engine.as_assumed import invested_as_assumed
from ...engine.markets import add_market
from ...engine.markets.investments import add_holdings, blended, investments_of
from ...engine.plan import best_estimate_plan
from ...errors import InputError, raise_if_set
from ...statistics.estimates import Estimate
from ...strategies.constant import Constant
from ...strategies.strategy import MAX_EQUITY, SteadyStrategy, Strategy
from ...study.model import Study
from ..folding.holdings import Holdings
from ..results.measures import BY_CASE
from ..variants import Job

Matched = Literal["equity_weight_by_money", "equity_weight", "portfolio_volatility"]

_PATH_YEARS = 180_000
"""An average over a long horizon needs fewer paths. This many fix it to about 0.05 of a point."""
_DECIMALS = 3
_MOST_ROUNDS = 12


class Profile(NamedTuple):
    figures: Mapping[str, Estimate]
    """Keyed as `measures.BY_CASE`."""
    paths: int


def profile(study: Study, strategy: Strategy, job: Job) -> Profile:
    """Measure a strategy's fund on the first of the paths that a run of the study would draw."""
    per_year, paths = (
        study.scheme.payments_per_year,
        min(study.run.paths, _PATH_YEARS // study.years),
    )
    tape, batch, holdings = Tape(), np.zeros(1, np.int64), Holdings(study)
    steps = study.market.steps_per_period(per_year)
    market, held = (
        add_market(study, steps, Seeding(tape, study.run.seed, batch)),
        investments_of(study, strategy),
    )
    funds = [market.add_fund(rule, study, age)[0] for rule, age in held.rules]
    is_steady = isinstance(strategy, SteadyStrategy)  # Only then can its interest be optimal.
    alone = study.model_copy(update={"strategies": (strategy,)})
    own = alone if is_steady or alone.invests_apart else study
    invested, paid_in = held.invested_by_fund(invested_as_assumed(own)), np.ones(1)
    if len(funds) > 1:
        plan = best_estimate_plan(own)
        paid_in = held.by_fund(plan.intakes.members * plan.paid_in)
    parts = add_holdings(funds, paid_in, invested, tape)
    for batch[0] in range(-(-paths // LANES)):
        raise_if_set(job.stop)
        tape.play(0, study.years * per_year)
        holdings.add(*blended(parts), min(LANES, paths - int(batch[0]) * LANES))
    interest = {"assumed_interest": Estimate.around(own.interest, 0)}
    return Profile(holdings.figures() | interest, paths)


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
    # weight by what is lacking soon settles. Cohorts' own investments put a floor under it.
    equity, floor = 1.0, 0.0
    if any(each.strategy for each in study.cohorts):
        floor = profile(study, _static(strategy, 0.0), job).figures[figure].value
        if wanted <= floor:
            raise InputError(f"{refusal}: only the cohorts' own investments hold any equity.")
    for _ in range(_MOST_ROUNDS):
        found = profile(study, _static(strategy, equity), job).figures[figure].value
        better = equity * (wanted - floor) / (found - floor)
        if abs(better - equity) < 0.5 * 10**-_DECIMALS:
            return _static(strategy, min(round(better, _DECIMALS), MAX_EQUITY))
        equity = min(better, MAX_EQUITY)
    raise InputError(
        f"{refusal}. Add one by hand, or let the strategy borrow less or rebalance more often."
    )
