"""What is known of a pool before any simulation, with mortality on its expected path."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..engine.valuation.best_estimate import real_hazards, value_intake
from ..sharing import RULES
from ..study.model import Study
from ..study.parts.cohort import Cohort
from ..study.promise import life_expectancy, price_of, promise_of
from ..study.survival import lasting_memberships, survival

_NOTICED_FALL = 0.01
_NOTICED_CAUSE = 0.001


@dataclass(frozen=True)
class Outset:
    """A cohort's first intake."""

    annuity_factor: float
    starting_income: float
    """With a later first payment: what it will be if all is as assumed."""
    life_expectancy: float
    """Years still to live on the projected basis, counted up to the last payment."""
    ages: Floats
    annuity_factors: Floats
    expected_survivors: Floats
    """By age, with the basis scaled by its actual-to-expected ratio."""


class Opening(NamedTuple):
    """The whole fund on the day that its first members join."""

    year: int
    members: int
    paid_members: int
    assets: float
    income: float
    """What all are paid then, as a yearly rate."""


class Fall(NamedTuple):
    """How far a cohort's income falls by design, when all is as assumed."""

    cohort: str
    by_age: dict[int, float]
    """The share of the starting income that is lost by one or two ages. The last is the most."""
    causes: list[str]


def _assumed_incomes(study: Study, index: int) -> Floats:
    """Return a cohort's income on each birthday from its first payment."""
    from ..engine.as_assumed import as_assumed  # The window must not wait for Numba to start.

    cohort, assumed = study.cohorts[index], as_assumed(study)
    incomes = assumed.of_intake(assumed.incomes, index, cohort.joins_in_year)
    return incomes[cohort.paid_from - cohort.age : study.scheme.max_age - cohort.age + 1]


def _with_scheme(study: Study, **changes: object) -> Study:
    return study.model_copy(update={"scheme": study.scheme.model_copy(update=changes)})


def _dying_as_priced(study: Study) -> Study:
    bases = {name: b.model_copy(update={"experience": 1.0}) for name, b in study.mortality.items()}

    def as_priced(cohort: Cohort) -> Cohort:
        spouse = cohort.spouse
        spouse = spouse and spouse.model_copy(update={"mortality": spouse.pricing})
        return cohort.model_copy(update={"mortality": cohort.pricing, "spouse": spouse})

    cohorts = tuple(map(as_priced, study.cohorts))
    return study.model_copy(update={"mortality": bases, "cohorts": cohorts})


def _mispriced(study: Study) -> list[str]:
    """Say whether members, spouses or both do not die as they are priced to."""
    return sorted(
        {
            "members" if life is cohort else "spouses"
            for cohort in study.cohorts
            for life in cohort.lives
            if life.pricing != life.mortality or study.mortality[life.mortality].experience != 1
        }
    )


def _at_the_schemes_interest(study: Study, index: int) -> Study:
    cohorts = list(study.cohorts)
    cohorts[index] = cohorts[index].model_copy(update={"assumed_interest": None})
    return study.model_copy(update={"cohorts": tuple(cohorts)})


def _withdrawal_causes(study: Study, cohort: Cohort, age: int, kept: float) -> list[str]:
    """Income is the rate times the account, so one of the two has fallen."""
    knots, shares = np.array(study.scheme.withdrawal_rate).T
    first, then = np.interp([cohort.paid_from, age], knots, shares)
    causes = {
        "the withdrawal rate falls with age": then < first,
        "the withdrawal rate takes out more than interest and mortality credits add": (
            kept * first < then
        ),
    }
    return [text for text, applies in causes.items() if applies]


def _causes(study: Study, index: int, age: int) -> list[str]:
    """Name each feature without which the cohort's income would have fallen less by `age`."""
    scheme, cohort = study.scheme, study.cohorts[index]

    def kept(variant: Study) -> float:
        incomes = _assumed_incomes(variant, index)
        return float(incomes[age - cohort.paid_from] / incomes[0])

    def lasting(variant: Study) -> float:
        alive = survival(variant, variant.cohorts[index], cohort.joins_in_year)
        return float(alive[age - cohort.age] / alive[cohort.paid_from - cohort.age])

    if scheme.withdrawal_rate is not None:
        return _withdrawal_causes(study, cohort, age, kept(study))
    as_priced, without = _dying_as_priced(study), {}
    if (own := study.terms(cohort).own_interest) is not None and own > study.interest:
        rates = f"{100 * own:.4g}% is above the scheme's {100 * study.interest:z.4g}%"
        without[f"its own assumed interest of {rates}"] = _at_the_schemes_interest(study, index)
    if any(study.terms(c).leaves_account for c in study.cohorts) and not scheme.price_death_benefit:
        priced = _with_scheme(study, price_death_benefit=True)
        without["the starting income does not allow for what estates get"] = priced
    if RULES[scheme.sharing].estates_share:
        without["estates share in what the dead leave"] = _with_scheme(study, sharing="group")
    if scheme.valuation == "current":
        projected = _with_scheme(study, valuation="projected")
        without["the starting income does not allow for lives getting longer"] = projected
    if (ratio := scheme.opening_funding_ratio) < 1:
        funded = _with_scheme(study, opening_funding_ratio=1.0)
        without[f"the pool opens only {ratio:.1%} funded"] = funded
    if lives := _mispriced(study):
        is_others = len(study.cohorts) > 1 and lasting(study) <= lasting(as_priced)
        who = "other " * (is_others and lives == ["members"]) + " or ".join(lives)
        without[f"{who} live longer than they are priced to"] = as_priced
    least = kept(study) * (1 + _NOTICED_CAUSE)
    if found := [text for text, variant in without.items() if kept(variant) > least]:
        return found
    if len(study.intakes()) > 1:
        return [f'the sharing rule moves money away from "{cohort.name}"']
    return ["of how the benefit rules combine"]


def _falls_by_age(study: Study, index: int) -> dict[int, float]:
    cohort, incomes = study.cohorts[index], _assumed_incomes(study, index)
    alive = survival(study, cohort, cohort.joins_in_year)[cohort.paid_from - cohort.age :]
    # A withdrawal rate's last payment is whatever is left, and no yearly income.
    count = len(incomes) - (study.scheme.withdrawal_rate is not None)
    count = min(count, int(np.sum(alive >= alive[0] / 1000)), max(101 - cohort.paid_from, 11))
    if count < 2 or not incomes[0]:
        return {}
    falls = 1 - incomes[:count] / incomes[0]
    worst = int(np.flatnonzero(falls >= falls.max() - 1e-9)[0])
    shown = [row for row in sorted({min(20, worst), worst}) if falls[row] >= _NOTICED_FALL]
    return {cohort.paid_from + row: float(falls[row]) for row in shown}


def designed_fall(study: Study, index: int) -> Fall | None:
    """Measure it 20 years on, and at the last age that one in a thousand of those paid reach."""
    if not (by_age := _falls_by_age(study, index)):
        return None
    return Fall(study.cohorts[index].name, by_age, _causes(study, index, max(by_age)))


def greatest_fall(study: Study) -> Fall | None:
    def rank(index: int) -> tuple[float, str]:
        most = max(_falls_by_age(study, index).values(), default=0.0)
        return round(most, 9), study.cohorts[index].name

    return designed_fall(study, max(range(len(study.cohorts)), key=rank))


def _income_rate(study: Study, cohort: Cohort) -> float:
    """Return the yearly income that 1 buys on joining."""
    terms = study.terms(cohort)
    if terms.outlasts_member or terms.fixed_refund:
        return price_of(study, cohort, cohort.joins_in_year).income
    rate = float(value_intake(study, cohort, cohort.joins_in_year).income_rate[0])
    return rate / study.scheme.funding_on_joining(cohort.joins_in_year)


def _annuity_factors(study: Study, cohort: Cohort) -> Floats:
    """Return the value of each full income that is drawn, on the member's birthdays."""
    per_year = study.scheme.payments_per_year
    if not study.terms(cohort).outlasts_member:
        return value_intake(study, cohort, cohort.joins_in_year).annuity[::per_year]
    paid, drawn, _, discounts, steps = promise_of(study, cohort, cohort.joins_in_year)
    to_come = np.cumsum((paid * drawn * discounts)[::-1])[::-1]
    factors: Floats = to_come / np.maximum(drawn * discounts * steps, 1e-300)
    return factors[::per_year][: study.scheme.max_age - cohort.age + 1]


def cohort_outset(study: Study, index: int, with_engine: bool = True) -> Outset:
    """Without the engine, a starting income that is deferred is NaN."""
    cohort, per_year = study.cohorts[index], study.scheme.payments_per_year
    factors = _annuity_factors(study, cohort)
    if cohort.paid_from > cohort.age:
        income = float(_assumed_incomes(study, index)[0]) if with_engine else math.nan
    else:
        income = cohort.contribution * _income_rate(study, cohort)
    return Outset(
        annuity_factor=float(factors[0]),
        starting_income=income,
        life_expectancy=life_expectancy(
            real_hazards(study, cohort, cohort.joins_in_year), per_year
        ),
        ages=cohort.age + np.arange(len(factors), dtype=np.float64),
        annuity_factors=factors,
        expected_survivors=cohort.members * survival(study, cohort, cohort.joins_in_year),
    )


def fund_opening(study: Study) -> Opening:
    year = min(cohort.joins_in_year for cohort in study.cohorts)
    present = [cohort for cohort in study.cohorts if cohort.joins_in_year == year]
    paid = [cohort for cohort in present if cohort.paid_from == cohort.age]
    kinds = [(c.age, c.pricing, study.terms(c), c.refundable_share) for c in paid]
    rates = {
        kind: _income_rate(study, c) for kind, c in dict(zip(kinds, paid, strict=True)).items()
    }
    return Opening(
        year,
        members=sum(cohort.members for cohort in present),
        paid_members=sum(cohort.members for cohort in paid),
        assets=sum(cohort.members * cohort.paid_on_joining for cohort in present),
        income=sum(c.members * c.contribution * rates[k] for c, k in zip(paid, kinds, strict=True)),
    )


def expected_membership(study: Study) -> Floats:
    """Return the memberships with anybody expected alive as each year opens, by cohort and year."""
    members = np.zeros((len(study.cohorts), study.years + 1))
    for index, year in study.intakes():
        alive = lasting_memberships(study, study.cohorts[index], year)[: study.years + 1 - year]
        members[index, year : year + len(alive)] += study.cohorts[index].members * alive
    return members
