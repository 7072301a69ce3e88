"""Results as the study's presentation settings want them shown."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...study.parts.report import Report
from .cases import CaseResults, CohortResults, FundResults, Results
from .measures import BY_AGE, BY_YEAR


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


def _deflated_fund(fund: FundResults, inflation: float) -> FundResults:
    """A year's totals are taken at the prices of its opening. Adjustments stay as declared."""
    factor = (1 + inflation) ** -fund.years[:, None].astype(np.float64)
    amounts = {
        key: each.scaled(factor) for key, each in fund.measures.items() if BY_YEAR[key].is_money
    }
    return fund._replace(measures={**fund.measures, **amounts})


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
        fund=case.fund and _deflated_fund(case.fund, inflation),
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
