from unittest import mock

import numpy as np
import pytest

from core.analysis.illustration import illustrate
from core.analysis.results.presentation import presented
from core.analysis.simulation import simulate
from core.analysis.variants import Job
from core.engine.batch import Simulator
from core.engine.plan import plan_scenario
from core.engine.pool.drawdown import add_drawdown
from core.errors import InputError
from core.report.pages.illustration import illustration_exhibit
from core.study.editing.changes import remove_entry
from core.study.editing.tables import as_table
from core.study.illustrated import with_illustration_of
from tests.naive.drawdown import draw_down
from tests.studies import example, lognormal, static

SMALL = {
    "run.paths": 1000,
    "scheme.payments_per_year": 4,
    "market": lognormal(steps=4),
    "strategies": [static(0.3), static(0.7)],
}
ENDLESS = {"scheme.deaths": "expected"}


def study(more=None):
    return example(SMALL | (more or {}))


@pytest.mark.parametrize(
    "settings", [{}, {"cohorts.0.first_payment_age": 70, "cohorts.0.joins_in_year": 2}]
)
def test_the_account_drawn_alone_agrees_with_its_plain_twin(settings):
    plan = plan_scenario("Base", study(settings | ENDLESS))
    simulator = Simulator([plan])
    pool = simulator.cases[0][0].pool._replace(after_fee=0.998)
    found = add_drawdown(pool, plan.followed[0], 4, simulator.tape(plan))
    seen = []

    def keep():
        seen.append((pool.growth.copy(), pool.accounts[0, 0].copy()))

    simulator.run(1)  # A batch must leave nothing behind for the next.
    with mock.patch("core.engine.batch._ROWS_BETWEEN_CHECKS", 1):
        simulator.run(0, keep)
    keep()
    joins, first = plan.intakes.joins[0], plan.intakes.first_paid[0]
    growth, accounts = np.array(seen).swapaxes(0, 1)
    accounts[0] = 100
    payments = accounts * plan.prices.income_rate / 4
    payments[:first] = 0
    for lane in range(0, 512, 37):
        factors = [*growth[joins + 1 :, lane] * 0.998, 1]
        balances, failed = draw_down(100.0, payments[joins:, lane], factors)
        assert found.balances[:, lane] == pytest.approx(balances[::4], abs=1e-9)
        assert found.run_out[:, lane].tolist() == failed[::4]
    assert 0 < found.run_out.mean() < 1


def test_at_the_cohorts_age_the_figures_are_its_own_by_member_and_scaled():
    shared = {"scheme.death_benefit": 0.3, "market.inflation_rate": 0.02, "report.real_terms": True}
    found = illustrate(study(shared | {"illustration": {"sum": 5000, "strategy": 1}}))
    results = presented(simulate(study(shared | {"run.weighting": "member"})))
    own = {key: each.value[:35] for key, each in results.cases[1].cohorts[0].measures.items()}
    assert found.income[:35] == pytest.approx(50 * own["income"][:, 1:], rel=2e-3)
    assert found.estate[:35] == pytest.approx(50 * own["death_benefit"][:, 1:], rel=2e-3)
    assert found.any_cut[1:35] == pytest.approx(own["any_cut_probability"][1:, 0])


@pytest.mark.parametrize("age", [58, 74])
def test_another_age_gets_what_a_cohort_of_that_age_would_whatever_the_horizon(age):
    found = illustrate(study(ENDLESS | {"illustration.age": age, "run.years": 5}))
    alike = illustrate(study(ENDLESS | {"cohorts.0.age": age, "run.paths": 2000}))
    assert found.ages.tolist() == list(range(age, 111))
    assert found.income[:30] == pytest.approx(alike.income[:30], rel=2e-3)
    assert found.typical_run_out() == alike.typical_run_out()


def test_without_risk_the_account_runs_out_as_an_annuity_certain_does():
    level = {"strategies": [static(0.0)], "scheme.assumed_interest": 0.02}
    found = illustrate(study(ENDLESS | level))
    years = -np.log(1 - 100 / found.income[0, 1] * 4 * (1 - 1.02**-0.25)) / np.log(1.02)
    assert found.typical_run_out() == 65 + np.ceil(np.floor(4 * years) / 4)


def test_a_pool_that_shares_nothing_is_the_same_as_drawing_alone():
    found = illustrate(study(ENDLESS | {"scheme.death_benefit": 1.0, "scheme.fee_rate": 0.01}))
    assert found.typical_run_out() is None
    assert found.estate_alone[:30] == pytest.approx(found.estate[:30], rel=2e-3)


def test_the_figures_do_not_depend_on_the_threads():
    one, three = (illustrate(study({"illustration.age": 70}), Job(n)) for n in (1, 3))
    np.testing.assert_array_equal(one.income, three.income)


@pytest.mark.parametrize(("key", "value"), [("age", 110), ("cohort", 1), ("strategy", 2)])
def test_a_member_that_does_not_fit_the_study_is_refused(key, value):
    with pytest.raises(InputError, match=f"{key} (is )?{value}"):
        illustrate(study({f"illustration.{key}": value}))


def test_the_page_tells_the_move_to_cash_in_the_members_own_age():
    settings = {"illustration.age": 70, "strategies.0.cash_from_age": 80}
    page = illustration_exhibit(illustrate(study(settings)))
    assert "only cash once you are 85" in " ".join(page.notes)


def test_a_deferred_income_starts_within_a_range():
    page = illustration_exhibit(illustrate(study({"cohorts.0.first_payment_age": 72})))
    assert page.headlines[0].meaning.startswith("From age 72. It is likely to start between")
    assert [row[0] for row in page.tables[0].rows][:3] == [65, 72, 75]


def test_the_chosen_strategy_is_kept_when_another_is_deleted():
    before = study({"illustration.strategy": 1})
    table = as_table(before)
    remove_entry(table, "strategies", 0)
    assert table["illustration"]["strategy"] == 0
    after = study({"strategies": [static(0.7)], "illustration.age": 70})
    moved = with_illustration_of(after, before).illustration
    assert (moved.age, moved.strategy) == (70, 1)


def test_the_schemes_terms_reach_the_figures_and_the_words():
    terms = {"fee_rate": 0.01, "money_back": True, "smoothing_years": 3}
    asked = study({"scheme": terms, "run.weighting": "member"})
    found, own = illustrate(asked), simulate(asked).cases[0].cohorts[0].measures
    assert found.income[:30] == pytest.approx(own["income"].value[:30, 1:], rel=2e-3)
    assert found.estate[:30] == pytest.approx(own["death_benefit"].value[:30, 1:], rel=2e-3)
    words = " ".join(illustration_exhibit(found).notes)
    assert all(each in words for each in ("charge of 1%", "what you put in", "about 3 years"))


def test_a_single_last_payment_is_not_passed_off_as_a_yearly_income():
    with pytest.raises(InputError, match="paid only once"):
        illustrate(study({"cohorts.0.first_payment_age": 110}))
