"""A payroll's columns of dates, as ordinals, in the one order that they show together."""

import re
from collections.abc import Mapping
from datetime import date

import numpy as np

from ...arrays import Ints
from ..dates import has_open_order, parse_span
from ..questions import CHOICES, Question
from .days import fitting_orders, has_short_year, spelled_out
from .labels import NO, is_blank
from .payroll import NO_DATE
from .payroll_rows import Rows

_YEARS_AHEAD = {
    "birth": 0,
    "start": 10,
    "death": 10,
    "spouse-birth": 0,
    "spouse-death": 10,
    "guarantee-end": 50,
    "leaving": 10,
}
"""How long after the close a year of two digits may be."""
_NEEDED = ("birth", "start")
_UNREADABLE, _PLACEHOLDER = -1, -2
_NO_DAY = re.compile(
    r"0[0\W]*|[/. -]+|(.*\D)?(9999|2999|0001)(\D.*)?|[29]9991231|00010101|2958465|alive|living|nil"
)
_STORED = re.compile(r"\d{4}-\d\d-\d\d")
_SYSTEM_ZEROS = {
    *(date(year, 1, 1) for year in (1601, 1753, 1800, 1900)),
    *(date(1899, 12, day) for day in (30, 31)),
}
"""Systems write these for no date."""
_ADULT = 18


def _order(rows: Rows, texts: Mapping[str, Mapping[str, str]]) -> str:
    listing = rows.listing
    unordered = {t for each in texts.values() for t in each.values() if has_open_order(t)}
    orders = fitting_orders(unordered, listing.answers) if unordered else ["ymd"]
    if orders[1:] and any(len({parse_span(t, each) for each in orders}) > 1 for t in unordered):
        raise Question(
            f"{listing.name}: the dates do not settle the order of day, month and year. "
            "Which comes first?",
            "dates",
            {order: CHOICES["dates"][order] for order in orders},
        )
    if unordered:
        listing.notes.append(f"Dates are read with the {CHOICES['dates'][orders[0]].lower()}.")
        stored = {t for each in texts.values() for t in each.values() if _STORED.fullmatch(t)}
        if any(t[8:] > "01" for t in stored) and all(t[8:] <= "12" for t in stored):
            listing.warnings.append(
                "Some dates are text, and the rest all have a day of 12 or less. A spreadsheet "
                "may have swapped their days and months: check them."
            )
    return orders[0]


def _day(cell: str, text: str, order: str, latest: date, short: set[str]) -> int:
    """Adds to `short` a cell whose year has two digits."""
    if is_blank(cell):
        return NO_DATE
    span = parse_span(text, order)
    if span is None:
        is_none = cell.lower() in NO or _NO_DAY.fullmatch(cell.lower())
        return _PLACEHOLDER if is_none else _UNREADABLE
    # Nine digits or more are an identifier sooner than a count of seconds.
    if not span.is_day or (len(cell) > 8 and cell.isdecimal()):
        return _UNREADABLE
    if (day := span.last) in _SYSTEM_ZEROS:
        return _PLACEHOLDER
    if has_short_year(cell, span):
        short.add(cell)
        year = latest.year - (latest.year - day.year) % 100
        year -= 100 * ((year, day.month, day.day) > (latest.year, latest.month, latest.day))
        return _in_year(day, year)
    return day.toordinal()


def _in_year(day: date, year: int) -> int:
    try:
        return day.replace(year=year).toordinal()
    except ValueError:
        return _UNREADABLE


def _settle_century(rows: Rows, role: str, days: dict[str, int], short: set[str], on: date) -> None:
    young = {cell for cell in short if days[cell] > on.toordinal() - _ADULT * 365.25}
    if young and "century" not in rows.listing.answers:
        where = rows.named(
            rows.listing.coded(rows.listing.single(role)).read(young.__contains__, bool)
        )
        raise Question(
            f"{rows.listing.name}: the {rows.title(role)} on {where} has a year of two digits, and "
            f"could mean an age under {_ADULT}, or of 100 or over. Which is it?",
            "century",
        )
    for cell in young if rows.listing.answers.get("century") == "old" else ():
        born = date.fromordinal(days[cell])
        days[cell] = _in_year(born, born.year - 100)


def read_days(rows: Rows, closes: date) -> dict[str, Ints]:
    """Return each role's dates, with NO_DATE for a blank, a fault or a missing column."""
    listing, found, has_short = rows.listing, {}, False
    columns = {role: listing.coded(listing.single(role)) for role in _YEARS_AHEAD}
    texts = {role: spelled_out(own.among(rows.is_read)) for role, own in columns.items()}
    order = _order(rows, texts)
    for role, own in columns.items():
        short, ahead, title = set[str](), _YEARS_AHEAD[role], rows.title(role)
        latest = date(closes.year + ahead, 12, 31) if ahead else closes
        days = dict.fromkeys(own.labels, NO_DATE)
        days |= {cell: _day(cell, text, order, latest, short) for cell, text in texts[role].items()}
        if not ahead:
            _settle_century(rows, role, days, short, closes)
        read, has_short = own.read(days.get, np.int64), has_short or bool(short)
        if role != "leaving" or listing.is_answered(role):
            cause = (
                f"The {title} cannot be read. Give its day, month and year, in the list's order."
            )
            rows.fault(read == _UNREADABLE, cause)
        if role in _NEEDED and listing.columns[role]:
            rows.fault(
                np.isin(read, (NO_DATE, _PLACEHOLDER)), f"The {title} is missing. Fill it in."
            )
        elif count := int((read == _PLACEHOLDER).sum()):
            listing.notes.append(f"Rows with a placeholder for no {title}: {count:,}.")
        found[role] = np.maximum(read, NO_DATE)
    if has_short:
        listing.notes.append(
            "Some years have two digits. A birth is put in the 100 years up to the close, and any "
            "other date in the century that suits it."
        )
    return found
