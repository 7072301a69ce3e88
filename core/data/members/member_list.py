"""The members that were read, with nothing that names or identifies them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..questions import Question
from .stated import StatedTerms


class Rejection(NamedTuple):
    line: int
    cause: str
    balance: float
    """Of all the row's members. NaN where it cannot be read."""


@dataclass(frozen=True)
class MemberList:
    """Each entry is a member, or a model point of like members."""

    name: str
    lines: Ints
    ages: Floats
    sexes: Ints
    """Places in `SEXES`."""
    balances: Floats
    """Of one member."""
    retirement_ages: Floats
    """Zero where none is given."""
    rejected: list[Rejection]
    notes: list[str]
    warnings: list[str]
    valuation_date: date | None
    """None where the file gave ages that did not need it."""
    stated: StatedTerms | None = None
    questions: list[Question] = field(default_factory=list)
    """They do not stop the import, but their answers may change it."""
    counts: Ints | None = None
    """None where each entry is one member."""
    left_out: Mapping[str, int] = field(default_factory=dict)
    """How many people are no longer members, by cause: "deceased" or "no longer members"."""
    unpicked: int = 0
    """How many rows the user's picks passed over."""

    @property
    def heads(self) -> Ints:
        return np.ones(len(self.lines), np.int64) if self.counts is None else self.counts

    def without(self, causes: Sequence[str]) -> "MemberList":
        """Reject each entry whose cause is not empty."""
        if not any(causes):
            return self
        keep, held = np.array([not cause for cause in causes], bool), self.balances * self.heads
        refused = [
            Rejection(int(self.lines[i]), causes[i], float(held[i]))
            for i in np.flatnonzero(~keep).tolist()
        ]
        stated = self.stated
        return replace(
            self,
            lines=self.lines[keep],
            ages=self.ages[keep],
            sexes=self.sexes[keep],
            balances=self.balances[keep],
            retirement_ages=self.retirement_ages[keep],
            rejected=sorted([*self.rejected, *refused]),
            stated=stated and replace(stated, rows=list(compress(stated.rows, keep))),
            counts=None if self.counts is None else self.counts[keep],
        )
