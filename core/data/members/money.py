"""A column of money: its figures, its one currency, and the unit of its heading or title."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ...arrays import Flags, Floats
from ...errors import InputError
from ...words import listed
from ..columns.heading import units_in
from ..columns.picking import which_rows
from ..grids.grid import Exact, quoted
from ..grids.numbers import split_currency
from ..questions import Question
from .cells import read_figures
from .labels import currency_of, is_blank
from .listing import Listing

_CENT, _BLOCK = 0.01, 2048
_NOT_A_FIGURE = re.compile(r"[^\d.,-]")
_SCALED = re.compile(
    r"(?<![\d,])000|(?<!\d)1[,. ]?000|thousand|million|tausend|milliers|lakh|crore|minor ?unit"
    r"|(?<![^\W\d_])(k|m|p|c|mn|mio|tsd|[kt](eur|usd|gbp|chf))(?![^\W_])",
    re.IGNORECASE,
)
_PERIOD = re.compile(r"(?<![^\W_])p[./ ][amwf](?![^\W_])", re.IGNORECASE)
"""The letters of "p.a." and "p.m." are not pence or millions."""
_NO_UNIT = re.compile(
    r"(dollars?|pounds?|euros?|[£$€]) ?(and|&|und|et) ?(cents?|pence|centimes)"
    r"|(nearest|to the) (cent|penny)|cents? (omitted|dropped)"
    r"|(?<![\d,.])(?!1[,. ]{0,2}000(?![,.\d]| members))(?<!in )\d([\d,. ]{0,20}\d)?"
    r"[,. ]{0,2}(000(?!['’]?s)|millions?|mio|mn|bn|billions?|(?<=\d)[mk]\b)"
)
"""In a title, "5,000 members" and "412 million" are figures."""


def bare_figures(cells: Sequence[str]) -> Iterator[str]:
    """Yield, without currency signs, the cells that may show the decimal mark."""
    marked = (c for c in cells if ("." in c or "," in c) and type(c) is not Exact)
    return (split_currency(cell)[0] for cell in marked)


def read_money(name: str, cells: Sequence[str], mark: str, what: str = "balance") -> Floats:
    """Return NaN for what is no figure. Blocks keep one odd cell from slowing all the rest."""
    figures, signs = np.empty(len(cells)), set[str]()
    for start in range(0, len(cells), _BLOCK):
        block = cells[start : start + _BLOCK]
        if _NOT_A_FIGURE.search("".join(block)):
            block, own = zip(*map(split_currency, block), strict=True)
            signs.update(filter(None, own))
        figures[start : start + _BLOCK] = read_figures(name, block, mark)
    if len(signs) > 1:
        raise InputError(
            f"{name}: has {what}s in {' and '.join(sorted(signs))}. Convert them to one currency."
        )
    return figures


def _multiple(text: str) -> float | None:
    return units_in(_NO_UNIT.sub(" ", text.lower()))[0].multiple


def money_unit(listing: Listing, column: int, figures: Floats, what: str = "balance") -> float:
    """Whole cents are sure. Thousands are asked, since a title may speak of other figures."""
    if answer := listing.answers.get(f"{what}-unit"):
        return float(answer)
    heading, prose = listing.headings[column], listing.table.prose
    labels = [each for n in listing.columns.get("currency", ()) for each in listing.coded(n).labels]
    if _multiple(heading) == _CENT and not (figures[np.isfinite(figures)] % 1).any():
        listing.notes.append(f"The figures of {listing.shown(column)} are divided by 100.")
        return _CENT
    if _multiple(heading) or _SCALED.search(_PERIOD.sub(" ", heading)):
        source = f"the heading {quoted(heading)}"
    elif said := [line for line in prose.split(" | ") if _multiple(line)]:
        source = f"the text {said[0][:120]!r}"
    elif said := [label for label in labels if _multiple(currency_of(label))]:
        source = f"the currency {quoted(said[0])}"
    else:
        return 1.0
    message = f"{listing.name}: {source} hints at a scale. What are {what.replace('-', ' ')}s in?"
    raise Question(message, f"{what}-unit")


def check_currency(listing: Listing, column: int, kept: Flags, what: str = "balance") -> None:
    """Refuse to add up several currencies, unless the heading says that they were converted."""
    stated = units_in(listing.headings[column])[0].currency
    for own in listing.columns["currency"]:
        labels = [label for label in listing.coded(own).among(kept) if not is_blank(label)]
        if len(currencies := sorted(set(map(currency_of, labels)))) < 2:
            continue
        if not stated:
            cause = (
                f"has {what}s in {listed(currencies)}. Convert them to one currency, or take "
                "one currency's rows"
            )
            raise which_rows(listing.name, cause, listing.headings, own, labels)
        listing.warnings.append(
            f"{listing.shown(own)} has {listed(currencies)}, but all of {listing.shown(column)} "
            f"is taken to be in {stated}."
        )
