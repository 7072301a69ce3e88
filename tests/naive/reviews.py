"""One path of a pool that is reviewed now and then, written out from the rules, member by member.

It knows certain mortality and death benefits that are a fixed share of the account.
"""

import math
from collections import Counter
from dataclasses import dataclass

from tests.naive.mortality import own_state, period_survival
from tests.naive.pool import annuity_factor


@dataclass
class Intake:
    cohort: object
    year: int
    alive: float = 0
    income: float = 0
    account: float = 0


def moved(scheme, income, target, annuity):
    """Return the income after a review's smoothing and limits."""
    if not income or not target or annuity < 2:
        return target
    years, length = min(annuity / 2, scheme.smoothing_years), 1 / scheme.reviews
    smooth = income * (target / income) ** (1 - (1 - 1 / years) ** length)
    new = income if abs(target / income - 1) <= scheme.dead_band else smooth
    if scheme.max_rise is not None:
        new = min(new, income * (1 + scheme.max_rise) ** length)
    if scheme.max_cut is not None:
        new = max(new, income * (1 - scheme.max_cut) ** length)
    reach = max(1 + min(0.25, annuity / 50), smooth / target, target / smooth)
    return min(max(new, target / reach), target * reach)


def run_path(study, growth, survivors):
    """Return each year's incomes by intake, and the fund's figures.

    `growth` is by payment period, and `survivors` by review and intake.
    """
    scheme, per_year, span = (
        study.scheme,
        study.scheme.payments_per_year,
        study.scheme.payments_per_review,
    )
    dt, together, beta = 1 / per_year, scheme.sharing == "common-adjustment", scheme.death_benefit
    intakes = [Intake(study.cohorts[index], year) for index, year in study.intakes()]
    incomes, years = [], [Counter() for _ in range(study.years + 1)]
    assets, claims = 0.0, {}

    def age(intake, period):
        return intake.cohort.age - intake.year + period / per_year

    def is_paid(intake, period):
        return age(intake, period) > intake.cohort.paid_from - 1e-9

    def annuity(intake, period):
        basis = study.mortality[intake.cohort.pricing]
        shares = [beta] * 2000 if scheme.price_death_benefit else None
        state = own_state(basis, period // per_year)
        return annuity_factor(
            basis, age(intake, period), scheme, state, intake.cohort.paid_from, shares
        )

    def survival(intake, period):
        basis = study.mortality[intake.cohort.pricing]
        return period_survival(basis, age(intake, period), dt, own_state(basis, period // per_year))

    for review in range(0, len(growth) + 1, span):
        year, living = years[review // per_year], [each for each in intakes if each.alive]
        factors = {id(each): annuity(each, review) for each in living}
        value = sum(each.alive * each.income * factors[id(each)] for each in living)
        funding = 1
        if not value:
            years[max(review - 1, 0) // per_year]["estates_paid"] += assets
            assets = 0
        elif together:
            yearly = sum(each.alive * each.income for each in living if is_paid(each, review))
            factor = moved(scheme, 1, assets / value, value / yearly if yearly else math.inf)
            factor = min(factor, assets / (yearly * dt)) if yearly else factor
            funding = assets / value / factor if factor else 1
            for each in living:
                each.income *= factor
                each.account = each.income * factors[id(each)] * funding
        else:
            total = sum(each.alive * claims[id(each)] for each in living)
            for each in living:
                own = factors[id(each)]
                each.account = assets * (
                    claims[id(each)] / total if total else each.income * own / value
                )
                old = each.income * is_paid(each, review - 1)
                each.income = min(
                    moved(scheme, old, each.account / own, own),
                    each.account / dt if old else math.inf,
                )
        for each in intakes:
            if review == each.year * per_year:
                each.alive, each.account = each.cohort.members, each.cohort.contribution
                each.income = each.account / (annuity(each, review) * funding)
                assets += each.alive * each.account
                year["contributions"] += each.alive * each.account
        if review % per_year == 0:
            year["assets"] = assets
            incomes.append([e.income * is_paid(e, review) * bool(e.alive) for e in intakes])
        if review == len(growth):
            break
        due, owed, left = [0] * span, [0] * span, [0] * span
        for place, each in enumerate(intakes):
            if not each.alive:
                continue
            if age(each, review) > scheme.max_age - 1e-9:
                due[0] += each.alive * each.income * dt
                each.alive = 0
                continue
            chances = [survival(each, review + date) for date in range(span)]
            dead, through = each.alive - survivors[review // span][place], math.prod(chances)
            account, is_old = each.account, annuity(each, review) < 2 and not together
            for date, p in enumerate(chances):
                share = math.prod(chances[:date])
                alive = each.alive - dead * (1 - share) / (1 - through)
                own, paying = annuity(each, review + date), is_paid(each, review)
                income = max(account, 0) / own if is_old and date and paying else each.income
                due[date] += alive * income * dt * paying
                owed[date] += alive * income * own
                account = (account - income * dt * paying) * growth[review + date]
                account *= (1 - scheme.fee_rate) ** dt
                estate = beta * max(account, 0)
                left[date] += dead * share * (1 - p) / (1 - through) * estate
                account = estate + (account - estate) / p
            each.alive, claims[id(each)] = each.alive - dead, max(account, 0)
        for date in range(span):
            paid = min(due[date], assets)
            if date and assets < 2 * due[date] / dt:
                paid = min(paid, due[date] * assets / owed[date])
            grown = (assets - paid) * growth[review + date]
            assets = grown * (1 - scheme.fee_rate) ** dt
            estates = min(left[date], assets * (0.75 if span > 1 else 1))
            year["income_paid"] += paid
            year["fees"] += grown - assets
            year["estates_paid"] += estates
            assets -= estates
    return incomes, years
