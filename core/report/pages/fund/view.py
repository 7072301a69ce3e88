"""The whole fund's figures in the chosen cases, as charts and tables by year."""

from collections.abc import Collection, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ....analysis.results.cases import CaseResults, Results
from ....analysis.results.measures import BY_YEAR
from ....arrays import Ints
from ....statistics.estimates import Estimates
from ....study.calendar import starting_year
from ...figure import Figure
from ...intervals import margin_cells, margin_columns
from ...table import Cell, Column, Style, Table, style_for
from ..run.figures import Fan, fanned

_USUAL_YEARS = (0, 1, 2, 5, 10, 15, 20, 30, 40, 60, 80, 100, 150)
_SCALES = ((1e10, 1e9, "billions"), (1e7, 1e6, "millions"), (0.0, 1.0, ""))
"""From what size on amounts are shown in which unit."""


class FundCase(NamedTuple):
    title: str
    colour: int
    case: CaseResults

    def at_years(self, measure: str, years: Ints) -> Estimates:
        """Return a measure in any years, with NaN where this case has none."""
        assert self.case.fund is not None
        measures = self.case.fund.measures
        known = (years < len(self.case.fund.years)) & (measure in measures)
        table = measures.get(measure, measures["members"]).part(np.where(known, years, 0))
        return table.scaled(np.where(known, 1.0, np.nan)[:, None])


class FundView(NamedTuple):
    """Never without a case."""

    results: Results
    cases: Sequence[FundCase]

    @property
    def first_year(self) -> int | None:
        """The calendar year of the outset, if all the cases have the same."""
        years = {starting_year(each.case.study) for each in self.cases}
        return years.pop() if len(years) == 1 else None

    def year_text(self, year: int) -> str:
        return str(self.first_year + year) if self.first_year else f"year {year}"

    def all_years(self) -> Ints:
        return np.arange(max(each.case.study.years for each in self.cases) + 1)

    def charted_years(self, last_year: int | None = None) -> Ints:
        """By default they end while the fund still has a twentieth of its members."""
        funds = (each.case.fund for each in self.cases)
        last = last_year or max(fund.last_common_year() for fund in funds if fund)
        return self.all_years()[: last + 1]

    def key_years(self) -> list[int]:
        last = int(self.charted_years()[-1])
        return (
            [year for year in _USUAL_YEARS if year <= last] if last > 8 else list(range(last + 1))
        )

    def has(self, measure: str) -> bool:
        """Say whether a measure is ever other than nothing, or a funding ratio other than 1."""
        usual = 1.0 * (measure == "funding_ratio")
        found = (each.at_years(measure, self.all_years()).value for each in self.cases)
        return any(np.nansum(np.abs(values - usual) > 1e-6) for values in found)

    def money_unit(self) -> tuple[float, str]:
        """Return the one unit for all of the fund's amounts, and its name."""
        years = self.all_years()
        most = max(
            np.nanmax(each.at_years("assets", years).value[:, each.case.centre])
            for each in self.cases
        )
        return next((unit, name) for least, unit, name in _SCALES if most >= least)

    def values(self, case: FundCase, measure: str, years: Ints) -> Estimates:
        unit = self.money_unit()[0] if BY_YEAR[measure].is_money else 1.0
        found = case.at_years(measure, years).scaled(1 / unit)
        # The first review only sets the incomes, so year 0 has no change to show.
        is_change = measure.startswith("adjustment") or BY_YEAR[measure].is_chance
        return found.scaled(np.where(years > 0, 1.0, np.nan)[:, None]) if is_change else found

    def unit(self, measure: str) -> str:
        about, is_real = BY_YEAR[measure], self.results.is_real
        if about.is_money:
            money = f"{self.results.study.report.currency} {self.money_unit()[1]}".strip()
            return ", ".join(filter(None, (money, "real" * is_real)))
        is_of_income = measure not in ("members", "funding_ratio", "no_income_probability")
        return "as paid, not real" * (is_real and is_of_income)

    def heading(self, measure: str) -> str:
        unit = self.unit(measure)
        return BY_YEAR[measure].title + f" ({unit})" * bool(unit)

    def style(self, measure: str) -> Style:
        about = BY_YEAR[measure]
        if about.is_money:
            means = self.values(self.cases[0], measure, self.charted_years()).value[:, 0]
            return style_for(means.tolist(), 3)
        return Style(1, percent=True) if about.is_percent else Style(2 * (measure != "members"))

    @property
    def year_title(self) -> str:
        return "Year" if self.first_year else "Years from the outset"

    def figure(self, measure: str, last_year: int | None = None) -> Figure:
        about, years = BY_YEAR[measure], self.charted_years(last_year)
        fans = [Fan(*each, self.values(each, measure, years).value) for each in self.cases]
        x = years.astype(np.float64) + (self.first_year or 0)
        y_title = "Chance" if about.is_chance else self.unit(measure).capitalize()
        title = about.title if y_title != "Chance" else self.heading(measure)
        frame = Figure(title, self.year_title, y_title, x, from_zero=measure != "funding_ratio")
        return fanned(fans, about, frame)

    def table(self, measure: str, years: Sequence[int], intervals: bool = False) -> Table:
        """A row for each year and case. `intervals` adds each figure's margin."""
        about, style = BY_YEAR[measure], self.style(measure)
        titles = ["Chance"] if about.is_chance else self.cases[0].case.statistic_titles
        columns = [Column(self.year_title), Column("Case")]
        for title in titles:
            columns += margin_columns(title, style) if intervals else [Column(title, style)]
        found = [self.values(each, measure, np.array(years, np.int64)) for each in self.cases]
        rows: list[list[Cell]] = []
        for place, year in enumerate(years):
            for each, estimates in zip(self.cases, found, strict=True):
                cells = [estimates.at(place, statistic) for statistic in range(len(titles))]
                if not np.isnan(cells[0].value):
                    shown = (margin_cells(c) if intervals else c[:1] for c in cells)
                    rows.append([year + (self.first_year or 0), each.title, *chain(*shown)])
        return Table(self.heading(measure), columns, rows, about.meaning)


def fund_view(results: Results, cases: Collection[int] | None = None) -> FundView | None:
    """Pick cases by place, or by default all. There is no view of a run without the fund."""
    every = [FundCase(results.case_title(c), n, c) for n, c in enumerate(results.cases) if c.fund]
    chosen = [each for each in every if cases and each.colour in cases]
    return FundView(results, chosen or every) if every else None
