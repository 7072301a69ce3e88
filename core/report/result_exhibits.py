"""Pages of results by age, for the window and the workbook."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.analysis.measures import BY_AGE, RISK_SOURCES
from core.report.exhibit import Exhibit
from core.report.headlines import headlines
from core.report.result_figures import (
    fan_figure,
    income_shares,
    risk_figure,
    risk_shares,
    shares_figure,
)
from core.report.result_tables import grouped_table, percentile_table, reading_note
from core.report.series import View
from core.report.table import PERCENT

_MOST_CHARTS = 6


def by_age_exhibit(
    view: View, measure: str, ages: Sequence[int], last_age: int | None = None, log: bool = False
) -> Exhibit:
    figure = replace(fan_figure(view, measure, last_age), log=log)
    return Exhibit(
        BY_AGE[measure].title,
        [figure],
        [percentile_table(view, measure, ages, intervals=True)],
        headlines=headlines(view) if measure == "income" else (),
    )


def shares_exhibit(view: View, ages: Sequence[int], last_age: int | None = None) -> Exhibit:
    figures = [
        shares_figure(each, view.charted_ages(last_age)) for each in view.series[:_MOST_CHARTS]
    ]
    table = grouped_table(
        view, np.array(ages, np.int64), "Shares of mean income", PERCENT, income_shares
    )
    return Exhibit("Shares of income", figures, [replace(table, note=reading_note(view, "income"))])


def has_risk_sources(view: View) -> bool:
    return any(key in each.cohort.measures for each in view.series for key in RISK_SOURCES)


def risk_exhibit(view: View, ages: Sequence[int], last_age: int | None = None) -> Exhibit:
    figures = [
        risk_figure(each, view.charted_ages(last_age)) for each in view.series[:_MOST_CHARTS]
    ]
    title = "Shares of the variance of log income"
    table = grouped_table(view, np.array(ages, np.int64), title, PERCENT, risk_shares)
    note = (
        "Markets: investment returns. Longevity trend: the whole population's mortality, which no "
        "size of pool removes. Luck: who dies in a pool of this size. Blank where income is "
        "certain."
    )
    return Exhibit(
        "Sources of risk", figures, [replace(table, note=reading_note(view, "income"))], [note]
    )
