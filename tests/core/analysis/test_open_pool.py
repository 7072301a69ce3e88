import numpy as np
import pytest
from scipy import stats

from core.analysis.outset import cohort_outset, expected_membership
from core.analysis.results.measures import RISK_SOURCES
from core.analysis.results.presentation import presented
from core.analysis.simulation import simulate
from core.errors import InputError
from core.report.tidy import tidy_rows
from core.study.editing.applying import scenario_studies
from core.study.warnings import study_warnings
from tests.naive import open_pool
from tests.naive.pool import survival
from tests.random_pools import BASES
from tests.studies import CASH, example, figures, lognormal, static, trace

YEARLY = {"scheme.payments_per_year": 1, "market": lognormal(0.2, cash=0.01005017)}


def test_the_example_and_its_scenarios_agree_with_the_numpy_twin():
    study = example({"run.years": 20}, "open-pool")
    cases = {case.scenario: case.cohorts[0] for case in simulate(study).cases}
    for (scenario, measure, age), expected in open_pool.simulate(scenario_studies(study)).items():
        if age % 5 == 0 and age > 65:
            value, low, high = (table[age - 65] for table in cases[scenario].measures[measure])
            slack = (high - low) / 3.92 * np.sqrt(2) * 4.5 + (measure == "survivors")
            assert np.all(np.abs(value - expected) <= slack), (scenario, measure, age)


def test_a_scenario_gives_the_digits_of_the_same_study_run_alone():
    changes = {"cohorts.0.members": 50, "run.years": 10, "run.paths": 700, "market.cash_rate": 0.03}
    together = example(
        {"run.paths": 1500, "scenarios.1.name": "Small", "scenarios.1.set": changes}, "open-pool"
    )
    alone = example(changes | {"scheme.sharing": "common-adjustment", "scenarios": []}, "open-pool")
    ours = [row[1:] for row in tidy_rows(simulate(together)) if row.scenario == "Small"]
    assert ours == [row[1:] for row in tidy_rows(simulate(alone))]


def test_a_scenario_may_change_a_model_and_use_nested_keys():
    changes = {"market": {"model": "heston"}}
    with pytest.raises(InputError, match=r'Scenario "Odd".*kappa'):
        example({"scenarios": [{"name": "Odd", "set": changes}]}, "open-pool")
    changes = {"market.volatility": 0.1, "market.model": "lognormal", "cohorts": {"0": {"age": 70}}}
    changed = scenario_studies(example({"scenarios": [{"name": "Calm", "set": changes}]}))["Calm"]
    assert (changed.market.volatility, changed.market.drift, changed.cohorts[0].age) == (
        0.1,
        0.0849,
        70,
    )


def test_a_later_intake_is_followed_from_its_own_joining():
    study = example(
        {"cohorts.0.also_follow": [10], "run.paths": 4000, "scenarios": []}, "open-pool"
    )
    first, later = simulate(study).cases[0].cohorts
    assert (later.name, later.ages[0], later.ages[-1]) == (
        "Men aged 65 (joining in year 10)",
        65,
        95,
    )
    assert later.measures["account"].value[0].tolist() == [100] * 4
    assert later.measures["income"].value[0, 2] < first.measures["income"].value[0, 2]


def test_expected_membership_is_the_engines_head_count():
    study = example(
        {"cohorts.0.repeats_every": 3, "scheme.deaths": "expected", "run.years": 50} | YEARLY
    )
    sizes = trace(study).case.record.pool_size[:, 0]
    assert expected_membership(study)[0] == pytest.approx(sizes)


def test_the_chance_that_a_pool_has_died_out():
    study = example(YEARLY | {"cohorts.0.members": 3, "run.paths": 50_000})
    value, low, high = (
        simulate(study).cases[0].cohorts[0].measures["extinction_probability"].at(25, 0)
    )
    assert value == pytest.approx(
        (1 - survival(study.mortality["us-male-1915"], 65, 90)) ** 3, abs=high - low
    )
    refilled = simulate(
        example(YEARLY | {"cohorts.0.members": 3, "cohorts.0.repeats_every": 1})
    ).cases[0]
    assert figures(refilled, "extinction_probability", 90)[0] == 0
    assert figures(refilled, "cohort_extinction_probability", 90)[0] == pytest.approx(
        value, abs=0.015
    )


def test_changes_and_cuts_follow_a_lognormal_funds_formula():
    settings = {
        "strategies": [static(1)],
        "scheme.deaths": "expected",
        "run.cut": 0.1,
        "run.paths": 100_000,
    }
    case = simulate(example(YEARLY | settings | {"run.years": 5})).cases[0]
    change = stats.lognorm(0.2, scale=np.exp(0.07 - 0.02 - 0.01))
    assert figures(case, "income_change", 68)[1:] + 1 == pytest.approx(
        change.ppf([0.1, 0.5, 0.9]), rel=0.004
    )
    assert figures(case, "cut_probability", 68)[0] == pytest.approx(change.cdf(0.9), abs=0.005)
    assert figures(case, "any_cut_probability", 68)[0] == pytest.approx(
        1 - change.sf(0.9) ** 3, abs=0.005
    )
    assert np.isnan(figures(case, "income_change", 65)).all()


def shares(settings, name="open-pool"):
    case = simulate(example(settings | {"run.risk_sources": True, "scenarios": []}, name)).cases[0]
    return [figures(case, key, 85)[0] for key in RISK_SOURCES]


def test_a_lone_source_of_risk_takes_the_whole_share():
    endless = {"scheme.deaths": "expected", "run.paths": 2000}
    assert shares(YEARLY | endless, "target-volatility") == pytest.approx([1, 0, 0], abs=1e-9)
    assert shares(endless) == pytest.approx([0, 1, 0], abs=1e-9)
    assert shares(YEARLY | {"strategies": [CASH]}, "target-volatility") == pytest.approx(
        [0, 0, 1], abs=1e-9
    )


def test_markets_and_luck_share_the_risk_as_their_variances_do():
    p = survival(example().mortality["us-male-1915"], 65, 85)
    markets, luck = 20 * (0.05 * 0.2) ** 2, (1 - p) / (1000 * p)
    found = shares(YEARLY | {"strategies": [static(0.05)]}, "target-volatility")
    assert found == pytest.approx(
        [markets / (markets + luck), 0, luck / (markets + luck)], abs=0.012
    )


def test_real_terms_take_inflation_out_from_the_outset():
    settings = {"scheme.deaths": "expected", "strategies": [CASH], "market.inflation_rate": 0.02}
    settings |= {"cohorts.0.joins_in_year": 3, "report.real_terms": True, "run.paths": 1}
    nominal = simulate(example(YEARLY | settings))
    real = presented(nominal).cases[0]
    assert figures(real, "income", 75) == pytest.approx(
        figures(nominal.cases[0], "income", 65) / 1.02**13
    )
    assert figures(real, "income_change", 75) == pytest.approx(1 / 1.02 - 1)
    assert figures(real, "survivors", 65)[0] == 1000


@pytest.mark.parametrize("steps", [1, 52])
def test_cash_under_a_random_short_rate_prices_a_bond_as_the_formula_does(steps):
    speed, mean, volatility, start = 0.3, 0.04, 0.1, np.log(1.02)
    market = lognormal(steps=steps) | {
        "short_rate": {"speed": speed, "mean": mean, "volatility": volatility}
    }
    study = example(
        {
            "market": market,
            "scheme.payments_per_year": 1,
            "strategies": [CASH],
            "run.years": 10,
            "run.paths": 40_000,
        }
    )
    discounts = np.concatenate([1 / trace(study, batch).growth.prod(axis=0) for batch in range(60)])
    h = np.sqrt(speed**2 + 2 * volatility**2)
    divisor = 2 * h + (speed + h) * np.expm1(10 * h)
    price = (2 * h * np.exp(5 * (speed + h)) / divisor) ** (2 * speed * mean / volatility**2)
    price *= np.exp(-2 * np.expm1(10 * h) / divisor * start)
    assert discounts.mean() == pytest.approx(price, abs=3.5 * stats.sem(discounts))


def test_a_glide_path_follows_the_first_cohorts_age():
    glide = {"name": "Glide", "kind": "glide-path", "points": [[66, 0.8], [70, 0.0]]}
    engine = trace(
        example(YEARLY | {"strategies": [glide], "cohorts.0.joins_in_year": 1, "run.years": 8})
    )
    assert engine.case.fund.weights.ravel() == pytest.approx([0.8, 0.8, 0.8, 0.6, 0.4, 0.2, 0, 0])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"cohorts.0.joins_in_year": 40}, "ends after 40 years"),
        ({"cohorts.0.also_follow": [7]}, "intakes join in years: 0, 5, 10"),
        ({"cohorts.0.first_payment_age": 60}, "from 65 to 120"),
        ({"run.start_year": 2000}, "is dated 2007"),
        ({"scenarios.0.name": "Base"}, "used twice"),
        ({"scenarios.0.set": {"run": {"quantiles": [0.5]}}}, "belongs to the whole study"),
    ],
)
def test_an_impossible_pool_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        example(settings, "open-pool")


def test_a_deferred_cohort_starts_on_the_income_that_the_designer_shows():
    settings = {
        "cohorts.0.first_payment_age": 85,
        "scheme.death_benefit": 0.5,
        "strategies": [CASH],
    }
    study = example(YEARLY | settings | {"scheme.deaths": "expected", "run.paths": 1})
    simulated = figures(simulate(study).cases[0], "income", 85)[0]
    assert cohort_outset(study, 0).starting_income == pytest.approx(simulated, rel=1e-9)


def test_a_second_basis_leaves_the_shocks_of_the_first_alone():
    settings = {"run.years": 5, "scenarios": []}
    first = example(settings, "open-pool").cohorts[0].model_dump()
    more = {
        "mortality.cbd": BASES["cbd"],
        "cohorts": [first, first | {"name": "B", "mortality": "cbd"}],
    }
    one, two = (
        trace(example(settings | each, "open-pool")).case.futures.states[0] for each in ({}, more)
    )
    assert (one == two).all()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"run.paths": 500, "run.quantiles": [0.001]}, "Use 5,000 or more"),
        ({"mortality.australia-male-2007.fit": {"ages": [0, 20]}}, "ages 0-20 only"),
        ({"mortality.australia-male-2007.fit": {"converged": False}}, "did not converge"),
        ({"mortality.australia-male-2007.a2": -1e-6, "run.years": 5}, "falls to zero at age 108"),
    ],
)
def test_what_may_mislead_draws_a_warning(settings, words):
    assert words in " ".join(study_warnings(example(settings, "open-pool")))
    assert words not in " ".join(study_warnings(example({}, "open-pool")))
