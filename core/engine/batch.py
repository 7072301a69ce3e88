"""One batch of paths through every case.

Time passes in spans of whole years, short enough for the arrays to stay in the processor's cache.
In each span the market, the funds, the deaths and the pools advance in turn. Cases that would
compute the same thing share it.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from core.arrays import Floats
from core.engine.fund import Fund
from core.engine.market import MarketPaths, market_paths
from core.engine.members import Survivors
from core.engine.plan import Plan
from core.engine.pool import Pool, Record, Terms

_ROWS_A_SPAN = 128


class CaseBatch(NamedTuple):
    """What one batch gives for one scenario with one strategy."""

    record: Record
    average_weight: Floats
    realised_variance: Floats


def simulate_batch(
    plans: Sequence[Plan], batch: int, check_stop: Callable[[], None] = lambda: None
) -> list[list[CaseBatch]]:
    """Return the batch's results by plan and strategy. `check_stop` may raise between spans."""
    in_step: dict[tuple[int, int, int], list[int]] = {}
    for index, plan in enumerate(plans):
        study = plan.study
        clock = (study.run.seed, study.years, study.scheme.payments_per_year)
        in_step.setdefault(clock, []).append(index)
    results: dict[int, list[CaseBatch]] = {}
    for indices in in_step.values():
        stages = _Stages([plans[index] for index in indices], batch)
        stages.run(check_stop)
        results.update(zip(indices, stages.results(), strict=True))
    return [results[index] for index in range(len(plans))]


class _Stages:
    """The working parts of plans that have one seed, horizon and period."""

    def __init__(self, plans: Sequence[Plan], batch: int) -> None:
        self._plans = plans
        self._batch = batch
        self._markets: dict[object, tuple[MarketPaths, int]] = {}
        self._funds: dict[object, Fund] = {}
        self._survivors: dict[object, tuple[Survivors, Plan]] = {}
        self._cases = [(self._survivors_of(plan), self._pools_of(plan)) for plan in plans]

    def _survivors_of(self, plan: Plan) -> Survivors:
        if plan.deaths_key not in self._survivors:
            random = plan.study.scheme.deaths == "random"
            survivors = Survivors(plan.intakes, random, plan.study.run.seed, self._batch)
            self._survivors[plan.deaths_key] = survivors, plan
        return self._survivors[plan.deaths_key][0]

    def _pools_of(self, plan: Plan) -> list[tuple[Fund, Pool]]:
        study, steps = plan.study, plan.study.steps_per_year
        if study.market not in self._markets:
            paths = market_paths(study.market, steps, study.run.seed, self._batch)
            self._markets[study.market] = paths, steps
        pools = []
        for strategy in study.strategies:
            age, paths = study.cohorts[0].age, self._markets[study.market][0]
            key = (study.market, strategy, age)
            if key not in self._funds:
                self._funds[key] = Fund(paths, strategy, age, study.market.long_run_variance)
            pool = Pool(plan.intakes, study.scheme.death_benefit, plan.recorded_rows)
            pools.append((self._funds[key], pool))
        return pools

    def run(self, check_stop: Callable[[], None]) -> None:
        study = self._plans[0].study
        per_year = study.scheme.payments_per_year
        rows_a_year = max(
            max(plan.study.steps_per_year, per_year * len(plan.intakes.members)) for plan in self._plans
        )
        span = max(1, _ROWS_A_SPAN // rows_a_year)
        for year in range(0, study.years, span):
            check_stop()
            years = min(span, study.years - year)
            self._advance(years, year * per_year, (year + years) * per_year)

    def _advance(self, years: int, start: int, stop: int) -> None:
        for market, steps_per_year in self._markets.values():
            market.advance(years * steps_per_year)
        for fund in self._funds.values():
            fund.advance(stop - start)
        for survivors, plan in self._survivors.values():
            survivors.advance(plan.hazards[start:stop])
        for plan, (survivors, pools) in zip(self._plans, self._cases, strict=True):
            terms = Terms(*(table[start : stop + 1] for table in plan.terms))  # type: ignore[arg-type]
            for fund, pool in pools:
                pool.advance(terms, fund.growth, survivors.alive)

    def results(self) -> list[list[CaseBatch]]:
        return [
            [
                CaseBatch(pool.record, fund.average_weight(), fund.realised_variance())
                for fund, pool in pools
            ]
            for _, pools in self._cases
        ]
