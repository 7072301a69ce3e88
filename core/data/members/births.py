"""Dates of birth to exact ages."""

import calendar
import re
from collections.abc import Iterable
from datetime import date

from ..dates import Span, has_open_order
from ..grids.grid import quoted
from ..questions import CHOICES, Answers, Question
from .days import date_order, has_short_year, read_spans, spelled_out

_ADULT = 18
_DAYS_IN_MONTH = 31


def _birthday(born: date, year: int) -> date:
    return date(year, born.month, min(born.day, calendar.monthrange(year, born.month)[1]))


def exact_age(born: date, on: date) -> float:
    year = on.year - (_birthday(born, on.year) > on)
    last, following = _birthday(born, year), _birthday(born, year + 1)
    return year - born.year + (on - last) / (following - last)


def _birthdays(spans: dict[str, Span], notes: list[str]) -> dict[str, date]:
    """A year or a month among whole dates is more likely a slip than a date of birth."""
    days = {cell: span.last for cell, span in spans.items() if span.is_day}
    months = {
        cell: span.last.replace(day=15)
        for cell, span in spans.items()
        if 0 < (span.last - span.first).days < _DAYS_IN_MONTH
    }
    years = {cell: date(int(cell), 7, 1) for cell in spans if re.fullmatch(r"(19|20)\d\d", cell)}
    if len(years) > max(len(days), len(months)):
        notes.append("Only years of birth are given, so each birthday is taken as 1 July.")
        return years
    if len(months) > len(days):
        notes.append("Where only the month of birth is given, the birthday is taken as the 15th.")
        return days | months
    return days


def read_births(
    name: str, cells: Iterable[str], on: date, answers: Answers, notes: list[str]
) -> dict[str, float]:
    """Return the age on a date for each distinct cell that is a date. Adds to `notes`."""
    distinct = list(dict.fromkeys(cells))
    order = date_order(name, distinct, answers)
    spans = read_spans(distinct, order)
    # Nine digits or more are an identifier sooner than a count of seconds.
    born = _birthdays({c: s for c, s in spans.items() if not re.fullmatch(r"\d{9,}", c)}, notes)
    if any(map(has_open_order, spelled_out(distinct).values())):
        notes.append(f"Dates are read with the {CHOICES['dates'][order].lower()}.")
        stored = [found for cell, found in born.items() if cell == found.isoformat()]
        if stored and all(found.day <= 12 for found in stored):
            notes.append(
                "Some dates are text, and the rest all have a day of 12 or less. A spreadsheet "
                "may have swapped their days and months: check them."
            )
    ages = {cell: exact_age(found, on) for cell, found in born.items()}
    short = [cell for cell in born if has_short_year(cell, spans[cell])]
    for cell in short:
        ages[cell] %= 100
        if ages[cell] < _ADULT and "century" not in answers:
            raise Question(
                f"{name}: someone born on {quoted(cell)} could be {int(ages[cell])} or "
                f"{int(ages[cell]) + 100}. Which are such members?",
                "century",
            )
        ages[cell] += 100 * (ages[cell] < _ADULT and answers["century"] == "old")
    if short:
        notes.append(
            f"Years have two digits: {quoted(short[0])} is read as age {ages[short[0]]:.1f}."
        )
    return ages
