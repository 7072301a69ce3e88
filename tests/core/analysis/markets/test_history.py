import math

import numpy as np
import pytest

from core.analysis.markets.estimation import fit_heston, fit_lognormal, premium_warning
from core.analysis.markets.replay import replay
from core.errors import InputError
from core.report.pages.inputs.history import replay_exhibit
from tests.histories import heston, monthly, weekly
from tests.naive.bootstrap import step_growth
from tests.studies import CASH, example, static, targeted

MONTHLY = {"scheme.payments_per_year": 12, "market.steps_per_year": 12}


@pytest.mark.parametrize("per_year", [None, 12])
def test_lognormal_parameters_are_recovered(per_year):
    series = heston(500, 1, drift=0.09, theta=0.09, sigma=0)
    fit = fit_lognormal(series.in_steps(per_year) if per_year else series)
    assert fit["drift"].error == pytest.approx(0.3 / math.sqrt(500), rel=0.05)
    assert fit["drift"].value == pytest.approx(0.09, abs=0.03)
    assert fit["volatility"].value == pytest.approx(0.3, rel=0.02)
    with pytest.raises(InputError, match="do not clearly cluster"):
        fit_heston(series)


@pytest.mark.parametrize(
    "truth",
    [
        {"kappa": 3.0, "theta": 0.03, "sigma": 0.35, "rho": -0.6},
        {"kappa": 6.0, "theta": 0.06, "sigma": 0.7, "rho": 0.3},
    ],
)
def test_heston_parameters_are_recovered(truth):
    fit = fit_heston(heston(550, 3, **truth))
    for key, value in truth.items():
        assert fit[key].value == pytest.approx(value, rel=0.2)
        assert abs(fit[key].value - value) < 3 * fit[key].error < 0.6 * abs(value)


def test_the_replay_follows_the_history_from_the_chosen_month():
    rng = np.random.default_rng(4)
    past, cash = rng.normal(0.006, 0.05, 100), rng.uniform(0, 0.01, 100)
    history = monthly(past, cash_log_returns=cash.tolist(), replay_from="1981-03")
    strategies = [targeted(0.12), static(0.7)]
    found = replay(example(MONTHLY | {"history": history, "strategies": strategies}))
    assert (str(found.steps.date(0)), str(found.steps.date(-1))) == ("1981-03-01", "1988-03-01")
    for strategy, each in zip(strategies, found.strategies, strict=True):
        value = np.cumprod([1, *step_growth(strategy, past[14:98], cash[14:], 0.0299, 12)])
        assert each.value == pytest.approx(value, rel=1e-5)
        # With deaths as priced, income moves with the fund over the assumed interest.
        discount = (1 + found.study.interest) ** -np.arange(8.0)
        assert each.income / each.income[0] == pytest.approx(value[::12] * discount, rel=1e-5)


def test_the_table_reports_a_known_crash():
    past = [0.0] * 10 + [math.log(0.5), math.log(2.2)] + [0.0] * 12
    settings = {"history": monthly(past), "strategies": [static(1), CASH], "market.cash_rate": 0.03}
    equity, cash = replay_exhibit(replay(example(MONTHLY | settings))).tables[0].rows
    assert equity[1:5] == pytest.approx(
        [math.sqrt(1.1) - 1, np.std(past, ddof=1) * math.sqrt(12), 0.5, 1], rel=1e-5
    )
    assert cash[1:5] == pytest.approx([0.03, 0, 0, 0], abs=1e-9)


@pytest.mark.parametrize("name", ["open-pool", "pool-or-insurer", "indexed-pension"])
def test_every_kind_of_pool_can_be_replayed(name):
    found = replay(example({"history": weekly(6.5)}, name))
    assert [len(each.income) for each in found.strategies] == [7] * len(found.study.strategies)
    assert all(np.isfinite(each.income).all() for each in found.strategies)


@pytest.mark.parametrize("start", ["1960", "1979-09", "1990"])
def test_a_start_that_the_history_does_not_cover_is_refused(start):
    with pytest.raises(InputError, match="runs from 1970-01-02"):
        replay(example({"history": weekly(10, replay_from=start)}))


def test_the_historys_drift_beside_another_cash_rate_is_pointed_out():
    history = monthly([0.01] * 24, cash_log_returns=[0.005] * 24)
    settings = {"history": history, "market.drift": 0.12, "market.cash_rate": 0.0}
    assert "12.0% in the study, but was 6.0%" in premium_warning(example(settings))
    assert not premium_warning(example(settings | {"market.cash_rate": 0.06}))
