"""How often our 95% intervals hold a value that is known exactly."""

import math
from collections import Counter

import numpy as np
from scipy.optimize import brentq
from scipy.stats import binom, norm

from core.analysis.results.ratios import income_ratios
from core.analysis.simulation import simulate
from tests.reference.comparison import (
    STANDARD_ERRORS,
    Row,
    Section,
    Table,
    between,
    number,
)
from tests.reference.fairness import RICH_GAIN, rich_and_poor
from tests.reference.lognormal_fund import log_growth
from tests.reference.plain_study import AGE, CONTRIBUTION, level_mortality, plain_study
from tests.reference.reading import LEVEL_NAMES, mean_at, percentile_at
from tests.studies import lognormal, static

PATHS, SEEDS, QUICK_SEEDS = 2000, 2000, 40
ROUNDED_OUTWARD = 0.96
"""The most that a percentile's interval is meant to cover, as it ends on whole paths."""
MEMBERS, SURVIVAL, YEARS, GAMMA = 10, 0.8, 5, 3
EQUITY, LESS_EQUITY = 0.6, 0.3
LEVELS = [0.05, 0.5, 0.95]
END = AGE + YEARS
FIRST_INCOME = CONTRIBUTION / sum(SURVIVAL**year for year in range(YEARS + 1))


def _pool(changes):
    settings = {
        "run": {"paths": PATHS, "quantiles": LEVELS},
        "cohorts.0.members": MEMBERS,
        "scheme": {"max_age": END, "deaths": "random"},
        "market": lognormal(),
        "strategies": [static(EQUITY)],
        "preferences": {"risk_aversion": GAMMA, "time_preference": 0},
    }
    return plain_study(settings | changes, level_mortality(1 - SURVIVAL))


class _Truth:
    """With n of the members alive, income is the endless pool's times their expected number / n."""

    def __init__(self, study, equity=EQUITY):
        self.drift, self.spread = log_growth(study.market, equity)
        self._endless = study.scheme.deaths == "expected"
        self._weighting = study.run.weighting

    def _luck(self, years, weighting):
        if self._endless:
            return np.ones(1), np.ones(1)
        alive, chance = np.arange(1, MEMBERS + 1), SURVIVAL**years
        weights = binom.pmf(alive, MEMBERS, chance) * (alive if weighting == "member" else 1)
        return MEMBERS * chance / alive, weights / weights.sum()

    def _moment(self, years, power, weighting):
        factors, weights = self._luck(years, weighting)
        growth = math.exp(years * power * (self.drift + power * self.spread**2 / 2))
        return FIRST_INCOME**power * growth * (weights @ factors**power)

    def mean(self):
        return self._moment(YEARS, 1, self._weighting)

    def percentile(self, level):
        factors, weights = self._luck(YEARS, self._weighting)
        centres = np.log(FIRST_INCOME * factors) + self.drift * YEARS
        width = self.spread * math.sqrt(YEARS)
        return math.exp(brentq(lambda x: weights @ norm.cdf(x, centres, width) - level, -20, 20))

    def certainty_equivalent(self):
        years = range(YEARS + 1)
        utilities = [self._moment(year, 1 - GAMMA, "member") for year in years]
        return np.average(utilities, weights=[SURVIVAL**year for year in years]) ** (
            1 / (1 - GAMMA)
        )

    def chance_of_a_cut(self, cut):
        """In the last year, in which `before` members become `after`."""
        if self._endless:
            return norm.cdf(math.log1p(-cut), self.drift, self.spread)
        before, after = np.mgrid[1 : MEMBERS + 1, 1 : MEMBERS + 1]
        weights = binom.pmf(before, MEMBERS, SURVIVAL ** (YEARS - 1))
        weights *= binom.pmf(after, before, SURVIVAL) * (
            after if self._weighting == "member" else 1
        )
        centres = self.drift + np.log(SURVIVAL * before / after)
        return np.average(norm.cdf(math.log1p(-cut), centres, self.spread), weights=weights)


def _income_checks(study):
    truth = _Truth(study)
    yield "Mean income", truth.mean(), lambda cases: mean_at(cases[0], "income", END)
    for level in LEVELS:
        yield (
            f"Income, {LEVEL_NAMES[level]}",
            truth.percentile(level),
            lambda cases, level=level: percentile_at(cases[0], "income", END, level),
        )
    yield (
        "Chance of a cut",
        truth.chance_of_a_cut(study.run.cut),
        lambda cases: mean_at(cases[0], "cut_probability", END),
    )


def _of_cohort(key, cohort=0):
    return lambda cases: cases[0].cohorts[cohort].figures[key]


def _of_case(key):
    return lambda cases: cases[0].figures[key]


def _ratio(statistic):
    def read(cases):
        pairs = ((case, case.cohorts[0]) for case in cases)
        return income_ratios(*pairs, np.array([END])).at(0, statistic)

    return read


def _ratio_checks(study):
    own, other = _Truth(study), _Truth(study, LESS_EQUITY)
    label = f"{EQUITY:.0%} over {LESS_EQUITY:.0%} equity"
    yield f"{label}, mean", own.mean() / other.mean(), _ratio(0)
    for statistic, level in enumerate(LEVELS, 1):
        exact = own.percentile(level) / other.percentile(level)
        yield f"{label}, {LEVEL_NAMES[level]}", exact, _ratio(statistic)


def _expected(label, seeds):
    most = ROUNDED_OUTWARD if label.endswith(tuple(LEVEL_NAMES.values())) else 0.95
    rarity = norm.sf(STANDARD_ERRORS)
    ends = binom.ppf(rarity, seeds, 0.95), binom.isf(rarity, seeds, most)
    return between(*(f"{end / seeds:.2%}" for end in ends))


def _coverage(trial, study, checks, seeds=SEEDS):
    """`checks` have a label, the true value, and a function from the cases to our estimate."""
    seeds, held = trial.size(QUICK_SEEDS, seeds), Counter()
    for seed in range(trial.seed * seeds, (trial.seed + 1) * seeds):
        run = study.run.model_copy(update={"seed": seed})
        cases = simulate(study.model_copy(update={"run": run}), threads=1).cases
        for label, exact, read in checks:
            _, low, high = read(cases)
            held[label] += low <= exact <= high
    return [Row(label, count / seeds, _expected(label, seeds)) for label, count in held.items()]


BOTH_MIXES = {"strategies": [static(EQUITY), static(LESS_EQUITY)]}


def endless_pool(trial):
    study = _pool({"scheme.deaths": "expected"} | BOTH_MIXES)
    truth = _Truth(study)
    checks = [
        *_income_checks(study),
        *_ratio_checks(study),
        ("Fund volatility", truth.spread, _of_case("portfolio_volatility")),
    ]
    return _coverage(trial, study, checks)


def many_paths(trial):
    study = _pool({"scheme.deaths": "expected", "run.paths": 1_000_000, "run.years": 1})
    drift, spread = log_growth(study.market, EQUITY)
    checks = [
        (
            f"Income, {LEVEL_NAMES[level]}",
            FIRST_INCOME * math.exp(drift + spread * norm.ppf(level)),
            lambda cases, level=level: percentile_at(cases[0], "income", AGE + 1, level),
        )
        for level in LEVELS
    ]
    return _coverage(trial, study, checks, seeds=100)


def small_pool_by_path(trial):
    study = _pool({"run.weighting": "path"} | BOTH_MIXES)
    alive = SURVIVAL**YEARS
    checks = [
        *_income_checks(study),
        *_ratio_checks(study),
        ("Mean survivors", MEMBERS * alive, lambda cases: mean_at(cases[0], "survivors", END)),
        (
            "Chance that the pool has died out",
            (1 - alive) ** MEMBERS,
            lambda cases: mean_at(cases[0], "extinction_probability", END),
        ),
    ]
    return _coverage(trial, study, checks)


def small_pool_by_member(trial):
    study = _pool(BOTH_MIXES)
    return _coverage(trial, study, [*_income_checks(study), *_ratio_checks(study)])


def welfare_and_insurer(trial):
    # With so much capital the insurer cannot fail, and pays what an endless pool would.
    study = _pool({"insurer": {"capital": 10}})
    truth, endless = _Truth(study), _Truth(_pool({"scheme.deaths": "expected"}))
    income = truth.certainty_equivalent()
    excess = truth.drift - math.log1p(study.market.cash_rate)
    checks = [
        ("Certainty-equivalent income", income, _of_cohort("certainty_equivalent_income")),
        (
            "Certainty-equivalent loading",
            endless.certainty_equivalent() / income - 1,
            _of_case("certainty_equivalent_loading"),
        ),
        ("Portfolio's excess return", excess, _of_case("portfolio_excess_return")),
        ("Portfolio's volatility", truth.spread, _of_case("portfolio_horizon_volatility")),
        ("Portfolio's Sharpe ratio", excess / truth.spread, _of_case("portfolio_sharpe")),
    ]
    return _coverage(trial, study, checks)


def actuarial_gains(trial):
    members = _pool({}).cohorts[0].model_dump()
    equals = _pool({"cohorts": [members, members | {"name": "Others", "members": 3}]})
    yield from _coverage(
        trial, equals, [("Three among 13 equals", 0, _of_cohort("actuarial_gain", 1))]
    )
    checks = [
        ("The rich member, `group`", number(RICH_GAIN[10][0]), _of_cohort("actuarial_gain", 1)),
        ("The rich member, `overlay`", 0, lambda cases: cases[0].cohorts[1].gains["overlay"].total),
    ]
    yield from _coverage(trial, rich_and_poor({"run.paths": PATHS}), checks)


SECTION = Section(
    "Coverage of the 95% intervals",
    f"Each study is run on {SEEDS:,} seeds of {PATHS:,} paths. Ours is the share of runs whose "
    "interval holds the true value, which is known from a formula or a finite sum. Members are 65, "
    "survive each year with chance 0.8 and hold 60% in lognormal equity. Figures are at 70. The "
    f"expected range is 95% give or take {STANDARD_ERRORS} standard errors. For a percentile it "
    "reaches a point higher, since that interval is rounded outward to whole paths.",
    (
        Table("An endless pool", endless_pool, tested=False),
        Table("Ten members, by path", small_pool_by_path),
        Table("Ten members, by member", small_pool_by_member),
        Table(
            "Welfare and the insurer",
            welfare_and_insurer,
            "Ten members with γ = 3, and an insurer too well capitalised to fail.",
        ),
        Table("Actuarial gains", actuarial_gains, tested=False),
        Table("A million paths", many_paths, "The endless pool at 66, on 100 seeds.", tested=False),
    ),
    independent="Expected",
)
