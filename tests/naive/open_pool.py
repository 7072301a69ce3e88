"""Qiao and Sherris's open pool in plain NumPy, as a capable user would write it.

One repeating cohort, yearly payments and a fund in cash. Paths and intakes are vectorised, the
annuity factor is interpolated, and all scenarios share one draw of mortality and deaths.
"""

import numpy as np


def draw_factors(basis, ages, years, paths, rng):
    factors = np.empty((2, years + 1, paths))
    pending = np.arange(paths)
    while pending.size:
        z = rng.standard_normal((2, years, pending.size))
        second = basis.rho * z[0] + np.sqrt(1 - basis.rho**2) * z[1]
        moves = np.array([basis.a1 + basis.sigma1 * z[0], basis.a2 + basis.sigma2 * second])
        y = np.array([basis.y1, basis.y2])[:, None, None] + np.insert(
            moves.cumsum(axis=1), 0, 0, axis=1
        )
        factors[:, :, pending] = y
        pending = pending[
            np.any([(y[0] + y[1] * basis.c**age < 0).any(axis=0) for age in ages], axis=0)
        ]
    return factors


def simulate(studies, seed=0):
    """Return {(scenario, measure, age): [mean, percentiles...]} for the first intake."""
    study = studies["Base"]
    cohort, scheme, paths, years = study.cohorts[0], study.scheme, study.run.paths, study.years
    basis, rng = study.mortality[cohort.mortality], np.random.default_rng(seed)
    y1, y2 = draw_factors(basis, (cohort.age, scheme.max_age), years, paths, rng)
    joins = np.arange(0, years, cohort.repeats_every)
    growth_with_age = basis.c ** np.arange(scheme.max_age + 1) * (basis.c - 1) / np.log(basis.c)
    grid, curves = np.linspace(0, y2.max(), 4097), {}
    for valuation in {each.scheme.valuation for each in studies.values()}:
        for age in range(cohort.age, cohort.age + years + 1):
            ahead = np.arange(scheme.max_age - age)[:, None]
            moved = ahead * (valuation == "projected")
            forces = (
                basis.y1
                + basis.a1 * moved
                + (grid + basis.a2 * moved) * growth_with_age[age + ahead]
            )
            logs = np.cumsum(np.maximum(forces, 0) + np.log1p(scheme.assumed_interest), axis=0)
            curves[valuation, age] = 1 + np.exp(-logs).sum(axis=0)

    def annuities(year):
        ages = cohort.age + year - joins[joins <= year]
        return {
            v: np.array([np.interp(y2[year], grid, curves[v, age]) for age in ages])
            for v, _ in curves
            if _ == cohort.age
        }

    def describe(values):
        return [values.mean(), *np.quantile(values, study.run.quantiles, method="inverted_cdf")]

    alive = np.full((len(joins), paths), cohort.members)
    pools = {
        name: np.multiply.outer([1.0, 1.0, 0.0], np.full(alive.shape, cohort.contribution))
        for name in studies
    }
    factors, table, last_income = annuities(0), {}, {}
    for year in range(years + 1):
        living = alive[0] > 0
        for name, (account, principal, credits) in pools.items() if living.any() else ():
            rate = 1 / factors[studies[name].scheme.valuation][0]
            income = account[0] * rate
            measures = {
                "income": income,
                "account": account[0],
                "income_principal": principal[0] * rate,
                "income_credits": credits[0] * rate,
                "income_interest": (account[0] - principal[0] - credits[0]) * rate,
                "income_change": income / np.maximum(last_income.get(name, income), 1e-300) - 1,
            }
            table |= {
                (name, key, cohort.age + year): describe(values[living])
                for key, values in measures.items()
            }
            table[name, "survivors", cohort.age + year] = describe(alive[0])
            last_income[name] = income
        if year == years:
            return table
        active = np.count_nonzero(joins <= year)
        survival = np.exp(
            -y1[year] - y2[year] * growth_with_age[cohort.age + year - joins[:active], None]
        )
        before, after = alive[:active].copy(), rng.binomial(alive[:active], survival)
        alive[:active], following = after, annuities(year + 1)
        for name, parts in pools.items():
            rules, parts = studies[name].scheme, parts[:, :active]
            annuity = factors[rules.valuation]
            income = parts[0] / annuity
            parts *= 1 - 1 / annuity
            parts[0] *= 1 + study.market.cash_rate
            weights = (
                parts[0] / survival
                if rules.sharing == "group"
                else income * following[rules.valuation][:active]
            )
            shared = weights * ((before * parts[0]).sum(axis=0) / (after * weights).sum(axis=0))
            parts[2] += shared - parts[0]
            parts[0] = shared
        factors = following
    return table
