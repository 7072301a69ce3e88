"""Boon, Briere and Werker's comparison, against a separate implementation."""

import math
from functools import cache

import pytest

from core.analysis.variants import FIGURES_ONLY, Job, run_variants
from tests.studies import example

VARIANTS = {
    **{gamma: {"preferences.risk_aversion": gamma} for gamma in (2, 5, 8)},
    **{capital: {"insurer.capital": capital} for capital in (0.05, 0.025)},
}


def study(changes):
    return example({"run.paths": 500_000, "scenarios": []} | changes, "pool-or-insurer")


@cache
def results():
    only_cash = {"strategies": [study({}).strategies[0].model_dump()]}
    studies = {
        key: study(changes | ({} if key == 5 else only_cash)) for key, changes in VARIANTS.items()
    }
    return run_variants(studies, FIGURES_ONLY, Job())


def figure(variant, key, strategy=0):
    return results()[variant][strategy].figures[key].value


@pytest.mark.parametrize(
    ("gamma", "forces"), [(2, [3.300, 3.988]), (5, [3.480, 4.461]), (8, [3.525, 4.467])]
)
def test_the_optimal_assumed_interest(gamma, forces):
    parts = study(VARIANTS[gamma]).by_interest()
    assert [round(100 * math.log1p(part.interest), 3) for part in parts] == forces


@pytest.mark.parametrize(("gamma", "loading"), [(2, -0.00051), (5, 0.00042), (8, 0.00134)])
def test_the_certainty_equivalent_loading(gamma, loading):
    assert figure(gamma, "certainty_equivalent_loading") == pytest.approx(loading, abs=0.0003)


def test_the_shareholders_return_and_risk():
    assert figure(5, "shareholder_excess_return", 1) == pytest.approx(0.0140, abs=0.00005)
    assert figure(5, "shareholder_volatility", 1) == pytest.approx(0.0428, rel=0.01)
    assert figure(5, "shareholder_volatility") == pytest.approx(0.0307, rel=0.01)


def test_default_is_rare_with_ten_percent_capital():
    assert figure(5, "default_probability") < 0.0001


@pytest.mark.parametrize(
    ("capital", "default", "loading"), [(0.05, 0.0226, -0.0066), (0.025, 0.256, -0.0855)]
)
def test_the_loading_collapses_with_thin_capital(capital, default, loading):
    assert figure(capital, "default_probability") == pytest.approx(default, rel=0.04)
    assert figure(capital, "certainty_equivalent_loading") == pytest.approx(loading, abs=0.0006)
