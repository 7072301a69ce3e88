"""What is measured, in the words that the screen and the report use."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Measure:
    title: str
    unit: str
    """A unit that starts with % is stored as a fraction."""
    meaning: str

    @property
    def is_percent(self) -> bool:
        return self.unit.startswith("%")

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})"


_INCOME = "a year, per survivor"

BY_AGE = {
    "income": Measure("Income", _INCOME, "The yearly rate of income of a surviving member."),
    "account": Measure(
        "Account", "per survivor", "A surviving member's account, before that day's payment."
    ),
    "death_benefit": Measure(
        "Death benefit", "per death", "What the estate of a member who died at this age would get."
    ),
    "survivors": Measure(
        "Survivors",
        "members",
        "Members still alive. Every path counts once, whatever the weighting.",
    ),
    "income_principal": Measure(
        "Income from principal", _INCOME, "The part of income that returns the contribution."
    ),
    "income_interest": Measure(
        "Income from interest", _INCOME, "The part of income that investment gains pay for."
    ),
    "income_credits": Measure(
        "Income from mortality credits", _INCOME, "The part of income that the dead left."
    ),
}
COMPONENTS = {
    "income_principal": "Principal",
    "income_interest": "Interest",
    "income_credits": "Mortality credits",
}

BY_CASE = {
    "equity_weight": Measure(
        "Average equity weight", "%", "The mean over paths and market steps, up to the horizon."
    ),
    "portfolio_volatility": Measure(
        "Fund volatility", "% a year", "The root mean square of the fund's unexpected log returns."
    ),
    "assumed_interest": Measure(
        "Assumed interest", "% a year", "The annual effective rate in the annuity factor."
    ),
}

WEIGHTINGS = {
    "member": "Weighted by surviving member: what a member can expect if alive at that age.",
    "path": "Weighted by path: each path with a survivor counts once, as in the papers.",
}


def _percent(level: float) -> str:
    return f"{Decimal(repr(level)).scaleb(2).normalize():f}"


def statistic_key(level: float) -> str:
    """Name a quantile as the CSV does: p10, p2.5."""
    return f"p{_percent(level)}"


def _ordinal(level: float) -> str:
    number = _percent(level)
    irregular = "." not in number and not number.endswith(("11", "12", "13"))
    ending = {"1": "st", "2": "nd", "3": "rd"}.get(number[-1], "th") if irregular else "th"
    return number + ending


def percentile_title(level: float) -> str:
    return "Median" if level == 0.5 else f"{_ordinal(level)} percentile"


def percentile_range_title(low: float, high: float) -> str:
    return f"{_ordinal(low)} to {_ordinal(high)} percentile"
