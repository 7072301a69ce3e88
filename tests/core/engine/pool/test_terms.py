import numpy as np
import pytest

from core.analysis.outset import cohort_outset
from core.analysis.simulation import simulate
from core.report.pages.run.fairness import fairness_exhibit
from core.report.tidy import tidy_rows
from tests.naive.pool import annuity_factor
from tests.random_pools import BASES
from tests.studies import CASH, example, lognormal

RATE = 0.03
AS_ASSUMED = {
    "scheme.deaths": "expected",
    "scheme.assumed_interest": RATE,
    "scheme.payments_per_year": 12,
    "market": lognormal(cash=RATE),
    "strategies": [CASH],
    "run.paths": 8,
}
SMALL = {"run.paths": 600, "scheme.payments_per_year": 4, "market.steps_per_year": 4}
CALM_CBD = BASES["cbd"] | {"covariance": [[1e-14, 0], [0, 0]]}


def first_cohort(settings):
    return simulate(example(settings)).cases[0].cohorts[0]


@pytest.mark.parametrize("basis", [{}, {"mortality.us-male-1915": CALM_CBD}])
@pytest.mark.parametrize(
    "terms",
    [
        {"scheme.death_benefit": 0.3},
        {"scheme.money_back": True},
        {"scheme.money_back": True, "scheme.death_benefit": 0.3, "scheme.smoothing_years": 4},
        {
            "scheme.money_back": True,
            "cohorts.0.first_payment_age": 70,
            "scheme.payments_per_year": 1,
        },
        {"scheme.money_back": True, "scheme.assumed_interest": 0, "market": lognormal(cash=0)},
        {
            "scheme.money_back": True,
            "scheme.assumed_interest": -0.01,
            "market": lognormal(cash=-0.01),
        },
    ],
)
def test_priced_benefits_leave_income_level(terms, basis):
    study = example(AS_ASSUMED | terms | basis | {"scheme.price_death_benefit": True})
    income = simulate(study).cases[0].cohorts[0].measures["income"].value[:, 0]
    paid = income[study.cohorts[0].paid_from - 65 :]
    np.testing.assert_allclose(paid, cohort_outset(study, 0).starting_income, rtol=5e-5)
    plain = example(
        AS_ASSUMED | terms | basis | {"scheme.money_back": False, "scheme.death_benefit": 0}
    )
    assert paid[0] < 0.99 * cohort_outset(plain, 0).starting_income


def test_an_estate_gets_the_contribution_less_the_income_paid():
    settings = {"scheme.money_back": True, "scheme.price_death_benefit": True}
    measures = first_cohort(AS_ASSUMED | settings).measures
    income, benefit = measures["income"].value[0, 0], measures["death_benefit"].value[:-1, 0]
    expected = np.maximum(100 - income * np.arange(len(benefit)), 0)
    np.testing.assert_allclose(benefit, expected, atol=1e-6)


def test_a_fee_lowers_income_at_its_rate_and_is_the_whole_actuarial_loss():
    cohort = first_cohort(AS_ASSUMED | {"scheme.fee_rate": 0.01})
    income = cohort.measures["income"].value[:, 0]
    np.testing.assert_allclose(income[1:] / income[:-1], 0.99, rtol=1e-9)
    study = example(AS_ASSUMED)
    dearer = study.scheme.model_copy(update={"assumed_interest": (1 + RATE) / 0.99 - 1})
    basis = study.mortality["us-male-1915"]
    worth = annuity_factor(basis, 65, dearer) / annuity_factor(basis, 65, study.scheme)
    assert cohort.figures["actuarial_gain"].value == pytest.approx(worth - 1, rel=1e-8)
    assert cohort.figures["lifetime_fees"].value > 100 * (1 - worth)


def test_smoothing_moves_income_a_third_of_the_way_and_faster_once_life_is_short():
    settings = {
        "scheme.payments_per_year": 1,
        "scheme.smoothing_years": 3,
        "market": lognormal(cash=0.06),
    }
    study = example(AS_ASSUMED | settings)
    measures = simulate(study).cases[0].cohorts[0].measures
    income, account = (measures[key].value[:, 0] for key in ("income", "account"))
    factors = cohort_outset(study, 0).annuity_factors[1:]
    speed, target = 1 / np.clip(factors / 2, 1, 3), account[1:] / factors
    assert (speed[0], speed[-2]) == (1 / 3, 1)
    np.testing.assert_allclose(income[1:], income[:-1] ** (1 - speed) * target**speed)
    assert income[-1] == pytest.approx(account[-1])


def test_smoothing_is_shown_beside_the_same_paths_without_it():
    case = simulate(example(SMALL | {"scheme.smoothing_years": 5})).cases[0]
    smooth, rough, plain = (
        cohort.measures["cut_probability"].value[1:15, 0]
        for cohort in (case.cohorts[0], case.unsmoothed.cohorts[0], first_cohort(SMALL))
    )
    assert (rough == plain).all()
    assert smooth.mean() < rough.mean() / 3


@pytest.mark.parametrize(
    "neutral",
    [
        {"scheme.fee_rate": 0, "scheme.smoothing_years": 1, "scheme.money_back": False},
        {"scheme.price_death_benefit": True},
        {"cohorts.0.priced_on": "us-male-1915"},
    ],
)
def test_a_neutral_term_changes_no_digit(neutral):
    plain, termed = (list(tidy_rows(simulate(example(SMALL | s)))) for s in ({}, neutral))
    assert plain == termed


@pytest.mark.parametrize("stochastic", [None, "women", "unisex"])
def test_unisex_pricing_moves_money_from_men_to_women(stochastic):
    def basis(name, level):
        spread = 1e-14 * (name == stochastic)
        return BASES["cbd"] | {"k": [level, 0.11], "covariance": [[spread, 0], [0, 0]]}

    bases = {name: basis(name, k) for name, k in (("men", -3), ("women", -3.4), ("unisex", -3.2))}
    member = {"members": 500, "age": 65, "contribution": 100, "priced_on": "unisex"}
    cohorts = [member | {"name": sex.title(), "mortality": sex} for sex in ("men", "women")]
    results = simulate(example(AS_ASSUMED | {"mortality": bases, "cohorts": cohorts}))
    men, women = results.cases[0].cohorts
    np.testing.assert_allclose(men.measures["income"].value, women.measures["income"].value)
    alone = first_cohort(AS_ASSUMED | {"mortality": bases, "cohorts.0.mortality": "women"})
    survivors = [each.measures["survivors"].value[:, 0] for each in (women, alone)]
    np.testing.assert_allclose(2 * survivors[0], survivors[1], rtol=1e-4)
    gains = [each.gains["group"] for each in (men, women)]
    assert gains[1].mispricing.value == pytest.approx(-gains[0].mispricing.value)
    assert gains[1].mispricing.value > 0.03
    assert gains[1].by_rule.value == pytest.approx(0, abs=1e-9)
    assert "from Men" in fairness_exhibit(results, results.cases[0]).findings[-1]


def test_smoothing_starts_afresh_after_years_with_no_withdrawal():
    rates = {"scheme.withdrawal_rate": [[69, 0], [70, 0.05]], "scheme.payments_per_year": 1}
    measures = first_cohort(AS_ASSUMED | rates | {"scheme.smoothing_years": 3}).measures
    income, account = (measures[key].value[:, 0] for key in ("income", "account"))
    assert not income[:5].any()
    assert income[5] == pytest.approx(0.05 * account[5])
