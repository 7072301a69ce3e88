"""A cohort's terms, with the scheme's in the place of those that it leaves open."""

import math
from typing import NamedTuple

from .parts.cohort import Cohort
from .parts.options import FIXED_REFUNDS, Spouse
from .parts.scheme import Scheme


class Terms(NamedTuple):
    spouse: Spouse | None
    """None too for one who would draw nothing."""
    guarantee_years: float
    money_back: bool | str
    death_benefit: float
    own_interest: float | None
    """None if it is the scheme's."""

    @property
    def fixed_refund(self) -> str | None:
        """The kind of money back, if the account does not cap it."""
        return str(self.money_back) if self.money_back in FIXED_REFUNDS else None

    @property
    def leaves_account(self) -> bool:
        """Whether an estate gets a share of the account."""
        return self.money_back is True or self.death_benefit > 0

    @property
    def outlasts_member(self) -> bool:
        return self.spouse is not None or self.guarantee_years > 0

    @property
    def has_own_price(self) -> bool:
        """Whether the scheme's annuity factor for one life will not do."""
        return self.outlasts_member or bool(self.fixed_refund) or self.own_interest is not None

    def guaranteed_payments(self, per_year: int) -> int:
        return math.ceil(round(self.guarantee_years * per_year, 9))


def terms_of(scheme: Scheme, cohort: Cohort) -> Terms:
    return Terms(
        cohort.spouse if len(cohort.lives) > 1 else None,
        cohort.guarantee_years,
        scheme.money_back if cohort.money_back is None else cohort.money_back,
        scheme.death_benefit if cohort.death_benefit is None else cohort.death_benefit,
        None if cohort.assumed_interest == scheme.assumed_interest else cohort.assumed_interest,
    )


def membership_years(scheme: Scheme, cohort: Cohort) -> int:
    """Return the time from joining to the birthday after which nothing more can be owed."""
    spouse, years = cohort.spouse, scheme.max_age - cohort.age
    if spouse is not None and spouse.share:
        years = max(years, scheme.max_age - spouse.age)
    if cohort.guarantee_years:
        years = max(years, cohort.paid_from - cohort.age + math.ceil(cohort.guarantee_years))
    return years
