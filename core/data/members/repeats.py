"""Which rows are of one person, as where a list has a row for each fund."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Flags, Ints
from ...words import counted
from ..columns.choosing import NONE
from ..columns.picking import which_rows
from .coded import coded
from .labels import TOTAL, is_blank
from .listing import Listing
from .vocabulary import Fit

_ROWS_COMPARED = 1000


def _firsts(keys: NDArray[Any]) -> Ints:
    """Return for each key the place where it first stands."""
    _, firsts, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return firsts[inverse].astype(np.int64)


def _by_identifier(listing: Listing, column: int, rows: Ints) -> Ints | None:
    """Return the first of `rows` with each one's identifier, or None if none repeats."""
    cells = listing.table.cells(column)
    if len(set(cells)) == len(cells):
        return None
    own = coded(cells)
    keys = np.where(own.read(is_blank, bool)[rows], -1 - rows, own.codes[rows])
    firsts = rows[_firsts(keys)]
    return firsts if (firsts != rows).any() else None


def _copies(listing: Listing, rows: Ints) -> Flags:
    """Mark the rows that repeat an earlier one in every cell, and warn of them."""
    cells = (tuple(listing.rows[row].cells) for row in rows.tolist())
    keys = np.fromiter(map(hash, cells), np.int64, len(rows))
    is_copy: Flags = _firsts(keys) != np.arange(len(rows))
    if is_copy.any():
        listing.warnings.append(
            f"Rows that repeat an earlier one in every cell: {is_copy.sum():,}, the first on line "
            f"{listing.rows[rows[is_copy][0]].line}. Each counts as a member."
        )
    return is_copy


def _differing(listing: Listing, rows: Ints, firsts: Ints) -> list[int]:
    again = np.flatnonzero(rows != firsts)[:_ROWS_COMPARED]
    pairs = [(listing.rows[rows[n]], listing.rows[firsts[n]]) for n in again]
    columns = range(len(listing.headings))
    return [n for n in columns if any(one.cell(n) != other.cell(n) for one, other in pairs)]


def _ask_of_dates(listing: Listing, cause: str, columns: Sequence[int], rows: Ints) -> None:
    """Balances at several dates must never be added up."""
    dated = [*listing.columns["as-at"], *listing.fitting("as-at", Fit.HINT)]
    for column in dated:
        if column in columns and listing.answers.get("as-at-column") != NONE:
            own = listing.coded(column)
            labels = [own.labels[code] for code in np.unique(own.codes[rows]).tolist()]
            cause += ". To take all the rows, choose none as the as-at column"
            raise which_rows(listing.name, cause, listing.headings, column, labels)


def _without_identifier(listing: Listing, rows: Ints, traits: Sequence[NDArray[Any]]) -> None:
    if listing.unused(range(len(listing.headings))) and not listing.columns["count"]:
        _copies(listing, rows)
    # Few people share a date of birth with the row before theirs, unless the list is so sorted.
    is_alike = np.logical_and.reduce([each[rows][1:] == each[rows][:-1] for each in traits])
    for column in listing.columns["as-at"]:
        if 1 < len(np.unique(listing.coded(column).codes[rows])) <= min(12, len(rows) / 2):
            _ask_of_dates(listing, "has rows at several dates, and no identifier", [column], rows)
    if not listing.columns["birth"] or 4 * is_alike.sum() < len(rows) or not is_alike.any():
        return
    for column in listing.unused(range(len(listing.headings))):
        if listing.table.labels(column) is not None:
            codes = listing.coded(column).codes[rows]
            if (codes[1:] != codes[:-1])[is_alike].mean() > 0.95 and 2 * np.ptp(codes) < len(rows):
                doubt = (
                    f"{counted(int(is_alike.sum()), 'row')} with the date of birth and sex of "
                    f"the row before, but another {listing.shown(column)}: each counts as a "
                    "member. Does a column tell who is who?"
                )
                listing.offer("id", doubt, listing.unused(range(len(listing.headings))), "No")
                return


def people(listing: Listing, is_person: Flags, traits: Sequence[NDArray[Any]]) -> Ints:
    """Return for each row the first of the same person, or -1 for a total of a person's rows.

    Rows are of one person if all that have their identifier agree in each of the `traits`.
    """
    owners, rows = np.arange(len(is_person)), np.flatnonzero(is_person)
    if not listing.columns["id"] or listing.columns["count"]:
        _without_identifier(listing, rows, traits)
        return owners
    found = {n: _by_identifier(listing, n, rows) for n in listing.columns["id"]}
    repeated = {n: firsts for n, firsts in found.items() if firsts is not None}
    if not repeated:
        return owners
    # A member's number repeats where a policy's does not.
    column = max(repeated, key=lambda n: (repeated[n] != rows).sum())
    firsts, name = repeated[column], listing.shown(column)
    differing = _differing(listing, rows, firsts)
    _ask_of_dates(listing, f"has a member's {name} at several dates", differing, rows)
    differs = np.logical_or.reduce([each[rows] != each[firsts] for each in traits])
    is_shared = np.isin(firsts, firsts[differs]) & (firsts != rows)
    if is_shared.any():
        listing.warnings.append(
            f"Rows that repeat an earlier {name}, but not its age, sex or terms: "
            f"{is_shared.sum():,}, the first on line {listing.rows[rows[is_shared][0]].line}. Each "
            "counts as a member."
        )
    is_joined = (firsts != rows) & ~is_shared & ~_copies(listing, rows)
    if not is_joined.any():
        return owners
    owners[rows[is_joined]] = firsts[is_joined]
    labelled = listing.unused(differing)
    doubt = (
        f"{name} repeats, so the balances of {is_joined.sum() + len(set(firsts[is_joined])):,} "
        f"rows are added up, as those of {counted(len(set(firsts[is_joined])), 'member')}."
        + f" The rows differ in {listing.shown(*labelled[:5])}."
        * bool(labelled)
    )
    listing.notes += [doubt] * listing.is_answered("id")
    listing.offer("id", f"{doubt} Is that right?", [column], "No: each row is a member")
    return _without_own_totals(listing, owners, labelled)


def _without_own_totals(listing: Listing, owners: Ints, columns: Sequence[int]) -> Ints:
    is_total = np.zeros(len(owners), bool)
    for column in columns:
        is_total |= listing.coded(column).read(lambda c: bool(TOTAL.fullmatch(c)), bool)
    is_total &= np.isin(owners, owners[~is_total])
    if is_total.any():
        listing.notes.append(f"Rows that hold the total of a member's others: {is_total.sum():,}.")
    return np.where(is_total, -1, owners)
