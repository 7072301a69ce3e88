import numpy as np
import pytest

from core.analysis.variants import FIGURES_ONLY, Job, run_variants
from core.engine.markets.fund import weights_held
from core.errors import InputError
from core.study.warnings import study_warnings
from tests.naive.generator import normal_pairs
from tests.naive.market import fund_growth
from tests.studies import example, lognormal, static, targeted, trace

MARKETS = {"heston": {}, "lognormal": {"market": lognormal(steps=52)}}
GLIDE = {"name": "Glide", "kind": "glide-path", "points": [[65, 0.9], [68, 0.2]]}
STRATEGIES = {
    "free": targeted(0.12),
    "static at a cost": static(0.6, trading_cost=0.05),
    "targeted at a cost, then cash": targeted(0.12, trading_cost=0.01, cash_from_age=67),
    "leveraged, monthly": static(1.5, rebalances_per_year=12),
    "targeted, quarterly": targeted(0.12, rebalances_per_year=4, trading_cost=0.02),
    "gliding, yearly": GLIDE
    | {"rebalances_per_year": 1, "trading_cost": 0.02, "cash_from_age": 67},
}


def turnover(settings):
    (case,) = run_variants({"Base": example(settings)}, FIGURES_ONLY, Job())["Base"]
    return case.figures["turnover"]


@pytest.mark.parametrize("per_year", [1, 52])
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("market", MARKETS)
def test_growth_and_trades_match_the_plain_twin(market, strategy, per_year):
    settings = {"scheme.payments_per_year": per_year, "strategies": [STRATEGIES[strategy]]}
    study = example({"run.years": 3} | settings | MARKETS[market])
    engine = trace(study, batch=2)
    for lane in (0, 63 if strategy == "free" else 511):
        trades = [[]]
        twin = list(fund_growth(study, normal_pairs(1, 1, 2, lane), trades))
        assert engine.growth[:, lane] == pytest.approx([growth[0] for growth, _ in twin], rel=2e-5)
        assert engine.case.fund.traded[lane] == pytest.approx(sum(trades[0]), rel=1e-4)
        held = sum(sum(weights[0]) for _, weights in twin)
        assert weights_held(engine.case.fund)[lane] == pytest.approx(held, rel=1e-5)


def test_rebalancing_at_each_heston_step_for_nothing_changes_no_digit():
    def growth(**more):
        return trace(example({"run.years": 2, "strategies": [targeted(0.12, **more)]})).growth

    assert np.array_equal(growth(), growth(rebalances_per_year=52, trading_cost=0))


@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize("equity", [0, 1])
def test_a_fund_of_one_asset_never_trades_or_pays(market, equity):
    def settings(cost):
        return {"run.years": 2, "strategies": [static(equity, trading_cost=cost)]} | MARKETS[market]

    assert turnover(settings(0.1) | {"run.paths": 600}) == (0, 0, 0)
    assert np.array_equal(trace(example(settings(0.1))).growth, trace(example(settings(0))).growth)


def test_the_move_to_cash_is_a_trade_and_the_first_purchase_is_not():
    found = turnover({"run.years": 4, "run.paths": 9, "strategies": [static(1, cash_from_age=67)]})
    assert found.value == pytest.approx(1 / 4)


@pytest.mark.parametrize("dates", [None, 4])
def test_a_static_mix_trades_as_theory_says(dates):
    """A trade is about w(1 − w) times the size of equity's return since the last."""
    market, mix = lognormal(0.16, 52, cash=0, drift=0), static(0.6, rebalances_per_year=dates)
    found = turnover({"market": market, "strategies": [mix], "run.years": 10, "run.paths": 4000})
    count = dates or 52
    each = 0.6 * 0.4 * 0.16 * np.sqrt(2 / np.pi / count)
    assert found.value == pytest.approx(each * (count - 1 / 10), rel=0.01)
    assert found.low < found.value < found.high < 1.02 * found.value


def test_a_fund_that_is_ruined_between_dates_stays_finite():
    mix = static(5, rebalances_per_year=1, trading_cost=0.1)
    engine = trace(example({"run.years": 5, "strategies": [mix]}))
    assert engine.growth.min() == 0
    assert np.isfinite(engine.growth).all()
    assert np.isfinite(engine.case.fund.traded).all()


@pytest.mark.parametrize(
    ("strategy", "warned"),
    [
        (static(2, rebalances_per_year=1), True),
        (targeted(0.3, max_equity=3, rebalances_per_year=1), True),
        (static(2, rebalances_per_year=12), False),
        (GLIDE | {"rebalances_per_year": 1}, False),
    ],
)
def test_a_fund_within_reach_of_ruin_is_warned_of(strategy, warned):
    found = study_warnings(example({"strategies": [strategy]}))
    assert any("loses everything" in each for each in found) == warned


def test_more_dates_than_market_steps_are_refused():
    with pytest.raises(InputError, match="allow at most 52"):
        example({"strategies.0.rebalances_per_year": 53})


def test_the_optimal_interest_is_refused_where_its_formula_fails():
    with pytest.raises(InputError, match="free, continuous rebalancing"):
        example({"strategies.0.trading_cost": 0.01}, "pool-or-insurer")
