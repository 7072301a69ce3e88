"""Results as the study's presentation settings want them shown."""

from dataclasses import replace

import numpy as np

from core.analysis.measures import BY_AGE
from core.analysis.results import CohortResults, Results
from core.study.report import Report


def _deflated(cohort: CohortResults, inflation: float) -> CohortResults:
    prices = (1 + inflation) ** (cohort.year + np.arange(len(cohort.ages), dtype=np.float64))
    measures = {
        key: each.scaled(1 / prices[:, None]) if BY_AGE[key].is_money else each
        for key, each in cohort.measures.items()
    }
    measures["income_change"] = (
        measures["income_change"].shifted(1).scaled(1 / (1 + inflation)).shifted(-1)
    )
    return replace(cohort, measures=measures)


def presented(results: Results, report: Report | None = None) -> Results:
    """Apply `report`, or the study's own, to results as `simulate` gave them."""
    assert not results.is_real
    report = report or results.study.report
    results = replace(results, study=results.study.model_copy(update={"report": report}))
    if not report.real_terms:
        return results
    cases = tuple(
        replace(
            case,
            cohorts=tuple(
                _deflated(each, case.study.market.inflation_rate) for each in case.cohorts
            ),
        )
        for case in results.cases
    )
    return replace(results, cases=cases, is_real=True)
