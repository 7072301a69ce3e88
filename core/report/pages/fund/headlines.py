"""The few figures of the whole fund that trustees should see first."""

from typing import NamedTuple

import numpy as np

from ....analysis.results.measures import percentile_title
from ...exhibit import Headline
from ...table import Cell, Column, Style, Table
from ..options import has_own_interest, has_several_funds
from .view import FundCase, FundView

_YEARS_AHEAD = 10
_CHANGE = Style(1, percent=True)


class _Outlook(NamedTuple):
    """A case from the first year with an adjustment to the year of the headlines."""

    adjustment: list[float]
    """The first, by statistic."""
    cut: float
    """The chance in an average year."""
    incomes: list[float]
    worst_fall: float
    """At the lowest percentile."""


def headline_years(view: FundView) -> tuple[int, int] | None:
    """Return the first year with an adjustment in every case, and one some ten years on."""
    years = view.all_years()[1:]
    known = np.all(
        [np.isfinite(c.at_years("adjustment", years).value[:, 0]) for c in view.cases], 0
    )
    if not known.any():
        return None
    first, common = int(years[known][0]), int(view.charted_years()[-1])
    reach = known & (years <= max(min(first + _YEARS_AHEAD - 1, common), first))
    return first, int(years[reach][-1])


def why_no_headlines(view: FundView) -> str:
    years = view.all_years()
    if any(np.isfinite(c.at_years("adjustment", years).value).any() for c in view.cases):
        return "These cases have no year in which all of them adjust incomes. Show fewer at once."
    return "No income is paid and adjusted within the horizon."


def _outlook(case: FundCase, first: int, last: int) -> _Outlook:
    def at(measure: str, year: int) -> list[float]:
        return list(case.at_years(measure, np.array([year])).value[0])

    cuts = case.at_years("cut_probability", np.arange(first, last + 1)).value[:, 0]
    lowest = at("lowest_index", last)[1]
    return _Outlook(
        at("adjustment", first), float(np.nanmean(cuts)), at("income_index", last), 1 - lowest
    )


def _signed(change: float) -> str:
    return f"{change:+z.1%}"


def _range(case: FundCase, changes: list[float]) -> str:
    levels, middle = case.case.quantiles, "median" if case.case.centre else "mean"
    low, high = _signed(changes[1]), _signed(changes[-1])
    if low == high:
        return f"The {middle}."
    return f"The {middle}; {100 * (levels[-1] - levels[0]):g}% of futures lie from {low} to {high}."


def fund_headlines(view: FundView) -> list[Headline]:
    """Describe the view's first case."""
    if (years := headline_years(view)) is None:
        return []
    case, (first, last) = view.cases[0], map(view.year_text, years)
    found, centre, level = _outlook(case, *years), case.case.centre, case.case.quantiles[0]
    paid = " as paid" * view.results.is_real
    whose = f"{case.title}. " * (len(view.results.cases) > 1)
    growth = [index - 1 for index in found.incomes]
    headlines = [
        Headline(
            f"Adjustment in {first}{paid}",
            _signed(found.adjustment[centre]),
            _range(case, found.adjustment),
        ),
        Headline(
            f"Chance of a cut{paid}",
            _CHANGE.text(found.cut),
            f"Of over {100 * case.case.study.run.cut:g}%, in an average year up to {last}.",
        ),
        Headline(f"Income by {last}{paid}", _signed(growth[centre]), _range(case, growth)),
    ]
    if level < 0.5:
        meaning = f"In {100 * level:g}% of futures, income dips this far below its start, or more."
        if found.worst_fall < 5e-4:
            meaning = (
                f"In {100 - 100 * level:g}% of futures or more, income never dips below its start."
            )
        headlines.append(
            Headline(f"Worst fall by {last}{paid}", _CHANGE.text(found.worst_fall), meaning)
        )
    return [each._replace(meaning=whose + each.meaning) for each in headlines]


def comparison_table(view: FundView) -> Table:
    """Set the headlines of every case side by side."""
    years, title = headline_years(view), "The fund's outlook"
    if years is None:
        return Table(title, [Column("Case")], [], why_no_headlines(view))
    (first, last), model = map(view.year_text, years), view.cases[0].case
    shown = sorted({1, model.centre, len(model.quantiles)}, key=lambda column: column or 1.5)
    names = [model.statistic_titles[column] for column in shown]
    has_fall = model.quantiles[0] < 0.5
    columns = [Column("Case")]
    columns += [Column(model.statistic_titles[model.centre], _CHANGE, f"Change in {first}")]
    columns += [Column("Chance of a cut", _CHANGE)]
    columns += [Column(name, _CHANGE, f"Change by {last}") for name in names]
    columns += [Column("Worst fall", _CHANGE)] * has_fall
    rows: list[list[Cell]] = []
    for case in view.cases:
        found = _outlook(case, *years)
        ahead = [found.incomes[n] - 1 for n in shown] + [found.worst_fall] * has_fall
        rows.append([case.title, found.adjustment[model.centre], found.cut, *ahead])
    note = (
        f"All are of income as paid. The chance is of a fall of {view.cut_text()}, in an average "
        f"year up to {last}."
    )
    if view.in_any(has_own_interest):
        note += " They are averages, with the drift that members' own assumed interest brings."
    elif view.in_any(has_several_funds):
        note += " They are averages over members who invest differently."
    lowest = percentile_title(model.quantiles[0])
    fall = f" The worst fall is from the starting income to the {lowest} of its lowest by then."
    return Table(title, columns, rows, note + fall * has_fall)
