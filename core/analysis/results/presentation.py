"""Results as the study's presentation settings want them shown."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...study.parts.report import Report
from .cases import CaseResults, CohortResults, Results
from .measures import BY_AGE


def _price_level(cohort: CohortResults, inflation: float) -> Floats:
    years = cohort.year + np.arange(len(cohort.ages), dtype=np.float64)
    return (1 + inflation) ** years[:, None]


def _deflated(cohort: CohortResults, inflation: float) -> CohortResults:
    measures = {
        key: each.scaled(1 / _price_level(cohort, inflation)) if BY_AGE[key].is_money else each
        for key, each in cohort.measures.items()
    }
    if change := measures.get("income_change"):
        measures["income_change"] = change.shifted(1).scaled(1 / (1 + inflation)).shifted(-1)
    return replace(cohort, measures=measures)


def in_real_terms(case: CaseResults) -> CaseResults:
    inflation, insurer = case.study.market.inflation_rate, case.insurer
    if insurer is not None:
        factor = 1 / _price_level(case.cohorts[0], inflation)
        insurer = insurer._replace(
            pool_income=insurer.pool_income.scaled(factor),
            annuity_income=insurer.annuity_income.scaled(factor),
        )
    return replace(
        case,
        cohorts=tuple(_deflated(c, inflation) for c in case.cohorts),
        insurer=insurer,
        unsmoothed=in_real_terms(case.unsmoothed) if case.unsmoothed else None,
    )


def presented(results: Results, report: Report | None = None) -> Results:
    """Apply `report`, or the study's own, to results as `simulate` gave them."""
    assert not results.is_real
    report = report or results.study.report
    results = replace(results, study=results.study.model_copy(update={"report": report}))
    if not report.real_terms:
        return results
    return replace(results, cases=tuple(map(in_real_terms, results.cases)), is_real=True)
