"""The members."""

from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from ...mortality.basis import OLDEST_AGE
from ...spec import Conflict, Name, Number, Spec, Switch, Whole, param
from ...strategies import STRATEGIES
from ...strategies.strategy import Strategy
from .options import INTEREST_RANGE, MONEY_BACK, MONEY_BACK_EFFECTS, MoneyBack, Spouse

OWN_STRATEGY_NAME = "Own investments"
_LEAST_SUM = 1e-6

if TYPE_CHECKING:
    AnyStrategy = Strategy
else:
    AnyStrategy = STRATEGIES.annotation()


def _named(strategy: Any) -> Any:
    return {"name": OWN_STRATEGY_NAME} | strategy if isinstance(strategy, dict) else strategy


class Cohort(Spec):
    """Alike people who join together."""

    label = "Members"

    name: Name = param(title="Name", help="What charts and reports call these members.")
    members: Whole = param(
        title="Members",
        unit="people",
        ge=1,
        le=10_000_000,
        start=1000,
        help="How many people join.",
    )
    age: Whole = param(
        title="Age at entry",
        unit="years",
        ge=0,
        lt=OLDEST_AGE,
        start=65,
        help="Their exact age on joining.",
    )
    contribution: Number = param(
        title="Contribution",
        unit="each",
        ge=0,
        le=1e12,
        start=100.0,
        is_money=True,
        rounded_to=2,
        help="What each member pays in on joining. Results are in the same money.",
    )
    mortality: Name = param(
        title="Mortality basis",
        help="The basis that governs these members' deaths and, unless another does, prices them.",
    )
    first_payment_age: Whole | None = param(
        None,
        title="First payment at age",
        unit="years",
        ge=0,
        le=OLDEST_AGE,
        blank="at once",
        help="Until then the account is invested and earns mortality credits, but pays nothing.",
        advanced=True,
    )
    joins_in_year: Whole = param(
        0,
        title="Joins in year",
        ge=0,
        le=199,
        help="Years from the outset, which is year 0.",
        advanced=True,
    )
    repeats_every: Whole | None = param(
        None,
        title="Repeats every",
        unit="years",
        ge=1,
        le=200,
        blank="never",
        help="A fresh intake of the same size, age and contribution joins this often.",
        advanced=True,
    )
    priced_on: Name | None = param(
        None,
        title="Priced on",
        blank="the same",
        help="Another basis for the annuity factor and the sharing, such as a unisex one.",
        advanced=True,
    )
    contribution_spread: Number = param(
        0.0,
        title="Spread of contributions",
        unit="%",
        ge=0,
        le=20,
        rounded_to=1,
        help="Their standard deviation, over the mean. With unequal balances it matters who dies, "
        "so deaths bring more luck. Results are for a member who pays the mean.",
        advanced=True,
    )
    always_show: Switch = param(
        False,
        title="Always show in results",
        help="Of many cohorts, the window and the report follow a few typical ones by age. Tick "
        "this to add these members to them.",
        advanced=True,
    )
    also_follow: tuple[Whole, ...] = param(
        (),
        title="Later intakes to report",
        blank="none",
        help="Results follow the first intake. Give the joining years of any others to show.",
        advanced=True,
    )

    spouse: Spouse | None = None
    guarantee_years: Number = param(
        0.0,
        title="Guarantee period",
        unit="years",
        ge=0,
        le=50,
        start=10,
        help="The full income is paid for this long from the first payment, whoever is alive.",
        advanced=True,
    )
    money_back: MoneyBack | None = param(
        None,
        title="Money back on death",
        choices={None: "As the scheme", **MONEY_BACK},
        effects=MONEY_BACK_EFFECTS,
        blank="as the scheme",
        start="scheduled",
        help="What the estate gets of the contribution, at the last death.",
        advanced=True,
    )
    death_benefit: Number | None = param(
        None,
        title="Death benefit",
        unit="% of account",
        ge=0,
        le=1,
        blank="as the scheme",
        start=0.25,
        help="What an estate of these members receives.",
        advanced=True,
    )
    assumed_interest: Number | None = param(
        None,
        title="Own assumed interest",
        unit="% a year",
        ge=INTEREST_RANGE[0],
        le=INTEREST_RANGE[1],
        blank="as the scheme",
        start=0.06,
        help="A higher rate than the scheme's starts income higher, and it then grows less.",
        advanced=True,
    )
    yearly_contribution: Number = param(
        0.0,
        title="Yearly contribution",
        unit="each",
        ge=0,
        le=1e12,
        is_money=True,
        rounded_to=2,
        help="Paid by each living member on joining, and on each birthday before the first "
        "payment. It buys income at that day's price.",
        advanced=True,
    )
    contribution_growth: Number = param(
        0.0,
        title="Growth of contributions",
        unit="% a year",
        ge=-0.2,
        le=0.2,
        help="Of the yearly contribution, and of what later intakes pay in.",
        advanced=True,
    )
    strategy: Annotated[AnyStrategy | None, BeforeValidator(_named)] = None
    """Its own investments, in every case."""
    refund_due: Number | None = param(
        None,
        title="Money back still due",
        unit="each",
        ge=0,
        le=1e12,
        blank="the contribution",
        is_money=True,
        rounded_to=2,
        help="For members who have already drawn income: the sum from which money back starts.",
        advanced=True,
    )

    @model_validator(mode="after")
    def _check_contributions(self) -> Self:
        if self.yearly_contribution and self.paid_from <= self.age:
            raise Conflict(
                ("yearly_contribution",),
                "is paid only before the first payment, and these members are paid at once. Give "
                "a later first payment age, or set it to 0",
            )
        if self.paid_on_joining < _LEAST_SUM:
            raise Conflict(
                ("contribution",),
                f"is {self.contribution:g}, but must be at least {_LEAST_SUM:f}, unless there is "
                "a yearly contribution",
            )
        return self

    @property
    def paid_on_joining(self) -> float:
        return self.contribution + self.yearly_contribution

    @property
    def refundable_share(self) -> float:
        """Of what is paid on joining: what money back starts from."""
        due = self.contribution if self.refund_due is None else self.refund_due
        return (due + self.yearly_contribution) / self.paid_on_joining

    def paid_in(self, year: int) -> list[float]:
        """List what a living member who joins in `year` pays, on joining and then by birthday."""
        growth, first = 1 + self.contribution_growth, year - self.joins_in_year
        saving = range(1, self.paid_from - self.age if self.yearly_contribution else 0)
        later = [self.yearly_contribution * growth ** (first + each) for each in saving]
        return [self.paid_on_joining * growth**first, *later]

    @property
    def lives(self) -> "tuple[Cohort | Spouse, ...]":
        """The member, and a spouse who would draw anything."""
        return (self, self.spouse) if self.spouse and self.spouse.share else (self,)

    @property
    def paid_from(self) -> int:
        return self.age if self.first_payment_age is None else self.first_payment_age

    @property
    def pricing(self) -> str:
        return self.priced_on or self.mortality

    def joining_years(self, horizon: int) -> range:
        last = horizon if self.repeats_every else min(self.joins_in_year + 1, horizon)
        return range(self.joins_in_year, last, self.repeats_every or 1)

    def followed_years(self) -> set[int]:
        return {self.joins_in_year, *self.also_follow}

    def intake_name(self, year: int) -> str:
        return self.name if year == self.joins_in_year else f"{self.name} (joining in year {year})"
