"""Completing paired series to deaths, exposures and rates, and setting a standard table aside."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ..series import QUANTITIES, Series
from .alignment import Groups, aligned
from .blanks import with_blanks_settled
from .standard import actual_to_expected, likeness, set_aside_warning


class Figures:
    """The tables of one sex, on common groups. `used` are the series that give the rates."""

    def __init__(
        self,
        series: dict[str, Series],
        used: list[Series],
        ages: Groups,
        years: Groups,
        blank_deaths: str | None,
    ) -> None:
        self._ages, self._years = ages, years
        self._tables = tables = {one.quantity: aligned(one, ages, years) for one in used}
        self.warnings: list[str] = []
        self.doubts: list[str] = []
        self.blank_deaths: str | None = None
        self.probabilities = tables.pop("probability", None)
        if self.probabilities is not None:
            tables["rate"] = self._hazards(self.probabilities)
        self.expected = self._spare(series["expected"]) if "expected" in series else None
        if "deaths" not in tables:
            self.expected = None
        elif "rate" in tables and self.expected is not None:
            tables["exposure"] = _ratio(self.expected, tables.pop("rate"))
            self.probabilities = None
        is_counted = tables.keys() == {"deaths", "exposure"}
        # A blank among deaths that were summed to wider groups may hide some that are given.
        if is_counted and _has_groups(series["deaths"], ages, years):
            tables["deaths"], self.blank_deaths, doubts = with_blanks_settled(
                series["deaths"], ages.starts, tables["deaths"], tables["exposure"], blank_deaths
            )
            self.doubts += doubts
        if is_counted and self.expected is not None and used[-1].quantity != "exposure":
            self._set_aside(used[-1], self.expected, "stand beside expected deaths")
        for quantity in ("rate", "probability"):
            if quantity in series and all(one.quantity != quantity for one in used):
                self._weigh(series[quantity], is_counted=is_counted, dated=used[0].dated)
        if tables.keys() == {"deaths", "rate"} and (lost := (tables["rate"] == 0).sum()):
            self.warnings.append(
                f"A rate of zero does not reveal its exposure, so {lost} of {tables['rate'].size} "
                "cells are left out, which overstates mortality at their ages. Add the exposures."
            )

    def completed(self) -> tuple[Floats | None, Floats | None, Floats]:
        """Return the deaths, the exposures and the rates."""
        tables = self._tables
        if len(tables) == 1:
            return None, None, tables["rate"]
        deaths = tables["deaths"] if "deaths" in tables else tables["rate"] * tables["exposure"]
        exposure = tables["exposure"] if "exposure" in tables else _ratio(deaths, tables["rate"])
        rates = _ratio(deaths, exposure)
        missing = np.isnan(rates)
        return np.where(missing, np.nan, deaths), np.where(missing, np.nan, exposure), rates

    def _hazards(self, q: Floats) -> Floats:
        return -np.log1p(-np.where(q < 1, q, np.nan)) / self._ages.widths[:, None]

    def _spare(self, series: Series) -> Floats | None:
        if np.isnan(table := aligned(series, self._ages, self._years)).all():
            self.warnings.append(f"{series.place} has other ages or years, and was not used.")
            return None
        return table

    def _weigh(self, series: Series, *, is_counted: bool, dated: bool) -> None:
        """Take rates beside deaths and exposures for their own only if they give those deaths."""
        for_every_year = is_counted and dated and not series.dated
        if for_every_year:
            values = np.repeat(series.values, len(self._years.starts), axis=1)
            years, widths = self._years.starts, self._years.widths
            series = replace(series, values=values, years=years, year_widths=widths)
        if (table := self._spare(series)) is None or (
            series.secondary and series.quantity == "rate"
        ):
            return
        if not is_counted:
            self.probabilities = table
            return
        deaths, exposure = self._tables["deaths"], self._tables["exposure"]
        # A q may be deaths over an initial exposure, or have deaths spread evenly over the year.
        is_q, widths = series.quantity == "probability", self._ages.widths[:, None]
        readings = [table]
        if is_q:
            readings = [self._hazards(table), table / widths, table / (1 - table / 2) / widths]
        found = likeness(deaths, exposure, readings)
        is_compared = self.expected is not None or for_every_year
        if found == "foreign" or (found == "graduation" and is_compared):
            self._set_aside(series, exposure * readings[0], "differ from deaths over exposures")
        elif not is_q:
            self.warnings += _rate_warnings(deaths, exposure, table)
        elif not for_every_year:
            self.probabilities = table
            self.doubts += [
                "The probabilities of death give the total of the deaths, but not those at each "
                "age. A life table takes them as a graduation, and other models fit the deaths."
            ] * (found == "graduation")

    def _set_aside(self, standard: Series, expected: Floats, sign: str) -> None:
        self.expected = expected if self.expected is None else self.expected
        deaths = self._tables["deaths"]
        if actual_to_expected(deaths, self.expected) is not None:
            reason = f"The {QUANTITIES[standard.quantity]} {sign}"
            self.doubts.append(set_aside_warning(reason, deaths, self.expected))


def _has_groups(series: Series, ages: Groups, years: Groups) -> bool:
    widest = series.age_widths.max(), series.year_widths.max()
    return bool(widest[0] >= ages.widths.max() and widest[1] >= years.widths.max())


def _ratio(top: Floats, bottom: Floats) -> Floats:
    ratio = np.full(top.shape, np.nan)
    np.divide(top, bottom, out=ratio, where=bottom > 0)
    return ratio


def _rate_warnings(deaths: Floats, exposure: Floats, published: Floats) -> list[str]:
    rates = _ratio(deaths, exposure)
    # Published figures are rounded, which shows only where deaths are few or rates tiny.
    apart = (np.abs(published - rates) > 0.02 * rates + 1e-5) & (deaths >= 50)
    if not apart.any():
        return []
    return [
        f"The death rates differ from deaths over exposures in {apart.sum()} of {apart.size} "
        "cells. The deaths and exposures were used."
    ]
