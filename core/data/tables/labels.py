"""Settling what a block's figures are, from its title, its headings, answers and its name."""

from collections.abc import Mapping

from ...errors import InputError
from ..columns.heading import squeezed
from ..grids.grid import quoted
from ..questions import OVERRULE, YES, Answers, question_at
from ..series import QUANTITIES, UNSPECIFIED
from .description import describe_name, describe_sheet, refuse_other_name
from .layout import Block
from .roles import FIGURES, Role
from .spans import NO_YEAR, Span
from .vocabulary import KIND_WORDS, QUANTITY_WORDS, SEX_WORDS

CALENDAR_NOTE = "Nothing marks the years as years of birth: read as calendar years."
_WORDS: Mapping[str, Mapping[str, str]] = {
    "sex": SEX_WORDS,
    "kind": KIND_WORDS,
    "quantity": QUANTITY_WORDS,
}


def meaning(field: str, text: str, place: str) -> str:
    """Translate a file's or a user's word for a sex, a kind or a quantity."""
    known = _WORDS[field]
    if squeezed(text) not in known:
        choices = ", ".join(dict.fromkeys(known.values()))
        raise InputError(f"{place}: {quoted(text)} is no known {field}. Use one of {choices}.")
    return known[squeezed(text)]


class Labeller:
    """Labels each column of figures, and keeps a note of all that the file does not state.

    Answers for a table that is not `alone` in its file are meant for those whose names are silent.
    `sheet` is the name of its sheet, with a letter for a sex spelled out.
    """

    def __init__(self, block: Block, answers: Answers, *, alone: bool, sheet: str) -> None:
        self._block, self._answers, self._alone = block, answers, alone
        self._overrules = answers.get(OVERRULE) == YES
        self._columns = block.columns
        self._grid = grid = block.columns.grid
        self._sheet, self._name = describe_sheet(sheet), describe_name(grid.path)
        self._place = grid.place(block.columns.header.line)
        self.notes: list[str] = []
        self.kind_is_assumed = False

    @property
    def code(self) -> str:
        return self._name.population

    @property
    def grouped_ages(self) -> bool:
        return self._block.title.grouped_ages or self._name.grouped_ages

    def population(self) -> str:
        return self._block.title.population or self.code or UNSPECIFIED

    def year(self) -> Span:
        """Date a table that has no years of its own, if anything does."""
        for origin, year in (("title", self._block.title.year), ("sheet's name", self._sheet.year)):
            if year:
                self._note(f"The year was taken from the {origin}.")
                return year
        return NO_YEAR

    def sex(self, role: Role, stated: str = "") -> str:
        """`stated` is what a column of sexes says of the rows in question."""
        if stated and not role.sex:
            return self._corrected("sex") or stated
        return self._settled("sex", role.sex) or UNSPECIFIED

    def quantity(self, role: Role, stated: str = "") -> str:
        if stated and not role.quantity:
            return self._corrected("quantity") or stated
        if not (role.quantity or self._block.title.quantity or self._answers.get("quantity")):
            refuse_other_name(self._grid)
        if quantity := self._settled("quantity", role.quantity):
            return quantity
        question = "The file does not say just what its figures are. Which does it hold?"
        raise question_at(self._place, question, "quantity", [*QUANTITIES][:-1])

    def kind(self, stated: str, *, dated: bool) -> str:
        if not stated and self._columns.at("cohort"):
            stated = "period" if self._columns.at("year") else "cohort"
        if stated:
            return self._corrected("kind") or stated
        # HMD heads years of birth "Year" too, so that heading settles nothing.
        if kind := self._settled("kind", ""):
            return kind
        if dated:
            self.kind_is_assumed = True
            self._note(CALENDAR_NOTE)
        return "period"

    def _given(self, field: str) -> str:
        answer = self._answers.get(field)
        return meaning(field, answer, self._grid.name) if answer else ""

    def _corrected(self, field: str) -> str:
        return self._given(field) if self._overrules else ""

    def _settled(self, field: str, headed: str) -> str:
        titled: str = getattr(self._block.title, field)
        if headed:
            return self._headed(field, headed, titled)
        given = self._given(field)
        if titled and not self._corrected(field):
            if given and given != titled and self._alone:
                self._note(f"The title gives the {field} as {titled}, so {given!r} was not used.")
            return titled
        if given and (self._alone or self._overrules):
            return given
        for origin, description in (("sheet", self._sheet), ("file", self._name)):
            if named := str(getattr(description, field)):
                self._note(f"The {field}, {named}, was taken from the {origin}'s name.")
                return named
        return given

    def _headed(self, field: str, headed: str, titled: str) -> str:
        roles = self._columns.roles
        if len({getattr(role, field) for role in roles if role.key == FIGURES}) > 1:
            return headed  # A title may mention just one of several columns.
        given = self._given(field)
        if self._corrected(field) or self._columns.given or titled in ("", headed):
            if given and given != headed and not self._overrules and self._alone:
                self._note(f"The header gives the {field} as {headed}, so {given!r} was not used.")
            return self._corrected(field) or headed
        if given in (titled, headed):
            return given
        conflict = f"The title says {titled}, but the columns say {headed}."
        if field == "quantity" and (self._block.title.formal or headed in ("deaths", "exposure")):
            raise question_at(self._place, f"{conflict} Which is right?", field, (titled, headed))
        if field == "sex":
            raise self._columns.question(f"{conflict} Which is right?")
        self._note(f"{conflict} The columns were believed.")
        return headed

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)
