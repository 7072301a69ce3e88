"""Annuity factors on the best estimate, which need no path."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...mortality.basis import MAX_HAZARD
from ...study.model import Study
from ...study.parts.cohort import Cohort
from ...study.promise import interest_of, life_hazards
from .money_back import money_back_shares, priced_survival

TINY = 1e-300
"""Stands for a deferred annuity that nobody lives to draw, where it is a divisor."""


class Valuation(NamedTuple):
    """A member's expected future, by period from joining to the last payment."""

    hazards: Floats
    annuity: Floats
    """ä as the period opens: the value of 1 a year, paid in advance in instalments."""
    income_rate: Floats
    """Yearly income for 1 in the account: 1 / ä. Before the first payment it is notional."""
    retained: Floats
    """The share of the account that the period's payment leaves."""
    repricing: Floats
    """The next period's ä over this one's less today's instalment."""
    benefits: Floats
    """By year and period: the estate's share of the account that ä allows for."""


def _birthday_values(discounts: Floats, instalments: Floats, last: float) -> Floats:
    """Value the annuity on each birthday, backward. The last two axes are age and period."""
    running = np.cumprod(discounts, axis=-1)
    within, through = instalments * (1 + running[..., :-1].sum(axis=-1)), running[..., -1]
    values = np.full((*within.shape[:-1], len(instalments) + 1), last)
    for age in reversed(range(len(instalments))):
        values[..., age] = within[..., age] + through[..., age] * values[..., age + 1]
    return values


def _priced_benefits(study: Study, cohort: Cohort, hazards: Floats, paid: Floats) -> Floats:
    scheme, terms, interest = study.scheme, study.terms(cohort), interest_of(study, cohort)
    if not (scheme.price_death_benefit and terms.money_back is True):
        return np.full(hazards.shape, terms.death_benefit * scheme.price_death_benefit)
    capped, saved = np.minimum(hazards, MAX_HAZARD).ravel(), np.zeros(len(paid))
    sums = np.array(cohort.paid_in(cohort.joins_in_year))
    saved[:: scheme.payments_per_year][: len(sums)] = sums / sums.sum()
    paid = paid * interest.steps(len(paid), scheme.payments_per_review)
    # A surplus at the outset buys no income, so the refund is that much more of what does.
    refundable = cohort.refundable_share * scheme.funding_on_joining(cohort.joins_in_year)
    shares = money_back_shares(
        capped, paid, interest.discount, terms.death_benefit, saved, refundable
    )
    return shares.reshape(hazards.shape)


def _discounts(study: Study, cohort: Cohort, survival: Floats) -> Floats:
    """Discount for interest, and allow for the step that is planned at each review."""
    interest, scheme = interest_of(study, cohort), study.scheme
    is_last = np.arange(1, scheme.payments_per_year + 1) % scheme.payments_per_review == 0
    discounts: Floats = survival * interest.discount * interest.step**is_last
    return discounts


def real_hazards(study: Study, cohort: Cohort, year: int) -> Floats:
    """Return the hazards of the basis that an intake dies by, in each period from its joining."""
    return life_hazards(study, cohort.mortality, cohort.age, year).ravel()


def value_intake(study: Study, cohort: Cohort, year: int) -> Valuation:
    """Value the own lives of those who join in `year`, with mortality on its expected path."""
    scheme, basis = study.scheme, study.mortality[cohort.pricing]
    per_year, ahead = scheme.payments_per_year, np.arange(scheme.max_age - cohort.age)
    length, ages, elapsed = 1 / per_year, cohort.age + ahead, study.elapsed(basis) + year + ahead
    instalments = np.where(ages >= cohort.paid_from, length, 0.0)

    paid = np.append(instalments.repeat(per_year), length)
    hazards = life_hazards(study, cohort.pricing, cohort.age, year)
    benefits = _priced_benefits(study, cohort, hazards, paid)

    def discounted(hazards: Floats) -> Floats:
        survival = priced_survival(np.exp(-np.minimum(hazards, MAX_HAZARD)), benefits)
        return _discounts(study, cohort, survival)

    discounts = discounted(hazards)
    if scheme.valuation == "current" and basis.has_trend:
        # Each year values the rest of life on that year's rates.
        frozen = basis.forces(np.tile(ages, len(ages)), elapsed.repeat(len(ages)), per_year)
        each_year = discounted(frozen.reshape(len(ages), len(ages), per_year) * length)
        following = _birthday_values(each_year, instalments, length)[ahead, ahead + 1]
    else:
        following = _birthday_values(discounts, instalments, length)[1:]
    # `later` values all instalments but today's. As ä less one, it would lose its digits.
    later = np.empty(hazards.shape)
    for period in reversed(range(per_year)):
        later[:, period] = discounts[:, period] * following
        following = later[:, period] + instalments
    rest = np.append(np.maximum(later, TINY), 0.0)
    annuity = paid + rest
    if scheme.withdrawal_rate is None:
        rate, retained, repricing = 1 / annuity, rest / annuity, annuity[1:] / rest[:-1]
    else:
        knots, shares = np.array(scheme.withdrawal_rate).T
        rate = np.interp(cohort.age + np.arange(len(paid)) * length, knots, shares)
        rate[-1] = per_year
        retained = 1 - rate * paid
        # One over the rate stands in for ä.
        factor = 1 / np.maximum(rate, 1e-9)
        repricing = factor[1:] / np.maximum(factor * retained, 1e-100)[:-1]
    return Valuation(hazards.ravel(), annuity, rate, retained, repricing, benefits)


def year_end_values(study: Study, valuation: Valuation) -> Floats:
    """Return ä at the end of each year, on the basis of that year."""
    per_year = study.scheme.payments_per_year
    last = slice(per_year - 1, -1, per_year)
    survival = np.exp(-np.minimum(valuation.hazards[per_year - 1 :: per_year], MAX_HAZARD))
    discounts = priced_survival(survival, valuation.benefits[:, -1])
    later = (valuation.annuity * valuation.retained)[last]
    values: Floats = later * (1 + study.interest) ** (1 / per_year) / discounts
    return values
