"""The running summary of one case."""

import math

import numpy as np

from core.analysis.distribution import Distributions, Weighting
from core.analysis.measures import BY_AGE
from core.analysis.results import CaseResults, CohortResults, Estimate
from core.engine.batch import CaseBatch
from core.engine.plan import Plan
from core.engine.pool import RECORDED


class SurvivorSummary:
    """Head counts, which every strategy of a scenario shares."""

    def __init__(self, plan: Plan) -> None:
        self.counts = Distributions(plan.recorded_rows, Weighting.EVERY_PATH)

    def add(self, batch: CaseBatch, paths: int) -> None:
        self.counts.add(batch.record.survivors, batch.record.survivors, paths)


class CaseSummary:
    def __init__(self, plan: Plan, strategy: str, survivors: SurvivorSummary) -> None:
        self._plan = plan
        self._strategy = strategy
        self._survivors = survivors
        weighting = Weighting[plan.study.run.weighting.upper()]
        # Income is the account times a known rate, so one distribution serves both.
        own = [key for key in RECORDED if key != "income"]
        self._money = {key: Distributions(plan.recorded_rows, weighting) for key in own}
        self._fund = Distributions(2, Weighting.EVERY_PATH)

    def add(self, batch: CaseBatch, paths: int) -> None:
        for key, distributions in self._money.items():
            distributions.add(
                batch.record.money[RECORDED.index(key)], batch.record.survivors, paths
            )
        study = self._plan.study
        fund = batch.fund.sums / np.array([[study.years * study.steps_per_year], [study.years]])
        self._fund.add(fund, fund, paths)

    def results(self) -> CaseResults:
        study = self._plan.study
        quantiles = sorted(study.run.quantiles)
        measures = {key: each.estimates(quantiles) for key, each in self._money.items()}
        measures["income"] = measures["account"].scaled(self._plan.recorded_income_rates()[:, None])
        measures["death_benefit"] = measures["account"].scaled(study.scheme.death_benefit)
        measures["survivors"] = self._survivors.counts.estimates(quantiles)
        paths = self._money["account"].effective_paths()
        cohorts = tuple(
            CohortResults(
                intake.name,
                intake.ages,
                {key: measures[key].part(intake.rows) for key in BY_AGE},
                paths[intake.rows],
            )
            for intake in self._plan.followed
        )
        fund, interest = self._fund.estimates([0.5]), study.scheme.assumed_interest
        figures = {
            "equity_weight": fund.at(0, 0),
            "portfolio_volatility": Estimate(*(math.sqrt(max(end, 0)) for end in fund.at(1, 0))),
            "assumed_interest": Estimate(interest, interest, interest),
        }
        return CaseResults(self._plan.scenario, self._strategy, study, cohorts, figures)
