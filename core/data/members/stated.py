"""What each row states of a spouse, a guarantee and an option code.

Nothing here stops a list from being read: a cell that is unclear becomes a `Fault`, and
`study.member_lists.own_terms` decides what follows from it.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from ...arrays import Floats, Ints
from ..columns.choosing import NONE
from ..dates import parse_date
from ..grids.grid import quoted
from ..grids.numbers import MISSING, decimal_mark
from ..questions import Answers, Question
from ..series import OLDEST_AGE
from . import cells as spelled
from .births import read_births
from .dated import split_date
from .days import date_order, is_whole_date
from .listing import Listing
from .roles import TERM_ROLES, hints_at_terms
from .sexes import read_sexes
from .timing import years_older

SUBJECTS = {
    "spouse": (
        *("spouse-age-column", "spouse-birth-column", "spouse-sex-column", "spouse-share-column"),
        *("spouse-sex", "spouse-share", "share-unit", "without-spouse-age"),
    ),
    "guarantee": ("guarantee-column", "guarantee-unit", "guarantee-rounding"),
    "option": ("option-column",),
}
"""The answers by which the user asks for each."""
YOUNGEST_SPOUSE, LONGEST_GUARANTEE = 16, 50
_BLANK = MISSING | {"nil", "no", "n"}
_UNITS = {"years": r"years?|yrs?|jahre", "months": r"months?|mths?|monate"}
_SPAN = re.compile(
    rf"(?P<figure>[\d.,]+)\s?(?:(?P<years>{_UNITS['years']}|y)|(?P<months>{_UNITS['months']}|m))?"
)
_PER_YEAR = {"years": 1, "months": 12}


class Fault(NamedTuple):
    cause: str
    question: Question | None = None
    """One whose answer would mend it."""


Reading = float | Fault | None
"""None for a blank."""


class Stated(NamedTuple):
    spouse_age: Reading
    spouse_sex: Reading
    """A place in `SEXES`."""
    share: Reading
    guarantee: Reading
    """In years from the first payment."""
    code: str


@dataclass(frozen=True)
class StatedTerms:
    rows: list[Stated]
    """One for each member."""
    headings: dict[str, str]
    """By role, for those that have a column."""
    titles: dict[str, str]
    """Of every column, by the answer that chooses it."""
    answers: Answers
    unsettled: dict[str, Question]
    """By subject, where it is open which column is meant."""
    notes: dict[str, list[str]]
    """By subject. They hold only if it is used."""
    strays: list[str]
    """Headings that speak of terms, but have no role."""
    valuation_date: date | None
    """None unless a column has dates."""

    def is_asked_for(self, subject: str) -> bool:
        return any(self.answers.get(key, NONE) != NONE for key in SUBJECTS[subject])


class Holders(NamedTuple):
    """The members whose terms are read."""

    places: Ints
    """Among the table's rows."""
    waits: Floats
    """Years until the first payment."""
    older: Floats
    """The years that brought their ages to the valuation date."""
    mark: str


def plain_code(cell: str) -> str:
    """Neither case nor a spreadsheet's decimals tell codes apart."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", " ".join(cell.split())).upper()


class _Reader:
    """Each reading takes a column's distinct cells that are not blank."""

    def __init__(self, listing: Listing, holders: Holders) -> None:
        self.listing, self.name, self.answers = listing, listing.name, listing.answers
        self.holders = holders
        self.notes: dict[str, list[str]] = {subject: [] for subject in SUBJECTS}
        self.is_dated = False
        self.end_dates: set[str] = set()

    def _members(self, role: str) -> list[str]:
        """The members' own dates and sexes are spelled as their spouses' are."""
        return self.listing.coded(self.listing.single(role)).labels

    def _figures(self, texts: Mapping[str, str]) -> dict[str, float]:
        mark = self.answers.get("decimal") or decimal_mark(texts.values()) or self.holders.mark
        return {cell: spelled.read_figure(self.name, text, mark) for cell, text in texts.items()}

    def _dating(self, cells: list[str]) -> tuple[date, str]:
        if (day := self.listing.valuation_date) is None:
            message = f"{self.name}: dates such as {quoted(cells[0])} need a valuation date."
            raise Question(message, "valuation-date", {}, usage="as in 2025-12-31")
        self.is_dated = True
        return day, date_order(self.name, [*cells, *self._members("birth")], self.answers)

    def ages(self, cells: list[str], _heading: str) -> dict[str, Reading]:
        ages = self._figures({cell: cell for cell in cells})
        return _spouse_ages(cells, ages, "age", f"one from {YOUNGEST_SPOUSE} to {OLDEST_AGE}")

    def births(self, cells: list[str], _heading: str) -> dict[str, Reading]:
        (day, order), notes = self._dating(cells), list[str]()
        ages = read_births(self.name, cells, day, {**self.answers, "dates": order}, notes)
        self.notes["spouse"] += [f"For spouses: {note[0].lower()}{note[1:]}" for note in notes]
        allowed = f"a whole date like the rest, of somebody aged {YOUNGEST_SPOUSE} or more"
        return _spouse_ages(cells, ages, "date of birth", allowed)

    def sexes(self, cells: list[str], heading: str) -> dict[str, Reading]:
        headings = self.listing.headings
        legends = " ".join([heading, *(headings[n] for n in self.listing.columns["sex"])])
        both = [*cells, *self._members("sex")]
        known = read_sexes(self.name, both, self.answers, legends, headings)
        return {cell: known.get(cell, _fault("spouse's sex", cell, "M, F or X")) for cell in cells}

    def shares(self, cells: list[str], _heading: str) -> dict[str, Reading]:
        ratios = {
            c: int(m[1]) / int(m[2]) for c in cells if (m := re.fullmatch(r"(\d)/([1-9])", c))
        }
        figures = self._figures({c: c.removesuffix("%").strip() for c in cells if c not in ratios})
        bare = [figure for cell, figure in figures.items() if "%" not in cell]
        are_fractions = any(0 < x < 1 for x in bare) and not any(1 < x <= 100 for x in bare)
        unit = self.answers.get("share-unit", "fraction" * are_fractions)
        question = Question(
            f"{self.name}: is a spouse's share of 1 all of it, or 1%?", "share-unit"
        )

        def read(cell: str) -> Reading:
            share = ratios[cell] if cell in ratios else figures[cell]
            if "%" in cell or (cell in figures and (unit == "percent" if unit else share > 1)):
                share /= 100
            elif share == 1 and cell in figures and not unit:
                return Fault("The spouse's share is 1, which could be 1% or 100%.", question)
            allowed = "one from 0% to 100%"
            return round(share, 4) if 0 <= share <= 1 else _fault("spouse's share", cell, allowed)

        return {cell: read(cell) for cell in cells}

    def _years_to(self, cells: list[str]) -> dict[str, float]:
        (day, order), years = self._dating(cells), {}
        for cell in cells:
            if end := parse_date(cell, order):
                left = (end - day).days / 365.25
                # Two digits of a year are parsed as one that has begun.
                years[cell] = left + 100 * (left < -LONGEST_GUARANTEE and str(end.year) not in cell)
        return years

    def _unit(self, heading: str, figures: list[float]) -> str:
        """Without a word for it, only the customary periods tell years from months."""
        named = [u for u, words in _UNITS.items() if re.search(words, heading.lower())]
        if unit := self.answers.get("guarantee-unit", named[0] if len(named) == 1 else ""):
            return unit
        if all(x % 5 == 0 and x <= 30 for x in figures):
            return "years"
        return "months" * (all(x % 12 == 0 for x in figures) and max(figures) > LONGEST_GUARANTEE)

    def guarantees(self, cells: list[str], heading: str) -> dict[str, Reading]:
        # Five digits are a spreadsheet's date only under a heading that speaks of one.
        ends = re.search("end|expir|until|date|to$", heading.lower())
        dates = [c for c in cells if is_whole_date(c) and (ends or not c[:5].isdecimal())]
        years = self._years_to(dates) if dates else {}
        self.end_dates = set(years)
        spans = {
            c: found for c in cells if c not in years and (found := _SPAN.fullmatch(c.lower()))
        }
        figures = self._figures({cell: found["figure"] for cell, found in spans.items()})
        bare = [x for cell, x in figures.items() if x > 0 and spans[cell].lastgroup == "figure"]
        unit = self._unit(heading, bare)
        if unit and bare:
            self.notes["guarantee"].append(f"Guarantees are read in {unit}.")
        message = f"{self.name}: is {quoted(heading)} in years or in months?"
        unclear = Fault("The guarantee has no unit.", Question(message, "guarantee-unit"))
        allowed = f"up to {LONGEST_GUARANTEE} years, in years or months or as an end date"

        def read(cell: str) -> Reading:
            if cell in years:
                return years[cell]
            own = spans[cell].lastgroup if cell in spans else None
            figure, per_year = figures.get(cell, math.nan), _PER_YEAR.get(own or "")
            per_year = per_year or _PER_YEAR.get(unit)
            if not 0 <= figure / (per_year or 12) <= LONGEST_GUARANTEE:
                return _fault("guarantee", cell, allowed)
            return unclear if figure and not per_year else figure / (per_year or 1)

        return {cell: read(cell) for cell in cells}

    def from_first_payment(self, cell: str, years: Reading, wait: float) -> Reading:
        """End dates differ by the day, and members with different guarantees share no cohort."""
        if not isinstance(years, float):
            return years
        is_date = cell in self.end_dates
        years = max(years - wait * is_date, 0.0)
        if rounding := self.answers.get("guarantee-rounding", "years" * is_date):
            years = math.floor(years * _PER_YEAR[rounding] + 0.5) / _PER_YEAR[rounding]
        allowed = f"one that ends within {LONGEST_GUARANTEE} years of the first payment"
        return years if years <= LONGEST_GUARANTEE else _fault("guarantee", cell, allowed)

    def guarantee_notes(self, has_periods: bool) -> list[str]:
        notes = []
        if has_periods:
            notes.append(
                "A guarantee runs from the first payment in this study. For a pension that is "
                "already being paid, the list must give the time left, or the end date."
            )
        if rounding := self.answers.get("guarantee-rounding", "years" * bool(self.end_dates)):
            notes.append(f"The time left of each guarantee is rounded to whole {rounding}.")
        return notes


def _fault(what: str, cell: str, allowed: str) -> Fault:
    return Fault(spelled.figure_fault(what, cell, allowed))


def _spouse_ages(
    cells: list[str], ages: Mapping[str, float], what: str, allowed: str
) -> dict[str, Reading]:
    def read(cell: str) -> Reading:
        if YOUNGEST_SPOUSE <= ages.get(cell, math.nan) <= OLDEST_AGE:
            return ages[cell]
        return None if cell in ("0", "0.0") else _fault(f"spouse's {what}", cell, allowed)

    return {cell: read(cell) for cell in cells}


_Read = Callable[[list[str], str], dict[str, Reading]]


def _readings(cells: list[str], heading: str, read: _Read) -> list[Reading]:
    filled = [cell for cell in dict.fromkeys(cells) if cell.lower() not in _BLANK]
    try:
        found = read(filled, heading) if filled else {}
    except Question as question:
        found = dict.fromkeys(filled, Fault(f"{quoted(heading)} cannot be read yet.", question))
    return list(map(found.get, cells))


def stray_columns(listing: Listing) -> list[int]:
    """List the columns that speak of terms, but have no role."""
    unused = listing.unused(range(len(listing.headings)))
    return [
        column
        for column in unused
        if hints_at_terms(listing.headings[column]) and not listing.meanings[column].taken_for
    ]


def _brought_forward(listing: Listing, column: int, holders: Holders, ages: list[Reading]) -> None:
    """Spouses' ages are as at their own heading's date, or else as the members' are."""
    is_own = split_date(listing.headings[column])[1] or listing.columns["birth"]
    older = years_older(listing, column)[holders.places] if is_own else holders.older
    for place, years in enumerate(older.tolist() if older.any() else ()):
        if isinstance(age := ages[place], float):
            ages[place] = age + years


def read_terms(listing: Listing, holders: Holders) -> StatedTerms | None:
    """Return None for a list that says nothing of terms."""
    table, answers, columns, unsettled = listing.table, listing.answers, {}, {}
    for role in TERM_ROLES:
        try:
            if (column := listing.single(role)) is not None:
                columns[role] = column
        except Question as question:
            unsettled[role.partition("-")[0]] = question
    strays = [table.headings[column] for column in stray_columns(listing)]
    if not (columns or unsettled or strays or any(map(answers.get, sum(SUBJECTS.values(), ())))):
        return None
    reader = _Reader(listing, holders)
    headings = {role: table.headings[c] or table.title(c) for role, c in columns.items()}
    text = dict.fromkeys(TERM_ROLES, [""] * len(holders.places))
    for role, column in columns.items():
        own = listing.coded(column)
        text[role] = list(map(own.labels.__getitem__, own.codes[holders.places].tolist()))

    def read(role: str, how: _Read) -> list[Reading]:
        return _readings(text[role], headings.get(role, ""), how)

    is_born = "spouse-birth" in columns
    ages = read("spouse-birth", reader.births) if is_born else read("spouse-age", reader.ages)
    if "spouse-age" in columns:
        _brought_forward(listing, columns["spouse-age"], holders, ages)
    # Where there is no spouse, a code such as 0 stands for no sex.
    text["spouse-sex"] = [
        "" if age is None and not cell.isalpha() else cell
        for cell, age in zip(text["spouse-sex"], ages, strict=True)
    ]
    years = read("guarantee", reader.guarantees)
    periods = zip(text["guarantee"], years, strict=True)
    has_periods = any(each and cell not in reader.end_dates for cell, each in periods)
    reader.notes["guarantee"] += reader.guarantee_notes(has_periods)
    codes = {cell: plain_code(cell) for cell in set(text["option"])}
    stated = map(
        Stated,
        ages,
        read("spouse-sex", reader.sexes),
        read("spouse-share", reader.shares),
        map(reader.from_first_payment, text["guarantee"], years, holders.waits.tolist()),
        map(codes.__getitem__, text["option"]),
    )
    return StatedTerms(
        list(stated),
        headings,
        table.titles(),
        answers,
        unsettled,
        reader.notes,
        strays,
        listing.valuation_date if reader.is_dated else None,
    )
