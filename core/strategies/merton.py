"""The weight that an investor of constant relative risk aversion would choose."""

from typing import Literal

from .strategy import MAX_EQUITY, Investor, SteadyStrategy


class Merton(SteadyStrategy):
    """Weight = (μ − r) / (γσ²), which may exceed 100% (Merton, 1969)."""

    label = "Merton weight"

    kind: Literal["merton"] = "merton"

    def weight(self, investor: Investor) -> float:
        assert investor.risk_aversion is not None
        return investor.risk_premium / (investor.risk_aversion * investor.variance)

    def fault(self, investor: Investor) -> str | None:
        if investor.risk_aversion is None:
            return "needs the members' risk aversion. Add their preferences to the study"
        if not investor.in_textbook_market or investor.variance == 0:
            return (
                "holds only in a lognormal market with some volatility and a fixed cash rate. "
                "Use that market, or a static mix"
            )
        if not 0 <= self.weight(investor) <= MAX_EQUITY:
            return (
                f"comes to {self.weight(investor):.0%}, outside 0% to {MAX_EQUITY:.0%}. "
                "Check the equity drift, the volatility and the risk aversion"
            )
        return None
