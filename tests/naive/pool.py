"""One path of a pool, with every payment entered in a ledger."""

import math
from collections import Counter


def survival(basis, age, later_age):
    gompertz = (
        math.exp(basis.b1 + basis.b2 * later_age) - math.exp(basis.b1 + basis.b2 * age)
    ) / basis.b2
    return math.exp(-basis.a * (later_age - age) - gompertz)


def annuity_factor(basis, age, scheme):
    dt = 1 / scheme.payments_per_year
    times = [k * dt for k in range(round((scheme.max_age - age) / dt) + 1)]
    return sum(
        dt * (1 + scheme.assumed_interest) ** -t * survival(basis, age, age + t) for t in times
    )


def run_path(study, growth, survivors):
    """Return what a survivor has on each birthday, and the pool's ledger."""
    cohort, scheme = study.cohorts[0], study.scheme
    basis, per_year = study.mortality[cohort.mortality], scheme.payments_per_year
    alive, parts = (
        cohort.members,
        {"principal": cohort.contribution, "interest": 0.0, "credits": 0.0},
    )
    ledger, birthdays = Counter(contributions=alive * cohort.contribution), []
    for period in range(len(growth) + 1):
        annuity = annuity_factor(basis, cohort.age + period / per_year, scheme)
        account = sum(parts.values())
        if period % per_year == 0:
            incomes = {f"income_{name}": part / annuity for name, part in parts.items()}
            birthdays.append({"account": account, "income": account / annuity, **incomes})
        if period == len(growth):
            break
        ledger["income"] += alive * account / annuity / per_year
        parts = {name: part - part / annuity / per_year for name, part in parts.items()}
        gain = sum(parts.values()) * (growth[period] - 1)
        parts["interest"] += gain
        ledger["gains"] += alive * gain
        account, dead, alive = sum(parts.values()), alive - survivors[period], survivors[period]
        if alive == 0:
            ledger["estates"] += dead * account
            break
        ledger["estates"] += dead * scheme.death_benefit * account
        parts["credits"] += dead * (1 - scheme.death_benefit) * account / alive
    return birthdays, ledger
