"""A static mix."""

from typing import Literal

import numpy as np

from core.arrays import Floats
from core.spec import Number, param
from core.strategies.strategy import MAX_EQUITY, Allocation, MarketView, Strategy
from core.tape import Tape


class Constant(Strategy):
    """Rebalances to the same equity weight at every market step."""

    label = "Static mix"

    kind: Literal["constant"] = "constant"
    equity: Number = param(
        title="Equity weight",
        unit="%",
        ge=0,
        le=MAX_EQUITY,
        start=0.6,
        help="The share of the fund in equity; the rest is cash. Above 100% the fund borrows "
        "at the cash rate.",
    )

    def allocate(self, ages: Floats, market: MarketView, tape: Tape) -> Allocation:
        return Allocation(np.full(ages.shape, self.equity))
