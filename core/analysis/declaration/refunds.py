"""The value of refunds that the account does not cap, for many members at once.

The sum due is linear in time, piece by piece, so running totals of the deaths serve everybody.
"""

import numpy as np

from ...arrays import Floats, Ints
from ...study.parts.options import FIXED_REFUNDS
from ...study.parts.scheme import Scheme
from ...study.promise import Interest
from .members import Memberships


def owed_earlier(members: Memberships, years: Floats | float) -> Floats:
    """Return what was due so long before the close. One that has run off is not known."""
    is_running = (members.refunds > 0) & (members.money_back != "capital-access")
    return np.asarray(members.refunds + is_running * members.run_offs * years)


class Schedule:
    def __init__(
        self,
        members: Memberships,
        scheme: Scheme,
        years_earlier: Floats | float,
        expectancy: Floats,
    ) -> None:
        """`expectancy` is that on joining, in periods. Only capital access needs it."""
        self._kind, self._scheme, per_year = members.money_back, scheme, scheme.payments_per_year
        self._applies = self._kind in FIXED_REFUNDS and bool(members.refunds.any())
        self._owed, self._run_offs = (
            owed_earlier(members, years_earlier),
            members.run_offs / per_year,
        )
        self._is_closing = not np.any(years_earlier)
        self._gone = (members.years_in - years_earlier) * per_year
        # A sum that is still due shows that the schedule has a little to run.
        self._expectancy = np.maximum(expectancy, members.years_in * per_year + 1)
        if self._kind == "capital-access":
            gone = members.years_in * per_year / self._expectancy
            self._owed = members.refunds / np.where(gone <= 0.5, 1.0, 1 - gone)

    def values(self, interest: Interest, alive: Floats, members: Ints, rows: Ints) -> Floats:
        """`rows` has each of these members' row in the table of a leg's survival."""
        if not self._applies:
            return np.zeros(len(members))
        dates = np.arange(1, alive.shape[1], dtype=np.float64)
        # A membership that reaches its very last payment ends with no refund.
        deaths = -np.diff(alive, axis=1) * (alive[:, 1:] > 0) * interest.discount**dates

        def up_to(weights: Floats | float, count: Ints) -> Floats:
            totals = np.cumsum(np.pad(deaths * weights, ((0, 0), (1, 0))), axis=1)
            return np.asarray(totals[rows, np.clip(count, 0, len(dates))])

        owed = self._owed[members]
        if self._kind == "capital-access":
            gone, expectancy = self._gone[members], self._expectancy[members]
            half, whole = (np.floor(n * expectancy - gone).astype(np.int64) for n in (0.5, 1))
            level = up_to(1.0, half)
            falling = (1 - gone / expectancy) * (up_to(1.0, whole) - level)
            falling -= (up_to(dates, whole) - up_to(dates, half)) / expectancy
            return np.asarray(owed * (level + falling))
        steps = np.ones(len(dates))
        if self._kind == "full":
            # At the close, the review first takes the step that is planned.
            steps = (
                interest.steps(len(dates), self._scheme.payments_per_review)
                * interest.step**self._is_closing
            )
        paid, pace = np.cumsum(steps), self._run_offs[members]
        count = np.searchsorted(paid, owed / np.maximum(pace, 1e-300))
        return np.asarray(owed * up_to(1.0, count) - pace * up_to(paid, count))
