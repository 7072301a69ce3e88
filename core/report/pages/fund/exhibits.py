"""The whole fund's pages, each the answer to one question."""

from collections.abc import Sequence

import numpy as np

from ....analysis.results.measures import BY_YEAR, CAUSES, percentile_range_title
from ...exhibit import Exhibit
from ...figure import Bars, BarSeries
from ...table import Cell, Column, Style, Table
from .headlines import comparison_table, fund_headlines, headline_years
from .view import FundView

_FINE = Style(2, percent=True)
_FLOWS = ("contributions", "income_paid", "estates_paid", "fees")


def _shown(view: FundView, *measures: str) -> list[str]:
    return [each for each in measures if view.has(each)]


def adjustment_exhibit(view: FundView, last_year: int | None = None) -> Exhibit:
    """What will the fund announce, and how often will that be a cut?"""
    rare = _shown(view, "limit_broken_probability", "no_income_probability")
    measures = ["adjustment", "cut_probability", *rare]
    return Exhibit(
        "Adjustments",
        [view.figure(each, last_year) for each in measures],
        [comparison_table(view), view.table("adjustment", view.key_years(), intervals=True)],
        headlines=fund_headlines(view),
    )


def index_exhibit(view: FundView, last_year: int | None = None) -> Exhibit:
    """Where do the adjustments take an income, and how low on the way?"""
    measures = ("income_index", "lowest_index")
    return Exhibit(
        "Income index",
        [view.figure(each, last_year) for each in measures],
        [view.table(each, view.key_years(), intervals=True) for each in measures],
    )


def projection_table(view: FundView, years: Sequence[int]) -> Table:
    """Give means, which unlike percentiles add up from one year to the next."""
    flows = [each for each in _shown(view, *_FLOWS) if each != "contributions" or _is_open(view)]
    measures = ["members", "assets", *flows, *_shown(view, "funding_ratio")]
    columns = [Column(view.year_title), Column("Case")]
    columns += [Column(view.heading(each), view.style(each)) for each in measures]
    rows: list[list[Cell]] = []
    for year in years:
        for case in view.cases:
            means = [view.values(case, each, np.array([year])).value[0, 0] for each in measures]
            if not np.isnan(means[0]):
                rows.append([year + (view.first_year or 0), case.title, *map(float, means)])
    note = (
        "Means over all paths. Members and assets are as the year opens, and the rest is over it."
    )
    return Table("The fund, year by year", columns, rows, note)


def _is_open(view: FundView) -> bool:
    return any(year for each in view.cases for _, year in each.case.study.intakes())


def money_exhibit(view: FundView, last_year: int | None = None) -> Exhibit:
    """What will the fund hold and pay, and to how many?"""
    measures = ["assets", "income_paid", "members", *_shown(view, "funding_ratio")]
    notes = ["The funding ratio is always 100%: each review passes on every gain and loss."]
    return Exhibit(
        "Assets and outgo",
        [view.figure(each, last_year) for each in measures],
        [projection_table(view, view.key_years())],
        notes * (not view.has("funding_ratio")),
    )


def causes_exhibit(view: FundView, year: int | None = None) -> Exhibit:
    """What moves the adjustment? By default, in the last year of the headlines."""
    if (years := headline_years(view)) is None:
        return Exhibit(
            "Causes", notes=["Nobody is paid within the horizon, so nothing is adjusted."]
        )
    year, model = year or years[1], view.cases[0].case
    names = {**CAUSES, "adjustment": "All together"}
    series, findings = [], []
    rows: list[list[Cell]] = []
    for case in view.cases:
        found = np.array([case.at_years(key, np.array([year])).value[0] for key in names])
        middle, low, high = found[:, model.centre], found[:, 1], found[:, -1]
        ends = np.minimum(low, middle), np.maximum(high, middle)
        series.append(BarSeries(case.title, case.colour, middle, *ends))
        rows += [
            [name, case.title, *row]
            for name, row in zip(names.values(), found.tolist(), strict=True)
        ]
        widths = (high - low)[:-1]
        if np.isfinite(widths).all() and widths.max() > 1.2 * np.sort(widths)[-2] + 1e-6:
            widest = list(CAUSES.values())[widths.argmax()].lower()
            whose = f"{case.title}: in" if len(view.results.cases) > 1 else "In"
            findings.append(f"{whose} {view.year_text(year)} the widest swings come from {widest}.")
    levels, when = model.quantiles, view.year_text(year)
    whiskers = percentile_range_title(levels[0], levels[-1])
    caption = f"Bar: {model.statistic_titles[model.centre].lower()}. Whiskers: {whiskers}."
    bars = Bars(
        f"Causes of the adjustment in {when}",
        "Change in income",
        list(names.values()),
        series,
        True,
        caption=caption,
    )
    columns = [Column("Cause"), Column("Case"), *(Column(t, _FINE) for t in model.statistic_titles)]
    note = " ".join(f"{name}: {BY_YEAR[key].meaning}" for key, name in CAUSES.items())
    note += " On each path the causes multiply to the whole; their percentiles do not."
    table = Table(f"Causes of the adjustment in {when}", columns, rows, note)
    return Exhibit("Causes", [bars], [table], findings=findings)
