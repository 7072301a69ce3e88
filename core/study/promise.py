"""What one membership is promised on joining, and its price, with mortality on its expected path.

A payment counts in full inside a guarantee, and otherwise by x + share·(1 − x)·y, where x and y
are the chances that the member and the spouse are alive.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..mortality.basis import MAX_HAZARD
from ..sharing import RULES
from .outline import Outline
from .parts.cohort import Cohort
from .terms import membership_years

MOST_FOR_REFUNDS = 0.75
"""Of an account, or of the assets. Refunds must not stop incomes."""
_MOST_ROUNDS = 200


class Interest(NamedTuple):
    """How a cohort's payments are valued."""

    discount: float
    """Over one payment period."""
    step: float
    """What each review is planned to multiply the income by, as far as its value allows for it."""
    drift: float
    """What each review multiplies it by if the fund earns the scheme's assumed interest."""

    def steps(self, periods: int, per_review: int) -> Floats:
        return np.asarray(self.step ** (np.arange(periods) // per_review))


class Promise(NamedTuple):
    """By period from joining to the last payment, for an income that starts at 1."""

    paid: Floats
    """What one who draws the full income gets as the period opens."""
    drawn: Floats
    """The full incomes expected to be drawn then."""
    ending: Floats
    """The chance that the last death falls in the period."""
    discounts: Floats
    steps: Floats

    def value(self) -> float:
        return float((self.paid * self.drawn) @ self.discounts)


class Price(NamedTuple):
    """What 1 paid in on joining buys."""

    income: float
    reserve: float
    """The part that is set aside for a refund."""


def interest_of(study: Outline, cohort: Cohort) -> Interest:
    """Under one adjustment for all, a cohort's own rate only tilts its payments."""
    scheme, common, own = study.scheme, 1 + study.interest, study.terms(cohort).own_interest
    drift = 1.0 if own is None else (common / (1 + own)) ** (1 / scheme.reviews)
    if own is None or RULES[scheme.sharing].reviews == "together":
        return Interest(common ** (-1 / scheme.payments_per_year), drift, drift)
    return Interest((1 + own) ** (-1 / scheme.payments_per_year), 1.0, drift)


def life_hazards(study: Outline, name: str, age: int, year: int, improving: bool = True) -> Floats:
    """Return a basis's hazards for a life aged `age` in `year`, by year of age and period."""
    basis, per_year = study.mortality[name], study.scheme.payments_per_year
    ahead = np.arange(study.scheme.max_age - age)
    elapsed = study.elapsed(basis) + year + ahead * improving
    return basis.forces(age + ahead, elapsed, per_year) / per_year


def _capped_hazards(study: Outline, name: str, age: int, year: int, improving: bool) -> Floats:
    return np.minimum(life_hazards(study, name, age, year, improving), MAX_HAZARD).ravel()


def priced_survivals(study: Outline, name: str, age: int, year: int) -> Floats:
    """Return the chance of living to each payment up to the last, as the valuation sees it."""
    hazards = _capped_hazards(study, name, age, year, study.scheme.valuation != "current")
    return np.asarray(np.exp(-np.cumsum(np.insert(hazards, 0, 0))))


def life_expectancy(hazards: Floats, per_year: int) -> float:
    """Return the years still to live, counted up to the last payment."""
    alive = np.exp(-np.cumsum(np.insert(hazards, 0, 0)))
    lived = np.divide(-np.expm1(-hazards), hazards, out=np.ones_like(hazards), where=hazards > 0)
    return float(alive[:-1] @ lived) / per_year


def access_years(study: Outline, cohort: Cohort, year: int) -> float:
    """Return the life expectancy on which a capital access schedule is drawn."""
    hazards = _capped_hazards(study, cohort.pricing, cohort.age, year, improving=True)
    return life_expectancy(hazards, study.scheme.payments_per_year)


def promise_of(study: Outline, cohort: Cohort, year: int) -> Promise:
    scheme, terms, interest = study.scheme, study.terms(cohort), interest_of(study, cohort)
    per_year = scheme.payments_per_year
    periods = np.arange(membership_years(scheme, cohort) * per_year + 1)
    member, spouse = alive = np.zeros((2, len(periods)))
    for chances, life in zip(alive, cohort.lives, strict=False):
        own = priced_survivals(study, life.pricing, life.age, year)
        chances[: len(own)] = own
    first, bereaved = (cohort.paid_from - cohort.age) * per_year, (1 - member) * spouse
    drawn = member + (terms.spouse.share if terms.spouse else 0.0) * bereaved
    if terms.guarantee_years:
        drawn[: first + terms.guaranteed_payments(per_year)] = 1.0
    steps = interest.steps(len(periods), scheme.payments_per_review)
    ending = np.append(-np.diff(member + bereaved), 0.0)
    paid = steps * (periods >= first) / per_year
    return Promise(paid, drawn, ending, np.asarray(interest.discount**periods, np.float64), steps)


def price_of(study: Outline, cohort: Cohort, year: int) -> Price:
    """Solve 1 = income × V + G. What estates get of the account is not allowed for."""
    promise, kind = promise_of(study, cohort, year), study.terms(cohort).fixed_refund
    annuity, per_year = max(promise.value(), 1e-300), study.scheme.payments_per_year
    annuity, owed = annuity * study.scheme.funding_on_joining(year), cohort.refundable_share
    values = promise.ending * promise.discounts * interest_of(study, cohort).discount
    if kind is None:
        return Price(1 / annuity, 0.0)
    if kind == "capital-access":
        gone = np.arange(1, len(values) + 1) / per_year / access_years(study, cohort, year)
        reserve = owed * float(values @ np.where(gone <= 0.5, 1.0, np.maximum(1 - gone, 0.0)))
        return Price((1 - reserve) / annuity, reserve)
    is_paid = promise.paid > 0
    run_off = np.cumsum(promise.paid if kind == "full" else promise.paid[is_paid][0] * is_paid)
    # The cost is convex and piecewise linear in the income, so Newton's method ends exactly.
    income = 1 / annuity
    for _ in range(_MOST_ROUNDS):
        due = values * (income * run_off < owed)
        slope = annuity - due @ run_off
        better = float((1 - owed * due.sum()) / slope) if slope > 0 else 0.0
        if not 0 < better < income:
            return Price(income, 1 - income * annuity) if better > 0 else Price(0.0, 1.0)
        income = better
    return Price(income, 1 - income * annuity)
