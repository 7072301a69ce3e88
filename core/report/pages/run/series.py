"""The cases and cohorts that a chart or table sets side by side."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ....analysis.results.cases import CaseResults, CohortResults, Results
from ....analysis.results.measures import BY_AGE, OF_INSURER
from ....arrays import Ints
from ....statistics.estimates import Estimates
from ....study.parts.report import Report
from ....study.terms import Terms
from ...table import unit_after_percent


def money_title(title: str, report: Report) -> str:
    return title + f" ({report.currency})" * bool(report.currency)


def is_deflated(results: Results, measure: str) -> bool:
    """Say whether inflation has been taken out of a measure."""
    about = (BY_AGE | OF_INSURER).get(measure)
    return results.is_real and about is not None and (about.is_money or measure == "income_change")


class Series(NamedTuple):
    title: str
    colour: int
    case: CaseResults
    cohort: CohortResults

    @property
    def centre(self) -> int:
        return self.case.centre

    @property
    def terms(self) -> Terms:
        return self.case.terms_of(self.cohort)

    def at_ages(self, measure: str, ages: Ints) -> Estimates:
        """Return a measure at any ages, with NaN at those that this cohort does not have."""
        rows = ages - self.cohort.ages[0]
        inside = (rows >= 0) & (rows < len(self.cohort.ages)) & (measure in self.cohort.measures)
        table = self.cohort.measures.get(measure, self.cohort.measures["survivors"])
        return table.part(np.where(inside, rows, 0)).scaled(np.where(inside, 1.0, np.nan)[:, None])


class View(NamedTuple):
    """Never without a series."""

    results: Results
    series: Sequence[Series]

    def having(self, measure: str) -> "View | None":
        """Keep the series that have a measure, if any has."""
        series = [each for each in self.series if measure in each.cohort.measures]
        if len(series) < len(self.series) and len({each.cohort.name for each in series}) == 1:
            series = [each._replace(title=self.results.case_title(each.case)) for each in series]
        return self._replace(series=series) if series else None

    def all_ages(self) -> Ints:
        ends = [age for each in self.series for age in each.cohort.ages[[0, -1]]]
        return np.arange(min(ends), max(ends) + 1)

    def charted_ages(self, last_age: int | None = None) -> Ints:
        ages = self.all_ages()
        last = last_age or max(each.cohort.last_common_age() for each in self.series)
        schemes = [each.case.study.scheme for each in self.series]
        if not last_age:
            # The last payment hands over all that a withdrawal rate left, and would dwarf the rest.
            last = min([last, *(each.max_age - 1 for each in schemes if each.withdrawal_rate)])
        return ages[ages <= max(last, ages[0] + 1)]

    def key_ages(self) -> list[int]:
        """Propose a few ages for a table: that of the first payment, then round ones."""
        paid = [
            each.cohort.ages[each.cohort.measures["income"].value[:, 0] > 0] for each in self.series
        ]
        first = min((int(ages[0]) for ages in paid if ages.size), default=int(self.all_ages()[0]))
        ages = range(first, max(int(self.charted_ages()[-1]), first) + 1)
        spacing = next(gap for gap in (1, 5, 10, 20) if len(ages) <= 9 * gap)
        return [age for age in ages if age == first or age % spacing == 0]

    @property
    def series_title(self) -> str:
        """What the series' titles name, as the heading of a column of them."""
        if len({each.cohort.name for each in self.series}) == 1:
            return "Case"
        return "Cohort" + ", case" * any(e.case is not self.series[0].case for e in self.series)

    def titled(self, title: str) -> str:
        """Add the cohort's name, where the series do not give it."""
        names = {each.cohort.name for each in self.series}
        return f"{title}: {names.pop()}" if len(names) == 1 else title

    def heading(self, measure: str) -> str:
        about = BY_AGE[measure]
        unit = unit_after_percent(about.unit)
        if about.is_money:
            unit = f"{self.results.study.report.currency} {unit}".strip()
        notes = ", ".join(filter(None, (unit, "real" * is_deflated(self.results, measure))))
        return about.title + f" ({notes})" * bool(notes)


def view_of(
    results: Results, cohorts: Collection[str] | None = None, cases: Collection[int] | None = None
) -> View:
    """Pick cohorts by name and cases by place. By default: the first cohort, in every case."""
    names = cohorts or results.cohort_names()[:1]
    pairs = [
        (index, case, cohort)
        for index, case in enumerate(results.cases)
        for cohort in case.cohorts
        if cohort.name in names and len(cohort.ages) and (not cases or index in cases)
    ] or [(0, results.cases[0], next(c for c in results.cases[0].cohorts if len(c.ages)))]
    several_cases = len({index for index, _, _ in pairs}) > 1
    if len({cohort.name for _, _, cohort in pairs}) == 1:
        return View(results, [Series(results.case_title(case), i, case, c) for i, case, c in pairs])
    titles = [c.name + f", {results.case_title(case)}" * several_cases for _, case, c in pairs]
    return View(results, [Series(titles[n], n, case, c) for n, (_, case, c) in enumerate(pairs)])
