"""What a cohort's terms are made of: a spouse, and the kinds of money back."""

from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from ...mortality.basis import OLDEST_AGE
from ...spec import AS_IT_IS, Name, Number, Spec, Whole, param

INTEREST_RANGE = (-0.2, 0.5)
FIXED_REFUNDS = ("full", "scheduled", "capital-access")
"""These are sums that the account does not cap, and are always priced."""
MONEY_BACK: dict[bool | str, str] = {
    False: "None",
    True: "Up to the account",
    "full": "In full",
    "scheduled": "On a fixed schedule",
    "capital-access": "Capital access schedule",
}
MONEY_BACK_EFFECTS: dict[bool | str, str] = {
    True: "An estate gets what was paid in less the income so far, but no more than the account.",
    "full": "An estate gets what was paid in less the income so far, even if the fund has fallen. "
    "After a fall, that deepens the cuts.",
    "scheduled": "An estate gets what was paid in, less the starting income for each year paid.",
    "capital-access": "An estate gets the whole contribution for half of life expectancy, then "
    "half, falling to nothing at life expectancy.",
}


def _money_back(value: Any) -> object:
    if type(value) is not bool and value not in FIXED_REFUNDS:
        raise ValueError('must be true, false, "full", "scheduled" or "capital-access"')
    return value


MoneyBack = Annotated[
    bool | Literal["full", "scheduled", "capital-access"], PlainValidator(_money_back), AS_IT_IS
]


class Spouse(Spec):
    """A second life, independent of the member's."""

    label = "Spouse"

    age: Whole = param(
        title="Spouse's age at entry",
        unit="years",
        ge=0,
        lt=OLDEST_AGE,
        start=62,
        help="The spouse's exact age when the member joins.",
    )
    mortality: Name = param(
        title="Spouse's mortality basis",
        help="The basis that governs the spouses' deaths and, unless another does, prices them.",
    )
    share: Number = param(
        1.0,
        title="Spouse's pension",
        unit="% of income",
        ge=0,
        le=1,
        start=0.6,
        help="What the spouse draws for life after the member's death.",
    )
    priced_on: Name | None = param(
        None,
        title="Spouse priced on",
        blank="the same",
        help="Another basis for the price of the spouse's pension, such as a unisex one.",
        advanced=True,
    )

    @property
    def pricing(self) -> str:
        return self.priced_on or self.mortality
