"""Boon, Briere and Werker's two contracts in plain NumPy, as a capable user would write them.

One cohort on Lee-Carter, yearly payments, expected deaths and constant weights in a lognormal
market. Paths are vectorised, annuity factors interpolated, and strategies share their draws.
"""

import numpy as np


def annuity_factors(study, interest, year, k):
    """ä in `year` for each value of the index."""
    cohort, basis = study.cohorts[0], study.mortality[study.cohorts[0].mortality]
    ages = np.arange(cohort.age + year, study.scheme.max_age)
    ax, bx = (np.array(each)[ages - basis.first_age, None] for each in (basis.ax, basis.bx))
    forces = np.exp(ax + bx * (k + basis.drift * np.arange(len(ages))[:, None]))
    values = np.exp(-np.cumsum(np.vstack([0 * k, forces + np.log1p(interest)]), axis=0))
    return values[np.append(ages, study.scheme.max_age) >= cohort.paid_from].sum(axis=0)


def summary(values, levels, weights):
    if weights is None:
        return [values.mean(), *np.quantile(values, levels)]
    order = np.argsort(values)
    below = np.cumsum(weights[order])
    ranks = np.searchsorted(below, np.array(levels) * below[-1])
    return [values @ weights / below[-1], *values[order[ranks]]]


def simulate(study, seed=0, by_age=True):
    """Return for each strategy its figures, and its means and percentiles by measure and age."""
    cohort, market, paths, years = study.cohorts[0], study.market, study.run.paths, study.years
    basis, gamma = study.mortality[cohort.mortality], study.preferences.risk_aversion
    rng, cash, capital = (
        np.random.default_rng(seed),
        np.log1p(market.cash_rate),
        study.insurer.capital,
    )
    k, alive, books = np.full(paths, basis.k), np.ones(paths), []
    for part in study.by_interest():
        promised = cohort.contribution / annuity_factors(study, part.interest, 0, k[:1])[0]
        start = {"account": 1, "principal": 1, "credits": 0, "assets": 1 + capital, "level": np.nan}
        own = {name: np.full(paths, cohort.contribution * value) for name, value in start.items()}
        books.append(
            (
                part,
                own | {"promised": np.full(paths, promised), "utility": np.zeros((2, paths))},
                {},
            )
        )
    for year in range(years + 1):
        age, grid = cohort.age + year, np.linspace(k.min(), k.max() + 1e-9, 200)
        paying, row = age >= cohort.paid_from, age - basis.first_age
        shock, noise, move = rng.standard_normal((3, paths))
        survival = np.exp(-np.exp(basis.ax[row] + basis.bx[row] * k + basis.noise[row] * noise))
        dates = np.arange(max(cohort.paid_from - age, 0), years - year + 1)
        for part, own, table in books:
            annuity = np.interp(k, grid, annuity_factors(study, part.interest, year, grid))
            failing = np.isnan(own["level"]) & (
                own["assets"] < alive * own["promised"] * annuity * (1 - 1e-12)
            )
            own["level"][failing] = (
                own["assets"][failing] / alive[failing] / np.exp(-cash * dates).sum()
            )
            pooled = own["account"] / annuity
            insured = np.where(np.isnan(own["level"]), own["promised"], own["level"])
            if paying:
                weight = np.exp(-study.preferences.time_preference * year) * alive
                own["utility"] += weight * np.array([pooled, insured]) ** (1 - gamma)
                own["assets"] -= alive * own["promised"]
            measures = {
                "account": own["account"],
                "funding": pooled / own["promised"],
                "survivors": alive,
            }
            if paying:
                measures |= {
                    "income": pooled,
                    "annuity_income": insured,
                    "change": pooled / own.get("last", pooled),
                }
                measures |= {
                    "principal": own["principal"] / annuity,
                    "credits": own["credits"] / annuity,
                }
                measures["interest"] = pooled - measures["principal"] - measures["credits"]
            for name, values in measures.items() if by_age else ():
                by_member = study.run.weighting == "member" and name != "survivors"
                table[name, age] = summary(
                    values, study.run.quantiles, alive if by_member else None
                )
            if year < years:
                w, kept = part.strategies[0].equity, 1 - paying / annuity
                growth = np.exp(
                    cash
                    + w
                    * (
                        market.drift
                        - cash
                        + market.volatility * (shock - w * market.volatility / 2)
                    )
                )
                invested = own["account"] * kept * growth
                own |= {
                    "account": invested / survival,
                    "principal": own["principal"] * kept,
                    "last": pooled,
                }
                own["credits"] = own["credits"] * kept + own["account"] - invested
                own["assets"] *= growth
                own["promised"] *= growth / (1 + part.interest)
        alive, k = alive * survival, k + basis.drift + basis.volatility * move
    results = []
    for _, own, table in books:
        solvent = np.isnan(own["level"])
        excess = np.log(own["assets"][solvent] / capital / cohort.contribution) / years - cash
        pool, annuity = own["utility"].mean(axis=1)
        figures = {
            "certainty_equivalent_loading": (pool / annuity) ** (1 / (gamma - 1)) - 1,
            "default_probability": 1 - solvent.mean(),
            "shareholder_excess_return": excess.mean(),
            "shareholder_volatility": excess.std() * np.sqrt(years),
        }
        results.append((figures, table))
    return results
