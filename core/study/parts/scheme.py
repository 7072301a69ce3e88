"""The benefit rules."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, PlainValidator, model_validator

from ...mortality.basis import OLDEST_AGE
from ...sharing import RULES
from ...spec import AS_IT_IS, Conflict, Number, Points, Spec, Switch, Whole, param, points
from ...words import counted
from .options import INTEREST_RANGE, MONEY_BACK, MONEY_BACK_EFFECTS, MoneyBack

FREQUENCIES = {
    1: "Yearly",
    2: "Half-yearly",
    4: "Quarterly",
    12: "Monthly",
    26: "Fortnightly",
    52: "Weekly",
}

_REVIEWS: dict[int | None, str] = {
    None: "At every payment",
    **{n: FREQUENCIES.get(n, f"{n} a year") for n in (1, 2, 3, 4, 6, 12, 13, 26, 52)},
}


def _frequency(payments: int) -> int:
    if payments not in FREQUENCIES:
        raise ValueError(f"is {payments}, but must be one of 1, 2, 4, 12, 26 or 52")
    return payments


def _interest(value: Any) -> object:
    if type(value) in (int, float) and INTEREST_RANGE[0] <= value <= INTEREST_RANGE[1]:
        return float(value)
    if value != "optimal":
        raise ValueError('must be from -20% to 50% (0.05 in a file: 5%), or "optimal"')
    return value


def _rule(key: str) -> str:
    if key not in RULES:
        raise ValueError(f'is "{key}", but must be one of: {", ".join(RULES)}')
    return key


class Scheme(Spec):
    label = "Benefit rules"

    payments_per_year: Annotated[Whole, AfterValidator(_frequency)] = param(
        title="Payments",
        choices=FREQUENCIES,
        start=12,
        help="How often income is paid, in advance. Income is always shown as a yearly rate.",
    )
    reviews_per_year: Whole | None = param(
        None,
        title="Income is reviewed",
        choices=_REVIEWS,
        ge=1,
        le=52,
        blank="at every payment",
        start=1,
        help="How often incomes are reset. In between they are fixed, and paid from the pool's "
        "assets. Most real pools pay monthly and review yearly.",
    )
    assumed_interest: Annotated[float | Literal["optimal"], PlainValidator(_interest), AS_IT_IS] = (
        param(
            title="Assumed interest",
            unit="% a year",
            word="optimal",
            start=0.02,
            help="The annual effective rate in the annuity factor. A higher rate starts income "
            "higher; income then grows only when the fund earns more than this. Optimal is the "
            "rate that suits the members' preferences and each strategy.",
        )
    )
    max_age: Whole = param(
        title="Last payment at age",
        unit="years",
        ge=1,
        le=OLDEST_AGE,
        start=110,
        help="The payment on this birthday empties the account. Those who live longer get nothing.",
    )
    death_benefit: Number = param(
        0.0,
        title="Death benefit",
        unit="% of account",
        ge=0,
        le=1,
        help="What an estate receives. The rest goes to the survivors. Unless it is priced, "
        "income drifts down.",
    )
    money_back: MoneyBack = param(
        False,
        title="Money back on death",
        choices=MONEY_BACK,
        effects=MONEY_BACK_EFFECTS,
        help="What an estate gets of the contribution. Up to the account, it gets the death "
        "benefit if that is more. The other kinds are always priced.",
    )
    price_death_benefit: Switch = param(
        False,
        title="Price what estates get",
        help="The annuity factor allows for it, so income starts lower and is expected to stay "
        "level.",
    )
    fee_rate: Number = param(
        0.0,
        title="Fee",
        unit="% a year",
        ge=0,
        le=0.2,
        help="Charged on the accounts. The annuity factor does not allow for it.",
    )
    smoothing_years: Number = param(
        1.0,
        title="Smooth income over",
        unit="years",
        ge=1,
        le=30,
        help="Each year, income moves this fraction (1 / years) of the way to account / annuity "
        "factor, and faster once the factor is under twice this. The account bears the difference. "
        "1 means no smoothing.",
    )
    valuation: Literal["projected", "current", "fixed"] = param(
        "projected",
        title="Valuation",
        choices={
            "projected": "Latest rates, projected",
            "current": "Latest rates, frozen",
            "fixed": "The outset's projection",
        },
        effects={
            "projected": "Income allows for expected improvement, and adjusts at once to news.",
            "current": "Income starts higher, then falls as lives lengthen.",
            "fixed": "Income ignores news about longevity, and adjusts only as deaths differ.",
        },
        help="Which mortality goes into the annuity factor.",
    )
    sharing: Annotated[str, AfterValidator(_rule)] = param(
        "group",
        title="Sharing",
        choices={key: rule.label for key, rule in RULES.items()},
        effects={key: rule.effect for key, rule in RULES.items()},
        help="How what the dead leave is divided.",
    )
    deaths: Literal["random", "expected"] = param(
        "random",
        title="Deaths",
        choices={"random": "Random (a finite pool)", "expected": "As expected (an endless pool)"},
        help="Random deaths show the luck of a pool of this size. Expected deaths leave it out.",
    )
    withdrawal_rate: Points | None = points(
        None,
        title="Withdrawal rate by age",
        most=1,
        blank="none: account / annuity factor",
        help="A yearly share of the account, paid in place of account / annuity factor. This is "
        "Stamos's pooled annuity fund.",
        advanced=True,
    )
    dead_band: Number = param(
        0.0,
        title="No change within",
        unit="%",
        ge=0,
        le=0.5,
        help="A review leaves income as it is while its target is this close to it.",
        advanced=True,
    )
    max_rise: Number | None = param(
        None,
        title="Greatest rise",
        unit="% a year",
        ge=0,
        le=1,
        blank="no limit",
        start=0.05,
        help="A larger rise is held back, unless income would stray too far from its target.",
        advanced=True,
    )
    max_cut: Number | None = param(
        None,
        title="Greatest cut",
        unit="% a year",
        ge=0,
        lt=1,
        blank="no limit",
        start=0.05,
        help="A larger cut is held back. It is no guarantee: it gives way before the pool would "
        "run dry, and results give the chance of that.",
        advanced=True,
    )
    opening_funding_ratio: Number = param(
        1.0,
        title="Funding ratio at the outset",
        unit="%",
        ge=0.2,
        le=5,
        rounded_to=2,
        help="For a pool that is already running: its assets over the value of the incomes being "
        "paid. Those who are in it at the outset start at that much less income.",
        advanced=True,
    )

    @model_validator(mode="after")
    def _check_reviews(self) -> Self:
        if self.payments_per_year % self.reviews:
            raise Conflict(
                ("reviews_per_year",),
                f"is {self.reviews} times a year, which does not divide the "
                f"{counted(self.payments_per_year, 'payment')} of a year. Each review falls on a "
                "payment, so change one of the two",
            )
        if self.payments_per_review > 1 and RULES[self.sharing].reviews is None:
            raise Conflict(
                ("reviews_per_year",),
                f'must be at every payment under "{RULES[self.sharing].label}". Change it, or the '
                "sharing",
            )
        return self

    @property
    def reviews(self) -> int:
        """How many there are in a year."""
        return self.reviews_per_year or self.payments_per_year

    @property
    def payments_per_review(self) -> int:
        return self.payments_per_year // self.reviews

    def funding_on_joining(self, year: int) -> float:
        """As far as it is known beforehand: later joiners pay what each path has left."""
        return 1.0 if year else self.opening_funding_ratio

    @property
    def caps_changes(self) -> bool:
        return self.max_rise is not None or self.max_cut is not None

    @property
    def is_steadied(self) -> bool:
        """Whether smoothing or a limit can hold income away from its target."""
        return self.smoothing_years > 1 or self.dead_band > 0 or self.caps_changes

    @property
    def has_own_terms(self) -> bool:
        """Whether what members and estates get depends on what was paid before."""
        return bool(self.money_back) or self.is_steadied

    @property
    def prices_estates(self) -> bool:
        return self.price_death_benefit and (self.money_back is True or self.death_benefit > 0)
