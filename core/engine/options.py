"""Each intake's terms as data, so that one review rule serves them all."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..compiled.jit import helper
from ..study.model import Study
from ..study.promise import access_years, interest_of
from ..study.terms import membership_years


class Refund(IntEnum):
    """From FULL on, the account does not cap it."""

    NONE = 0
    CAPPED = 1
    FULL = 2
    SCHEDULED = 3
    ACCESS = 4


_REFUNDS: dict[bool | str, Refund] = {
    False: Refund.NONE,
    True: Refund.CAPPED,
    "full": Refund.FULL,
    "scheduled": Refund.SCHEDULED,
    "capital-access": Refund.ACCESS,
}


class Options(NamedTuple):
    """An entry for each intake. Periods count from the outset."""

    joins: Ints
    first_paid: Ints
    ends: Ints
    """The birthday after which nothing is owed, to a spouse or under a guarantee either."""
    has_own_price: Ints
    shares: Floats
    """The spouse's, or 0."""
    guaranteed_to: Ints
    """Before this period, nobody's death lowers the income."""
    discounts: Floats
    steps: Floats
    drifts: Floats
    """Those three are as `promise.Interest` has them."""
    refunds: Ints
    access_periods: Floats
    death_benefits: Floats
    payments_per_review: int
    refundable: Floats
    """The share of what is paid on joining from which a refund starts, or 0."""
    opening_funding: float


def options_of(study: Study) -> Options:
    scheme, per_year = study.scheme, study.scheme.payments_per_year
    indices, years = np.array(study.intakes()).T
    terms = [study.terms(cohort) for cohort in study.cohorts]
    rates = np.array([interest_of(study, cohort) for cohort in study.cohorts])[indices].T.copy()

    def after_joining(spans: list[int]) -> Ints:
        return np.asarray((years + np.array(spans)[indices]) * per_year, np.int64)

    first_paid = after_joining([cohort.paid_from - cohort.age for cohort in study.cohorts])
    guaranteed = np.array([each.guaranteed_payments(per_year) for each in terms])[indices]
    refunds = np.array([_REFUNDS[each.money_back] for each in terms], np.int64)[indices]
    access = [
        access_years(study, study.cohorts[index], year) * per_year if kind == Refund.ACCESS else 0.0
        for (index, year), kind in zip(study.intakes(), refunds, strict=True)
    ]
    return Options(
        joins=years * per_year,
        first_paid=first_paid,
        ends=after_joining([membership_years(scheme, cohort) for cohort in study.cohorts]),
        has_own_price=np.array([each.has_own_price for each in terms], np.int64)[indices],
        shares=np.array([each.spouse.share if each.spouse else 0.0 for each in terms])[indices],
        guaranteed_to=np.where(guaranteed > 0, first_paid + guaranteed, 0),
        discounts=rates[0],
        steps=rates[1],
        drifts=rates[2],
        refunds=refunds,
        access_periods=np.array(access),
        death_benefits=np.array([each.death_benefit for each in terms], np.float64)[indices],
        payments_per_review=scheme.payments_per_review,
        refundable=np.array([c.refundable_share for c in study.cohorts])[indices] * (refunds > 0),
        opening_funding=float(scheme.opening_funding_ratio),
    )


def savings_of(study: Study) -> Floats:
    """Return what a living member pays in after joining, by year from the outset and intake."""
    savings = np.zeros((study.years + 1, len(study.intakes())))
    for intake, (index, year) in enumerate(study.intakes()):
        later = study.cohorts[index].paid_in(year)[1 : study.years + 1 - year]
        savings[year + 1 : year + 1 + len(later), intake] = later
    return savings


@helper
def has_fixed_refund(options: Options, intake: int) -> bool:
    return bool(options.refunds[intake] >= Refund.FULL.value)


@helper
def leaves_account(options: Options, intake: int) -> bool:
    """Say whether an intake's estates get a share of the account."""
    return bool(
        options.refunds[intake] == Refund.CAPPED.value or options.death_benefits[intake] > 0
    )


@helper
def discount_over(options: Options, intake: int, period: int) -> float:
    """Discount an income over a period, with the step of any review at its end."""
    is_last = (period + 1) % options.payments_per_review == 0
    discount: float = options.discounts[intake] * (options.steps[intake] if is_last else 1.0)
    return discount


@helper
def follows_income(options: Options, intake: int, period: int) -> bool:
    """Say whether a review at this date changes the pace at which a refund runs off."""
    return bool(
        options.refunds[intake] == Refund.FULL.value or period <= options.first_paid[intake]
    )


@helper
def runs_off(options: Options, intake: int, period: int) -> bool:
    """Say whether a period's payment comes off the refund."""
    is_access = options.refunds[intake] == Refund.ACCESS.value
    return bool(period >= options.first_paid[intake] and not is_access)


@helper
def access_share(options: Options, intake: int, date: int) -> float:
    """Return the share of the refund that a capital access schedule leaves at a date."""
    if options.refunds[intake] != Refund.ACCESS.value:
        return 1.0
    gone: float = (date - options.joins[intake]) / options.access_periods[intake]
    return 1.0 if gone <= 0.5 else max(1 - gone, 0.0)
