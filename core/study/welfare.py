"""The members' preferences, and the insurer that they could turn to."""

import math

from core.mortality.basis import OLDEST_AGE
from core.spec import Number, Spec, Switch, Whole, param
from core.strategies.strategy import Investor


class Preferences(Spec):
    label = "Members' preferences"

    risk_aversion: Number = param(
        title="Risk aversion, γ",
        ge=0.1,
        le=20,
        start=3.0,
        help="Constant relative risk aversion. 1 means log utility; 2 to 8 is usual.",
    )
    time_preference: Number = param(
        title="Time preference",
        unit="% a year",
        ge=-0.1,
        le=0.5,
        start=0.03,
        help="The continuously compounded rate at which members discount later utility.",
    )
    last_age: Whole | None = param(
        None,
        title="Count income up to age",
        unit="years",
        ge=1,
        le=OLDEST_AGE,
        blank="the last payment",
        start=95,
        help="Utility is summed up to this birthday. Beyond the ages that many reach, a few lone "
        "survivors can decide a certainty equivalent, which is then withheld.",
    )
    other_income: Number = param(
        0.0,
        title="Other income",
        unit="a year",
        ge=0,
        le=1e12,
        help="A level income from elsewhere, such as a state pension. It is added to the pool's "
        "inside utility, and taken off the certainty equivalent.",
    )

    def counted_to(self, max_age: int) -> int:
        return min(self.last_age or max_age, max_age)

    def optimal_interest(self, cash_rate: float, investor: Investor, equity: float) -> float:
        """Return the annual effective rate of Boon, Briere and Werker's equation 5."""
        cash, gamma = math.log1p(cash_rate), self.risk_aversion
        reward = equity * (investor.risk_premium - gamma * equity * investor.variance / 2)
        force = cash + (self.time_preference - cash) / gamma + (gamma - 1) / gamma * reward
        return math.expm1(min(force, 50))


class Insurer(Spec):
    label = "Compare with an insurer"

    capital: Number = param(
        title="Capital",
        unit="% of liability",
        ge=0,
        le=10,
        start=0.1,
        help="What shareholders put in at the outset, over the best-estimate liability.",
    )
    loading: Number = param(
        0.0,
        title="Loading",
        unit="%",
        gt=-0.5,
        le=1,
        help="The annuity pays what the pool would on the outset's projection, over 1 + this.",
    )
    default_target: Number = param(
        0.005,
        title="Find capital for default of",
        unit="%",
        gt=0,
        lt=1,
        help="Results give the capital that holds the chance of a default within the horizon to "
        "this.",
    )
    curves: Switch = param(
        False,
        title="Vary capital and volatility",
        help="Also chart the loading against the chance of default. The run takes longer.",
        advanced=True,
    )
