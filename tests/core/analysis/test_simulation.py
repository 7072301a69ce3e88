import numpy as np
import pytest
from scipy import stats

from core.analysis.results.measures import COMPONENTS
from core.analysis.simulation import simulate
from tests.naive import whole_run
from tests.naive.pool import annuity_factor, survival
from tests.studies import CASH, example, figures, lognormal, static


def test_a_run_agrees_with_the_numpy_twin():
    settings = {
        "scheme.payments_per_year": 4,
        "market.steps_per_year": 12,
        "scheme.death_benefit": 0.2,
    }
    study = example(settings | {"cohorts.0.members": 50, "run.years": 25, "run.paths": 40_000})
    twin = whole_run.simulate(study)
    cases = {case.strategy: case.cohorts[0] for case in simulate(study).cases}
    for (strategy, measure, age), expected in twin.items():
        value, low, high = (table[age - 65] for table in cases[strategy].measures[measure])
        # A difference of 4.5 standard errors; a head count may also fall on the next whole number.
        slack = (high - low) / 3.92 * np.sqrt(2) * 4.5 + 0.001 * np.abs(value) + 1e-12
        slack[1:] += measure == "survivors"
        if not (measure == "income_credits" and age < 75):  # These jump with each early death.
            assert np.all(np.abs(value - expected) <= slack), (strategy, measure, age)


@pytest.mark.parametrize("weighting", ["member", "path"])
def test_each_weighting_gives_its_exact_mean_in_a_pool_of_five(weighting):
    settings = {"cohorts.0.members": 5, "scheme.payments_per_year": 1, "run.weighting": weighting}
    study = example(
        settings | {"strategies": [CASH], "market.steps_per_year": 1, "run.paths": 200_000}
    )
    basis, alive = study.mortality["us-male-1915"], np.arange(1, 6)
    p = survival(basis, 65, 85)
    incomes = 100 / annuity_factor(basis, 65, study.scheme) * 5 * p / alive
    weights = stats.binom.pmf(alive, 5, p) * (alive if weighting == "member" else 1)
    case = simulate(study).cases[0]
    assert figures(case, "income", 85)[0] == pytest.approx(
        np.average(incomes, weights=weights), rel=0.004
    )
    assert figures(case, "survivors", 85)[0] == pytest.approx(5 * p, rel=0.006)


def test_the_components_add_up_and_the_death_benefit_is_its_share_of_the_account():
    cohort = (
        simulate(example({"run.paths": 1000, "run.years": 30, "scheme.death_benefit": 0.25}))
        .cases[0]
        .cohorts[0]
    )
    means = {key: each.value[:, 0] for key, each in cohort.measures.items()}
    assert sum(means[key] for key in COMPONENTS) == pytest.approx(means["income"], rel=1e-10)
    assert means["death_benefit"] == pytest.approx(means["account"] / 4)


def test_a_static_mix_has_its_weight_and_that_share_of_the_volatility():
    settings = {"market": lognormal(0.2), "scheme.payments_per_year": 1, "run.years": 20}
    study = example(settings | {"strategies": [static(0.4), static(0.5, cash_from_age=70)]})
    always, briefly = (case.figures for case in simulate(study).cases)
    assert always["equity_weight"].value == pytest.approx(0.4)
    assert always["portfolio_volatility"].value == pytest.approx(0.08, rel=0.005)
    assert briefly["equity_weight"].value == pytest.approx(0.5 * 5 / 20)


def test_late_ages_that_few_paths_reach_are_flagged():
    cohort = simulate(example({"cohorts.0.members": 1, "run.paths": 1000})).cases[0].cohorts[0]
    alive = cohort.measures["survivors"].value[:, 0] * 1000
    assert cohort.rough_from_age() == cohort.ages[alive < 99.5][0]
    assert np.isnan(cohort.measures["income"].value[alive < 0.5]).all()
