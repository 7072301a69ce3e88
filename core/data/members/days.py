"""A column of dates, in the one order that the list shows."""

import re
from collections.abc import Iterable, Sequence

from ..dates import Span, has_open_order, parse_span
from ..grids.grid import quoted
from ..questions import CHOICES, Answers, Question

_WHOLE_DATE = re.compile(r"(\d{5}|\d{7,8})([.,]0+)?|\w+\W+\w+\W+\w+.*|\d\d?[^\W\d]{3}\d+")
_SHORT = re.compile(r"(\d{5,6})(?:[.,]0+)?")
_YEAR_AND_MONTH = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])")


def is_whole_date(cell: str) -> bool:
    return len(cell) <= 60 and _WHOLE_DATE.fullmatch(cell) is not None


def spelled_out(cells: Iterable[str]) -> dict[str, str]:
    """Part 150155 as 15/01/55, in a column where six digits are not a year and a month."""
    texts = {cell: cell for cell in cells}
    short = {cell: found[1] for cell in texts if (found := _SHORT.fullmatch(cell))}
    six = [digits for digits in short.values() if len(digits) == 6]
    months = sum(_YEAR_AND_MONTH.fullmatch(digits) is not None for digits in six)
    # Five digits are a spreadsheet's date, unless they have only lost a leading zero.
    if 2 * months < len(six) and 3 * len(six) >= len(short):
        are_months = all(
            _YEAR_AND_MONTH.fullmatch(d[-4:] + d[:-4].zfill(2)) for d in short.values()
        )
        for cell, digits in short.items():
            full = digits.zfill(6)
            texts[cell] = "/".join(
                (full[:2], full[2:]) if are_months else (full[:2], full[2:4], full[4:])
            )
    return texts


def fitting_orders(texts: Iterable[str], answers: Answers) -> list[str]:
    """List the orders of day, month and year that read every date that any other does."""
    if order := answers.get("dates"):
        return [order]
    unordered = list(filter(has_open_order, texts))
    read = {order: {t for t in unordered if parse_span(t, order)} for order in CHOICES["dates"]}
    return [order for order in read if not any(read[order] < other for other in read.values())]


def which_order(name: str, cell: str, orders: Sequence[str]) -> Question:
    return Question(
        f"{name}: the dates, such as {quoted(cell)}, do not settle the order of "
        "day, month and year. Which comes first?",
        "dates",
        {order: CHOICES["dates"][order] for order in orders},
    )


def date_order(name: str, cells: Iterable[str], answers: Answers) -> str:
    """Find the order, or ask where it is open and matters."""
    texts = {c: t for c, t in spelled_out(cells).items() if has_open_order(t)}
    orders = fitting_orders(texts.values(), answers)
    for cell, text in texts.items() if orders[1:] else ():
        if len({parse_span(text, order) for order in orders}) > 1:
            raise which_order(name, cell, orders)
    return orders[0]


def read_spans(cells: Iterable[str], order: str) -> dict[str, Span]:
    """Read each distinct cell that is a day, a month or a year."""
    texts = spelled_out(cells).items()
    return {cell: found for cell, text in texts if (found := parse_span(text, order))}


def has_short_year(cell: str, span: Span) -> bool:
    """Whether the century was not written. A spreadsheet's date has one."""
    text = spelled_out([cell])[cell] if len(cell) == 6 else cell
    is_serial = _SHORT.fullmatch(text) and span == parse_span(text, "ymd")
    return str(span.last.year) not in text and not is_serial
