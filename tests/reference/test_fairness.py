"""Donnelly's pools by simulation, against their exact sums."""

import numpy as np
import pytest
from hypothesis import given, settings

from core.analysis.simulation import simulate
from core.engine.record import RECORDED
from core.report.fairness_exhibit import fairness_exhibit, verdict
from core.study.editing import as_table
from core.study.warnings import pool_warnings
from tests.random_pools import small_pools
from tests.studies import BASIS, CASH, example, figures, lognormal, trace


def rich_and_poor(changes=None):
    return example({"scenarios": []} | (changes or {}), "rich-and-poor")


def near(estimate, value, intervals=2):
    return abs(estimate.value - value) <= intervals * (estimate.high - estimate.value) + 1e-9


@pytest.mark.parametrize(("others", "gain"), [(10, -0.0237537), (100, -0.0043102)])
def test_the_rich_member_pays_the_exact_amount_and_nobody_does_under_the_overlay(others, gain):
    poor, rich = simulate(rich_and_poor({"cohorts.0.members": others})).cases[0].cohorts
    assert near(rich.figures["actuarial_gain"], gain)
    assert rich.figures["actuarial_gain"].high - rich.figures["actuarial_gain"].low < 0.001
    assert poor.gains["group"].total.value * others == pytest.approx(
        -10 * rich.gains["group"].total.value
    )
    assert near(rich.gains["overlay"].total, 0)


def test_the_old_pay_the_young():
    frail = {"model": "life-table", "first_age": 99, "qx": [0.5, 1]}
    changes = {
        "mortality.frail": frail,
        "cohorts.1": {"members": 10, "contribution": 1, "mortality": "frail"},
    }
    case = simulate(rich_and_poor(changes)).cases[0]
    assert near(case.cohorts[1].gains["group"].total, -0.0071751)
    assert "money moves from Group B (-0.7" in verdict(case, "group")


def test_a_gain_inside_its_interval_is_not_called_a_subsidy():
    case = simulate(rich_and_poor({"run.paths": 20})).cases[0]
    gain = case.cohorts[1].gains["overlay"].by_rule
    assert gain.low < 0 < gain.high
    assert "no subsidy shows" in verdict(case, "overlay")


@settings(max_examples=15)
@given(small_pools(frequencies=[1, 4]))
def test_nobody_gains_under_the_overlay_in_any_pool(study):
    changes = {"scheme.sharing": "overlay", "run.paths": 20_000, "scheme.valuation": "projected"}
    changes |= {"mortality.lee-carter.noise": None, "strategies": [CASH]}
    for cohort in simulate(example(as_table(study) | changes)).cases[0].cohorts:
        assert near(cohort.gains["overlay"].by_rule, 0, intervals=2.3)


@pytest.mark.parametrize("members", [1, 3, 200])
def test_nobody_gains_among_equals_under_any_rule(members):
    one = example().cohorts[0].model_dump() | {"members": members, "age": 90}
    changes = {
        "run.compare_sharing": True,
        "market": lognormal(),
        "scheme.payments_per_year": 4,
        "scheme.death_benefit": 0.2,
    }
    alone = simulate(example(changes | {"cohorts": [one], "run.paths": 600})).cases[0].cohorts[0]
    assert {gain.total for gain in alone.gains.values()} == {(0, 0, 0)}
    split = simulate(example(changes | {"cohorts": [one, one | {"name": "Rest", "members": 2}]}))
    assert all(near(gain.total, 0) for gain in split.cases[1].cohorts[0].gains.values())


def test_mispriced_mortality_is_kept_apart_from_the_rules_own_transfers():
    one = example().cohorts[0].model_dump()
    changes = {
        "cohorts": [one, one | {"name": "Healthy", "mortality": "healthy"}],
        "scheme.deaths": "expected",
    }
    changes |= {
        "mortality.healthy": as_table(example())["mortality"]["us-male-1915"] | {"experience": 0.8}
    }
    results = simulate(example(changes | {"run.paths": 1, "scheme.payments_per_year": 1}))
    gain = results.cases[0].cohorts[1].gains["group"]
    assert (gain.by_rule.value, gain.mispricing.value) == (0, pytest.approx(gain.total.value))
    assert gain.total.value > 0.03
    exhibit = fairness_exhibit(results, results.cases[0])
    assert "no subsidy shows" in exhibit.findings[0]
    assert "Mispriced mortality" in [column.title for column in exhibit.tables[0].columns]


@pytest.mark.parametrize(("sharing", "extra"), [("group", 0), ("overlay", 1)])
def test_deaths_one_at_a_time_multiply_an_account_by_the_papers_factor(sharing, extra):
    changes = {
        "cohorts.0.members": 10,
        "cohorts.0.age": 85,
        "scheme.sharing": sharing,
        "run.years": 3,
    }
    engine = trace(
        example(
            changes | {"strategies": [CASH], "market.cash_rate": 0, "scheme.withdrawal_rate": 0}
        )
    )
    alive = np.insert(engine.alive[:, 0], 0, 10, axis=0)
    singly = (np.diff(alive, axis=0) >= -1).all(axis=0) & (alive[-1] > 0)
    dead = 10 - alive[-1, singly]
    accounts = engine.case.record.money[RECORDED.index("account"), -1, singly]
    assert accounts == pytest.approx(100 * (1 + dead / (10 + extra - dead)), rel=1e-12)
    assert dead.max() > 4


def test_under_the_overlay_an_estate_gets_a_share_of_its_own_and_the_others_deaths():
    case = simulate(rich_and_poor({"scheme.sharing": "overlay", "run.paths": 100_000})).cases[0]
    # He has half of the claims, on his own 10 and on an expected 1 from the others.
    assert figures(case, "death_benefit", 99, cohort=1)[0] == pytest.approx(5.5)
    assert near(case.cohorts[1].gains["overlay"].to_estates, 0.1 * 0.55 * 0.9 / 1.9)


def test_a_withdrawal_rate_sets_income_and_the_last_payment_empties_the_account():
    changes = {
        "scheme.withdrawal_rate": [[65, 0.04], [75, 0.08]],
        "scheme.max_age": 80,
        f"{BASIS}.a": 0.01,
    }
    case = simulate(example(changes | {"run.paths": 600})).cases[0]
    rates = [
        figures(case, "income", age)[0] / figures(case, "account", age)[0]
        for age in (65, 70, 79, 80)
    ]
    assert rates == pytest.approx([0.04, 0.06, 0.08, 52])


def test_only_a_member_too_large_for_the_pool_draws_a_warning():
    (warning,) = pool_warnings(rich_and_poor())
    assert '"Group B" is too large' in warning
    assert pool_warnings(rich_and_poor({"cohorts.0.members": 1000})) == []
    assert pool_warnings(rich_and_poor({"cohorts.1.contribution": 1})) == []
