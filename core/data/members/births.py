"""Dates of birth to exact ages."""

import calendar
import re
from collections.abc import Iterable
from datetime import date

from ..dates import has_open_order, parse_date
from ..grids.grid import quoted
from ..questions import CHOICES, Answers, Question

_ADULT = 18
_WHOLE_DATE = re.compile(r"(\d{5}|\d{8})([.,]0+)?|\w+\W+\w+\W+\w+.*|\d\d?[^\W\d]{3}\d+")


def _birthday(born: date, year: int) -> date:
    return date(year, born.month, min(born.day, calendar.monthrange(year, born.month)[1]))


def exact_age(born: date, on: date) -> float:
    year = on.year - (_birthday(born, on.year) > on)
    last, following = _birthday(born, year), _birthday(born, year + 1)
    return year - born.year + (on - last) / (following - last)


def _order(name: str, cells: list[str]) -> str:
    """Find the order that reads every date that any other does, or ask."""
    readings = {
        order: {cell: found for cell in cells if (found := parse_date(cell, order))}
        for order in CHOICES["dates"]
    }
    fit = [o for o in readings if not any(readings[o].keys() < r.keys() for r in readings.values())]
    for cell in cells:
        if len({readings[order].get(cell) for order in fit}) > 1:
            raise Question(
                f"{name}: the dates, such as {quoted(cell)}, do not settle the order of "
                "day, month and year. Which comes first?",
                "dates",
                {order: CHOICES["dates"][order] for order in fit},
            )
    return fit[0]


def is_whole_date(cell: str) -> bool:
    return len(cell) <= 60 and _WHOLE_DATE.fullmatch(cell) is not None


def date_order(name: str, cells: Iterable[str], answers: Answers) -> str:
    whole = filter(is_whole_date, dict.fromkeys(cells))
    return answers.get("dates") or _order(name, list(filter(has_open_order, whole)))


def read_births(
    name: str, cells: Iterable[str], on: date, answers: Answers, notes: list[str]
) -> dict[str, float]:
    """Return the age on a date for each distinct cell that is a date. Adds to `notes`."""
    distinct = list(dict.fromkeys(cells))
    whole = list(filter(is_whole_date, distinct))
    years = [cell for cell in distinct if re.fullmatch(r"(19|20)\d\d", cell)]
    if len(years) > len(whole):
        notes.append("Only years of birth are given, so each birthday is taken as 1 July.")
        return {cell: exact_age(date(int(cell), 7, 1), on) for cell in years}
    unordered = list(filter(has_open_order, whole))
    order = date_order(name, unordered, answers)
    born = {cell: found for cell in whole if (found := parse_date(cell, order))}
    if unordered:
        notes.append(f"Dates are read with the {CHOICES['dates'][order].lower()}.")
        stored = [found for cell, found in born.items() if cell == found.isoformat()]
        if stored and all(found.day <= 12 for found in stored):
            notes.append(
                "Some dates are text, and the rest all have a day of 12 or less. A spreadsheet "
                "may have swapped their days and months: check them."
            )
    ages = {cell: exact_age(found, on) for cell, found in born.items()}
    short = [c for c, found in born.items() if str(found.year) not in c and not c[:5].isdecimal()]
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
