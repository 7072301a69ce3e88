"""Would members rather bear longevity risk or insure it, and would an insurer sell the cover?"""

from collections.abc import Sequence

import numpy as np

from ....analysis.cautions import why_withheld
from ....analysis.results.cases import CaseResults, InsurerCurve, InsurerResults, Results
from ....arrays import Floats, Ints
from ....statistics.estimates import Estimate
from ....words import counted
from ...exhibit import Exhibit, Headline
from ...figure import Band, Bars, BarSeries, Figure, Line
from ...intervals import interval_headline, margin_cells, margin_columns
from ...table import Cell, Column, Style, Styled, Table
from ..caveats import utility_span
from .series import money_title

_RATE, _FINE = Style(2, percent=True), Style(3, percent=True)
_BOX = "Box: middle half. Whiskers: 5th to 95th percentile."
_INPUTS = {"insurer.capital": "capital", "run.longevity_volatility": "longevity volatility"}
_RETURNS = (
    ("Excess return a year", ("shareholder_excess_return", "portfolio_excess_return"), _RATE),
    ("Volatility a year", ("shareholder_volatility", "portfolio_horizon_volatility"), _RATE),
    ("Sharpe ratio", ("shareholder_sharpe", "portfolio_sharpe"), Style(3)),
    ("Jensen's alpha a year", ("shareholder_alpha", "portfolio_alpha"), _FINE),
)
_MOST_BOXES = 8
_LOADING = "Certainty-equivalent loading"


def verdict(loading: Estimate, terms: str = "with no loading") -> str:
    """`loading` is how much more members value the annuity, sold on these terms, than the pool."""
    size = _FINE.text(abs(loading.value))
    if loading.low > 0:
        return f"Members prefer the insurer: {terms}, they value its annuity {size} above the pool."
    if loading.high < 0:
        return f"Members prefer the pool: {terms}, they value the annuity {size} below it."
    return f"Too close to call: {terms}, the interval of the insurer's advantage holds zero."


def _findings(case: CaseResults) -> list[str]:
    study, advantage = case.study, case.figures.get("insurer_advantage")
    assert study.insurer is not None
    if study.preferences is None:
        return ["Add the members' preferences to see which they prefer."]
    if case.withheld:
        return [f"There is no verdict. {why_withheld([case.withheld])}"]
    if advantage is None:
        is_ruin = "certainty_equivalent_income" in case.cohorts[0].figures
        cause = "members may have no income" if is_ruin else "no payment falls in the years counted"
        return [f"The two cannot be ranked, as {cause}."]
    price = study.insurer.loading
    terms = f"at its loading of {100 * price:g}%" if price else "with no loading"
    return [f"{verdict(advantage, terms)} That counts income {utility_span(study)}."]


def _headlines(case: CaseResults) -> list[Headline]:
    study = case.study
    assert study.insurer is not None
    target, loaded = f"{100 * study.insurer.default_target:g}%", bool(study.insurer.loading)
    within = f" in {counted(study.years, 'year')}" * (study.years < study.lifetime_years)
    wanted = [
        ("Insurer's advantage" if loaded else _LOADING, "insurer_advantage", _FINE),
        *[(_LOADING, "certainty_equivalent_loading", _FINE)] * loaded,
        (f"Chance of default{within}", "default_probability", _FINE),
        (f"Capital for {target} default{within}", "capital_needed", _RATE),
    ]
    return [
        interval_headline(title, case.figures[key], style)
        for title, key, style in wanted
        if key in case.figures
    ]


def _boxes(found: InsurerResults, all_ages: Ints, ages: Sequence[int], unit: str) -> Bars:
    rows = [age - int(all_ages[0]) for age in ages]
    series = []
    for colour, (name, incomes) in enumerate(
        (("Pool", found.pool_income), ("Insurer", found.annuity_income))
    ):
        _, lowest, low, median, high, highest = incomes.value[rows].T
        series.append(BarSeries(name, colour, high, lowest, highest, low, median))
    categories = list(map(str, ages))
    return Bars("Income from each contract, by age", unit, categories, series, caption=_BOX)


def _by_age(found: InsurerResults, ages: Floats) -> list[Figure]:
    _, lowest, low, median, high, highest = found.funding_adjustment.value.T
    bands = [
        Band("5th to 95th percentile", lowest, highest, 0, 0.15),
        Band("Middle half", low, high, 0, 0.5),
    ]
    title = "The pool's funding adjustment"
    funding = Figure(title, "Age", "Adjustment", ages, [Line("Median", median, 0)], bands, True)
    lines = [
        Line("By this age", found.cumulative_default.value[:, 0], 1),
        Line("In the year", found.yearly_default.value[:, 0], 1, "dashed"),
    ]
    return [
        funding,
        Figure("The insurer's default", "Age", "Chance", ages, lines, percent=True, from_zero=True),
    ]


def _curve(curve: InsurerCurve, is_loaded: bool) -> tuple[Figure, Table] | None:
    points = {x: f for x, f in curve.points.items() if "certainty_equivalent_loading" in f}
    if len(points) < 2:
        return None
    name = _INPUTS[curve.key]
    rows = [
        [x, f["default_probability"].value, *f["certainty_equivalent_loading"]]
        for x, f in points.items()
    ]
    _, default, loading, _, _ = np.array(sorted(rows, key=lambda row: row[1])).T
    lines = [Line("Loading", loading, 0), Line("Simulated", loading, 0, "points")]
    title = f"Loading against default, as {name} varies"
    figure = Figure(
        title,
        "Chance of default (%)",
        "Loading",
        100 * default,
        lines,
        percent=True,
        keys=[("Loading", 0)],
    )
    titles = ("Chance of default", "Loading", "95% from", "95% to")
    columns = [Column(name.capitalize(), _RATE), *(Column(each, _FINE) for each in titles)]
    note = "The loading is that of an annuity sold with none. The default is at the study's own."
    return figure, Table(title, columns, rows, note * is_loaded)


def _shareholders(case: CaseResults) -> Table:
    rows: list[list[Cell]] = []
    for title, keys, style in _RETURNS:
        row: list[Cell] = [title]
        for found in map(case.figures.get, keys):
            row += [Styled(x, style) for x in margin_cells(found)] if found else [None] * 2
        rows.append(row)
    columns = [Column("Over cash")]
    for owner in ("Insurer's shareholders", "Same portfolio alone"):
        columns += margin_columns("Value", group=owner)
    note = (
        f"Over {counted(case.study.years, 'year')}. Shareholders' figures are from the paths "
        "without default, so they flatter a thin capital."
    )
    return Table("Would anyone sell the cover?", columns, rows, note)


def insurer_exhibit(results: Results, case: CaseResults, ages: Sequence[int] = ()) -> Exhibit:
    found, cohort = case.insurer, case.cohorts[0]
    if found is None:
        note = "To compare the pool with an insured annuity, add an insurer on the Strategy tab."
        return Exhibit("Pool or insurer", notes=[note])
    first, last = case.study.cohorts[0].paid_from, int(cohort.ages[-1])
    shown = [age for age in ages if first <= age <= last] or sorted(
        {min(age, last) for age in (first, (first + last) // 2, last)}
    )
    unit = money_title("A year" + ", real" * results.is_real, results.study.report)
    is_loaded = bool(case.study.insurer and case.study.insurer.loading)
    curves = list(filter(None, (_curve(each, is_loaded) for each in case.insurer_curves)))
    figures: list[Figure | Bars] = [
        _boxes(found, cohort.ages, shown[:_MOST_BOXES], unit),
        *_by_age(found, cohort.ages.astype(np.float64)),
        *(figure for figure, _ in curves),
    ]
    returns = [_shareholders(case)] * ("portfolio_excess_return" in case.figures)
    return Exhibit(
        f"Pool or insurer: {results.case_title(case)}",
        figures,
        [*returns, *(table for _, table in curves)],
        headlines=_headlines(case),
        findings=_findings(case),
    )
