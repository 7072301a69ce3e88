"""The members."""

from ...mortality.basis import OLDEST_AGE
from ...spec import Name, Number, Spec, Switch, Whole, param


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
        ge=1e-6,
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
