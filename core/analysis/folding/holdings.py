"""What a strategy's fund holds and trades, on average."""

import math

import numpy as np

from ...arrays import Floats
from ...engine.markets.fund import TURNOVER_LANES, Fund, weights_held
from ...statistics.distribution import Distributions
from ...statistics.estimates import Estimate
from ...statistics.weighting import Weighting
from ...study.model import Study


class Holdings:
    def __init__(self, study: Study) -> None:
        self._years, self._steps_per_year = study.years, study.steps_per_year
        self._fund, self._turnover, self._by_money = (
            Distributions(series, Weighting.EVERY_PATH, []) for series in (2, 1, 1)
        )

    def add(self, fund: Fund, by_money: Floats | None, paths: int) -> None:
        held = np.array([weights_held(fund) / self._steps_per_year, fund.squares]) / self._years
        self._fund.add(held, held, paths)
        turnover = fund.traded[None].astype(np.float64) / self._years
        self._turnover.add(turnover, turnover, min(paths, TURNOVER_LANES))
        if by_money is not None:
            self._by_money.add(by_money[None], by_money[None], paths)

    def figures(self) -> dict[str, Estimate]:
        fund = self._fund.estimates()
        found = {
            "equity_weight": fund.at(0, 0),
            "equity_weight_by_money": self._by_money.estimates().at(0, 0),
            "portfolio_volatility": Estimate(*(math.sqrt(max(end, 0)) for end in fund.at(1, 0))),
            "turnover": self._turnover.estimates().at(0, 0),
        }
        return {key: each for key, each in found.items() if not math.isnan(each.value)}
