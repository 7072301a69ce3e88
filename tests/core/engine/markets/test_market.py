import numpy as np
import pytest

from core.analysis.markets.sample_path import sample_path
from core.engine.markets.fund import weights_held
from tests.naive.generator import normal_pairs
from tests.naive.market import fund_growth
from tests.studies import example, lognormal, static, targeted, trace

MARKETS = {
    "heston": {},
    "heston, Feller failing": {"market.sigma": 0.6, "run.years": 1},
    "lognormal": {"market": lognormal(steps=12)},
}
STRATEGIES = {
    "static": static(0.7),
    "leveraged": static(2.5),
    "targeted": targeted(0.12),
    "targeted, then cash": targeted(0.2, max_equity=1.5, cash_from_age=67),
    "static, then cash": static(0.5, cash_from_age=66),
}


@pytest.mark.parametrize("per_year", [1, 12, 52])
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("market", MARKETS)
def test_growth_matches_the_plain_twin_path_by_path(market, strategy, per_year):
    settings = {"scheme.payments_per_year": per_year, "strategies": [STRATEGIES[strategy]]}
    study = example({"run.years": 4} | settings | MARKETS[market])
    engine = trace(study, batch=2)
    for lane in (0, 201, 511):
        twin = list(fund_growth(study, normal_pairs(1, 1, 2, lane)))
        assert engine.growth[:, lane] == pytest.approx([growth[0] for growth, _ in twin], rel=2e-5)
        held = sum(sum(weights[0]) for _, weights in twin)
        assert weights_held(engine.case.fund)[lane] == pytest.approx(held, rel=1e-5)


def test_a_leveraged_fund_can_lose_everything_but_no_more():
    settings = {
        "strategies": [static(5)],
        "scheme.payments_per_year": 1,
        "market.steps_per_year": 1,
    }
    assert trace(example(settings)).growth.min() == 0


def test_the_sample_path_is_one_of_the_runs_own():
    study = example({"run.years": 3})
    path = sample_path(study, 512 + 9)
    targeted_path, static_path = path.strategies
    growth = trace(study, batch=1).growth[:, 9]
    assert targeted_path.value == pytest.approx(100 * np.cumprod([1, *growth[:-1]]))
    assert targeted_path.weight == pytest.approx(
        np.minimum(1, 0.12 / targeted_path.estimated_volatility)
    )
    assert path.volatility[0] == pytest.approx(np.sqrt(0.0299))
    assert path.volatility.std() > 0.005
    assert static_path.weight == pytest.approx(0.7)
    assert static_path.estimated_volatility is None
