"""A declaration: the one object from which its screen, its files and its workbook are made."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...data.members.payroll import Payroll
from .experience import Experience
from .members import Memberships
from .request import Request
from .review import Owed, Reviewed


class Causes(NamedTuple):
    """Factors, which multiply to one plus the adjustment."""

    brought_forward: float
    markets: float
    deaths: float
    basis: float
    refunds: float
    """What sums that do not move with the fund add to those four."""
    smoothing: float
    other: float


CAUSE_TITLES = dict(
    zip(
        Causes._fields,
        (
            "Brought forward",
            "Markets",
            "Deaths",
            "Basis",
            "Refunds",
            "Smoothing and limits",
            "Other",
        ),
        strict=True,
    )
)


class WhatIf(NamedTuple):
    change: str
    adjustment: float
    full_adjustment: float
    """With no smoothing or limit."""


@dataclass(frozen=True, eq=False)
class Declaration:
    """Arrays go by membership, the ended ones too. `payroll` and `members` are personal data."""

    request: Request
    payroll: Payroll
    members: Memberships
    survival: Floats
    """The member's and then the spouse's, through the period on the previous basis."""
    expected_annuities: Floats
    """V at the close on the previous basis, as that expected the lives to be."""
    before: Owed
    """On the previous basis."""
    owed: Owed
    drawn: Floats
    """The share of the member's income that is drawn at the close: 0 once nothing is owed."""
    reviewed: Reviewed
    adjustment: float
    """The change in the incomes of those who were members throughout, averaged by income."""
    causes: Causes
    experience: list[Experience]
    what_ifs: list[WhatIf]
    notes: list[str]
    warnings: list[str]

    @property
    def paid(self) -> Ints:
        """The memberships that go on."""
        return np.flatnonzero(self.drawn)

    @property
    def ids(self) -> list[str]:
        """Of those that go on, like the two incomes."""
        return [self.payroll.ids[row] for row in self.members.payees[self.paid].tolist()]

    @property
    def old_incomes(self) -> Floats:
        return np.asarray((self.members.incomes * self.drawn)[self.paid])

    @property
    def new_incomes(self) -> Floats:
        """To the cent."""
        return np.round((self.reviewed.incomes * self.drawn)[self.paid], 2)

    @property
    def value(self) -> float:
        """That of the new incomes."""
        return float(self.reviewed.incomes @ self.owed.annuities)

    @property
    def reserve(self) -> float:
        return float(self.reviewed.reserves.sum())

    @property
    def funding_ratio(self) -> float:
        """What this declaration leaves to the next."""
        return (self.request.assets - self.reserve) / self.value
