"""A whole study in plain NumPy, as a capable user would write it: all paths at once."""

import numpy as np

from tests.naive.market import fund_growth
from tests.naive.pool import survival


def simulate(study, seed=0):
    """Return {(strategy, measure, age): [mean, percentiles...]}, weighted by path."""
    cohort, scheme, paths = study.cohorts[0], study.scheme, study.run.paths
    basis, per_year = study.mortality[cohort.mortality], scheme.payments_per_year
    ages = cohort.age + np.arange((scheme.max_age - cohort.age) * per_year + 1) / per_year
    living = np.array([survival(basis, cohort.age, age) for age in ages])
    value = living * (1 + scheme.assumed_interest) ** -(ages - cohort.age)
    annuity = np.cumsum(value[::-1])[::-1] / value / per_year
    death = 1 - (living[1:] / living[:-1]) ** basis.experience
    rng = np.random.default_rng(seed)
    markets = fund_growth(study, iter(lambda: tuple(rng.standard_normal((2, paths))), None))
    alive = np.full(paths, cohort.members)
    account = np.full((len(study.strategies), paths), cohort.contribution)
    credits, principal, table = np.zeros_like(account), cohort.contribution, {}

    def describe(values):
        return [values.mean(), *np.quantile(values, study.run.quantiles, method="inverted_cdf")]

    for period in range(study.years * per_year + 1):
        if period % per_year == 0 and alive.any():
            for i, strategy in enumerate(study.strategies):
                own, credited, rate = (
                    account[i, alive > 0],
                    credits[i, alive > 0],
                    1 / annuity[period],
                )
                for measure, values in {
                    "account": own,
                    "income": own * rate,
                    "income_credits": credited * rate,
                    "income_interest": (own - credited - principal) * rate,
                    "survivors": alive,
                }.items():
                    table[strategy.name, measure, round(ages[period])] = describe(values)
        if period == study.years * per_year:
            return table
        kept = 1 - 1 / per_year / annuity[period]
        dead = rng.binomial(alive, death[period])
        alive -= dead
        share = (1 - scheme.death_benefit) * dead / np.maximum(alive, 1)
        principal *= kept
        for i, growth in enumerate(next(markets)[0]):
            account[i] *= kept * growth
            credit = account[i] * share
            credits[i] = credits[i] * kept + credit
            account[i] += credit
    return table
