"""Results that only members' own terms give: gains by kind, a deepened fall, and analyses."""

import numpy as np
import pytest

from core.analysis.crash import CRASH, deeper_fall
from core.analysis.exploring.methods import explore
from core.analysis.outset import expected_membership
from core.analysis.results.presentation import presented
from core.analysis.simulation import simulate
from core.errors import InputError
from core.report.tidy import fund_rows, tidy_rows
from core.study.kinds import kinds_of_terms
from core.study.parts.analyses import Sweep
from core.study.typical import FEW_COHORTS, typical_intakes
from tests.mixed_pools import AS_ASSUMED, cohort, crashed, pool, spouse

SINGLES = [cohort(f"Singles {age}", {}, age=age, members=age - 70) for age in (76, 80, 84)]
COUPLES = [cohort(f"Couples {age}", spouse(), age=age, members=4) for age in (78, 82)]
RANDOM = {"scheme.deaths": "random", "run.paths": 256}


def test_kinds_are_named_by_what_sets_them_apart():
    def names(*terms, **changes):
        return list(kinds_of_terms(pool([cohort(each) for each in terms], changes)))

    assert names("plain", "younger spouse", "older spouse") == ["Couples", "Singles"]
    assert names("plain", "guarantee") == ["Basic terms", "Guarantee"]
    assert names("full refund", "full refund with a spouse") == ["Couples", "Singles"]
    assert names("own interest", "own interest with a spouse") == [
        "Couples, lower start",
        "Singles, higher start",
    ]


def test_a_kinds_gain_is_its_cohorts_by_money_and_its_interval_allows_for_their_tie():
    [case] = simulate(pool(SINGLES + COUPLES, RANDOM), threads=1).cases
    singles, couples = case.kinds
    assert [each[:3] for each in case.kinds] == [("Singles", 30, 100), ("Couples", 8, 100)]
    gains = [each.gains["group"].total.value for each in case.cohorts[:3]]
    own, other = (each.gains["group"].total for each in (singles, couples))
    assert own.value == pytest.approx(np.average(gains, weights=[6, 10, 14]))
    # On every path, what one kind gains the other loses: so the intervals mirror each other too.
    assert own.high > own.low
    assert own.scaled(30) == pytest.approx(np.array(other.scaled(-8))[[0, 2, 1]], abs=1e-6)


def test_typical_members_include_a_rare_kind_and_stay_few_in_any_order():
    many = [cohort(f"Singles {age}", {}, age=age) for age in range(70, 85)]
    many += [*COUPLES, cohort("guarantee", members=1)]
    typical = typical_intakes(pool(many))
    assert {"guarantee", "Couples 78"} < set(typical) == set(typical_intakes(pool(many[::-1])))
    assert len(typical) <= FEW_COHORTS


@pytest.mark.parametrize("rule", ["group", "common-adjustment"])
def test_the_deeper_fall_is_what_a_run_through_that_crash_gives(rule):
    study = pool([cohort("plain"), cohort("full refund")], AS_ASSUMED | {"scheme.sharing": rule})
    found = deeper_fall(study)
    [case] = simulate(crashed(study, CRASH), threads=1).cases
    income = case.cohorts[found.cohort].measures["income"].value[:, 0]
    assert found.fall == pytest.approx(1 - income[found.years_on] / income[0], abs=1e-4)
    assert found.fall == pytest.approx(1 - income[1:4].min() / income[0], abs=1e-4)
    assert found.without_refunds == pytest.approx(CRASH)


def test_only_a_grave_fall_is_a_warning():
    def warnings(terms, age):
        return " ".join(simulate(pool([cohort(terms, age=age)], AS_ASSUMED), threads=1).warnings)

    assert "Put it on a fixed schedule" in warnings("full refund", 80)
    assert "Money back" not in warnings("scheduled refund", 65) + warnings("money back", 80)


def test_expected_membership_counts_spouses_as_the_fund_does():
    study = pool([cohort("plain"), cohort("younger spouse")], AS_ASSUMED)
    members = simulate(study, threads=1).cases[0].fund.measures["members"].value[:, 0]
    assert expected_membership(study).sum(axis=0) == pytest.approx(members, rel=1e-5)


def test_the_csvs_have_spouses_and_reserves_where_there_are_any_and_in_real_terms():
    real = {"report.real_terms": True, "market.inflation_rate": 0.1}
    study = pool([cohort("plain"), cohort("full refund with a spouse")], AS_ASSUMED | real)
    paid = simulate(study, threads=1)
    rows = [row for row in tidy_rows(presented(paid)) if row.measure == "spouse_income"]
    assert {row.cohort for row in rows} == {"full refund with a spouse"}
    first = paid.cases[0].cohorts[1].measures["income"].value[0, 0]
    assert next(r.value for r in rows if r.age == 82) == pytest.approx(0.6 * first / 1.21, rel=1e-5)
    as_paid, deflated = (
        {row.measure: row.value for row in fund_rows(each) if row.year == 2}
        for each in (paid, presented(paid))
    )
    for measure in ("spouse_income", "refund_reserve"):
        assert 0 < deflated[measure] == pytest.approx(as_paid[measure] / 1.21)


def sweep(**outcome):
    inputs = [{"key": "cohorts.1.contribution", "low": 100, "high": 200, "steps": 2}]
    return Sweep.model_validate({"name": "Sweep", "outcome": outcome, "inputs": inputs})


def test_an_analysis_can_follow_a_spouses_income():
    study = pool([cohort("plain"), cohort("younger spouse")], AS_ASSUMED)
    own, spouses = (
        [each.outcome.value for each in explore(study, sweep(measure=key, age=85, cohort=1)).trials]
        for key in ("income", "spouse_income")
    )
    assert spouses == pytest.approx(0.6 * np.array(own))


@pytest.mark.parametrize(
    ("outcome", "reason"),
    [
        ({"measure": "spouse_income", "age": 85}, '"plain" have none'),
        ({"measure": "refund_reserve", "year": 1}, "needs money back that the account does not"),
    ],
)
def test_an_analysis_of_what_the_terms_lack_is_refused_before_it_runs(outcome, reason):
    with pytest.raises(InputError, match=reason):
        explore(pool([cohort("plain"), cohort("younger spouse")]), sweep(**outcome))
