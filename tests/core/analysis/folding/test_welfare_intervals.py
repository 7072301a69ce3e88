"""The certainty equivalent against its exact sum, and the pieces that decide when it is given."""

import math
from unittest import mock

import numpy as np
import pytest
from scipy.stats import binom

from core.analysis.folding.reach import Reach
from core.analysis.simulation import simulate
from core.analysis.variants import Job, run_variants
from core.engine.plan import plan_scenario
from core.statistics.tails import binomial_nodes, tails_of
from core.study.editing.applying import with_settings
from tests.naive.generator import normal_pairs
from tests.naive.market import fund_growth
from tests.studies import BASIS, example, lognormal, static, targeted

EQUIVALENT = "certainty_equivalent_income"
SEEDS = 40


def plain_pool(settings=(), equity=0.0):
    """1,000 equals aged 65, paid yearly to 110, with cash earning the assumed 3%."""
    plain = {
        "run.paths": 500,
        "run.weighting": "member",
        "cohorts.0.contribution": 100_000,
        "scheme.payments_per_year": 1,
        "scheme.assumed_interest": 0.03,
        "market": lognormal(cash=0.03),
        "strategies": [static(equity)],
    }
    return example(plain | dict(settings))


def tastes(aversion, **more):
    return {"preferences": {"risk_aversion": aversion, "time_preference": 0.02, **more}}


def exact_survival(study, cohort=0, per_year=1):
    """At each payment, from the integral of a Gompertz-Makeham force."""
    age, law = study.cohorts[cohort].age, study.mortality[study.cohorts[cohort].mortality]
    times = np.arange((study.scheme.max_age - age) * per_year + 1) / per_year
    senescent = math.exp(law.b1 + law.b2 * age) * np.expm1(law.b2 * times) / law.b2
    return np.exp(-law.a * times - senescent)


def exact_start(study):
    alive = exact_survival(study)
    return study.cohorts[0].contribution / (alive @ (1 + study.interest) ** -np.arange(len(alive)))


def exact_equivalent(study):
    """Income is the first × the fund's excess growth × expected survivors over actual ones."""
    cohort, market, liking = study.cohorts[0], study.market, study.preferences
    size, power, equity = cohort.members, 1 - liking.risk_aversion, study.strategies[0].equity
    assert not (equity and liking.other_income), "The lognormal moment allows no other income."
    alive = exact_survival(study)[: (liking.last_age or study.scheme.max_age) - cohort.age + 1]
    years, others = np.arange(len(alive))[:, None], np.arange(size)
    cash, variance = math.log1p(market.cash_rate), (equity * market.volatility) ** 2
    drift = cash + equity * (market.drift - cash) - variance / 2 - math.log1p(study.interest)
    drift += math.log1p(-study.scheme.fee_rate) + power * variance / 2
    incomes = exact_start(study) * np.exp(drift * years) * size * alive[:, None] / (1 + others)
    chances = binom.pmf(others, size - 1, alive[:, None])
    utility = np.sum(chances * (incomes + liking.other_income) ** power, axis=1)
    weights = alive * np.exp(-liking.time_preference * years[:, 0])
    return np.average(utility, weights=weights) ** (1 / power) - liking.other_income


def setting(members, aversion, last_age, equity=0.0, paths=500, other_income=0):
    liking = tastes(aversion, last_age=last_age, other_income=other_income)
    return plain_pool({"cohorts.0.members": members, "run.paths": paths} | liking, equity)


def withheld(study):
    plan = plan_scenario("Base", study)
    return Reach(plan).withheld(0, plan.followed[0])


def runs(study, seeds):
    seeded = {
        seed: study.model_copy(update={"run": study.run.model_copy(update={"seed": seed})})
        for seed in seeds
    }
    # The verdict does not depend on the seed, and takes longer than the paths.
    with mock.patch.object(Reach, "withheld", return_value=withheld(study)):
        found = run_variants(seeded, frozenset({EQUIVALENT}), Job(threads=1))
    return [cases[0].cohorts[0] for cases in found.values()]


# Members, risk aversion, last age and equity.
BENIGN = [(10, 2, 80), (100, 5, 85), (1000, 3, 95), (1000, 2, 90, 0.3), (100, 0.5, 110, 0.3)]
HOPELESS = [(1000, 5, 110), (100, 8, 110), (10, 8, 105), (1000, 10, 110, 1.0)]


def at_the_edge(*terms):
    """The highest last age at which the figure is given is where its interval is most at risk."""
    low, high = 66, 111
    while high - low > 1:
        age = (low + high) // 2
        is_withheld = withheld(setting(*terms[:2], age, *terms[2:]))
        low, high = (low, age) if is_withheld else (age, high)
    return (*terms[:2], low, *terms[2:])


def test_a_given_interval_holds_the_exact_sum_at_about_its_stated_rate():
    edges = [(5, 3), (30, 5), (100, 8), (1000, 3), (1000, 8), (100, 3, 0.5), (1000, 5, 0.6)]
    edges.append((100, 8, 0.0, 500, 5000))
    held = {}
    for place, terms in enumerate(BENIGN + [at_the_edge(*each) for each in edges]):
        study = setting(*terms)
        exact, seeds = exact_equivalent(study), range(place * SEEDS, (place + 1) * SEEDS)
        found = [each.figures[EQUIVALENT] for each in runs(study, seeds)]
        held[terms] = sum(each.low <= exact <= each.high for each in found)
    total = SEEDS * len(held)
    assert binom.ppf(0.001, total, 0.95) <= sum(held.values()) <= binom.ppf(0.999, total, 0.95)
    assert min(held.values()) >= binom.ppf(0.001, SEEDS, 0.95), held


@pytest.mark.parametrize("terms", HOPELESS)
def test_a_hopeless_figure_is_withheld_on_every_seed(terms):
    for seed in range(2):
        study = with_settings(setting(*terms), [("run.seed", seed)])
        [cohort] = simulate(study).cases[0].cohorts
        assert EQUIVALENT not in cohort.figures
        assert cohort.withheld


@pytest.mark.parametrize("terms", [(100, 8, 96), (100, 5, 99), (1000, 5, 106)])
def test_more_paths_do_not_withhold_what_fewer_give(terms):
    counts = np.geomspace(300, 10**6, 15).astype(int).tolist()
    given = [withheld(setting(*terms, paths=paths)) is None for paths in counts]
    assert given == sorted(given)
    assert (given[0], given[-1]) == (False, True)


def plain_tails(values, chances, paths):
    """Cap gaps from the likeliest outcome at the size that ten paths should reach."""
    likeliest = values[chances.index(max(chances))]
    outcomes = [(value - likeliest, chance) for value, chance in zip(values, chances, strict=True)]
    sizes = sorted((abs(gap) for gap, _ in outcomes), reverse=True)
    reached = [sum(chance for gap, chance in outcomes if abs(gap) >= size) for size in sizes]
    logs = np.log(np.maximum(sizes, 1e-300))
    cap = math.exp(np.interp(math.log(min(10 / paths, 0.5)), np.log(reached), logs))
    capped = [(max(-cap, min(gap, cap)), chance) for gap, chance in outcomes]
    mean = sum(gap * chance for gap, chance in capped)
    unseen = sum(chance * (abs(gap) - cap) for gap, chance in outcomes if abs(gap) > cap)
    return unseen, math.sqrt(sum(chance * (gap - mean) ** 2 for gap, chance in capped))


@pytest.mark.parametrize("paths", [5, 100, 3000, 10**9])
def test_tails_match_the_plain_twin(paths):
    random = np.random.default_rng(paths)
    values = random.standard_cauchy((20, 15))
    chances = random.dirichlet(np.full(15, 0.3), 20)
    twin = [plain_tails(*row, paths) for row in zip(values.tolist(), chances.tolist(), strict=True)]
    assert np.transpose(tails_of(values, chances, paths)) == pytest.approx(np.array(twin), abs=1e-9)


def test_a_rare_outcome_is_unseen_until_there_are_paths_enough():
    values, chances = np.array([[0.0, 1.0, 1001.0]]), np.array([[0.6, 0.399, 0.001]])
    few, many = (tails_of(values, chances, paths) for paths in (1000, 20_000))
    assert 0.9 < few.unseen[0] < 1  # Nearly all of the 1.001 that it adds to the mean.
    assert not few.hold(1000)[0]
    assert many.unseen[0] == 0
    assert many.hold(20_000)[0]


@pytest.mark.parametrize("size", [1, 7, 23, 100, 1000, 10**6])
def test_binomial_nodes_stand_for_the_binomial(size):
    survival = np.array([0, 1e-9, 0.002, 0.05, 0.3, 0.5, 0.9, 0.999, 1])
    for p, counts, chances in zip(survival, *binomial_nodes(size, survival), strict=True):
        used = chances > 0
        exact = binom.pmf(counts[used], size, p)
        assert chances[used] == pytest.approx(exact / exact.sum(), rel=1e-6, abs=1e-8)
        mean, variance = chances @ counts, size * p * (1 - p)
        assert mean == pytest.approx(size * p, abs=0.01 * math.sqrt(variance) + 1e-6)
        assert chances @ (counts - mean) ** 2 == pytest.approx(variance, rel=0.01, abs=1e-6)


@pytest.mark.parametrize("per_year", [1, 4])
def test_average_equity_of_a_targeted_fund_matches_the_plain_twin(per_year):
    terms = {"run.paths": 3, "cohorts.0.age": 90, "scheme.max_age": 98, "scheme.fee_rate": 0.01}
    terms |= {"scheme.payments_per_year": per_year, "market.steps_per_year": 12}
    study = example(terms | {"strategies": [targeted(0.1, cash_from_age=96)], f"{BASIS}.a": 0.01})
    alive = exact_survival(study, per_year=per_year)
    discount = (1 + study.interest) ** (-np.arange(len(alive)) / per_year)
    # After each payment the pool holds the value of all the later ones.
    assets = [alive[k + 1 :] @ discount[k + 1 :] / discount[k] for k in range(len(alive) - 1)]
    held = [
        [np.mean(weights[0]) for _, weights in fund_growth(study, normal_pairs(1, 1, 0, lane))]
        for lane in range(3)
    ]
    found = simulate(study).cases[0].figures
    by_money = np.average(held, axis=1, weights=assets).mean()
    assert found["equity_weight_by_money"].value == pytest.approx(by_money, rel=1e-5)
    assert found["equity_weight"].value == pytest.approx(np.mean(held), rel=1e-5)
