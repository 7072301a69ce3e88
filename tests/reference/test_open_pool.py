"""Qiao and Sherris's pools, against a separate implementation."""

from functools import cache

import pytest

from core.analysis.simulation import simulate
from tests.studies import example, figures

CURRENT = {"scheme.valuation": "current"}
CLOSED = CURRENT | {"cohorts.0.repeats_every": None}
SETTINGS = {
    "closed, 1": CLOSED | {"cohorts.0.members": 1},
    "closed, 10": CLOSED | {"cohorts.0.members": 10},
    "closed, 10, by member": CLOSED | {"cohorts.0.members": 10, "run.weighting": "member"},
    "closed, 1,000": CLOSED,
    "closed, 10,000": CLOSED | {"cohorts.0.members": 10_000},
    "yearly": CURRENT | {"cohorts.0.repeats_every": 1},
    "five-yearly": CURRENT,
    "five-yearly, projected": {},
    "five-yearly, projected, common adjustment": {"scheme.sharing": "common-adjustment"},
}
# The 5th, 50th and 95th percentiles of income at an age.
INDEPENDENT = {
    ("closed, 1", 90): [1.222, 1.996, 3.155],
    ("closed, 10", 90): [3.736, 7.687, 19.73],
    ("closed, 10, by member", 90): [3.318, 6.095, 15.71],
    ("closed, 1,000", 90): [5.763, 8.370, 11.13],
    ("closed, 10,000", 90): [5.798, 8.400, 10.81],
    ("yearly", 90): [5.811, 8.409, 10.79],
    ("five-yearly", 90): [5.801, 8.404, 10.79],
    ("five-yearly, projected", 90): [6.173, 9.150, 11.64],
    ("five-yearly, projected", 70): [7.821, 8.791, 9.667],
    ("five-yearly, projected", 80): [6.939, 8.932, 10.64],
    ("five-yearly, projected, common adjustment", 90): [6.512, 9.058, 11.09],
}


@cache
def case(name):
    return simulate(
        example({"run.paths": 100_000, "scenarios": []} | SETTINGS[name], "open-pool")
    ).cases[0]


@pytest.mark.parametrize(("name", "age"), INDEPENDENT)
def test_income_matches_the_independent_implementation(name, age):
    assert figures(case(name), "income", age)[1:] == pytest.approx(INDEPENDENT[name, age], rel=0.02)


@pytest.mark.parametrize(
    ("name", "income"), [("five-yearly", 8.992), ("five-yearly, projected", 8.736)]
)
def test_the_starting_income(name, income):
    assert figures(case(name), "income", 65) == pytest.approx(income, abs=0.0005)


def test_about_13_8_percent_of_paths_are_redrawn():
    assert case("five-yearly").figures["redrawn_share"].value == pytest.approx(0.138, abs=0.003)
