"""Each cohort's actuarial gain, and how much of it other members pay for."""

from collections.abc import Mapping

import numpy as np

from ...engine.batch import Ledgers
from ...engine.plan import Plan
from ...engine.pool.ledger import ESTATES, FEES, FEES_PAID, TRANSFERS
from ...statistics.estimates import Estimate
from ...statistics.means import Means
from ..results.cases import Gain

_ROUNDING = 1e-11
# Each part of a Gain, from: transfers, transfers if priced rightly, fees, estates and fees paid.
_PARTS = np.array(
    [
        [1, 0, -1, 0, 0],
        [0, 1, 0, 0, 0],
        [1, -1, 0, 0, 0],
        [0, 0, -1, 0, 0],
        [0, 0, 0, 1, 0],
        [0, 0, 0, 0, 1],
    ],
    np.float64,
)


class Gains:
    def __init__(self, plan: Plan) -> None:
        intakes = [each.intake for each in plan.followed]
        self._paid_in = (plan.intakes.members * plan.paid_in)[intakes, None, None]
        self._by_rule: dict[str, Means] = {}

    def add(self, ledgers: Mapping[str, Ledgers], paths: int) -> None:
        for rule, (actual, if_priced_rightly) in ledgers.items():
            values = actual[:, [TRANSFERS, TRANSFERS, FEES, ESTATES, FEES_PAID], :paths]
            values[:, 1] = if_priced_rightly[:, TRANSFERS, :paths]
            self._by_rule.setdefault(rule, Means()).add(values / self._paid_in)

    def of_intake(self, place: int) -> dict[str, Gain]:
        gains = {}
        for rule, means in self._by_rule.items():
            values = _PARTS @ means.means()[place]
            margins = np.array([means.margin(part)[place] for part in _PARTS])
            # What is zero but for rounding must not look like a finding.
            exact = (np.abs(values) + margins) < _ROUNDING
            ends = np.where(exact, 0.0, [values, values - margins, values + margins])
            gains[rule] = Gain(*(Estimate(*each) for each in ends.T.tolist()))
        return gains
