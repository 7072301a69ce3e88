import numpy as np
import pytest
from hypothesis import assume, given

from core.analysis.outset import cohort_outset
from core.analysis.simulation import simulate
from core.engine.plan import plan_scenario
from core.engine.pool.ledger import FEES, FEES_PAID, TRANSFERS
from core.engine.pool.record import RECORDED
from core.engine.reviews.review import needs_reviews
from core.sharing import RULES
from tests.naive.pool import annuity_factor, run_path
from tests.random_pools import small_pools
from tests.studies import CASH, example, lognormal, trace

FREQUENCIES = [1, 2, 4, 12, 26, 52]


def is_reset_simply(study):
    """A pool that smooths for all takes the review stages, which have their own twin."""
    return not needs_reviews(plan_scenario("Base", study), RULES[study.scheme.sharing])


@given(small_pools().filter(is_reset_simply))
def test_accounts_match_the_plain_twin_and_money_is_conserved(study):
    engine = trace(study)
    record, futures = engine.case.record, engine.case.futures
    simulated = study.simulated_bases() if study.scheme.valuation != "fixed" else []
    # An interpolated annuity factor may be 1e-5 from the sum, in each of a few years.
    precision, scale = 5e-5 if simulated else 1e-9, max(c.contribution for c in study.cohorts)
    for lane in (0, 511):
        states = {name: futures.states[i, :, :, lane] for i, name in enumerate(simulated)}
        intakes, ledger = run_path(study, engine.growth[:, lane], engine.alive[:, :, lane], states)
        fund = 0
        for each in engine.plan.followed:
            money, alive = record.money[:, each.rows, lane], record.survivors[each.rows, lane]
            for row, twin in enumerate(intakes[each.intake].birthdays):
                found = [money[RECORDED.index(measure), row] for measure in twin]
                assert found == pytest.approx(
                    list(twin.values()), rel=precision, abs=precision * scale
                )
            twin = intakes[each.intake]
            paid_in = twin.cohort.members * twin.cohort.contribution
            for books, _ in engine.case.ledgers.values() if engine.growth[:, lane].all() else ():
                gain = books[each.intake, TRANSFERS, lane] - books[each.intake, FEES, lane]
                assert gain + paid_in == pytest.approx(twin.received, rel=precision)
                assert books[each.intake, FEES_PAID, lane] == pytest.approx(
                    twin.fees, rel=precision, abs=1e-12 * scale
                )
            if study.scheme.money_back and study.scheme.sharing != "overlay":
                lived = min(len(twin.benefits), len(each.ages) - 1)
                found = engine.case.death_benefits[each.rows, lane][:lived]
                assert found == pytest.approx(twin.benefits[:lived], abs=10 * precision * scale)
            if each.year + len(alive) - 1 == study.years:
                fund += money[RECORDED.index("account"), -1] * alive[-1]
        paid_out = ledger["income"] + ledger["estates"] + ledger["fees"] + fund
        assert paid_out == pytest.approx(
            ledger["contributions"] + ledger["gains"], abs=precision * ledger["contributions"]
        )


@given(small_pools(frequencies=[1]).filter(is_reset_simply))
def test_money_is_conserved_on_every_path_by_the_engines_own_record(study):
    assume(study.scheme.sharing != "overlay")  # There the record does not tell what estates got.
    engine = trace(study)
    record, shape = engine.case.record, (study.years + 1, len(engine.plan.followed), 512)
    account, income, alive, joined = np.zeros((4, *shape))
    for each in engine.plan.followed:
        place = slice(each.year, each.year + len(each.ages)), each.intake
        account[place], income[place] = (
            record.money[RECORDED.index(m), each.rows] for m in ("account", "income")
        )
        alive[place] = record.survivors[each.rows]
        joined[each.year, each.intake] = 1
    invested = (account - income)[:-1] * engine.growth[:, None] * (1 - study.scheme.fee_rate)
    owed = engine.plan.contributions[:, None] - income.cumsum(axis=0)[:-1]
    refund = np.clip(owed, 0, invested) * study.scheme.money_back
    benefit = np.maximum(refund, study.scheme.death_benefit * invested)
    staying = (alive * (1 - joined))[1:]
    survivors = (staying * (invested > 1e-12 * account[:-1])).sum(axis=1, keepdims=True)
    estates = (alive[:-1] - staying) * np.where(survivors > 0, benefit, invested)
    before, after = (
        (alive[:-1] * invested).sum(axis=1),
        (staying * account[1:] + estates).sum(axis=1),
    )
    np.testing.assert_allclose(after, before, rtol=1e-11, atol=1e-11 * (alive * account).max())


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
