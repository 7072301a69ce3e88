"""What an actuary would query in a list that was read without a fault."""

import re

import numpy as np

from ...arrays import Floats, Ints
from ..columns.heading import squeezed
from ..dates import is_date
from .days import is_whole_date
from .listing import Listing
from .vocabulary import Fit, Meaning

_FEWEST = 3
"""Of fewer members nothing is typical."""
_LEAST_TYPICAL, _MOST_TYPICAL = 1000, 5_000_000
_YOUNGEST_PAID, _OLDEST_TYPICAL, _CHILD = 45, 95, 16
_HARMLESS_DATE = re.compile(
    r"join|hire|entry|start|contact|marri|updat|review|last|next|sign|enrol|creat|modif|birth|dob"
    r"|letter|sent|check|verif|open|nominat|divorce|commence|retire|pay|contribut|note|comment"
)


def _median(values: Floats, heads: Ints) -> float:
    order = np.argsort(values)
    running = np.cumsum(heads[order])
    return float(values[order[np.searchsorted(running, running[-1] / 2)]])


def doubt_balances(listing: Listing, column: int, balances: Floats, heads: Ints) -> None:
    if heads.sum() < _FEWEST:
        return
    typical, largest = _median(balances, heads), balances.max()
    lead = f"The typical balance is {typical:,.2f}, from {listing.shown(column)}."
    if listing.answers.get("balance-unit") != "1":
        if typical < _LEAST_TYPICAL:
            listing.warnings.append(
                f"{lead} That buys almost no income: check that it is not in thousands, or a "
                "payment."
            )
        elif typical > _MOST_TYPICAL:
            listing.warnings.append(
                f"{lead} Unless the currency's unit is small, check that it is not in cents, or "
                "the total of several members."
            )
    if largest > 5 * typical and abs(2 * largest / (balances @ heads) - 1) < 1e-4:
        listing.warnings.append(
            f"One balance, {largest:,.2f}, equals all the others together. If its row is a total, "
            "remove it."
        )


def doubt_ages(listing: Listing, column: int, ages: Floats, waits: Floats, heads: Ints) -> None:
    if heads.sum() < _FEWEST:
        return
    typical, name = _median(ages, heads), listing.shown(column)
    if (paid := _median(ages + waits, heads)) < _YOUNGEST_PAID:
        listing.warnings.append(
            f"The typical member is paid from age {paid:.0f}. Check that {name} gives present "
            "ages, and give retirement ages for those who are not yet paid."
        )
    elif typical > _OLDEST_TYPICAL:
        listing.warnings.append(
            f"The typical member is aged {typical:.0f}. Check {name} and the valuation date, and "
            "that the list holds only the living."
        )
    elif children := int(heads[ages < _CHILD].sum()):
        listing.warnings.append(
            f"Members under {_CHILD}, who are given an income for life: {children:,}. Check {name}."
        )


def _has_few_dates(listing: Listing, column: int) -> bool:
    """Whatever its language, a column of dates that most rows lack may be of deaths."""
    heading = squeezed(listing.headings[column])
    if listing.meanings[column] != Meaning() or _HARMLESS_DATE.search(heading):
        return False
    filled = list(filter(None, listing.table.cells(column)))
    dates = (is_whole_date(c) and not c.isdecimal() and is_date(c) for c in filled[:20])
    return 0 < 2 * len(filled) <= len(listing.rows) and all(dates)


def doubt_passed_over(listing: Listing, told: list[int]) -> None:
    """Name the columns that may end a membership, or start a second table. `told` are named."""
    unused = [n for n in listing.unused(range(len(listing.headings))) if n not in told]
    for role, event in (("death", "died"), ("leaving", "left the fund")):
        hinted = [n for n in listing.fitting(role, Fit.HINT) if n in unused]
        if role == "death" and not listing.columns[role]:
            hinted += [n for n in unused if _has_few_dates(listing, n)]
        if hinted := [n for n in hinted if any(listing.table.cells(n))]:
            doubt = f"{listing.shown(*hinted)} is passed over. Does it tell who has {event}?"
            listing.offer(role, doubt, hinted, "No")
    roles = ("age", "birth", "balance")
    read = {listing.headings[n]: role for role in roles for n in listing.columns[role]}
    if len({read[h] for n in unused if (h := listing.headings[n]) and h in read}) > 1:
        listing.warnings.append(
            "The headings repeat, as if two tables stood side by side, and only one is read. To "
            "import both, put one below the other."
        )
