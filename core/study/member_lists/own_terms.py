"""Each member's terms, from what the row states, its option code and the user's answers.

A row that is unclear is rejected. But where most rows are unclear about spouses or guarantees, and
the user has not asked for those, the columns are passed over, with a warning.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...data.grids.grid import quoted
from ...data.members.cells import NO_SEX, SEXES
from ...data.members.reading import MemberList
from ...data.members.stated import Fault, Reading, Stated, StatedTerms
from ...data.members.table import NONE
from ...data.questions import Question
from ...errors import InputError
from ...words import listed
from ..consistency import life_fault
from ..model import Study
from ..parts.cohort import Cohort
from ..parts.member_import import OptionTerms
from .choices import Choices
from .option_codes import USAGE, clash, terms_in_words, typed_value

MOST_CODES = 50
_PLAIN = OptionTerms()
_WITHOUT = {
    "spouse": "nobody has a spouse's pension",
    "guarantee": "no guarantee comes of it",
    "option": "no terms come of it",
}


class Kind(NamedTuple):
    """What all the members of a cohort have in common."""

    terms: OptionTerms = _PLAIN
    spouse_sex: str | None = None


@dataclass(frozen=True)
class MembersWithTerms(MemberList):
    kinds: list[Kind] = field(kw_only=True)
    kind_of: Ints = field(kw_only=True)
    """Each member's place in `kinds`."""
    spouse_ages: Floats = field(kw_only=True)
    """NaN where no spouse draws."""
    codes: str = field(kw_only=True)
    """What each option code stands for."""
    without_terms: MemberList | None = field(kw_only=True)
    """To fall back on, if the user has not asked for any."""


class _Spouse(NamedTuple):
    share: float
    sex: str


def codes_in(members: MemberList) -> dict[str, int]:
    """Count the members of each option code."""
    counts = Counter[str]()
    if members.stated and "option" in members.stated.headings:
        for row, heads in zip(members.stated.rows, members.heads.tolist(), strict=True):
            counts[row.code] += heads
    return {code: counts[code] for code in sorted(counts) if code}


def spouses_sexes(members: MemberList) -> set[str]:
    """Return the sexes of spouses that are listed, or that an answer may give."""
    if (stated := members.stated) is None:
        return set()
    listed_sexes = {row.spouse_sex for row in stated.rows}
    usual = stated.answers.get("spouse-sex", "")
    given = {"female", "male"} if usual == "opposite" else {usual}
    return {sex for place, sex in enumerate(SEXES) if place in listed_sexes or sex in given}


def _either(what: str, cell: float | None, coded: float | None, code: str) -> Reading:
    if cell is not None and coded is not None and not math.isclose(cell, coded, abs_tol=1e-4):
        return Fault(f"The {what} is not that of the option code {quoted(code)}. Change one.")
    return coded if cell is None else cell


class _Settler:
    def __init__(self, members: MemberList, stated: StatedTerms, study: Study, choices: Choices):
        self.name, self.stated, self.study, self.choices = members.name, stated, study, choices
        self.members, self.questions = members, list[Question]()
        self.notes: list[str] = []
        self.warnings: list[str] = []
        if stated.strays:
            self.warnings.append(
                "Passed over, though it may bear on members' terms: "
                f"{listed(list(map(quoted, stated.strays)))}. Choose what the column holds, or "
                "allow for it in the list."
            )
        self.is_used = False
        self.options = self._options()
        self.codes_give_shares = any(terms.spouse_share for terms in self.options.values())
        self.usual_share = self._usual_share()

    def columns(self, subject: str) -> list[str]:
        return [quoted(h) for role, h in self.stated.headings.items() if role.startswith(subject)]

    def _ask(self, lead: str, question: Question) -> Question:
        asked = question.question.removeprefix(f"{self.name}: ")
        message = f"{lead} {asked[0].upper()}{asked[1:]}"
        return Question(message, question.key, question.choices, usage=question.usage)

    def _pass_over(self, subject: str, fault: Fault) -> None:
        names = self.columns(subject)
        which = f"The column{'s' * (len(names) > 1)} {listed(names)}" if names else "A column"
        lead = f"{which} {'are' if len(names) > 1 else 'is'} passed over, so {_WITHOUT[subject]}."
        if fault.question:
            self.questions.append(self._ask(lead, fault.question))
        else:
            self.warnings.append(
                f"{lead} Most rows have a fault such as this: {fault.cause} A column of codes "
                "can be chosen as the option code instead."
            )

    def _options(self) -> Mapping[str, OptionTerms]:
        stated, options, counts = self.stated, self.choices.options, codes_in(self.members)
        question = stated.unsettled.get("option")
        if options and "option" not in stated.headings:
            message = f"{self.name}: has no heading for the option code. Which column holds it?"
            raise question or Question(message, "option-column", stated.titles)
        if len(counts) > MOST_CODES:
            message = (
                f"{self.name}: it has {len(counts):,} different codes, and at most {MOST_CODES} "
                "can be given terms. Merge them, or choose another column."
            )
            question = Question(message, "option-column", {NONE: "Pass it over"})
        elif left := [f"{quoted(c)} ({n:,})" for c, n in counts.items() if c not in options]:
            message = f"{self.name}: what terms go with the option code{'s' * (len(left) > 1)}"
            question = Question(f"{message} {listed(left)}?", "option", {}, usage=USAGE)
        if question and options:
            raise question
        if question:
            self._pass_over("option", Fault("", question))
        elif "option" in stated.headings:
            self.notes.append(f"Option codes are read from {listed(self.columns('option'))}.")
        if unused := [quoted(code) for code in options if code not in counts]:
            self.warnings.append(f"No member has the option code {listed(unused)}.")
        return options

    def _usual_share(self) -> float | None:
        if (text := self.stated.answers.get("spouse-share")) is None:
            return None
        if type(share := typed_value(text)) is not float or not 0 <= share <= 1:
            raise InputError(f"The spouses' share is {quoted(text)}. Give one such as 60% or 0.6.")
        return share

    def _ageless(self) -> Fault | None:
        stated = self.stated
        if stated.answers.get("without-spouse-age") == "single":
            return None
        cause = "The row gives a spouse, but no spouse's age or date of birth. Fill it in."
        if {"spouse-age", "spouse-birth"} & stated.headings.keys():
            message = "Some rows give a spouse's share, sex or code, but no age. What of those?"
            return Fault(cause, Question(message, "without-spouse-age"))
        message = f"{self.name}: has no heading for the spouse's age. Which column holds it?"
        usage = "or --spouse-birth-column, and its heading"
        return Fault(cause, Question(message, "spouse-age-column", {}, usage=usage))

    def _spouse_sex(self, row: Stated, sex: int) -> str | Fault:
        if row.spouse_sex is not None:
            return (
                row.spouse_sex if isinstance(row.spouse_sex, Fault) else SEXES[int(row.spouse_sex)]
            )
        usual = self.stated.answers.get("spouse-sex")
        if usual in SEXES:
            return usual
        if usual and sex != NO_SEX:
            return SEXES[sex if usual == "same" else 1 - sex]
        question = Question("What sex is a spouse, where the list gives none?", "spouse-sex")
        return Fault("The spouse's sex is missing. Fill it in.", None if usual else question)

    def _basis_fault(self, sex: str, age: int) -> Fault | None:
        if self.choices.bases.get(sex) not in self.study.mortality:
            message = f"Which mortality basis is for {sex} spouses?"
            names = {name: name for name in self.study.mortality}
            return Fault(f"No basis is chosen for {sex} spouses.", Question(message, sex, names))
        life = Cohort.model_construct(name="Spouses", age=age, **self.choices.bases_of(sex))
        if fault := life_fault(self.study, life):
            return Fault(f"The spouse's {'age' if fault[0] == 'age' else 'basis'} {fault[1]}.")
        return None

    def spouse(self, row: Stated, sex: int) -> _Spouse | Fault | None:
        age, coded = row.spouse_age, self.options.get(row.code, _PLAIN).spouse_share
        if isinstance(row.share, Fault):
            return row.share
        if isinstance(share := _either("spouse's share", row.share, coded, row.code), Fault):
            return share
        is_single_code = self.codes_give_shares and row.code and self.usual_share is None
        if share == 0 or (share is None and is_single_code):
            return None
        if age is None:
            return self._ageless() if share or row.spouse_sex not in (None, NO_SEX) else None
        if (share := share or self.usual_share) == 0:
            return None
        if isinstance(age, Fault):
            return age
        if isinstance(own_sex := self._spouse_sex(row, sex), Fault):
            return own_sex
        if share is None:
            message = "What share of the income does a spouse draw, where the list gives none?"
            question = Question(message, "spouse-share", {}, usage="as in 60%")
            return Fault("The spouse's share is missing. Fill it in.", question)
        return self._basis_fault(own_sex, int(age)) or _Spouse(round(share, 4), own_sex)

    def guarantee(self, row: Stated) -> Reading:
        if isinstance(row.guarantee, Fault):
            return row.guarantee
        coded = self.options.get(row.code, _PLAIN).guarantee_years
        return _either("guarantee", row.guarantee, coded, row.code)

    def is_asked_for(self, subject: str) -> bool:
        is_coded = self.codes_give_shares if subject == "spouse" else False
        return is_coded or self.stated.is_asked_for(subject)

    def can_use(self, subject: str, readings: Sequence[object]) -> bool:
        """Judge a subject by all its rows. Raises a Question that most of them wait for."""
        faults = Counter(each.cause for each in readings if isinstance(each, Fault))
        by_cause = {each.cause: each for each in readings if isinstance(each, Fault)}
        worst = by_cause[faults.most_common(1)[0][0]] if faults else None
        is_unclear = 2 * faults.total() > sum(map(bool, readings))
        if question := self.stated.unsettled.get(subject):
            worst, is_unclear = Fault("", question), True
        if worst and is_unclear and not self.is_asked_for(subject):
            self._pass_over(subject, worst)
            return False
        if worst and is_unclear and worst.question:
            raise self._ask(f"{self.name}:", worst.question)
        if is_unclear:
            self.warnings.append(
                f"Most rows with a {subject} are rejected. Check which column is which."
            )
        for cause, count in faults.items():
            if question := by_cause[cause].question:
                self.questions.append(
                    self._ask(f"Rows rejected for want of an answer: {count:,}.", question)
                )
        if any(readings):
            self.is_used = True
            self.notes.append(
                f"{subject.capitalize()}s are read from {listed(self.columns(subject))}."
            )
            self.notes += self.stated.notes[subject]
        elif names := self.columns(subject):
            self.notes.append(f"No member has a {subject} by {listed(names)}.")
        return True

    def spouses(self, sexes: list[int]) -> Sequence[_Spouse | Fault | None]:
        stated, read = self.stated, cache(self.spouse)
        has_ages = not stated.headings.keys().isdisjoint(("spouse-age", "spouse-birth"))
        is_declined = NONE in map(stated.answers.get, ("spouse-age-column", "spouse-birth-column"))
        spouses = [
            read(Stated(_whole(row.spouse_age), row.spouse_sex, row.share, None, row.code), sex)
            for row, sex in zip(stated.rows, sexes, strict=True)
        ]
        is_left_out = is_declined and not has_ages and not self.codes_give_shares
        if is_left_out and (names := self.columns("spouse")):
            self.notes.append(f"Passed over, with the spouses' ages: {listed(names)}.")
        if is_left_out or not self.can_use("spouse", spouses):
            return [None] * len(spouses)
        each = zip(stated.rows, spouses, self.members.heads.tolist(), strict=True)
        if idle := sum(n for row, own, n in each if row.spouse_age is not None and own is None):
            self.notes.append(f"Members whose spouse draws nothing, and who are single: {idle:,}.")
        return spouses

    def guarantees(self) -> list[Reading]:
        rows = self.stated.rows
        if not self.can_use("guarantee", [row.guarantee for row in rows]):
            rows = [row._replace(guarantee=None) for row in rows]
        return list(map(self.guarantee, rows))


def _kind(coded: OptionTerms, spouse: _Spouse | Fault | None, guarantee: Reading) -> Kind | Fault:
    if isinstance(spouse, Fault):
        return spouse
    if isinstance(guarantee, Fault):
        return guarantee
    own = {"spouse_share": spouse and spouse.share, "guarantee_years": guarantee or None}
    terms = coded.model_copy(update=own)
    if cause := clash(terms):
        return Fault(f"The row and its option code give {cause}.")
    return Kind(terms, spouse.sex if spouse else None)


def _codes_in_words(options: Mapping[str, OptionTerms], counts: Mapping[str, int]) -> str:
    return "; ".join(
        f"{quoted(code)} ({count:,}): "
        + (", ".join(terms_in_words(options[code])) or "the scheme's terms")
        for code, count in counts.items()
        if code in options
    )


def _whole(age: Reading) -> Reading:
    return float(math.floor(age + 0.5)) if isinstance(age, float) else age


def with_terms(members: MemberList, study: Study, choices: Choices) -> MemberList:
    """Settle the terms of members whose own lives the study can hold."""
    if (stated := members.stated) is None:
        if choices.options:
            message = f"{members.name}: has no heading for the option code. Which column holds it?"
            raise Question(message, "option-column", {}, usage="and its heading")
        return members
    settler = _Settler(members, stated, study, choices)
    kind = cache(lambda code, *own: _kind(choices.options.get(code, _PLAIN), *own))
    codes, spouses = (row.code for row in stated.rows), settler.spouses(members.sexes.tolist())
    found = list(map(kind, codes, spouses, settler.guarantees()))
    told = replace(
        members,
        notes=[*members.notes, *settler.notes],
        warnings=[*members.warnings, *settler.warnings],
        questions=[*members.questions, *settler.questions],
        valuation_date=members.valuation_date
        or (stated.valuation_date if settler.is_used else None),
    )
    kept = told.without([each.cause if isinstance(each, Fault) else "" for each in found])
    held = [(row, each) for row, each in zip(stated.rows, found, strict=True) if type(each) is Kind]
    places = {kind: place for place, kind in enumerate(dict.fromkeys(kind for _, kind in held))}
    is_asked_for = choices.options or any(map(stated.is_asked_for, _WITHOUT))
    return MembersWithTerms(
        **vars(kept),
        kinds=list(places),
        kind_of=np.array([places[kind] for _, kind in held], np.int64),
        spouse_ages=np.array([r.spouse_age if k.spouse_sex else math.nan for r, k in held], float),
        codes=_codes_in_words(choices.options, codes_in(kept)),
        without_terms=None if is_asked_for else members,
    )
