"""A retiree's choices, against sums done by hand: a tenth die each year, and interest is 4%."""

from copy import deepcopy
from unittest import mock

import numpy as np
import pytest

from core import api
from core.analysis.choices import offers_to
from core.analysis.illustration import illustrate
from core.analysis.simulation import simulate
from core.analysis.variants import Job
from core.errors import InputError
from core.study.choices import MOST_CHOICES, Bar
from core.study.illustrated import member_of
from tests.naive.drawdown import draw_down
from tests.reference.plain_study import level_mortality, plain_study
from tests.studies import static

SPOUSE = {"spouse": {"age": 62, "mortality": "light", "share": 0.6}}
FULL, GUARANTEE = {"money_back": "full"}, {"guarantee_years": 10}
SAVER = {"age": 60, "first_payment_age": 65, "contribution": 0, "yearly_contribution": 10}
V = 1 / 1.04


def fund(*terms, **settings):
    """The first cohort is illustrated. Cash earns just the assumed interest."""
    usual = {"members": 100, "age": 65, "contribution": 100, "mortality": "basis"}
    table = {
        "cohorts": [usual | {"name": f"C{n}"} | each for n, each in enumerate(terms)],
        "mortality.light": level_mortality(0.05),
        "scheme.max_age": 100,
        "scheme.assumed_interest": 0.04,
        "scheme.price_death_benefit": True,
        "market.cash_rate": 0.04,
    }
    return plain_study(deepcopy(table | {k.replace("__", "."): v for k, v in settings.items()}))


def offers(*terms, **settings):
    return offers_to(member_of(fund(*terms, **settings)))


def chances(rate, age):
    """Of being alive and paid, on each of the next 60 birthdays."""
    years = np.arange(60)
    return (1 - rate) ** years * (age + years <= 100)


def value(weights, discount=V):
    return weights @ discount ** np.arange(len(weights))


def joint(age, spouse_age):
    own = chances(0.1, age)
    return value(own + 0.6 * (1 - own) * chances(0.05, spouse_age))


@pytest.mark.parametrize(("asked", "spouse_age"), [({}, 67), ({"spouse_age": 55}, 55)])
def test_choices_are_priced_for_the_retirees_age_sum_and_spouse(asked, spouse_age):
    plain, couple = offers({}, SPOUSE, illustration={"age": 70, "sum": 5000} | asked)
    assert plain.income[[0, 10]] == pytest.approx(5000 / value(chances(0.1, 70)))
    assert couple.income[[0, 10]] == pytest.approx(5000 / joint(70, spouse_age))
    assert couple.spouse_income[1] == pytest.approx(0.6 * couple.income[0])
    assert (plain.is_own, couple.is_own, plain.spouse_income[1]) == (True, False, 0)


def test_a_retiree_on_the_spouses_basis_takes_that_side_of_the_couple():
    spouse = member_of(fund({"mortality": "light", "age": 70}, SPOUSE)).spouse
    assert (spouse.age, spouse.mortality) == (73, "basis")


def test_a_guarantee_leaves_its_remaining_payments():
    _, found = offers({}, GUARANTEE)
    income = 100 / value(np.where(np.arange(60) < 10, 1, chances(0.1, 65)))
    assert (found.income[0], found.estate[1]) == pytest.approx((income, 9 * income))
    assert found.runs_out == 75


@pytest.mark.parametrize("kind", ["full", "scheduled"])
def test_money_back_pays_for_itself_and_runs_out_when_the_sum_is_drawn(kind):
    _, found = offers({}, {"money_back": kind})
    income, years = found.income[0], np.arange(35)
    refunds = 0.1 * 0.9**years * np.maximum(100 - income * (years + 1), 0)
    assert income * value(chances(0.1, 65)) + V * value(refunds) == pytest.approx(100)
    assert found.estate[1] == pytest.approx(100 - income)
    assert found.runs_out == 65 + np.ceil(100 / income)


def test_a_death_benefit_is_a_share_of_the_account_and_never_runs_out():
    _, found = offers({}, {"death_benefit": 0.5})
    survival = 0.9 / 0.95
    income = 100 / value(survival ** np.arange(36))
    account = (100 - income) * 1.04 / survival
    assert (found.income[0], found.estate[1]) == pytest.approx((income, account / 2))
    assert found.runs_out is None


def test_an_own_interest_starts_higher_and_drifts_down():
    _, found = offers({}, {"assumed_interest": 0.07}, scheme__sharing="common-adjustment")
    income = 100 / value(chances(0.1, 65), 1 / 1.07)
    assert found.income[[0, 10]] == pytest.approx([income, income * (1.04 / 1.07) ** 10])


def test_guaranteed_payments_follow_the_drift_and_the_pages_money():
    real = {"market__inflation_rate": 0.02, "report__real_terms": True}
    terms = GUARANTEE | {"assumed_interest": 0.07}
    _, found = offers({}, terms, scheme__sharing="common-adjustment", **real)
    assert found.estate[1] == pytest.approx(found.income[1:10].sum())


def test_choices_are_in_todays_money_if_the_page_is():
    plain, _ = offers({}, FULL, market__inflation_rate=0.02, report__real_terms=True)
    assert plain.income[10] == pytest.approx(plain.income[0] / 1.02**10)


@pytest.mark.parametrize("terms", [SPOUSE | FULL, SPOUSE | GUARANTEE, SAVER | SPOUSE | FULL])
def test_the_illustrated_choice_is_the_page_of_a_riskless_pool(terms):
    monthly = {"scheme__payments_per_year": 4, "scheme__reviews_per_year": 1}
    found = illustrate(fund(terms, {}, illustration__sum=700, **monthly), Job(1))
    own = found.choices[1]
    for key in ("income", "spouse_income", "estate"):
        expected = pytest.approx(getattr(own, key)[:30], rel=2e-3, nan_ok=True)
        assert getattr(found, key)[:30, 1] == expected


def test_a_spouse_draws_all_within_a_guarantee_and_nothing_past_the_last_age():
    old = {"spouse": SPOUSE["spouse"] | {"age": 80}}
    _, found = offers({}, old | GUARANTEE)
    assert (found.spouse_income / found.income)[[9, 10, 20, 21]] == pytest.approx([1, 0.6, 0.6, 0])


@pytest.mark.parametrize(
    ("terms", "settings"),
    [
        ({}, {}),
        (SAVER, {}),
        ({}, {"scheme__money_back": "full"}),
        ({}, {"scheme__death_benefit": 1}),
    ],
)
def test_a_study_with_one_kind_of_terms_has_no_choices(terms, settings):
    assert offers(terms, {"age": 70}, **settings) == ()


def test_couples_of_all_ages_are_one_choice_and_the_rarest_choices_are_left_out():
    older = {"spouse": SPOUSE["spouse"] | {"age": 70}}
    assert len(offers({}, SPOUSE, older)) == 2
    found = offers(*({"guarantee_years": n, "members": n} for n in range(1, 12)))
    assert [each.kind.guarantee_years for each in found] == [0, 11, 10, 9, 8, 7, 6, 1]
    assert len(found) == MOST_CHOICES


LOW = {"scheme__assumed_interest": 0.0002, "mortality__basis": level_mortality(0.2)}


def test_a_choice_that_is_not_open_has_a_reason_and_no_figures():
    for found, bar in (
        (offers({}, FULL | {"mortality": "light", "age": 20}, **LOW), Bar.REFUND),
        (offers({}, SPOUSE, illustration__spouse_age=100), Bar.SPOUSE_AGE),
        (offers(SAVER, {"money_back": "capital-access"}), Bar.SAVING),
    ):
        assert [each.bar for each in found] == [None, bar]
        assert np.isnan(found[1].income).all()
    unpriced = {"scheme__sharing": "common-adjustment", "scheme__price_death_benefit": False}
    assert offers({"death_benefit": 0.5}, **unpriced)[0].bar is Bar.OTHERS_WOULD_PAY


def test_own_terms_that_are_not_open_are_refused_in_plain_words():
    with pytest.raises(InputError, match="spouse would be 102"):
        member_of(fund({"spouse": SPOUSE["spouse"] | {"age": 75}}, illustration__age=92))
    steep = {"model": "life-table", "first_age": 0, "qx": [0.01] * 80 + [0.3] * 50 + [1]}
    with pytest.raises(InputError, match="cannot be offered at age 80"):
        member_of(fund(FULL, illustration__age=80, **LOW | {"mortality__basis": steep}))


@pytest.mark.parametrize("terms", [{}, GUARANTEE | {"contribution_spread": 1.0}, SPOUSE])
def test_a_saver_on_her_own_pays_in_the_same_amounts(terms):
    growing = SAVER | {"contribution_growth": 0.1} | terms
    study = fund(growing, illustration__sum=20, scheme__deaths="random", run__paths=50)
    saved = [sum(20 * 1.1**k * 1.04 ** (n - k) for k in range(min(n, 4) + 1)) for n in range(6)]
    assert illustrate(study, Job(1)).estate_alone[:6, 1] == pytest.approx(saved, rel=2e-3)


def test_a_savers_own_account_then_runs_out_as_its_plain_twin_does():
    found = illustrate(fund(SAVER), Job(1))
    savings = sum(10 * 1.04**k for k in range(1, 6))
    income = sum(10 * (1.04 / 0.9) ** k for k in range(1, 6)) / value(chances(0.1, 65))
    _, failed = draw_down(savings, [income] * 30, [1.04] * 30)
    assert found.income[5, 1] == pytest.approx(income, rel=2e-3)
    assert found.typical_run_out() == 65 + failed.index(True)


@pytest.mark.parametrize(
    ("terms", "age", "alike"),
    [
        (SPOUSE | FULL, 70, {"spouse": SPOUSE["spouse"] | {"age": 67}}),
        (GUARANTEE | {"strategy": {"kind": "constant", "equity": 0.0}}, 55, {}),
        (SAVER, 50, {}),
        (SAVER, 70, {"first_payment_age": 70, "contribution": 10, "yearly_contribution": 0}),
    ],
)
def test_another_age_keeps_the_terms_whatever_the_horizon(terms, age, alike):
    found = illustrate(fund(terms, illustration__age=age, run__years=5), Job(1))
    expected = illustrate(fund(terms | alike | {"age": age}), Job(1))
    assert found.ages[-1] == 100
    for key in ("income", "estate", "estate_alone"):
        assert getattr(found, key) == pytest.approx(getattr(expected, key), rel=2e-3, abs=1e-9)


def test_a_saver_of_another_age_still_pays_for_the_spouses_of_those_who_die():
    terms, random = (
        SAVER | SPOUSE | {"members": 5000},
        {"scheme__deaths": "random", "run__paths": 50},
    )
    found = illustrate(fund(terms, illustration__age=55, **random), Job(1))
    assert found.income[10, 1] == pytest.approx(found.choices[1].income[10], rel=0.02)


def test_a_funds_run_serves_its_savers_illustration_and_choices():
    study = fund(SAVER | FULL, SPOUSE, strategies=[static(0.5)], run__paths=100)
    results, alone = simulate(study, threads=1), illustrate(study, Job(1))
    with mock.patch("core.analysis.illustration._simulated", side_effect=AssertionError):
        kept = illustrate(study, results=results)
    assert kept.estate_alone == pytest.approx(alone.estate_alone)
    assert len(kept.choices) == 3


@pytest.mark.filterwarnings("ignore::core.api.LifepoolWarning")
def test_python_gives_the_choices_and_the_ages_as_frames():
    found = api.illustrate(fund(SPOUSE, GUARANTEE), threads=1)
    choices = found.choices_frame().set_index("choice")
    assert choices.loc["60% to your spouse", "spouse_income"] == pytest.approx(60 / joint(65, 62))
    assert choices.loc["Paid for at least 10 years", "estate_runs_out"] == 75
    assert found.to_frame().spouse_income[0] == pytest.approx(60 / joint(65, 62), rel=2e-3)
    assert "Your choices, side by side" in found._repr_html_()
    assert api.illustrate(fund({}), threads=1).choices_frame().empty
