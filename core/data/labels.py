"""Settling what a table's figures are, from its title, the user's hints and its name."""

from collections.abc import Mapping

from core.data.cells import BadCell, parse_year, quoted
from core.data.description import describe_name
from core.data.grid import Grid, Row
from core.data.hints import Ambiguous, Hints
from core.data.layout import Layout, ValueColumn
from core.data.series import QUANTITIES, UNSPECIFIED
from core.data.vocabulary import KIND_WORDS, QUANTITY_WORDS, SEX_WORDS, squeezed
from core.errors import InputError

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
    """Labels each column of figures, and keeps a note of all that the file does not state."""

    def __init__(self, grid: Grid, layout: Layout, hints: Hints) -> None:
        self._grid = grid
        self._layout = layout
        self._hints = hints
        self._name = describe_name(grid.path)
        self._place = grid.place(layout.line)
        self.notes: list[str] = []
        self.kind_is_assumed = False

    def population(self) -> tuple[str, list[Row]]:
        """Return the population to read, and its rows."""
        wanted, rows = self._hints.population, self._layout.rows
        at = self._layout.keys.get("population")
        if at is None:
            titled = self._layout.title.population
            if wanted and titled and wanted.casefold() != titled.casefold():
                self._overruled("population", wanted, titled)
            return titled or wanted or self._name.population or UNSPECIFIED, rows
        found: dict[str, list[Row]] = {}
        for row in rows:
            found.setdefault(row.cells[at].casefold(), []).append(row)
        names = {key: group[0].cells[at] or UNSPECIFIED for key, group in found.items()}
        for key, name in names.items():
            if name.casefold() == wanted.strip().casefold() if wanted else len(names) == 1:
                return name, found[key]
        for first, *_ in found.values():  # A row of units or totals is not another population.
            try:
                parse_year(first.cells[self._layout.year_column])
            except BadCell as error:
                raise self._grid.refusal(first.line, str(error)) from None
        cause = f"no population {quoted(wanted)}" if wanted else f"{len(names)} populations"
        question = f"The file holds {cause}. Which population do you want?"
        raise Ambiguous(self._place, question, "population", names.values())

    def labels(self, row: Row, column: ValueColumn) -> tuple[str, str, str]:
        """Return the sex, kind and quantity of one figure."""
        sex = self._settled("sex", row, column.sex, self._hints.sex)
        by_birth = "cohort" in self._layout.keys
        headed = "cohort" if by_birth else "period" if self._hints.columns else ""
        if not by_birth and "cohort" in (self._layout.title.kind, self._name.kind):
            headed = ""  # HMD heads years of birth "Year" too.
        kind = self._settled("kind", row, headed, None)
        if not kind:
            self.kind_is_assumed = True
            self._note("Nothing marks the years as years of birth: read as calendar years.")
        quantity = self._settled("quantity", row, column.quantity, self._hints.quantity)
        if not quantity:
            question = "The file does not say what its figures are. Which does it hold?"
            raise Ambiguous(self._place, question, "quantity", QUANTITIES)
        return sex or UNSPECIFIED, kind or "period", quantity

    def _settled(self, field: str, row: Row, headed: str, hint: str | None) -> str:
        hinted = meaning(field, hint, str(self._grid.path)) if hint else ""
        if field in self._layout.keys and (not headed or field == "kind"):
            return meaning(field, row.cells[self._layout.keys[field]], self._grid.place(row.line))
        titled: str = getattr(self._layout.title, field)
        if headed and titled and not self._header_agrees(field, headed, titled):
            raise InputError(
                f"{self._place}: the title says {titled}, but the columns say {headed}. "
                "Correct the one that is wrong."
            )
        if stated := headed or titled:
            if hinted and not headed and hinted != stated:
                self._overruled(field, hinted, stated)
            return stated
        named: str = getattr(self._name, field)
        if named and not hinted:
            self._note(f"The {field}, {named}, was taken from the file's name.")
        return hinted or named

    def _header_agrees(self, field: str, headed: str, titled: str) -> bool:
        if field == "kind" or headed == titled:
            return headed == titled
        # A title may mention just one of several columns.
        return len({getattr(column, field) for column in self._layout.values}) > 1

    def _overruled(self, field: str, hinted: str, stated: str) -> None:
        self._note(f"The title gives the {field} as {stated}, so {quoted(hinted)} was not used.")

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)
