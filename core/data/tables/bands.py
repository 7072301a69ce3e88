"""A column's headings, with the bands that stand over it and the units under it, as one role."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..columns.heading import squeezed
from .phrases import read_phrase, with_sexes_spelled
from .roles import FIGURES, SKIP, Role, combined, split_year, worded_role
from .vocabulary import OTHER

_UNIT_WORDS = ("years", "jahre", "persons")


class Headed(NamedTuple):
    names: list[str]
    """From the top down."""
    role: Role
    banded: bool
    """Whether its table's name comes from above the heading that gives its figures."""

    @property
    def text(self) -> str:
        return " ".join(self.names)

    @property
    def word(self) -> str:
        return squeezed(self.names[-1]) if self.names else ""

    @property
    def terms(self) -> set[str]:
        return {read_phrase(split_year(name)[1]).term for name in self.names}

    def as_quantity(self, quantity: str) -> Role:
        """Give the last heading another meaning, and keep what the bands say."""
        return combined(Role(FIGURES, quantity=quantity), _merged(self.names[:-1])[0])


def _is_key(cell: str) -> bool:
    return worded_role(cell).key not in ("", FIGURES) and squeezed(cell) != "population"


def spread(tiers: Sequence[list[str]]) -> list[list[str]]:
    """A heading in an upper tier covers the headings to its right, up to the next."""
    filled: list[list[str]] = []
    edges: set[int] = set()
    for depth, tier in enumerate(tiers):
        row, band = [], ""
        for at, cell in enumerate(tier):
            if cell or at in edges:
                band = "" if _is_key(cell) else cell
            row.append(cell or (band if any(lower[at] for lower in tiers[depth + 1 :]) else ""))
        edges |= {at for at, cell in enumerate(row) if at and cell != row[at - 1]}
        filled.append(row)
    return filled


def headed_columns(tiers: Sequence[list[str]]) -> list[Headed]:
    filled = spread(tiers)
    spelled = zip(*map(with_sexes_spelled, filled), strict=True)
    return [
        Headed([*filter(None, names)], *_merged([*filter(None, meant)]))
        for names, meant in zip(zip(*filled, strict=True), spelled, strict=True)
    ]


def _merged(names: list[str]) -> tuple[Role, bool]:
    names = [
        name
        for depth, name in enumerate(names)
        if not (depth and squeezed(name) in _UNIT_WORDS and _says_enough(names[:depth], name))
    ]
    roles = [worded_role(name) for name in names]
    if keys := [role for role in roles if role.key not in ("", FIGURES)]:
        if keys[-1].key != "population" or roles[-1].key != FIGURES:
            return keys[-1], False
        roles = [Role(FIGURES, quantity="population") if role in keys else role for role in roles]
    merged, banded = SKIP, False
    for name, role in zip(names, roles, strict=True):
        if merged.quantity not in ("", "deaths") and read_phrase(name).term in ("rate", "rates"):
            role = replace(role, quantity="")  # A unit, as under qx or px.
        banded = banded or bool(merged.table and role.key and not role.table)
        merged = combined(role, merged)
    return (Role(FIGURES, quantity=OTHER) if merged.quantity == OTHER else merged), banded


def _says_enough(above: list[str], name: str) -> bool:
    """Whether a word such as "years" or "persons" is a unit, and not a heading of its own."""
    return squeezed(name) != "persons" or any(worded_role(each).sex for each in above)
