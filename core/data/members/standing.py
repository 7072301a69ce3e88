"""Who on a list has died or left, by a status, a date or a mark."""

import re
from datetime import date

import numpy as np

from ...arrays import Flags, Ints
from ...words import counted, listed
from ..columns.heading import squeezed
from ..columns.picking import which_rows
from ..dates import Span
from ..grids.grid import quoted
from ..questions import Question
from .days import fitting_orders, read_spans, which_order
from .labels import NO, YES, Standing, is_blank, plain_label, standing_of
from .listing import Listing
from .timing import with_births

UNREADABLE = 3
"""In place of a `Standing`."""
_NO_DATE = re.compile(r"[0\W]*|.*(9999|2999|1899|0001|1753).*")
_EARLIEST_EVENT = date(1950, 1, 1)
"""Systems write 1 January 1900, or the like, for no date."""
_MOST_NAMED = 8


def status_of(heading: str, label: str) -> Standing | None:
    plain, mark = squeezed(heading), plain_label(label)
    if mark in YES | NO and re.search("alive|living|lebt|viv|inforce|active", plain):
        if mark in YES:
            return Standing.MEMBER
        if "active" not in plain:  # An inactive member may only have stopped paying in.
            return Standing.LEFT if "inforce" in plain else Standing.DECEASED
    return standing_of(label)


def _by_status(listing: Listing, column: int, is_member: Flags) -> tuple[Ints, Flags]:
    """Also mark the rows whose status says outright that they are members."""
    own, heading = listing.coded(column), listing.headings[column]
    read = {label: status_of(heading, label) for label in own.labels}
    if column in listing.picked:  # She has said who is meant, but the dead draw no income.
        read = {c: s if s == Standing.DECEASED else Standing.MEMBER for c, s in read.items()}
    labels = sorted(own.among(is_member))
    if (unknown := [c for c in labels if read[c] is None]) and len(labels) > 1:
        cause = (
            f"Rows with {listed(list(map(quoted, unknown[:_MOST_NAMED])), 'or')}"
            f"{' and others' * (len(unknown) > _MOST_NAMED)} under {listing.shown(column)} are "
            "taken as living members"
        )
        listing.questions.append(_which_labels(listing, cause, column, labels))
    if out := [quoted(label) for label in sorted(read) if read[label]]:
        said = listed(out[:_MOST_NAMED], "or")
        listing.notes.append(f"Rows with {said} under {listing.shown(column)} are left out.")
    is_stated = own.read(lambda c: read[c] == Standing.MEMBER and not is_blank(c), bool)
    return own.read(lambda label: read[label] or 0, np.int64), is_stated


def _which_labels(listing: Listing, cause: str, column: int, labels: list[str]) -> Question:
    asked = which_rows("", cause, listing.headings, column, labels)
    message = asked.question.removeprefix(": ") + " Several can be chosen."
    return Question(message, asked.key, asked.choices, most_named=_MOST_NAMED)


def _has_happened(cell: str, span: Span | None, day: date) -> int:
    if span:
        return _EARLIEST_EVENT <= span.first <= day
    mark, said = plain_label(cell), standing_of(cell)
    if mark in NO or said == Standing.MEMBER or _NO_DATE.fullmatch(cell):
        return False
    return True if said or mark in YES | {"d"} else UNREADABLE


def _by_event(listing: Listing, role: str, column: int) -> Ints:
    """Return 1 where it has happened by the valuation date. The order is asked only if it tells."""
    own, day = listing.coded(column), listing.valuation_date or date.today()
    orders = fitting_orders(with_births(listing, own.labels), listing.answers)
    spans = [read_spans(own.labels, order) for order in orders]
    read = [{c: _has_happened(c, each.get(c), day) for c in own.labels} for each in spans]
    if doubtful := [c for c in own.labels if len({each[c] for each in read}) > 1]:
        raise which_order(listing.name, doubtful[0], orders)
    verdicts: Ints = own.read(read[0].get, np.int64)
    if 2 * (verdicts == UNREADABLE).sum() > len(verdicts):
        listing.warnings.append(f"{listing.shown(column)} is passed over: its cells are not dates.")
        listing.pass_over(role, column)
        return np.zeros(len(verdicts), np.int64)
    is_later = own.read(lambda cell: cell in spans[0] and day < spans[0][cell].first, bool)
    if later := int(is_later.sum()):
        listing.notes.append(
            f"Rows whose {listing.shown(column)} is after {day}, and which are kept: {later:,}."
        )
    return verdicts


def _by_leaving(listing: Listing, column: int, may_have_left: Flags, is_member: Flags) -> Flags:
    """A date of leaving may be that of leaving the employer, as a status or every row may show."""
    has_date = _by_event(listing, "leaving", column) == 1
    has_left: Flags = has_date & may_have_left
    if listing.is_answered("leaving") or not (count := int((has_left & is_member).sum())):
        return has_left
    name = listing.shown(column)
    if has_date[is_member].all():
        listing.pass_over("leaving", column)
        doubt = f"{name} is passed over, since every row has one. Have they all left the fund?"
        listing.offer("leaving", doubt, [column], "No")
        return np.zeros(len(has_left), bool)
    doubt = (
        f"{counted(count, 'row')} with a balance and a past {name} {'is' if count == 1 else 'are'} "
        "left out. Is it the date of leaving the fund?"
    )
    listing.offer("leaving", doubt, [column], "No: keep them")
    return has_left


def read_standing(listing: Listing, is_member: Flags) -> Ints:
    """Return each row's `Standing`. Only rows that would be members raise a doubt."""
    standing, is_stated = np.zeros(len(is_member), np.int64), np.zeros(len(is_member), bool)
    for column in listing.columns["status"]:
        own, says_so = _by_status(listing, column, is_member)
        standing, is_stated = np.maximum(standing, own), is_stated | says_so
    for column in listing.columns["death"]:
        verdicts = _by_event(listing, "death", column)
        standing[(verdicts == UNREADABLE) & (standing == 0)] = UNREADABLE
        standing[verdicts == 1] = Standing.DECEASED
    for column in listing.columns["leaving"]:
        may_have_left = (standing == 0) & (~is_stated | listing.is_answered("leaving"))
        standing[_by_leaving(listing, column, may_have_left, is_member)] = Standing.LEFT
    return standing


def doubt_sections(listing: Listing, kept: Flags) -> None:
    for column in listing.columns["section"]:
        labels = sorted(listing.coded(column).among(kept))
        if len(labels) > 1 and column not in listing.picked:
            cause = f"Members of {len(labels):,} schemes or sections are put in one pool"
            listing.questions.append(_which_labels(listing, cause, column, labels))
