"""What the figures of the equity column mean, and so its prices or log returns."""

import re
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError
from ..columns.heading import units_in
from ..grids.grid import Exact, quoted
from ..questions import Answers, Question
from .likeness import VOLATILITIES, are_growth_factors, known, persistence
from .panels import common_labels
from .roles import CASH, DIVIDENDS, ROLES, companion, is_altered, which
from .table import DatedTable
from .vocabulary import EQUITY, Meaning, meaning_of

_FRENCH_MISSING = (-99.99, -999)
_SAID_OF_RETURNS = {
    "year-to-date": "for the year to date",
    "annualised": "annualised",
    "cumulative": "cumulative",
}


class Figures(NamedTuple):
    """By row of the table, with NaN where missing."""

    holds: str
    values: Floats
    """Prices, or log returns."""
    dividends: str
    """Included, excluded or unknown."""
    notes: list[str]
    cash: Floats | None = None
    payouts: Floats | None = None
    payouts_are_yearly: bool = False
    averaged: bool = False

    @property
    def are_prices(self) -> bool:
        return self.holds in ("prices", "cumulative")


@dataclass(frozen=True, eq=False)
class Series:
    """A column, with all that is known of it before its figures are read."""

    table: DatedTable
    column: int
    dates: list[date]
    order: Ints
    """Sorts the rows by date."""
    per_year: float
    answers: Answers

    @property
    def name(self) -> str:
        return self.table.name(self.column)

    @cached_property
    def values(self) -> Floats:
        return self.table.numbers(self.column, self.answers)

    @cached_property
    def meaning(self) -> Meaning:
        """Under a heading such as "Value", the labels of the rows say what it is."""
        own = self.table.meanings[self.column]
        if own.measure or own.subject - {"figure", "wert", "valeur"}:
            return own
        said = [self.table.headings[self.column], *common_labels(self.table)]
        return meaning_of(" ".join(said + [self.table.title] * (len(self.table.title) < 100)))

    @cached_property
    def title(self) -> Meaning:
        """A title speaks for a column only in what no heading takes up."""
        headings = self.table.meanings
        is_taken_up = any(each.altered or "real" in each.said for each in headings)
        text = self.table.title
        return meaning_of("" if is_taken_up or re.search("(?i)nominal", text) else text)

    def cautions(self, figures: Figures) -> list[str]:
        """Say what the heading shows to be amiss, for as long as the history is used."""
        found = []
        if self.meaning.is_other_asset:
            found.append(
                f"The history's series, {quoted(self.name)}, seems to be {self.meaning.asset}, "
                "but it is used as equity."
            )
        if "real" in self.meaning.said | self.title.said:
            found.append(
                f"The history's series, {quoted(self.name)}, is in real terms, but a study's "
                "returns are nominal. Its replay and any drift taken from it are too low by "
                "inflation."
            )
        if self.meaning.measure == "excess" and figures.cash is None:
            found.append(
                f"The history's series, {quoted(self.name)}, is in excess of cash. Its replay and "
                "any drift taken from it are too low by the return on cash."
            )
        return found


def read_figures(series: Series, roles: dict[int, str]) -> Figures:
    """Add to `roles` each further column that is used."""
    holds, meaning = series.answers.get("holds") or _holds(series), series.meaning
    dividends = "excluded" if "without" in meaning.said else "unknown"
    if "total" in meaning.said or "total" in series.name.lower():
        dividends = "included"
    averaged = holds == "prices" and "averaged" in meaning.said | series.title.said
    plain = Figures(holds, series.values, dividends, [], averaged=averaged)
    if holds == "prices":
        return _prices(series, plain, roles)
    if holds == "growth-factors":
        series.table.refuse_any(series.column, series.values <= 0, "but it must be above zero")
        base = 100 if np.median(known(series.values)) > 30 else 1
        note = f"The figures were read as growth factors: {1.05 * base:g} is a return of 5%."
        return plain._replace(values=np.log(series.values / base), notes=[note])
    if meaning.measure == "excess" and (cash := _cash_column(series)) is not None:
        roles[cash] = CASH
        return _over_cash(series, plain, cash)
    scale, notes = _scale(series, series.values)
    returns = series.values * scale
    logs = returns if holds == "log-returns" else _logs(series, series.column, returns)
    if holds in _SAID_OF_RETURNS:
        notes.append(f"The returns were read as {_SAID_OF_RETURNS[holds]}.")
    if holds == "year-to-date":
        logs = _within_years(series, logs)
    elif holds == "annualised":
        logs = logs / series.per_year
    return plain._replace(values=np.exp(logs) if holds == "cumulative" else logs, notes=notes)


def _holds(series: Series) -> str:
    """Go by the heading where the figures bear it out, and else ask."""
    meaning, measure = series.meaning, series.meaning.measure
    values = known(series.values[series.order])
    is_signed = any("%" in cell for cell in series.table.cells(series.column))
    is_positive, follows = bool((values > 0).all()), persistence(values)
    like_prices = is_positive and not is_signed and (follows > 0.5 or values.min() > 60)
    like_returns = not is_positive and follows < 0.5
    is_returns = "return" in meaning.said and measure != "total"
    # Words that are not understood may be why each figure follows the last.
    is_doubtful = follows > 0.5 and (bool(meaning.subject) or "ret" not in series.name.lower())
    cause = "what"
    if is_altered(meaning, series.per_year) and not like_prices:
        cause = "a heading speaks of returns that are not those of single periods. What"
    elif is_returns and series.title.altered in _SAID_OF_RETURNS and follows > 0.3:
        cause = f"its title speaks of returns {_SAID_OF_RETURNS[series.title.altered]}. What"
    elif measure in ("total", "adjusted", "price") and not (meaning.is_percent and like_returns):
        return "prices"
    elif measure == "log" or ("log" in meaning.said and like_returns):
        return "log-returns"
    elif measure == "excess":
        return "returns"
    elif measure == "factor" or (
        (is_returns or meaning.asset == EQUITY)
        and not (is_signed or series.answers.get("unit"))
        and are_growth_factors(values, series.per_year)
    ):
        return "growth-factors"
    elif measure == "return" and not (like_prices and values.min() > 60) and not is_doubtful:
        return "returns"
    elif measure in ("return", "total-return", "total", "price") or meaning.asset == EQUITY:
        if like_returns:
            return "returns"
        if like_prices and not meaning.is_percent and not meaning.altered:
            return "prices"
    raise Question(
        f"{series.table.grid.name}: {cause} does the column {quoted(series.name)} hold?", "holds"
    )


def _logs(series: Series, column: int, returns: Floats) -> Floats:
    series.table.refuse_any(column, returns <= -1, "which is a loss of everything or more")
    return np.log1p(returns)


def _within_years(series: Series, to_date: Floats) -> Floats:
    """Turn log returns since 1 January into those of each period."""
    rows = series.order[np.isfinite(to_date[series.order])]
    months = np.array([series.dates[row].year * 12 + series.dates[row].month - 1 for row in rows])

    def steps(first_month: int) -> Floats:
        same_year = np.diff((months - first_month) // 12) == 0
        found: Floats = to_date[rows[1:]] - to_date[rows[:-1]] * same_year
        return found

    spreads = [float(np.square(steps(month)).sum()) for month in range(12)]
    if min(spreads) < 0.8 * spreads[0]:
        raise InputError(
            f"{series.table.grid.name}: the returns under {quoted(series.name)} do not seem to "
            "start afresh each January. Give prices, or the return of each period."
        )
    logs = np.full(len(to_date), np.nan)
    logs[rows[1:]] = steps(0)
    # The first figure is one period's only if that period opens the year.
    for row in rows[:1]:
        if series.dates[row].timetuple().tm_yday <= 366 / series.per_year + 2:
            logs[row] = to_date[row]
    return logs


def _scale(series: Series, values: Floats) -> tuple[float, list[str]]:
    """Return what turns a column of returns into fractions."""
    table, column = series.table, series.column
    cells = table.cells(column)
    signed = np.array(["%" in cell for cell in cells])
    if signed.any():
        table.refuse_any(column, ~signed & (np.abs(values) > 0), "without the others' % sign")
        return 1.0, []
    if unit := series.answers.get("unit"):
        return (0.01 if unit == "percent" else 1.0), []
    is_headed = series.meaning.is_percent or units_in(table.title)[0].per == 100
    volatility = float(known(values).std()) * series.per_year**0.5
    like_fractions = volatility < 2 * VOLATILITIES[1]
    # A spreadsheet stores 1.5% as 0.015, whatever the heading says.
    is_stored = (
        any(isinstance(cell, Exact) for cell in cells) and volatility < 100 * VOLATILITIES[0]
    )
    if is_headed and not like_fractions and not is_stored:
        where = "heading" if series.meaning.is_percent else "title"
        return 0.01, [f"The returns were read as percentages, as their {where} says."]
    if np.count_nonzero(values <= -1) > max(2, len(values) / 100):
        return 0.01, ["The returns were read as percentages, since many are below −1."]
    row = table.rows[int(np.argmax(np.nan_to_num(np.abs(values))))]
    raise Question(
        f"{table.grid.place(row.line)}: the largest move is {quoted(row.cell(column))}. The "
        f"volatility would be {volatility / 100:.1%} a year in percent, and {volatility:.0%} in "
        "fractions. Are the returns in percent, or fractions?",
        "unit",
    )


def _cash_column(series: Series) -> int | None:
    table, answers = series.table, series.answers
    place = companion(table, CASH, series.column, answers)
    if place is None and not (answers.get("holds") or answers.get(ROLES[CASH].key)):
        others = [each for each in table.figures if each != series.column]
        cause = f"{quoted(series.name)} holds returns in excess of cash, and no column is headed RF"
        raise which(table, CASH, cause, others, may_be_none=True)
    return place


def _over_cash(series: Series, plain: Figures, place: int) -> Figures:
    table, excess = series.table, series.values
    cash = table.numbers(place, series.answers)
    for values in (excess, cash):
        values[np.isin(values, _FRENCH_MISSING)] = np.nan
    is_signed = any("%" in cell for cell in table.cells(series.column))
    is_unlike = np.array([("%" in cell) != is_signed for cell in table.cells(place)])
    table.refuse_any(place, is_unlike & (np.abs(cash) > 0), "in another unit than equity's returns")
    scale, notes = _scale(series, excess)
    total, cash = (excess + cash) * scale, cash * scale
    if plain.holds != "log-returns":
        total, cash = _logs(series, series.column, total), _logs(series, place, cash)
    return plain._replace(values=total, dividends="included", notes=notes, cash=cash)


def _adjusted(series: Series, plain: Figures) -> Figures:
    table = series.table
    for place in table.figures:
        other = table.meanings[place]
        if other.measure == "price" and other.subject == series.meaning.subject:
            # Splits alone move the ratio seldom and far; dividends often and a little.
            with np.errstate(all="ignore"):
                moves = np.abs(np.diff(np.log(plain.values / table.glance(place))))
            if ((moves > 5e-4) & (moves < 0.1)).any():
                return plain._replace(dividends="included")
            note = f"{series.name} moves just as {table.name(place)} does, so it adds no dividends."
            return plain._replace(notes=[note])
    return plain


def _prices(series: Series, plain: Figures, roles: dict[int, str]) -> Figures:
    table, answers = series.table, series.answers
    table.refuse_any(series.column, plain.values <= 0, "but a price must be above zero")
    if not answers.get(ROLES[DIVIDENDS].key):
        if plain.dividends == "included":
            return plain
        if series.meaning.measure == "adjusted":
            return _adjusted(series, plain)
    place = companion(table, DIVIDENDS, series.column, answers)
    if place is None:
        return plain
    name, payouts = table.name(place), table.numbers(place, answers)
    table.refuse_any(place, payouts < 0, "but a dividend cannot be negative")
    if not (payouts > 0).any():
        return plain
    has_earnings = any(each.measure == "earnings" for each in table.meanings)
    is_shiller = has_earnings and series.column in (*table.named("SP500"), *table.named("P"))
    plain = plain._replace(averaged=plain.averaged or is_shiller, dividends="included")
    meaning = answers.get("dividend-column") or ("yearly" if is_shiller else "")
    if meaning == "ignore":
        return plain
    roles[place] = DIVIDENDS
    is_yield = table.meanings[place].is_percent or "yield" in name.lower()
    if is_yield or any("%" in cell for cell in table.cells(place)):
        raise InputError(
            f"{table.grid.name}: {quoted(name)} holds yields, but dividends must be amounts in the "
            "units of the price. Convert them, or leave the column out and give a dividend yield "
            "to add."
        )
    if not meaning:
        raise Question(
            f"{table.grid.name}: what are the figures under {quoted(name)}?", "dividend-column"
        )
    yearly = meaning == "yearly"
    note = f"{name} was read as {'amounts a year' if yearly else 'amounts paid'}."
    return plain._replace(notes=[note], payouts=payouts, payouts_are_yearly=yearly)
