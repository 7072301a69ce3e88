"""One path of a pool, with every payment entered in a ledger."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from tests.naive.mortality import moved, own_state, period_survival


def survival(basis, age, later_age):
    """For Gompertz-Makeham only."""
    return period_survival(basis, age, later_age - age, None)


def estate_share(scheme, owed, account):
    refund = min(max(owed, 0) / account, 1) if scheme.money_back and account > 0 else 0
    return max(scheme.death_benefit, refund)


def priced_shares(basis, cohort, scheme, state):
    """Find by bisection the level income that runs the account down, and the estate's shares."""
    dt, periods = (
        1 / scheme.payments_per_year,
        (scheme.max_age - cohort.age) * scheme.payments_per_year,
    )
    ages = [cohort.age + period * dt for period in range(periods)]
    if not (scheme.price_death_benefit and scheme.money_back):
        return [scheme.death_benefit * scheme.price_death_benefit] * periods
    chances = [
        period_survival(basis, age, dt, moved(basis, state, math.floor(age + 1e-9) - cohort.age))
        for age in ages
    ]
    low, high = 0, 1e9
    for _ in range(90):
        income, account, owed, shares = (low + high) / 2, 1, 1, []
        for age, p in zip(ages, chances, strict=True):
            paid = income * dt * (age > cohort.paid_from - 1e-9)
            account, owed = (account - paid) * (1 + scheme.assumed_interest) ** dt, owed - paid
            shares.append(estate_share(scheme, owed, account))
            account *= shares[-1] + (1 - shares[-1]) / p
        low, high = (income, high) if account > income * dt else (low, income)
    return shares


def annuity_factor(basis, age, scheme, state=(0,), paid_from=0, shares=None):
    """Sum the instalments from exact `age`. `state` is that of the current year of age.

    `shares` are the estate's, in each period up to the last payment.
    """
    dt, total, value = 1 / scheme.payments_per_year, 0.0, 1.0
    periods = round((scheme.max_age - age) / dt)
    for period in range(periods + 1):
        then = age + period * dt
        total += dt * value * (then > paid_from - 1e-9)
        if period < periods:
            ahead = (math.floor(then + 1e-9) - math.floor(age + 1e-9)) * (
                scheme.valuation != "current"
            )
            p = period_survival(basis, then, dt, moved(basis, state, ahead))
            value *= p / (1 - shares[period - periods] * (1 - p)) if shares else p
            value /= (1 + scheme.assumed_interest) ** dt
    return total


@dataclass
class Intake:
    cohort: object
    year: int
    alive: float = 0
    received: float = 0
    """By all its members and their estates, discounted at the fund's return."""
    index: float = 1
    fees: float = 0
    paid: float = 0
    income: float | None = None
    shares: list | None = None
    parts: dict = field(default_factory=dict)
    benefits: list = field(default_factory=list)
    birthdays: list = field(default_factory=list)

    @property
    def account(self):
        return sum(self.parts.values())


def run_path(study, growth, survivors, states=()):
    """Return the intakes, with what a survivor had on each birthday, and the pool's ledger.

    `survivors` is by period and intake. `states` gives, for some bases, the state in each year.
    """
    scheme, per_year, ledger = study.scheme, study.scheme.payments_per_year, Counter()
    intakes = [
        Intake(cohort, year)
        for cohort in study.cohorts
        for year in range(cohort.joins_in_year, study.years, cohort.repeats_every or 1000)
    ]

    def age(intake, period):
        return intake.cohort.age - intake.year + period / per_year

    def valuation(intake, period, states=states):
        name, year = intake.cohort.priced_on or intake.cohort.mortality, period // per_year
        basis = study.mortality[name]
        head_start = study.run.start_year - basis.year if study.run.start_year and basis.year else 0
        return basis, states[name][year] if name in states else own_state(basis, head_start + year)

    def annuity(intake, period):
        if scheme.withdrawal_rate and age(intake, period) < scheme.max_age - 1e-9:
            return 1 / np.interp(age(intake, period), *zip(*scheme.withdrawal_rate, strict=True))
        basis, state = valuation(intake, period)
        return annuity_factor(
            basis, age(intake, period), scheme, state, intake.cohort.paid_from, intake.shares
        )

    for period in range(len(growth) + 1):
        notional = {}
        for index, intake in enumerate(intakes):
            if period == intake.year * per_year:
                intake.alive = intake.cohort.members
                intake.parts = {
                    "principal": intake.cohort.contribution,
                    "interest": 0,
                    "credits": 0,
                }
                basis, expected = valuation(intake, period, ())
                intake.shares = priced_shares(basis, intake.cohort, scheme, expected)
                ledger["contributions"] += intake.alive * intake.account
            if not intake.alive:
                continue
            factor = annuity(intake, period)
            rate = (age(intake, period) > intake.cohort.paid_from - 1e-9) / factor
            if (
                rate
                and intake.income
                and intake.account
                and age(intake, period) < scheme.max_age - 1e-9
            ):
                years = min(max(factor / 2, 1), scheme.smoothing_years)
                stay = (1 - 1 / years) ** (1 / per_year)
                smoothed = intake.income**stay * (intake.account * rate) ** (1 - stay)
                rate = min(smoothed / intake.account, per_year)
            intake.income = intake.account * rate
            if period % per_year == 0:
                owed = intake.cohort.contribution - intake.paid
                intake.benefits.append(intake.account * estate_share(scheme, owed, intake.account))
                incomes = {f"income_{name}": part * rate for name, part in intake.parts.items()}
                intake.birthdays.append(
                    {"account": intake.account, "income": intake.account * rate, **incomes}
                )
            if period == len(growth):
                intake.received += intake.alive * intake.account / intake.index
                continue
            intake.received += intake.alive * intake.account * rate / per_year / intake.index
            intake.index *= growth[period] or math.nan
            intake.paid += intake.income / per_year
            # The income that what is left would have gone with, had there been no smoothing.
            due = (age(intake, period) > intake.cohort.paid_from - 1e-9) / per_year
            notional[index] = intake.account * (1 - rate / per_year) / max(factor - due, 1e-300)
            ledger["income"] += intake.alive * intake.account * rate / per_year
            intake.parts = {
                name: part * (1 - rate / per_year) for name, part in intake.parts.items()
            }
            gain = intake.account * (growth[period] - 1)
            intake.parts["interest"] += gain
            ledger["gains"] += intake.alive * gain
            fee = intake.account * (1 - (1 - scheme.fee_rate) ** (1 / per_year))
            intake.parts["interest"] -= fee
            intake.fees += intake.alive * fee
            ledger["fees"] += intake.alive * fee
            if age(intake, period) > scheme.max_age - 1e-9:
                intake.alive = 0
                del notional[index]
        weights, deaths, betas, overlay = {}, {}, {}, scheme.sharing == "overlay"
        for index, income in notional.items():
            intake = intakes[index]
            basis, state = valuation(intake, period)
            p = period_survival(basis, age(intake, period), 1 / per_year, state)
            owed = intake.cohort.contribution - intake.paid
            beta = betas[index] = estate_share(scheme, owed, intake.account)
            weights[index] = {
                "group": intake.account / (p / (1 - beta * (1 - p))),
                "common-adjustment": income * annuity(intake, period + 1),
                "overlay": (1 - p) * (1 - beta) * intake.account,
            }[scheme.sharing]
            deaths[index] = intake.alive - survivors[period][index]
            intake.alive -= deaths[index]
        left = sum(deaths[i] * (1 - betas[i]) * intakes[i].account for i in weights)
        pot = left + sum(intakes[i].alive * intakes[i].account for i in weights) * (not overlay)
        claims = sum((intakes[i].alive + deaths[i] * overlay) * weights[i] for i in weights)
        for index, weight in weights.items():
            intake, share = intakes[index], pot * weight / claims if claims > 0 else 0
            estate = (
                betas[index] * intake.account + share * overlay if claims > 0 else intake.account
            )
            ledger["estates"] += deaths[index] * estate
            intake.received += deaths[index] * estate / intake.index
            intake.parts["credits"] += share - intake.account * (not overlay)
    return intakes, ledger
