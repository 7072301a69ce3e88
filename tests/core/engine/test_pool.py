import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.analysis.outset import cohort_outset
from core.analysis.simulation import simulate
from core.engine.pool import RECORDED
from tests.naive.pool import annuity_factor, run_path
from tests.studies import BASIS, CASH, example, lognormal, static, targeted, trace

FREQUENCIES = [1, 2, 4, 12, 26, 52]


@st.composite
def small_studies(draw):
    age, per_year = draw(st.integers(40, 105)), draw(st.sampled_from(FREQUENCIES))
    settings = {
        "cohorts.0.age": age,
        "cohorts.0.members": draw(st.sampled_from([1, 2, 5, 40, 5000])),
        "cohorts.0.contribution": draw(st.sampled_from([1, 100, 2.5e6])),
        "scheme.max_age": age + draw(st.integers(1, max(2, 24 // per_year))),
        "scheme.payments_per_year": per_year,
        "scheme.assumed_interest": draw(st.floats(-0.03, 0.08)),
        "scheme.death_benefit": draw(st.sampled_from([0, 0.3, 1])),
        "scheme.deaths": draw(st.sampled_from(["random", "expected"])),
        f"{BASIS}.experience": draw(st.floats(0.5, 2)),
        "strategies": [draw(st.sampled_from([CASH, static(0.7), static(3), targeted(0.1)]))],
        "run.seed": draw(st.integers(0, 1000)),
    }
    return example(settings | draw(st.sampled_from([{}, {"market": lognormal()}])))


@given(small_studies())
def test_accounts_match_the_plain_twin_and_money_is_conserved(study):
    engine = trace(study)
    record, scale = engine.case.record, study.cohorts[0].contribution
    for lane in (0, 100, 511):
        birthdays, ledger = run_path(study, engine.growth[:, lane], engine.alive[:, 0, lane])
        for row, birthday in enumerate(birthdays):
            twin = [birthday[measure] for measure in RECORDED]
            assert record.money[:, row, lane] == pytest.approx(twin, rel=1e-9, abs=1e-9 * scale)
        fund = record.money[RECORDED.index("account"), -1, lane] * record.survivors[-1, lane]
        paid_in = ledger["contributions"] + ledger["gains"]
        paid_out = ledger["income"] + ledger["estates"] + fund
        assert paid_out == pytest.approx(paid_in, abs=1e-9 * ledger["contributions"])


@pytest.mark.parametrize("market", [{}, {"market": lognormal(cash=0.01005017)}])
@pytest.mark.parametrize("per_year", FREQUENCIES)
def test_all_cash_income_with_expected_deaths_is_level(per_year, market):
    settings = {
        "scheme.deaths": "expected",
        "scheme.payments_per_year": per_year,
        "scheme.max_age": 125,
    }
    study = example(settings | market | {"strategies": [CASH], "run.paths": 600})
    income = simulate(study).cases[0].cohorts[0].measures["income"]
    start = 100 / annuity_factor(study.mortality["us-male-1915"], 65, study.scheme)
    np.testing.assert_allclose(np.array(income), start, rtol=1e-9)
    assert cohort_outset(study, 0).starting_income == pytest.approx(start, rel=1e-12)


def test_the_last_payment_empties_the_account():
    study = example({"scheme.max_age": 70, "scheme.payments_per_year": 4})
    money = dict(zip(RECORDED, trace(study).case.record.money[:, -1], strict=True))
    assert money["income"] / 4 == pytest.approx(money["account"], rel=1e-12)


@pytest.mark.parametrize("settings", [{"cohorts.0.members": 1}, {"scheme.death_benefit": 1}])
def test_there_are_no_credits_when_the_dead_leave_nothing_to_others(settings):
    cohort = simulate(example(settings | {"run.paths": 600, "run.years": 20})).cases[0].cohorts[0]
    assert np.all(cohort.measures["income_credits"].value == 0)
