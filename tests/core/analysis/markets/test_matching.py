import pytest

from core.analysis.markets.matching import matching_mix, profile
from core.analysis.variants import FIGURES_ONLY, Job, run_variants
from core.errors import InputError
from core.study.storage.examples import example_names
from tests.studies import example, lognormal, targeted

HABITS = {"cash_from_age": 80, "trading_cost": 0.002, "rebalances_per_year": 1}


def figures(study):
    return [case.figures for case in run_variants({"Base": study}, FIGURES_ONLY, Job())["Base"]]


def test_the_benchmarks_targeted_fund_is_matched_by_static_77():
    study = example()
    mix = matching_mix(study, study.strategies[0], "equity_weight", Job())
    assert (mix.name, mix.equity) == ("Static 77%", 0.769)


@pytest.mark.parametrize("figure", ["equity_weight", "portfolio_volatility"])
@pytest.mark.parametrize("habits", [{}, HABITS])
@pytest.mark.parametrize("market", [{}, {"market": lognormal(steps=12)}])
def test_the_match_holds_in_a_run_on_other_paths(market, habits, figure):
    settings = {"strategies": [targeted(0.1, **habits)], "scheme.payments_per_year": 1} | market
    study = example(settings)
    mix = matching_mix(study, study.strategies[0], figure, Job())
    assert mix.model_dump().items() >= habits.items()
    both = {"strategies": [*settings["strategies"], mix.model_dump()], "run.seed": 2}
    own, matched = figures(example(settings | both))
    assert matched[figure].value == pytest.approx(own[figure].value, rel=0.003)


@pytest.mark.parametrize("name", example_names())
def test_a_profile_has_the_figures_of_the_whole_study(name):
    study = example({"run.paths": 200}, name)
    found, whole = profile(study, study.strategies[-1], Job()).figures, figures(study)[-1]
    for key in ("equity_weight", "portfolio_volatility", "turnover"):
        assert found[key] == whole[key]


def test_a_profile_keeps_a_horizon_that_a_later_cohort_sets():
    old = example().cohorts[0].model_dump()
    cohorts = [old, old | {"name": "Older", "age": 80}, old | {"name": "Young", "age": 50}]
    settings = {"cohorts": cohorts, "run.years": 55, "run.paths": 50}
    study = example(settings | {"strategies.1.cash_from_age": 76})
    found = profile(study, study.strategies[1], Job()).figures["equity_weight"]
    assert found.value == pytest.approx(0.7 * 11 / 55)


def test_a_fund_that_is_always_in_cash_has_no_one_match():
    study = example({"strategies.0.cash_from_age": 60, "run.paths": 10})
    with pytest.raises(InputError, match="it is zero"):
        matching_mix(study, study.strategies[0], "equity_weight", Job())
