"""The views of a run. A new one joins `VIEWS`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from core.analysis.results.cases import CaseResults
from core.report.exhibit import Exhibit
from core.report.pages.run import by_age as result_exhibits
from core.report.pages.run.fairness import fairness_exhibit
from core.report.pages.run.insurer import insurer_exhibit
from core.report.pages.run.ratios import ratio_exhibit
from core.report.pages.run.series import View
from core.report.pages.run.terms import terms_exhibit
from core.spec import Key


class Chosen(NamedTuple):
    """What the controls beside a view have picked."""

    view: View
    case: CaseResults
    measure: str
    ages: list[int]
    last_age: int | None
    log: bool


class Offer(NamedTuple):
    """A button that changes the study and runs it again, to fill out a view."""

    text: str
    key: Key
    value: Any
    applies: Callable[[Chosen], bool]


@dataclass(frozen=True)
class ResultView:
    exhibit: Callable[[Chosen], Exhibit]
    offer: Offer | None = None
    by_measure: bool = False
    by_case: bool = False
    """Whether it shows one case at a time."""
    by_reference: bool = False


def _by_age(chosen: Chosen) -> Exhibit:
    view, _, measure, ages, last_age, log = chosen
    return result_exhibits.by_age_exhibit(view, measure, ages, last_age, log)


VIEWS = {
    "By age": ResultView(_by_age, by_measure=True),
    "Ratios": ResultView(lambda c: ratio_exhibit(c.view, c.ages, c.last_age), by_reference=True),
    "Shares": ResultView(lambda c: result_exhibits.shares_exhibit(c.view, c.ages, c.last_age)),
    "Risk": ResultView(
        lambda c: result_exhibits.risk_exhibit(c.view, c.ages, c.last_age),
        Offer(
            "Split the risk by source",
            ("run", "risk_sources"),
            True,
            lambda chosen: not result_exhibits.has_risk_sources(chosen.view),
        ),
    ),
    "Cases": ResultView(lambda c: result_exhibits.cases_exhibit(c.view.results)),
    "Terms": ResultView(
        lambda c: terms_exhibit(c.view.results, c.case, c.view.series[0].cohort.name), by_case=True
    ),
    "Fairness": ResultView(
        lambda chosen: fairness_exhibit(chosen.view.results, chosen.case),
        Offer(
            "Compare all sharing rules",
            ("run", "compare_sharing"),
            True,
            lambda chosen: len(chosen.case.cohorts[0].gains) == 1,
        ),
        by_case=True,
    ),
    "Pool or insurer": ResultView(
        lambda chosen: insurer_exhibit(chosen.view.results, chosen.case, chosen.ages),
        Offer(
            "Vary capital and volatility",
            ("insurer", "curves"),
            True,
            lambda chosen: (
                bool(chosen.view.results.study.insurer) and not chosen.case.insurer_curves
            ),
        ),
        by_case=True,
    ),
}
