"""The whole fund's pages, each the answer to one question."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....analysis.results.measures import BY_YEAR, CAUSES, percentile_range_title
from ...exhibit import Exhibit
from ...figure import Bars, BarSeries
from ...table import Cell, Column, Style, Table, style_for
from ..options import has_guarantees, has_own_interest, has_savers, has_spouses
from .headlines import comparison_table, fund_headlines, headline_years, why_no_headlines
from .view import FundView

_FINE = Style(2, percent=True)
_FLOWS = ("contributions", "income_paid", "estates_paid", "fees")
_RARE = ("limit_broken_probability", "no_income_probability")
_SWINGS = ("markets", "deaths", "changes of mortality basis", "the other causes")
_CAUSES = CAUSES | {"adjustment_other": "Other"}


def _shown(view: FundView, *measures: str) -> list[str]:
    return [each for each in measures if view.has(each)]


def _late_peak(view: FundView, measure: str) -> str:
    """Tell of a chance that is nil in the years charted."""
    years = view.all_years()
    chances = np.nan_to_num([each.at_years(measure, years).value[:, 0] for each in view.cases])
    case, year = divmod(int(chances.argmax()), len(years))
    peak, title = chances[case, year], BY_YEAR[measure].title.lower()
    whose = f" for {view.cases[case].title}" * (len(view.results.cases) > 1)
    return (
        f"After the years charted, the {title} reaches {style_for([peak], 2, True).text(peak)}"
        f"{whose} in {view.year_text(year)}, where anybody is still paid."
    )


def adjustment_exhibit(view: FundView, last_year: int | None = None) -> Exhibit:
    """What will the fund announce, and how often will that be a cut?"""
    if not any(each.first_paid_year() is not None for each in view.cases):
        return Exhibit("Adjustments", notes=[why_no_headlines(view)])
    rare = [each for each in _RARE if view.has(each, view.charted_years(last_year))]
    table = view.table("adjustment", view.key_years(), intervals=True)
    late = " ".join(_late_peak(view, each) for each in _shown(view, *_RARE) if each not in rare)
    outlook = comparison_table(view)
    return Exhibit(
        "Adjustments",
        [view.figure(each, last_year) for each in ("adjustment", "cut_probability", *rare)],
        [*[outlook] * bool(outlook.rows), replace(table, note=f"{table.note} {late}".strip())],
        [outlook.note] * (not outlook.rows),
        fund_headlines(view),
    )


def index_exhibit(view: FundView, last_year: int | None = None) -> Exhibit:
    """Where do the adjustments take an income, and how low on the way?"""
    if not view.has("income_index"):
        return Exhibit("Income index", notes=[why_no_headlines(view)])
    measures = ("income_index", "lowest_index")
    return Exhibit(
        "Income index",
        [view.figure(each, last_year) for each in measures],
        [view.table(each, view.key_years(), intervals=True) for each in measures],
    )


def means_table(
    view: FundView, title: str, measures: Sequence[str], years: Sequence[int], note: str
) -> Table:
    columns = [Column(view.year_title), Column("Case")]
    columns += [Column(view.heading(each), view.style(each)) for each in measures]
    rows: list[list[Cell]] = []
    for year in years:
        for case in view.cases:
            means = [view.values(case, each, np.array([year])).value[0, 0] for each in measures]
            if not np.isnan(means).all():
                rows.append([year + (view.first_year or 0), case.title, *map(float, means)])
    return Table(title, columns, rows, note)


def projection_table(view: FundView, years: Sequence[int]) -> Table:
    """Give means, which unlike percentiles add up from one year to the next."""
    flows = [each for each in _FLOWS if _is_noticed(view, each, years)]
    measures = ["members", "assets", *flows, *_shown(view, "funding_ratio")]
    note = (
        "Means over all paths. Members and assets are as the year opens, and the rest is over it."
    )
    note += " A couple counts as one member while either is alive." * view.in_any(has_spouses)
    note += " Income includes payments under a guarantee." * view.in_any(has_guarantees)
    return means_table(view, "The fund, year by year", measures, years, note)


def _is_noticed(view: FundView, flow: str, years: Sequence[int]) -> bool:
    """Leave out the opening contributions alone, and what only the last estates get."""
    studies = [each.case.study for each in view.cases]
    if flow == "contributions":
        return view.in_any(has_savers) or any(year for s in studies for _, year in s.intakes())
    return view.has(flow, np.array(years, np.int64))


def money_exhibit(view: FundView, last_year: int | None = None) -> Exhibit:
    """What will the fund hold and pay, and to how many?"""
    measures = ["assets", "income_paid", "members", *_shown(view, "funding_ratio")]
    notes = ["The funding ratio is always 100%: each review passes on every gain and loss."]
    return Exhibit(
        "Assets and outgo",
        [view.figure(each, last_year) for each in measures],
        [projection_table(view, view.key_years())],
        notes * (view.has("income_index") and not view.has("funding_ratio")),
    )


def causes_exhibit(view: FundView, year: int | None = None) -> Exhibit:
    """What moves the adjustment? By default, in the last year of the headlines."""
    if (years := headline_years(view)) is None:
        return Exhibit("Causes", notes=[why_no_headlines(view)])
    year, model = year or years[1], view.cases[0].case
    names = {**_CAUSES, "adjustment": "All together"}
    series, findings, has_range = [], [], len(model.quantiles) > 1
    rows: list[list[Cell]] = []
    for case in view.cases:
        found = np.array([view.values(case, key, np.array([year])).value[0] for key in names])
        if np.isnan(found).all():
            continue  # Its horizon ends sooner.
        middle, low, high = found[:, model.centre], found[:, 1], found[:, -1]
        ends = [np.minimum(low, middle), np.maximum(high, middle)] * has_range
        series.append(BarSeries(case.title, case.colour, middle, *ends))
        rows += [
            [name, case.title, *row]
            for name, row in zip(names.values(), found.tolist(), strict=True)
        ]
        widths = (high - low)[:-1]
        if np.isfinite(widths).all() and widths.max() > 1.2 * np.sort(widths)[-2] + 1e-6:
            widest = _SWINGS[widths.argmax()]
            whose = f"{case.title}: in" if len(view.results.cases) > 1 else "In"
            findings.append(f"{whose} {view.year_text(year)} the widest swings come from {widest}.")
    levels, when = model.quantiles, view.year_text(year)
    whiskers = percentile_range_title(levels[0], levels[-1])
    if not series:
        return Exhibit("Causes", notes=[f"No case shown adjusts incomes in {when}."])
    caption = f"Bar: {model.statistic_titles[model.centre].lower()}."
    caption += f" Whiskers: {whiskers}{', or to the mean' * (not model.centre)}." * has_range
    bars = Bars(
        f"Causes of the adjustment in {when}",
        "Change in income" + " as paid" * view.results.is_real,
        list(names.values()),
        series,
        True,
        caption=caption,
    )
    columns = [Column("Cause"), Column("Case"), *(Column(t, _FINE) for t in model.statistic_titles)]
    note = " ".join(f"{name}: {BY_YEAR[key].meaning}" for key, name in _CAUSES.items())
    if view.in_any(has_own_interest):
        note += " Markets count against each member's own assumed interest."
    if view.in_any(lambda study: study.has_fixed_refunds):
        note += " What money back adds to a rise or fall is in Other."
    note += " On each path the causes multiply to the whole; their percentiles do not."
    table = Table(f"Causes of the adjustment in {when}", columns, rows, note)
    return Exhibit("Causes", [bars], [table], findings=findings)
