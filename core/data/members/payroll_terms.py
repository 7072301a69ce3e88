"""The sexes on a payroll, its spouses' shares and its members' own assumed interest."""

import math
import re
from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Floats, Ints
from ...errors import InputError
from ..grids.grid import quoted
from ..questions import Question
from .cells import NO_SEX, SEXES, read_figure, shown_mark
from .labels import is_blank
from .listing import Listing
from .payroll import NO_DATE
from .payroll_rows import Rows
from .sexes import letters_in_words, read_sexes

_UNKNOWN = -1
_NOTHING = ("nil", "no", "n")
_HIGHEST_FRACTION, _LOWEST_PERCENT = 0.2, 0.5


class Spouses(NamedTuple):
    births: Ints
    sexes: Ints
    deaths: Ints
    shares: Floats


def read_both_sexes(rows: Rows, has_spouse: Flags) -> tuple[Ints, Ints]:
    """Return the members' and the spouses'. One legend serves both columns."""
    listing = rows.listing
    columns = [listing.single(role) for role in ("sex", "spouse-sex")]
    own, theirs = map(listing.coded, columns)
    # Where there is no spouse, a code such as 0 stands for no sex.
    labels = [*own.among(rows.is_read), *theirs.among(rows.is_read & has_spouse)]
    legends = " ".join(listing.headings[n] for n in columns if n is not None)
    known = read_sexes(listing.name, labels, listing.answers, legends, listing.headings)
    listing.notes += letters_in_words(known)
    sexes, spouses = (
        each.read(lambda c: known.get(c, _UNKNOWN), np.int64) for each in (own, theirs)
    )
    if columns[0] is None:
        sexes[:] = NO_SEX
    rows.fault(sexes == _UNKNOWN, "The sex is missing, or cannot be read. Give M, F or X.")
    return sexes, spouses


def _rates(listing: Listing, role: str) -> tuple[Floats, Flags, Flags]:
    """Return the figures, those that say their own unit, and those that cannot be read."""
    own = listing.coded(listing.single(role))
    bare = {cell: cell.removesuffix("%").strip() for cell in own.labels if "%" in cell}
    mark = shown_mark(listing.answers, (bare.get(cell, cell) for cell in own.labels))

    def figure(cell: str) -> float:
        if ratio := re.fullmatch(r"(\d)/([1-9])", cell):
            return int(ratio[1]) / int(ratio[2])
        return read_figure(listing.name, bare.get(cell, cell), mark) / (100 if cell in bare else 1)

    figures = own.read(figure)
    is_empty = own.read(lambda cell: is_blank(cell) or cell.lower() in _NOTHING, bool)
    return figures, own.read(lambda c: "%" in c or "/" in c, bool), np.isnan(figures) & ~is_empty


def _shares(rows: Rows) -> Floats:
    """Return NaN for a blank."""
    listing = rows.listing
    figures, has_unit, is_odd = _rates(listing, "spouse-share")
    bare = figures[~has_unit & rows.is_read]
    are_fractions = ((bare > 0) & (bare < 1)).any() and not ((bare > 1) & (bare <= 100)).any()
    unit = listing.answers.get("share-unit", "fraction" if are_fractions else "")
    if not unit and (bare == 1).any():
        raise Question(f"{listing.name}: is a spouse's share of 1 all of it, or 1%?", "share-unit")
    is_percent = ~has_unit & (unit == "percent" if unit else figures > 1)
    shares = np.where(is_percent, figures / 100, figures)
    rows.fault(
        is_odd | (shares < 0) | (shares > 1),
        "The spouse's share is not from 0% to 100%. Give it as a share of the member's income.",
    )
    return shares


def _usual_share(text: str) -> float:
    share = read_figure("", text.removesuffix("%").strip(), "point") / (100 if "%" in text else 1)
    if not 0 <= share <= 1:
        raise InputError(f"The spouses' share is {quoted(text)}. Give one such as 60% or 0.6.")
    return share


def _fill_sexes(rows: Rows, sexes: Ints, members: Ints, is_covered: Flags) -> Ints:
    listing = rows.listing
    is_given, usual = (
        rows.is_filled(listing.single("spouse-sex")),
        listing.answers.get("spouse-sex"),
    )
    if (missing := is_covered & ~is_given & rows.is_sound).any():
        if usual is None:
            message = f"what sex is a spouse, where the list gives none ({rows.named(missing)})?"
            raise Question(f"{listing.name}: {message}", "spouse-sex")
        related = np.where(members == NO_SEX, _UNKNOWN, members if usual == "same" else 1 - members)
        sexes = np.where(missing, SEXES.index(usual) if usual in SEXES else related, sexes)
        listing.notes.append(f"Spouses whose sex is taken as {usual}: {int(missing.sum()):,}.")
    rows.fault(
        is_covered & (is_given | missing) & (sexes == _UNKNOWN),
        "The spouse's sex is missing, or cannot be read. Give M, F or X.",
    )
    return sexes


def read_spouses(rows: Rows, births: Ints, deaths: Ints, sexes: Ints, members: Ints) -> Spouses:
    """`sexes` are the spouses' as the list gives them, and `members` their partners'."""
    listing, shares, is_born = rows.listing, _shares(rows), births != NO_DATE
    is_spoken_of = (shares > 0) | (np.isnan(shares) & (sexes >= 0) & (sexes != NO_SEX))
    if (unborn := is_spoken_of & ~is_born & (deaths == NO_DATE) & rows.is_sound).any():
        if listing.answers.get("without-spouse-age") != "single":
            raise Question(
                f"{listing.name}: a spouse has a share or a sex, but no date of birth, on "
                f"{rows.named(unborn)}. Fill it in. Or are these single lives?",
                "without-spouse-age",
            )
        count = int(unborn.sum())
        listing.notes.append(f"Taken as single, with no spouse's date of birth: {count:,}.")
    usual = listing.answers.get("spouse-share")
    share = math.nan if usual is None else _usual_share(usual)
    if (missing := is_born & np.isnan(shares) & rows.is_sound).any():
        if usual is None:
            message = (
                f"{listing.name}: what share of the income does a spouse draw, where the list "
                f"gives none ({rows.named(missing)})?"
            )
            raise Question(message, "spouse-share", {}, usage="as in 60%")
        shares = np.where(missing, share, shares)
        listing.notes.append(
            f"Spouses whose share is taken as {share:.1%}: {int(missing.sum()):,}."
        )
    is_covered = is_born & (shares > 0)
    return Spouses(
        np.where(is_covered, births, NO_DATE),
        np.where(is_covered, _fill_sexes(rows, sexes, members, is_covered), NO_SEX),
        np.where(is_covered, deaths, NO_DATE),
        np.where(is_covered, shares, 0.0),
    )


def read_interests(rows: Rows) -> Floats:
    """Return NaN for those on the scheme's rate."""
    listing = rows.listing
    figures, has_unit, is_odd = _rates(listing, "interest")
    rows.fault(
        is_odd, "The assumed interest cannot be read. Give one such as 4%, or leave it blank."
    )
    bare = abs(figures[~has_unit & rows.is_read & (abs(figures) > 0)])
    if not len(bare):
        return figures
    column, unit = listing.columns["interest"][0], listing.answers.get("interest-unit")
    if unit is None and bare.min() >= _LOWEST_PERCENT:
        unit = "percent"
    elif unit is None:
        if bare.max() > _HIGHEST_FRACTION:
            message = f"{listing.name}: is {listing.shown(column)} in fractions or in percent?"
            raise Question(message, "interest-unit")
        unit = "fraction"
    rates = np.where(~has_unit & (unit == "percent"), figures / 100, figures)
    low, high = np.nanmin(rates[rows.is_read]), np.nanmax(rates[rows.is_read])
    listing.notes.append(f"Members' own assumed interest runs from {low:.2%} to {high:.2%}.")
    return rates
