"""The charts of results."""

from collections.abc import Sequence

import numpy as np

from core.analysis.measures import BY_AGE, COMPONENTS, percentile_range_title
from core.analysis.results import CohortResults, Results
from core.arrays import Floats
from core.report.figure import Band, Figure, Line


def _ages(cohort: CohortResults, last_age: int | None) -> Floats:
    return cohort.ages[cohort.ages <= (last_age or cohort.last_common_age())].astype(np.float64)


def fan_figure(
    results: Results,
    measure: str,
    cohort: int,
    cases: Sequence[int] | None = None,
    last_age: int | None = None,
) -> Figure:
    """Overlay each case's median, or else its mean, on bands between its paired percentiles."""
    first = results.cases[0].cohorts[cohort]
    ages = _ages(first, last_age)
    lines, bands = [], []
    cases = range(len(results.cases)) if cases is None else cases
    opacity = 0.22 / max(len(cases), 1)  # Overlaid bands must not turn to mud.
    for index in cases:
        case = results.cases[index]
        name, levels, titles = results.case_title(case), case.quantiles, case.statistic_titles
        values = case.cohorts[cohort].measures[measure].value[: len(ages)]
        centre = levels.index(0.5) + 1 if 0.5 in levels else 0
        lines.append(Line(f"{name}: {titles[centre].lower()}", values[:, centre], index))
        others = [column for column in range(1, len(titles)) if column != centre]
        while len(others) > 1:
            low, high = others.pop(0), others.pop()
            title = f"{name}: {percentile_range_title(levels[low - 1], levels[high - 1])}"
            bands.append(Band(title, values[:, low], values[:, high], index, opacity))
        lines += [Line(f"{name}: {titles[odd]}", values[:, odd], index, "dashed") for odd in others]
    title = f"{BY_AGE[measure].title} by age: {first.name}"
    return Figure(title, "Age", BY_AGE[measure].heading, ages, lines, bands, from_zero=True)


def shares_figure(results: Results, case: int, cohort: int, last_age: int | None = None) -> Figure:
    """Stack the components' shares of mean income."""
    own = results.cases[case].cohorts[cohort]
    ages = _ages(own, last_age)
    floor, bands = np.zeros(len(ages)), []
    for colour, (key, shares) in enumerate(own.component_shares().items()):
        bands.append(Band(COMPONENTS[key], floor, floor + shares[: len(ages)], colour, 0.8))
        floor = bands[-1].high
    title = f"Where income comes from: {results.case_title(results.cases[case])}"
    return Figure(
        title, "Age", "Share of mean income", ages, bands=bands, percent=True, stacked=True
    )
