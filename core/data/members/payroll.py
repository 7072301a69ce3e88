"""Everybody who was a member of a live pool in a period."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from .cells import SEXES

NO_DATE = 0
"""Dates are ordinals, which begin at 1."""


class RowFault(NamedTuple):
    line: int
    cause: str
    """With the way out. It quotes no name, identifier or date of birth."""


@dataclass(frozen=True, eq=False)
class Payroll:
    """An entry for each row. It holds personal data, and must never reach a study or a log."""

    name: str
    lines: Ints
    ids: list[str]
    births: Ints
    sexes: Ints
    """Places in `SEXES`."""
    incomes: Floats
    """Yearly, before the adjustment. The member's own, even where a spouse now draws a share."""
    starts: Ints
    deaths: Ints
    spouse_births: Ints
    """NO_DATE where no spouse would draw anything."""
    spouse_sexes: Ints
    spouse_deaths: Ints
    shares: Floats
    guarantee_ends: Ints
    refunds: Floats
    """Still due at the close, or at the death."""
    interests: Floats
    """A member's own assumed interest, or NaN."""
    starting_incomes: Floats | None = None
    accounts: Floats | None = None
    """As the last declaration left them, or as paid in by a joiner."""
    faults: list[RowFault] = field(default_factory=list)
    """The rows that could not be read, and so have no entry. Any stops a declaration."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def listed_sexes(self) -> list[str]:
        """Name those that members or their spouses have, and that so need a basis."""
        spouses = self.spouse_sexes[self.spouse_births != NO_DATE]
        return [SEXES[place] for place in np.union1d(self.sexes, spouses).tolist()]
