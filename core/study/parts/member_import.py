"""How a member list is grouped, and what a study remembers of it."""

from ...spec import Name, Number, Spec, Whole, param
from .options import INTEREST_RANGE, MONEY_BACK, MoneyBack


class OptionTerms(Spec):
    """What an option code stands for. A term that is left out is the row's, or the scheme's."""

    label = "Option code"

    spouse_share: Number | None = param(
        None,
        title="Spouse's pension",
        unit="% of income",
        ge=0,
        le=1,
        start=0.6,
        help="What the spouse draws for life after the member's death.",
    )
    guarantee_years: Number | None = param(
        None,
        title="Guarantee",
        unit="years",
        ge=0,
        le=50,
        start=10,
        help="The full income is paid for this long from the first payment, whoever is alive.",
    )
    money_back: MoneyBack | None = param(
        None,
        title="Money back",
        choices={None: "As the scheme", **MONEY_BACK},
        help="What the estate gets of the balance, at the last death.",
    )
    death_benefit: Number | None = param(
        None,
        title="Death benefit",
        unit="% of account",
        ge=0,
        le=1,
        start=0.25,
        help="What an estate receives. Leave it empty for the scheme's.",
    )
    assumed_interest: Number | None = param(
        None,
        title="Assumed interest",
        unit="% a year",
        ge=INTEREST_RANGE[0],
        le=INTEREST_RANGE[1],
        start=0.06,
        help="A higher rate starts income higher. Leave it empty for the scheme's.",
    )


class Bands(Spec):
    label = "Grouping"

    age_band: Whole | None = param(
        None,
        title="Age band",
        unit="years",
        ge=1,
        le=130,
        blank="automatic",
        help="Members of one sex whose ages fall in one band of this width are grouped.",
    )
    payment_band: Whole | None = param(
        None,
        title="First payment band",
        unit="years",
        ge=1,
        le=130,
        blank="automatic",
        help="The same for the retirement ages of members who are not yet paid.",
    )
    balance_bands: Whole | None = param(
        None,
        title="Balance bands",
        unit="bands",
        ge=1,
        le=50,
        blank="automatic",
        help="Each holds about the same share of the total balance.",
    )


class MemberImport(Bands):
    """Counts and averages only: nothing here names a member or a file."""

    label = "Member list"

    valuation_date: Name | None = param(
        None,
        title="Valuation date",
        blank="none: the list gave ages",
        help="Ages are those at the birthday nearest to this date.",
    )
    members: Whole = param(title="Members imported", unit="people", ge=1, help="The head count.")
    total_balance: Number = param(title="Total balance", gt=0, help="Of the members imported.")
    rejected: Whole = param(title="Rows rejected", ge=0, help="They are in no cohort.")
    cohorts: Whole = param(title="Cohorts made", ge=1, help="They keep head count and balance.")
    largest_age_shift: Number = param(
        title="Largest shift in age", unit="years", help="From a member's age to the cohort's."
    )
    typical_age_shift: Number = param(
        title="Typical shift in age", unit="years", help="The mean over members, up or down."
    )
    net_age_shift: Number = param(
        title="Net shift in age",
        unit="years",
        help="Weighted by balance. Above zero, the cohorts are older than the members.",
    )
    largest_payment_shift: Number = param(
        title="Largest shift in first payment age",
        unit="years",
        help="Among members who are not yet paid.",
    )
    balance_spread: Number = param(
        title="Spread of balances in cohorts",
        unit="%",
        help="The mean gap between a balance and its cohort's, over the mean balance.",
    )
    largest_multiple: Number = param(
        title="Largest member hidden",
        unit="times",
        help="The highest ratio of a balance to its cohort's average.",
    )
    effective_members: Number = param(
        title="Effective size of the list",
        unit="people",
        help="How many equal balances would pool risk as well: (Σ balance)² / Σ balance².",
    )
    effective_grouped: Number = param(
        title="Effective size once grouped",
        unit="people",
        help="The same for the cohorts, with their spread of contributions. If it is higher, they "
        "understate the luck of deaths.",
    )
    couples: Whole | None = param(
        None,
        title="Members with a spouse's pension",
        unit="people",
        ge=1,
        help="They share no cohort with single lives.",
    )
    guaranteed: Whole | None = param(
        None,
        title="Members with a guarantee",
        unit="people",
        ge=1,
        help="Each length of guarantee has cohorts of its own.",
    )
    largest_spouse_shift: Number | None = param(
        None,
        title="Largest shift in a spouse's age",
        unit="years",
        help="To the one age that buys the cohort's couples the income that their own ages do.",
    )
    typical_spouse_shift: Number | None = param(
        None,
        title="Typical shift in a spouse's age",
        unit="years",
        help="The mean over spouses, up or down.",
    )
    option_codes: str | None = param(
        None, title="Option codes", help="Each with its number of members, and its terms."
    )
