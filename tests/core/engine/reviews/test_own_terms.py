"""What must hold of any pool whose members have their own terms."""

import numpy as np
import pytest

from core.analysis.simulation import simulate
from core.engine.pool.totals import ADJUSTMENTS
from core.study.editing.applying import with_settings
from tests.mixed_pools import (
    AS_ASSUMED,
    RATE,
    TERMS,
    allowed_under,
    cohort,
    crashed,
    growths,
    played,
    pool,
    random_mix,
    timing,
)
from tests.studies import lognormal, static

TIMINGS = pytest.mark.parametrize(("payments", "reviews"), [(1, 1), (4, 4), (4, 2), (12, 1)])
VALUATIONS = pytest.mark.parametrize("valuation", ["projected", "current", "fixed"])
STEADIED = {"scheme.smoothing_years": 4, "scheme.max_cut": 0.01, "scheme.max_rise": 0.01}
CERTAIN = ("men", "women", "table")


def assert_on_planned_drift(study, drifts):
    engine = played(study)
    for place, (each, drift) in enumerate(zip(study.cohorts, drifts, strict=True)):
        paid = np.array([row[0] for row in engine.incomes[place].values()])
        paid = paid[each.paid_from - each.age : study.scheme.max_age - each.age + 1]
        planned = paid[0] * drift ** np.arange(len(paid))
        assert paid[0] > 0
        np.testing.assert_allclose(paid, planned, rtol=1e-8, err_msg=each.name)
    return engine


def as_assumed(cohorts, valuation, changes):
    """Frozen rates are as assumed only where mortality has no trend."""
    basis = "men" if valuation == "current" else "table"
    cohorts = [
        each | {"mortality": basis, "joins_in_year": n % 3} for n, each in enumerate(cohorts)
    ]
    return pool(cohorts, AS_ASSUMED | {"scheme.valuation": valuation} | changes)


def planned_drifts(study):
    return [(1 + RATE) / (1 + (each.assumed_interest or RATE)) for each in study.cohorts]


@VALUATIONS
@TIMINGS
def test_under_group_income_is_level_when_all_is_as_assumed(payments, reviews, valuation):
    cohorts = [cohort(name) for name in TERMS if "own interest" not in name]
    study = as_assumed(cohorts, valuation, timing(payments, reviews))
    totals = assert_on_planned_drift(study, [1] * len(cohorts)).totals
    for key in (*ADJUSTMENTS, "funding_ratio"):
        np.testing.assert_allclose(totals[key][totals["paid"] > 0], 1, rtol=1e-8, err_msg=key)


@pytest.mark.parametrize("name", [name for name in TERMS if "own interest" in name])
def test_under_group_income_is_level_if_the_fund_earns_the_own_interest(name):
    settings = timing(12, 1) | {"market.cash_rate": TERMS[name]["assumed_interest"]}
    assert_on_planned_drift(pool([cohort(name)], AS_ASSUMED | settings), [1])


@pytest.mark.parametrize("steadying", [{}, STEADIED], ids=["freely", "steadied"])
def test_under_group_an_own_interest_gives_its_planned_drift(steadying):
    names = ["own interest", "own interest with a spouse", "plain"]
    study = as_assumed(list(map(cohort, names)), "projected", timing(4, 4) | steadying)
    assert_on_planned_drift(study, planned_drifts(study))


@VALUATIONS
@TIMINGS
def test_under_one_adjustment_every_income_keeps_its_planned_drift(payments, reviews, valuation):
    settings = timing(payments, reviews) | {"scheme.sharing": "common-adjustment"}
    study = as_assumed(list(map(cohort, TERMS)), valuation, settings | STEADIED)
    assert_on_planned_drift(study, planned_drifts(study))


@pytest.mark.parametrize("seed", range(24))
def test_money_is_conserved_to_the_last_payment_on_a_random_mix_of_terms(seed):
    """Every fund earns nothing, so each year's flows add up exactly."""
    changes = {"market": lognormal(volatility=0, cash=0, drift=0)}
    study = random_mix(seed, changes | {"cohorts.0.contribution_spread": 0.8 * (seed % 2)})
    totals = played(study).totals
    paid_in, paid_out = totals["contributions"], totals["income_paid"] + totals["estates_paid"]
    paid_out += totals["fees"]
    size = paid_in.sum(axis=0).max()
    np.testing.assert_allclose(paid_out.sum(axis=0), paid_in.sum(axis=0), rtol=1e-9)
    left = np.cumsum(paid_in - paid_out, axis=0) + paid_out
    np.testing.assert_allclose(totals["assets"], left, atol=1e-9 * size)
    assert (
        min(totals[key].min() for key in ("assets", "income_paid", "estates_paid")) > -1e-9 * size
    )


@pytest.mark.parametrize("seed", range(40, 50))
def test_assets_grow_at_the_funds_return_whatever_the_terms(seed):
    study = random_mix(seed, timing(1, 1) | {"strategies": [static(1.5)]})
    study = with_settings(
        study, [(f"cohorts.{n}.strategy", None) for n in range(len(study.cohorts))]
    )
    totals, growth = played(study).totals, growths(study)[0]
    grown = (totals["assets"] - totals["income_paid"])[:-1] * growth
    left = grown - (totals["fees"] + totals["estates_paid"])[:-1] + totals["contributions"][1:]
    np.testing.assert_allclose(totals["assets"][1:], left, atol=1e-9 * totals["assets"].max())
    causes = np.prod([totals[key] for key in ADJUSTMENTS[1:]], axis=0)
    np.testing.assert_allclose(causes, totals["adjustment"], rtol=1e-9)


@pytest.mark.parametrize("seed", range(60, 68))
def test_reordering_and_splitting_cohorts_change_no_figure(seed):
    study = random_mix(seed, {"scheme.deaths": "expected"}, CERTAIN)
    first, *rest = (each.model_dump(mode="json", exclude_none=True) for each in study.cohorts)
    parts = [first | {"members": 1}, first | {"name": "Rest", "members": first["members"] - 1}]
    whole, split = played(study), played(with_settings(study, [("cohorts", rest[::-1] + parts)]))
    for key, figures in whole.totals.items():
        np.testing.assert_allclose(split.totals[key], figures, rtol=1e-7, atol=1e-7, err_msg=key)
    for place, origin in enumerate([*range(len(rest), 0, -1), 0, 0]):
        ours, theirs = (
            list(each.values()) for each in (split.incomes[place], whole.incomes[origin])
        )
        np.testing.assert_allclose(ours, theirs, rtol=1e-7, atol=1e-7)


@pytest.mark.parametrize("fall", [None, 0.3, 0.7])
def test_under_group_nobody_pays_for_anothers_terms(fall):
    cohorts = [each | {"members": 5000} for each in allowed_under("group")]
    settings = timing(2, 1) | {"scheme.deaths": "random", "scheme.max_age": 105, "run.paths": 256}
    study = pool(cohorts, settings)
    [case] = simulate(study if fall is None else crashed(study, fall)).cases
    gains = {each.name: each.figures["actuarial_gain"].value for each in case.cohorts}
    assert gains == pytest.approx(dict.fromkeys(TERMS, 0), abs=0.002)


def test_under_one_adjustment_a_crash_makes_the_rest_pay_for_fixed_refunds():
    study = pool([cohort("plain"), cohort("full refund")], {"scheme.sharing": "common-adjustment"})
    plain, refunded = simulate(crashed(study, 0.3)).cases[0].cohorts
    loss = plain.figures["actuarial_gain"].value
    assert loss < -0.01
    assert refunded.figures["actuarial_gain"].value == pytest.approx(-loss)
