"""Olivieri, Thirurajah and Ziveyi's case, against a separate implementation and the paper."""

from functools import cache

import numpy as np
import pytest

from core.analysis.simulation import simulate
from tests.studies import BASIS, CASH, example, figures, static, targeted

AGES = (75, 80, 85)
ROOT_THETA = np.sqrt(0.0299)
VARIATIONS = {
    "base": {},
    "death benefit": {"scheme.death_benefit": 0.2},
    "experience 0.9": {f"{BASIS}.experience": 0.9},
    "experience 1.1": {f"{BASIS}.experience": 1.1},
}
# The 10th, 50th and 90th percentiles of income at each of AGES.
INDEPENDENT = {
    ("base", "Target 12%"): [7.358, 12.62, 21.35, 8.374, 16.21, 30.86, 9.680, 20.82, 44.01],
    ("base", "Static 70%"): [7.265, 12.20, 19.55, 8.108, 15.32, 27.47, 9.243, 19.21, 37.93],
    ("death benefit", "Target 12%"): [
        6.789,
        11.63,
        19.64,
        7.187,
        13.88,
        26.43,
        7.445,
        15.92,
        33.51,
    ],
    ("death benefit", "Static 70%"): [
        6.683,
        11.23,
        17.99,
        6.959,
        13.11,
        23.41,
        7.082,
        14.68,
        28.83,
    ],
    ("base", "Static 77%"): [7.152, 12.67, 21.29, 8.069, 16.22, 30.72, 9.251, 20.67, 43.54],
    ("base", "Cash"): [7.427, 7.640, 7.877, 7.325, 7.644, 7.991, 7.166, 7.656, 8.185],
    ("experience 0.9", "Static 70%"): [
        6.953,
        11.71,
        18.77,
        7.519,
        14.16,
        25.36,
        8.081,
        16.74,
        33.06,
    ],
    ("experience 1.1", "Static 70%"): [
        7.537,
        12.72,
        20.40,
        8.790,
        16.55,
        29.66,
        10.55,
        21.85,
        43.17,
    ],
}
TABLE_4 = {
    "Target 12%": [6.8725, 12.1365, 21.936, 7.4434, 15.3813, 28.646, 7.8694, 17.3999, 37.8914],
    "Static 70%": [6.6352, 11.5346, 18.1925, 7.3153, 13.8841, 23.1723, 7.3393, 15.2872, 28.2494],
}
PUBLISHED_CASH_MEDIANS = [7.254, 6.844, 6.209]
# Ratios to the 70% case, for the targeted fund and then the static mix.
TABLES_5_TO_7 = {
    0.2: (
        [1.053, 0.71392, 0.47322, 0.95677, 0.58978, 0.38745, 0.86961, 0.50849, 0.30016],
        [1.0783, 0.7285, 0.52612, 0.97531, 0.61395, 0.42875, 0.92482, 0.54311, 0.35292],
    ),
    0.5: (
        [1.0214, 0.89837, 0.78174, 1.0032, 0.84934, 0.73913, 0.97553, 0.79279, 0.67854],
        [1.0414, 0.89141, 0.78109, 1.0074, 0.83602, 0.72292, 0.98871, 0.80119, 0.67],
    ),
    0.9: (
        [0.98089, 1.0858, 1.1376, 0.97647, 1.1179, 1.2126, 0.96387, 1.1327, 1.257],
        [0.95122, 1.1172, 1.2684, 0.98261, 1.182, 1.3751, 0.99949, 1.2269, 1.4726],
    ),
}


@cache
def cases(variation):
    strategies = [targeted(0.12, name="Target 12%"), static(0.7)]
    if variation == "base":
        strategies += [static(0.77), CASH, *map(static, TABLES_5_TO_7)]
        strategies += [targeted(w * ROOT_THETA, name=f"Like {w}") for w in (0.7, *TABLES_5_TO_7)]
    settings = {"run.paths": 100_000, "run.years": 20, "strategies": strategies}
    return {
        case.strategy: case for case in simulate(example(settings | VARIATIONS[variation])).cases
    }


def incomes(strategy, variation="base"):
    return np.concatenate([figures(cases(variation)[strategy], "income", age)[1:] for age in AGES])


def test_income_starts_at_7_643():
    assert figures(cases("base")["Target 12%"], "income", 65) == pytest.approx(7.643, abs=0.0005)


@pytest.mark.parametrize(("variation", "strategy"), INDEPENDENT)
def test_income_matches_the_independent_implementation(variation, strategy):
    assert incomes(strategy, variation) == pytest.approx(
        INDEPENDENT[variation, strategy], rel=0.015
    )


@pytest.mark.parametrize(
    ("age", "medians"), [(75, [4.590, 4.607, 3.407]), (85, [1.649, 7.428, 11.61])]
)
def test_the_components_match_the_independent_implementation(age, medians):
    parts = ("income_principal", "income_interest", "income_credits")
    found = [figures(cases("base")["Target 12%"], part, age)[2] for part in parts]
    assert found == pytest.approx(medians, rel=0.015)


@pytest.mark.parametrize("strategy", TABLE_4)
def test_table_4_agrees_once_each_side_is_divided_by_its_all_cash_median(strategy):
    ours = incomes(strategy) / incomes("Cash")[1::3].repeat(3)
    assert ours == pytest.approx(TABLE_4[strategy] / np.repeat(PUBLISHED_CASH_MEDIANS, 3), rel=0.10)


@pytest.mark.parametrize("weight", TABLES_5_TO_7)
def test_the_ratios_of_tables_5_to_7_agree(weight):
    dynamic, fixed = TABLES_5_TO_7[weight]
    assert incomes(f"Like {weight}") / incomes("Like 0.7") == pytest.approx(dynamic, rel=0.07)
    assert incomes(f"Static {weight:.0%}") / incomes("Static 70%") == pytest.approx(fixed, rel=0.07)


def test_most_of_the_targeted_funds_gain_comes_from_holding_more_equity():
    assert cases("base")["Target 12%"].figures["equity_weight"].value == pytest.approx(
        0.769, abs=0.001
    )
    tenth, median, _ = (incomes("Target 12%") / incomes("Static 77%") - 1)[-3:]
    assert 0 < median < 0.01
    assert tenth == pytest.approx(0.045, abs=0.01)
