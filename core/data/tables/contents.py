"""What a column's cells say of its role, where its heading says too little."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from ..columns.heading import squeezed
from ..columns.picking import labels_of
from ..grids.grid import Row
from ..grids.numbers import MISSING, BadCell, decimal_mark, is_number, parse_number
from .bands import Headed
from .phrases import read_phrase
from .roles import FIGURES, SKIP, Role, role_of
from .spans import as_age, as_year, is_worded_age
from .vocabulary import INDICATOR_HEADINGS, OTHER, SEX_WORDS, SURVIVORS, SYMBOLS

_SAMPLE_ROWS = 300
_RADIXES = (1e3, 1e4, 1e5, 1e6, 1e7)


class Contents:
    """The rows below a header."""

    def __init__(self, rows: list[Row], start: int) -> None:
        self._rows, self._start = rows, start
        self._sample = [row for row in rows[start : start + _SAMPLE_ROWS] if any(row.cells[1:])]

    @cached_property
    def _all(self) -> list[Row]:
        return [row for row in self._rows[self._start :] if any(row.cells[1:])]

    def cells(self, at: int) -> list[str]:
        """List the first few that are not missing."""
        cells = (row.cell(at) for row in self._sample)
        return [cell for cell in cells if cell.lower() not in MISSING]

    def labels(self, at: int) -> list[str]:
        """List all the different cells, or none if they are many."""
        return [*filter(None, labels_of(self._all, at) or ())]

    def holds_numbers(self, at: int) -> bool:
        cells = self.cells(at)[:20]
        return 2 * sum(map(is_number, cells)) > len(cells)

    def holds_text(self, at: int) -> bool:
        cells = self.cells(at)
        return bool(cells) and not any(map(is_number, cells))

    def numbers(self, at: int) -> list[float]:
        cells = [*filter(is_number, self.cells(at))]
        mark = decimal_mark(cells) or decimal_mark(c for row in self._sample for c in row.cells)
        try:
            return [parse_number(cell, mark or "point") for cell in cells]
        except BadCell:
            return []

    def holds_fractions(self, at: int) -> bool:
        numbers = self.numbers(at)
        return any(0 < each < 1 for each in numbers) and all(0 <= each <= 1 for each in numbers)

    def starts_at_radix(self, at: int) -> bool:
        return any(first in _RADIXES for first in self.numbers(at)[:1])


def sex_of(label: str) -> str:
    """Read a label such as "F", "Both sexes" or "M:Males". Empty if it is no sex."""
    if sex := SEX_WORDS.get(squeezed(label.rpartition(":")[2])):
        return sex
    phrase = read_phrase(label)
    return "" if phrase.rest or phrase.quantity is not None else phrase.sex


def by_contents(headed: Sequence[Headed], roles: list[Role], contents: Contents) -> list[Role]:
    roles = [
        _checked(*each, at, contents) for at, each in enumerate(zip(headed, roles, strict=True))
    ]
    keys = {role.key for role in roles}
    free = [
        at
        for at, role in enumerate(roles)
        if (not role.key or role.key == "population" or role.quantity == OTHER)
        and contents.holds_text(at)
    ]
    for at in free:
        cells = set(contents.cells(at))
        found = {squeezed(cell) for cell in cells}
        if roles[at].key == "population":
            continue
        if "sex" not in keys and all(map(sex_of, cells)) and found - {"t", "b", "all"}:
            if found - {"m", "f"} or found == {"m", "f"}:
                roles[at] = Role("sex")
        elif "age" not in keys and 2 * sum(map(is_worded_age, cells)) > len(cells):
            roles[at] = Role("age")
        elif headed[at].word in ("unit", "units"):
            roles[at] = _checked(headed[at], Role("unit"), at, contents)
    if "quantity" not in keys and any(r.key == FIGURES and not r.quantity for r in roles):
        free = [at for at in free if roles[at].key in ("", FIGURES)]
        merits = {at: _as_indicator(headed[at], contents.labels(at)) for at in free}
        if merits and (best := max(merits.values()))[1]:
            roles[min(at for at in free if merits[at] == best)] = Role("quantity")
    return roles


def _checked(headed: Headed, role: Role, at: int, contents: Contents) -> Role:
    if role.key == "population" and headed.terms & {"population", "pop"}:
        if not contents.holds_numbers(at):
            return role
        return replace(role_of(read_phrase(headed.text)), quantity="population")
    if role.key == "year" and headed.word not in ("year", "years", "yr", "calendaryear"):
        return role if any(map(as_year, contents.cells(at))) else SKIP
    if role.key == "age" and headed.word == "eta" and not any(map(as_age, contents.cells(at))):
        return SKIP
    if role.key == "unit":
        said = (role_of(read_phrase(label)) for label in contents.labels(at))
        return role if any(r.per > 1 or r.multiple > 1 or r.time for r in said) else SKIP
    if role.key != FIGURES:
        return role
    if (role.table or len(headed.names) > 1 or not role.sex) and contents.holds_text(at):
        # Flags and remarks, as under "Cause of death". A plain heading over text is a fault.
        is_plain = (
            len(headed.names) == 1 and not role.table and role.quantity and role.quantity != OTHER
        )
        return role if is_plain or headed.word == "value" else SKIP
    if role.quantity == SURVIVORS and contents.holds_fractions(at):
        numbers = contents.numbers(at)
        if numbers[0] < numbers[-1] and not headed.terms & SYMBOLS:  # The widowed.
            return replace(role, quantity="", table=headed.names[-1])
    return role


def _as_indicator(headed: Headed, labels: list[str]) -> tuple[bool, int, int]:
    """Rank a column by its heading, by the labels that name figures, and by how fully."""
    is_headed = headed.word in INDICATOR_HEADINGS
    phrases = [read_phrase(label) for label in labels if label[1:]]
    known = [each for each in phrases if each.quantity or squeezed(each.rest) == "expected"]
    is_clear = any(
        (each.term in SYMBOLS or not each.rest) and each.quantity != OTHER for each in known
    )
    count = len(known) if is_headed or is_clear else 0
    return is_headed and bool(count), count, sum(map(len, labels))
