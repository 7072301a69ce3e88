"""A table's rows to members, column by column.

Every row becomes a member or part of one, or is left out and counted, rejected, or a noted total.
"""

import math
import re
from collections.abc import Callable
from datetime import date
from operator import itemgetter

import numpy as np

from ...arrays import Flags, Floats, Ints
from ...errors import InputError
from ..columns.choosing import NONE
from ..columns.heading import read_heading
from ..grids.grid import quoted
from ..questions import Answers
from ..series import OLDEST_AGE
from . import doubts, money, points, timing
from .births import read_births
from .cells import NO_SEX, figure_fault, read_figure, shown_mark
from .labels import TOTAL, Standing, is_blank
from .listing import Listing
from .member_list import MemberList as MemberList
from .member_list import Rejection as Rejection
from .repeats import people
from .roles import MEMBER_ROLES, TERM_ROLES
from .sexes import letters_in_words, read_sexes
from .standing import UNREADABLE, doubt_sections, read_standing
from .stated import Holders, read_terms, stray_columns
from .table import MemberTable, misaligned_rows

_LEAST_BALANCE, _MOST_BALANCE = 1e-6, 1e12
_UNKNOWN_SEX = -1
_LEFT_OUT = {Standing.DECEASED: "deceased", Standing.LEFT: "no longer members"}
_MOST_LINES_NAMED = 20

_Fault = tuple[Flags, Callable[[int], str]]
"""The rows that have it, and its cause for one of them."""


def _settle_columns(listing: Listing) -> tuple[int, int]:
    """Return the columns of age or date of birth, and of the balance."""
    found, answers = {role: listing.single(role) for role in MEMBER_ROLES}, listing.answers
    if (when := found["age"] if found["birth"] is None else found["birth"]) is None:
        if answers.get("age-column") == NONE:
            raise listing.which("birth", "needs ages or dates of birth")
        cause = listing.lacking("the present age or date of birth", "age", "birth")
        raise listing.which("age", cause, none="None: it has dates of birth")
    if found["balance"] is None:
        raise listing.which("balance", listing.lacking("the balance", "balance"))
    if found["sex"] is None and answers.get("sex-column") != NONE:
        raise listing.which("sex", listing.lacking("sex", "sex"), none="None")
    listing.check_distinct()
    for role in ("age", "birth", "sex", "balance"):
        listing.doubt_heading(role)
    return when, found["balance"]


def _ages(listing: Listing, column: int, mark: str) -> tuple[Floats, _Fault]:
    own, name, day = listing.coded(column), listing.name, listing.valuation_date
    if listing.columns["age"]:
        heading = listing.headings[column]
        per_year = 12 if read_heading(heading).units.time == "months" else 1
        ages = own.read(lambda cell: read_figure(name, cell, mark)) / per_year
        what, allowed = "age", f"one from 0 to {OLDEST_AGE}"
        if re.search("last|next|alb", heading.lower()):
            listing.warnings.append(
                "Ages at the last or next birthday are taken as exact, and so are half a year out "
                "on average. Use dates of birth if you have them."
            )
    elif day is None:
        raise InputError(f"{name}: has dates of birth. Give the valuation date, as in 2025-12-31.")
    else:
        born = read_births(name, own.labels, day, listing.answers, listing.notes)
        ages, what = own.read(lambda cell: born.get(cell, math.nan)), "date of birth"
        allowed = f"a whole date like the rest, in the {OLDEST_AGE} years up to {day}"
    is_wrong = ~((ages >= 0) & (ages <= OLDEST_AGE))
    return ages, (is_wrong, lambda row: figure_fault(what, own.cell(row), allowed))


def _sexes(listing: Listing) -> tuple[Ints, _Fault]:
    own, known = listing.coded(column := listing.single("sex")), {"": NO_SEX}
    if column is not None:
        heading = listing.headings[column]
        known = read_sexes(listing.name, own.labels, listing.answers, heading, listing.headings)
        listing.notes += letters_in_words(known)
    sexes = own.read(lambda cell: known.get(cell, _UNKNOWN_SEX), np.int64)
    return sexes, (sexes < 0, lambda row: figure_fault("sex", own.cell(row), "M, F or X"))


def _retirements(listing: Listing, ages: Floats, mark: str) -> tuple[Floats, _Fault]:
    if len(dated := listing.columns["retirement-date"]) > 1:
        doubt = f"{listing.shown(*dated)} are passed over. Which gives the first payment?"
        listing.offer("retirement-date", doubt, dated, "Neither")
        listing.columns["retirement-date"] = dated = []
    own = listing.coded(dated[0] if dated else listing.single("retirement"))
    if dated:
        retiring, cause = (
            timing.retirement_ages(listing, dated[0], ages),
            "date is {}. Give a date.",
        )
    else:
        retiring = own.read(lambda c: 0.0 if is_blank(c) else read_figure(listing.name, c, mark))
        cause = "age is {}. Give one in years."
    is_wrong = ~((retiring >= 0) & (retiring <= OLDEST_AGE))
    return retiring, (is_wrong, lambda row: "The retirement " + cause.format(quoted(own.cell(row))))


def _count_fault(listing: Listing, counts: Floats) -> _Fault:
    is_whole = (counts >= 1) & (counts <= points.MOST_IN_A_ROW) & (counts == np.floor(counts))
    own, allowed = listing.coded(listing.single("count")), "a whole number above zero"
    return ~is_whole, lambda row: figure_fault("number of members", own.cell(row), allowed)


def _totals(listing: Listing, sexes: Ints) -> Flags:
    is_total = np.zeros(len(sexes), bool)
    for row in np.flatnonzero((sexes == _UNKNOWN_SEX) | (sexes == NO_SEX)).tolist():
        is_total[row] = bool(TOTAL.match(next(filter(None, listing.rows[row].cells))))
    if lines := [str(listing.rows[row].line) for row in np.flatnonzero(is_total).tolist()]:
        named = ", ".join(lines[:_MOST_LINES_NAMED]) + " and more" * bool(lines[_MOST_LINES_NAMED:])
        listing.notes.append(f"Lines that hold totals or averages, not members: {named}.")
    return is_total


def _check_total(listing: Listing, held: Floats, totals: Flags, out: Flags, unit: float) -> None:
    """A total may or may not include those who are left out."""
    listed, living = np.nansum(held[~totals]), np.nansum(held[~totals & ~out])
    stated, last = held[totals], np.flatnonzero(totals)[-1]
    if held[last] > 0 and not any((abs(stated - each) <= unit).any() for each in (listed, living)):
        listing.warnings.append(
            f"Line {listing.rows[last].line} gives {held[last]:,.2f}, but the rows' balances add "
            f"up to {listed:,.2f}."
        )


def _rejections(
    listing: Listing, faults: list[_Fault], rows: Flags, held: Floats
) -> list[Rejection]:
    found: list[Rejection] = []
    for has_it, cause in faults:
        own = np.flatnonzero(has_it & rows).tolist()
        found += [Rejection(listing.rows[n].line, cause(n), float(held[n])) for n in own]
        rows = rows & ~has_it
    return sorted(found)


def _left_out(standing: Ints, owners: Ints, kept: Flags, counts: Floats) -> dict[str, int]:
    """Count people, not rows. One who has closed only some accounts has not left."""
    found = {}
    for cause, words in _LEFT_OUT.items():
        gone = owners[(standing == cause) & (owners >= 0)]
        if len(gone) and len(gone := np.setdiff1d(gone, owners[kept])):
            found[words] = int(np.nan_to_num(counts[gone]).clip(0, points.MOST_IN_A_ROW).sum())
    return found


def _note_retirements(listing: Listing, retiring: Floats, heads: Ints) -> None:
    if not listing.columns["retirement"] and not listing.columns["retirement-date"]:
        listing.notes.append("No retirement ages are read, so everybody is paid at once.")
    elif blank := int(heads[retiring == 0].sum()):
        listing.notes.append(f"Members with no retirement age, who are paid at once: {blank:,}.")


def read_members(table: MemberTable, answers: Answers, valuation_date: date | None) -> MemberList:
    """Raises a Question for whatever the file leaves open."""
    listing = Listing(table, answers, valuation_date)
    when, balance = _settle_columns(listing)
    start, cells = len(listing.notes), listing.table.cells(balance)
    misaligned = misaligned_rows(listing.table)
    for row in np.flatnonzero(misaligned).tolist():
        cells[row] = ""
    written_ages = listing.coded(listing.single("age")).labels
    mark = shown_mark(answers, money.bare_figures(cells), written_ages)
    figures = money.read_money(listing.name, cells, mark)
    unit = money.money_unit(listing, balance, figures)
    figures = figures * unit if unit >= 1 else figures / round(1 / unit)
    sexes, sex_fault = _sexes(listing)
    ages, age_fault = _ages(listing, when, mark)
    is_total = _totals(listing, sexes)
    counted = points.read_counts(listing, balance, mark)
    counts = np.ones(len(ages)) if counted is None else counted
    is_per_row = points.is_per_row(listing, balance, counts[~is_total]) or counted is None
    held = figures if is_per_row else figures * counts
    each = figures / np.where(counts > 0, counts, 1) if is_per_row else figures

    split = "It has more cells than the headings. Put quotes around any that were split."
    is_amount = (each >= _LEAST_BALANCE) & (each <= _MOST_BALANCE)
    faults: list[_Fault] = [
        (misaligned, lambda _: split),
        age_fault,
        sex_fault,
        *([] if counted is None else [_count_fault(listing, counted)]),
        (~is_amount, lambda row: figure_fault("balance", cells[row], "an amount above zero")),
    ]
    is_sound = ~is_total & ~np.logical_or.reduce([has_it for has_it, _ in faults])
    standing = np.where(is_total | misaligned, 0, read_standing(listing, is_sound))
    is_person = ~(is_total | misaligned | age_fault[0] | sex_fault[0])
    roles = ("retirement", "retirement-date", *TERM_ROLES)
    terms = [listing.coded(column).codes for role in roles for column in listing.columns[role]]
    owners = people(listing, is_person, [ages, sexes, *terms])
    standing[np.isin(owners, owners[standing == Standing.DECEASED])] = Standing.DECEASED
    older = timing.years_older(listing, when) if listing.columns["age"] else np.zeros(len(ages))
    ages = ages + older
    retiring, retiring_fault = _retirements(listing, ages, mark)
    unclear = "The date of death cannot be read. Correct it, or leave it empty."
    late_faults: list[_Fault] = [
        retiring_fault,
        (standing == UNREADABLE, lambda _: unclear),
        ((ages < 0) | (ages > OLDEST_AGE), age_fault[1]),
    ]
    is_out = np.isin(standing, list(_LEFT_OUT))
    stays = ~is_total & ~is_out & (owners >= 0)
    kept = stays & is_sound & ~np.logical_or.reduce([has_it for has_it, _ in late_faults])
    money.check_currency(listing, balance, kept)
    if is_total.any() and is_per_row and not listing.picked:
        _check_total(listing, np.where(owners < 0, 0, held), is_total, is_out, max(unit, 1))

    rows = np.flatnonzero(kept)
    _, firsts, member = np.unique(owners[rows], return_index=True, return_inverse=True)
    balances, rows = np.bincount(member, each[rows]).astype(float), rows[firsts]
    heads, waits = counts[rows].astype(np.int64), np.maximum(retiring[rows] - ages[rows], 0)
    _note_retirements(listing, retiring[rows], heads)
    doubt_sections(listing, kept)
    doubts.doubt_passed_over(listing, stray_columns(listing))
    doubts.doubt_balances(listing, balance, balances, heads)
    doubts.doubt_ages(listing, when, ages[rows], waits, heads)
    if not older.any():
        timing.doubt_old_money(listing, balance, kept)
    stated = read_terms(listing, Holders(rows, waits, older[rows], mark))
    left_out = _left_out(standing, owners, kept, counts)
    if "deceased" in left_out and (
        listing.columns["spouse-age"] or listing.columns["spouse-birth"]
    ):
        listing.warnings.append(
            "The spouses of the deceased are left out with them. Give each who now draws a "
            "pension a row as a member."
        )
    listing.notes[start:start] = listing.account(apart=TERM_ROLES)
    is_dated = listing.columns["birth"] or listing.columns["retirement-date"] or older.any()
    return MemberList(
        listing.name,
        np.fromiter(map(itemgetter(0), listing.rows), np.int64, len(ages))[rows],
        ages[rows],
        sexes[rows],
        balances,
        retiring[rows],
        _rejections(listing, faults + late_faults, stays, held),
        listing.notes,
        listing.warnings,
        valuation_date if is_dated else None,
        stated,
        listing.questions,
        None if counted is None else heads,
        left_out,
        len(table.rows) - len(listing.rows),
    )
