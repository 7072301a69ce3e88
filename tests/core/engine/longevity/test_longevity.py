import numpy as np
import pytest

from core.analysis.simulation import simulate
from core.engine.pool.record import RECORDED
from core.errors import InputError
from core.mortality.library import search
from tests.naive.mortality import period_survival
from tests.naive.pool import annuity_factor
from tests.random_pools import BASES
from tests.studies import example, figures, trace

AUSTRALIA = "mortality.australia-male-2007"


def pool(bases, settings=None, age=65):
    cohorts = [
        {"name": name, "members": 1000, "age": age, "contribution": 1, "mortality": name}
        for name in bases
    ]
    return example(
        {"mortality": bases, "cohorts": cohorts, "scenarios": []} | (settings or {}), "open-pool"
    )


def library(words):
    return search(words)[0].load().model_dump()


def states_of(study, batches=20):
    """By basis, year, part of the state and path."""
    return np.concatenate(
        [trace(study, batch).case.futures.states for batch in range(batches)], axis=-1
    )


GRIDS = {
    "kinked in one dimension": lambda: example({"cohorts.0.repeats_every": 1}, "open-pool"),
    "frozen rates": lambda: example({"scheme.valuation": "current"}, "open-pool"),
    "Lee-Carter, deferred": lambda: pool(
        {"uk": library("uk female lee-carter") | {"drift_error": 0.3}},
        {"cohorts.0.first_payment_age": 67, "run.years": 80},
        age=25,
    ),
    "CBD, monthly": lambda: pool({"uk": library("uk male cbd")}, {"scheme.payments_per_year": 12}),
    "kinked in two dimensions": lambda: pool(
        {"walking": BASES["walking"] | {"a2": -9e-7}}, {"run.years": 8}
    ),
}


@pytest.mark.parametrize("name", GRIDS)
def test_the_interpolated_annuity_factor_is_within_1e_5_of_the_direct_sum(name):
    study = GRIDS[name]()
    engine, cohort = trace(study), study.cohorts[0]
    money, states = engine.case.record.money, engine.case.futures.states[0]
    assert (
        name == "kinked in two dimensions"
        or engine.plan.valuer.grids.shapes[0, cohort.age + 9, 0, 2] > 1
    )
    for year in range(cohort.paid_from - cohort.age, study.years + 1, 3):
        living = np.flatnonzero(engine.case.record.survivors[year] > 0)
        by_risk = living[np.argsort(states[year].T[living] @ [1, 1e4])]
        for lane in (*by_risk[:12], *by_risk[12::100], *by_risk[-1:]):
            found = (
                money[RECORDED.index("account"), year, lane]
                / money[RECORDED.index("income"), year, lane]
            )
            basis = study.mortality[cohort.mortality]
            exact = annuity_factor(basis, cohort.age + year, study.scheme, states[year, :, lane])
            assert found == pytest.approx(exact, rel=1e-5)


def test_paths_that_stray_off_the_grid_are_summed_directly(monkeypatch):
    study = example({"run.years": 10}, "open-pool")
    usual = trace(study).case.record.money
    monkeypatch.setattr("core.engine.valuation.annuity_grid._REACH", 0.5)
    np.testing.assert_allclose(trace(study).case.record.money[0], usual[0], rtol=1e-5)


def test_states_walk_with_their_drift_covariance_and_correlation():
    bases = {"one": BASES["cbd"], "two": BASES["cbd"] | {"k": [-3, 0.1]}}
    states = states_of(
        pool(bases, {"run.years": 10, "run.mortality_correlation": 0.6, "run.start_year": 2030})
    )
    assert states[0, 0, :, 0] == pytest.approx([-3.2 - 0.2, 0.11 + 0.003])
    moves = np.diff(states, axis=1).transpose(0, 2, 1, 3).reshape(4, -1)
    assert moves[:2].mean(axis=1) == pytest.approx([-0.02, 0.0003], rel=0.04)
    covariance = np.array(BASES["cbd"]["covariance"])
    np.testing.assert_allclose(np.cov(moves), np.kron([[1, 0.6], [0.6, 1]], covariance), rtol=0.04)


def test_drift_error_is_one_draw_for_each_path():
    study = pool({"k": BASES["lee-carter"] | {"volatility": 0}}, {"scheme.max_age": 100}, age=90)
    moves = np.diff(states_of(study)[0, :, 0], axis=0)
    assert np.ptp(moves, axis=0).max() < 1e-12
    assert (moves[0].mean(), moves[0].std()) == pytest.approx((-0.8, 0.3), abs=0.01)


@pytest.mark.parametrize("name", ["walking", "cbd"])
def test_the_state_known_as_a_year_opens_governs_its_deaths(name):
    settings = {"scheme.deaths": "expected", "scheme.payments_per_year": 4, "run.years": 3}
    study = pool({name: BASES[name] | {"experience": 1.2}}, settings)
    engine, alive = trace(study), 1000
    for period in range(12):
        state = engine.case.futures.states[0, period // 4, :, 7]
        alive *= period_survival(study.mortality[name], 65 + period / 4, 0.25, state) ** 1.2
        assert engine.alive[period, 0, 7] == pytest.approx(alive, rel=1e-12)


def test_noise_is_lognormal_by_age_and_year_and_unseen_by_the_valuation():
    basis = BASES["lee-carter"] | {"volatility": 0, "drift_error": 0}
    study = pool({"k": basis}, {"scheme.max_age": 100, "scheme.deaths": "expected"}, age=91)
    first = study.cohorts[0].model_dump()
    others = [
        first | {"name": "Same age, later", "age": 92, "joins_in_year": 1},
        first | {"name": "Older", "age": 92},
    ]
    engine = trace(
        example(
            {**study.model_dump(mode="json", exclude_none=True), "cohorts": [first, *others]},
            "open-pool",
        )
    )
    logs = np.log(-np.log(engine.alive[2] / engine.alive[1]))
    assert logs[0].std() == pytest.approx(0.05, rel=0.1)
    assert logs[0].mean() == pytest.approx(-1.8 + 0.07 * 3 + 0.03 * (-1 - 1.6), abs=0.007)
    assert logs[1] == pytest.approx(logs[0])
    assert abs(np.corrcoef(logs[0], logs[2])[0, 1]) < 0.15
    money = engine.case.record.money
    assert np.ptp(money[RECORDED.index("account"), 3] / money[RECORDED.index("income"), 3]) < 1e-12


def test_no_path_that_is_kept_has_a_negative_force():
    study = example(name="open-pool")
    y1, y2 = states_of(study, 4)[0].transpose(1, 0, 2)
    assert min((y1 + y2 * 1.096559466**age).min() for age in (65, 120)) >= 0


@pytest.mark.parametrize("volatility", [3e-6, 0])
def test_a_trend_that_reaches_zero_inside_the_horizon_is_refused(volatility):
    settings = {
        f"{AUSTRALIA}.a2": -1.2e-6,
        f"{AUSTRALIA}.sigma2": volatility,
        f"{AUSTRALIA}.sigma1": 0,
    }
    with pytest.raises(
        InputError, match=r"australia-male-2007.*trend reaches zero inside the horizon"
    ):
        simulate(example(settings, "open-pool"))


@pytest.mark.parametrize("sharing", ["group", "common-adjustment"])
@pytest.mark.parametrize("valuation", ["projected", "fixed"])
def test_income_is_level_in_a_mixed_pool_when_all_goes_as_projected(valuation, sharing):
    certain = {
        "walking": {"sigma1": 0, "sigma2": 0},
        "cbd": {"covariance": [[0, 0], [0, 0]]},
        "table": {},
    }
    settings = {
        "scheme.deaths": "expected",
        "scheme.valuation": valuation,
        "scheme.sharing": sharing,
    }
    settings |= {
        "cohorts.1.age": 95,
        "cohorts.1.repeats_every": 2,
        "cohorts.2.first_payment_age": 93,
    }
    settings |= {
        "scheme.max_age": 108,
        "scheme.payments_per_year": 4,
        "run.years": 18,
        "run.paths": 1,
    }
    case = simulate(
        pool({name: BASES[name] | more for name, more in certain.items()}, settings, 90)
    ).cases[0]
    for cohort in case.cohorts:
        incomes = cohort.measures["income"].value[:, 0]
        assert incomes[incomes > 0] == pytest.approx(incomes[-1], rel=1e-9)
    assert figures(case, "income", 92, cohort=2)[0] == 0


def test_under_common_adjustment_every_income_changes_alike():
    settings = {"scheme.sharing": "common-adjustment", "cohorts.1.age": 80, "run.years": 5}
    engine = trace(pool({name: BASES[name] for name in ("walking", "cbd")}, settings))
    young, old = engine.case.record.money[RECORDED.index("income_change")].reshape(2, 6, -1)
    np.testing.assert_allclose(young, old, rtol=1e-12)
    assert young[1:].std() > 0.005
