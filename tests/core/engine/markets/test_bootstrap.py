import math
from itertools import repeat

import numpy as np
import pytest

from core.analysis.markets.estimation import market_from_history
from core.analysis.simulation import simulate
from core.errors import InputError
from core.study.bootstrap import bootstrap_returns
from core.study.editing.applying import with_settings
from core.study.parts.history import Series
from core.study.storage.file import parse_study, study_text
from tests.histories import monthly, weekdays, weekly
from tests.naive.bootstrap import drawn_returns, step_growth
from tests.studies import example, figures, static, targeted, trace

PAST = np.random.default_rng(2).normal(0.006, 0.04, 120)
MARKET = {"model": "bootstrap", "cash_rate": 0.02, "drift": 0.06, "volatility": 0.2}


def bootstrapped(settings=None):
    base = {"history": monthly(PAST), "market": MARKET | {"steps_per_year": 12}, "run.years": 5}
    return example(base | {"scheme.payments_per_year": 4} | (settings or {}))


@pytest.mark.parametrize("block", [0.01, 2.0])
@pytest.mark.parametrize("strategy", [static(0.7), targeted(0.12)])
def test_growth_matches_the_plain_twin_path_by_path(strategy, block):
    study = bootstrapped({"strategies": [strategy], "market.block_years": block})
    engine = trace(study, batch=2)
    for lane in (0, 201, 511):
        returns = drawn_returns(PAST, study.market, 12, 1, 2, lane)
        twin = step_growth(strategy, returns, repeat(math.log(1.02) / 12, 60), 0.04, 12)
        by_quarter = np.reshape(list(twin), (-1, 3)).prod(axis=1)
        assert engine.growth[:, lane] == pytest.approx(by_quarter, rel=2e-5)


def test_the_historys_own_figures_leave_its_returns_alone():
    study = bootstrapped()
    own = with_settings(study, [("market", market_from_history(study, "bootstrap"))])
    assert bootstrap_returns(own) == pytest.approx(PAST, abs=1e-4)


def test_threads_do_not_matter_and_a_scenario_has_its_own_history():
    scenario = {"name": "Late", "set": {"history.first_year": 1983}}
    study = bootstrapped({"run.paths": 1500, "scenarios": [scenario], "strategies": [static(1)]})
    one, three = (simulate(study, threads=threads) for threads in (1, 3))
    base, late = (figures(case, "income", 70) for case in one.cases)
    assert (base == figures(three.cases[0], "income", 70)).all()
    assert (base != late).all()
    assert any("moves the history's drift" in warning for warning in one.warnings)


@pytest.mark.parametrize("per_year", [1, 12, 52, 252])
def test_daily_returns_are_summed_into_steps_of_calendar_time(per_year):
    dates = weekdays(261 * 20)
    steps = Series(dates, np.full(len(dates) - 1, 0.001), None).in_steps(per_year)
    assert len(steps.equity) == pytest.approx(20 * per_year, abs=2)
    assert steps.equity.mean() * per_year == pytest.approx(0.2609, rel=0.001)
    assert steps.equity.min() > 0


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"scheme.payments_per_year": 52}, "monthly history cannot be split"),
        ({"market.block_years": 3}, "fewer than 5 blocks"),
        ({"history": monthly([0.01] * 120)}, "never vary"),
        ({"history.added_yield": 0.02}, "dividends twice"),
        ({"history.first_year": 2020}, "fewer than 10 returns"),
        ({"history.frequency": "daily"}, "does not agree"),
        ({"history.log_returns": [0.1]}, "for each entry"),
        ({"history.replay_from": "1/2/1983"}, "is not a date"),
    ],
)
def test_what_cannot_be_bootstrapped_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        bootstrapped(settings)


def test_a_bootstrap_needs_a_history():
    with pytest.raises(InputError, match="no market history"):
        example({"market": MARKET | {"steps_per_year": 52}})


def test_the_study_file_holds_the_history():
    study = example({"history": weekly(3, replay_from=1971, notes=["One"])})
    assert parse_study(study_text(study), "it") == study
