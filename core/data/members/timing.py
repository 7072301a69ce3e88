"""When a list's ages and balances held, and when its members retire."""

import math
from datetime import date

import numpy as np

from ...arrays import Flags, Floats
from ..dates import Span
from ..grids.grid import quoted
from ..questions import Question
from .dated import as_at_in, split_date
from .days import date_order, fitting_orders, has_short_year, read_spans, which_order
from .labels import is_blank
from .listing import Listing
from .table import MemberTable

DAYS_A_YEAR = 365.25
_SAME_DAY = 3 / DAYS_A_YEAR
"""A list as at 31 December serves for 1 January."""
_DATED_ROLES = (
    "birth",
    "spouse-birth",
    "guarantee",
    "retirement-date",
    "death",
    "leaving",
    "as-at",
)
_YOUNGEST_RETIREE = 16


def uses_valuation_date(table: MemberTable, columns: dict[str, list[int]]) -> bool:
    dated = [split_date(table.headings[n])[1] for n in (*columns["age"], *columns["balance"])]
    return any([*map(columns.get, _DATED_ROLES), *dated, as_at_in(table.prose)])


def with_births(listing: Listing, cells: list[str]) -> list[str]:
    """Add some dates of birth, which show the order of the list's other dates."""
    return [*cells, *listing.coded(listing.single("birth")).labels[:500]]


def _years_from(span: Span, day: date) -> float:
    gaps = [(day - each).days / DAYS_A_YEAR for each in span]
    is_within = gaps[0] >= -_SAME_DAY and gaps[1] <= _SAME_DAY
    return 0.0 if is_within else (day - span.middle).days / DAYS_A_YEAR


def _spans(listing: Listing, cells: list[str], must_settle: bool) -> dict[str, Span]:
    """Of the orders that fit, one that gives the valuation date itself is the one meant."""
    day = listing.valuation_date or date.today()
    orders = fitting_orders(with_births(listing, cells), listing.answers)
    readings = [read_spans(cells, order) for order in orders]
    gaps = [sum(abs(_years_from(span, day)) for span in each.values()) for each in readings]
    if must_settle and min(gaps) and any(each != readings[0] for each in readings):
        raise which_order(listing.name, next(filter(None, cells)), orders)
    return readings[gaps.index(min(gaps))]


def _as_at(listing: Listing, column: int, must_settle: bool) -> tuple[Floats, str]:
    """Return the years since each row's figure held, and those dates in words."""
    day, dated = listing.valuation_date or date.today(), listing.columns["as-at"]
    text = split_date(listing.headings[column])[1]
    if dated and not text:
        own = listing.coded(dated[0])
        spans = _spans(listing, own.labels, must_settle)
        years = own.read(lambda cell: _years_from(spans[cell], day) if cell in spans else 0.0)
    else:
        text = text or as_at_in(listing.table.prose)
        spans = _spans(listing, [text], must_settle) if text else {}
        years = np.full(len(listing.rows), _years_from(spans[text], day) if spans else 0.0)
    if len(set(spans.values())) != 1:
        return years, f"the dates of {listing.shown(*dated[:1])}"
    cell, span = next(iter(spans.items()))
    return years, str(span.last) if span.is_day else cell


def years_older(listing: Listing, column: int) -> Floats:
    """Return what brings each age of a column to the valuation date."""
    day = listing.valuation_date
    years, when = _as_at(listing, column, must_settle=day is not None)
    if not years.any():
        return years
    lead, is_stale = f"The ages of {listing.shown(column)} are as at {when}", abs(years).max() > 1
    if day is None:
        if is_stale:
            doubt = f"{lead}, and are taken as they stand. To which date should they be brought?"
            listing.questions.append(
                Question(doubt, "valuation-date", {}, usage="as in 2025-12-31")
            )
        return np.zeros(len(years))
    most = years[abs(years).argmax()]
    by = f"{'up to ' * bool(np.ptp(years))}{abs(most):.2f} years"
    said = f"{lead}, so they are {'raised' if most > 0 else 'lowered'} by {by} to {day}."
    if is_stale:
        listing.warnings.append(f"{said} Balances and deaths are not brought to that date.")
    else:
        listing.notes.append(said)
    return years


def doubt_old_money(listing: Listing, column: int, kept: Flags) -> None:
    years, when = _as_at(listing, column, must_settle=False)
    if listing.valuation_date and (abs(years[kept]) > 1).any():
        doubt = (
            f"The figures of {listing.shown(column)} are as at {when}, over a year from "
            f"{listing.valuation_date}, and are taken as they stand. Is the valuation date right?"
        )
        listing.questions.append(Question(doubt, "valuation-date", {}, usage="as in 2025-12-31"))


def _years_until(listing: Listing, column: int, ages: Floats) -> Floats:
    own, day = listing.coded(column), listing.valuation_date
    cells = [cell for cell in own.labels if not is_blank(cell)]
    if day is None:
        message = f"dates such as {quoted(next(iter(cells), ''))} need a valuation date."
        raise Question(message, "valuation-date", {}, usage="as in 2025-12-31")
    order = date_order(listing.name, with_births(listing, cells), listing.answers)
    spans = read_spans(cells, order)
    years = own.read(
        lambda c: (spans[c].middle - day).days / DAYS_A_YEAR if c in spans else math.nan
    )
    # Two digits of a year are parsed as one that has begun.
    is_short = own.read(lambda cell: cell in spans and has_short_year(cell, spans[cell]), bool)
    waits: Floats = years + 100 * (is_short & (ages + years < _YOUNGEST_RETIREE))
    return waits


def retirement_ages(listing: Listing, column: int, ages: Floats) -> Floats:
    """Read retirement dates as ages, with zero for a blank. A column in doubt is passed over."""
    is_filled = ~listing.coded(column).read(is_blank, bool)
    lead = f"{listing.shown(column)} is passed over, so everybody is paid at once"
    try:
        years = _years_until(listing, column, ages) if is_filled.any() else np.zeros(len(ages))
    except Question as asked:
        cause = asked.question.removeprefix(f"{listing.name}: ")
        doubt = Question(f"{lead}: {cause}", asked.key, asked.choices, usage=asked.usage)
        if listing.is_answered("retirement-date"):
            raise
        listing.questions.append(doubt)
    else:
        if 2 * np.isnan(years[is_filled]).sum() <= is_filled.sum():
            return np.where(is_filled, np.maximum(ages + years, 0), 0.0)
        listing.warnings.append(f"{lead}: most of its cells are not dates.")
    listing.pass_over("retirement-date", column)
    return np.zeros(len(ages))
