"""A run of many cohorts that follows only a few by age."""

import csv
from unittest import mock

import numpy as np
import pytest

from core.analysis.illustration import illustrate
from core.analysis.simulation import simulate
from core.commands import run_command
from core.report.tidy import fund_rows, tidy_rows
from core.study.editing.applying import with_settings
from core.study.typical import typical_intakes
from tests.random_pools import BASES
from tests.studies import example, lognormal, static


def many(order=1, **changes):
    cohorts = [
        {
            "name": f"{basis} {age}",
            "members": 130 - age,
            "age": age,
            "contribution": age,
            "mortality": basis,
        }
        for age in range(90, 100)
        for basis in ("cbd", "gompertz")
    ]
    scheme = {"payments_per_year": 4, "reviews_per_year": 1, "max_age": 102, "fee_rate": 0.01}
    table = {"cohorts": cohorts[::order], "mortality": BASES, "scheme": scheme, "run.paths": 600}
    return example(
        table | {"market": lognormal(), "strategies": [static(0.5), static(0.2)]} | changes
    )


@pytest.fixture(scope="module")
def lean():
    return simulate(many(), typical_only=True)


def test_typical_members_are_young_and_old_on_each_basis_in_any_order():
    expected = {"cbd 90", "cbd 92", "cbd 97", "gompertz 92", "gompertz 97"}
    assert set(typical_intakes(many())) == set(typical_intakes(many(-1))) == expected
    asked = with_settings(many(), [("cohorts.19.always_show", True)])
    assert set(typical_intakes(asked)) == expected | {"gompertz 99"}


def test_following_fewer_cohorts_changes_no_figure_that_is_left(lean):
    whole = simulate(many())
    assert whole.follows_all
    assert not lean.follows_all
    assert set(tidy_rows(lean)) < set(tidy_rows(whole))
    assert list(fund_rows(lean)) == list(fund_rows(whole))
    gains = [row for row in tidy_rows(lean) if row.measure == "actuarial_gain"]
    assert len(gains) == 2 * 20


def test_a_funds_illustration_needs_no_second_run_and_is_the_same(lean):
    alone = illustrate(lean.study)
    with mock.patch("core.analysis.illustration._simulated", side_effect=AssertionError):
        kept = illustrate(lean.study, results=lean)
    for name in ("income", "estate_alone", "run_out", "alive"):
        np.testing.assert_array_equal(getattr(kept, name), getattr(alone, name))
    other = with_settings(lean.study, [("illustration.strategy", 1)])
    assert (illustrate(other, results=lean).income != kept.income).any()


def test_any_study_gives_the_funds_figures_as_csv(tmp_path):
    words = ["run", "--example", "target-volatility", "--paths", "64", "--set", "run.years=3"]
    assert run_command([*words, "--fund-csv", str(tmp_path / "fund.csv")]) == 0
    with (tmp_path / "fund.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert ",".join(rows[0]) == "scenario,strategy,year,measure,statistic,value,low,high"
    opening = {
        r["measure"]: float(r["value"])
        for r in rows
        if (r["year"], r["statistic"]) == ("0", "mean")
    }
    assert opening["assets"] == opening["contributions"] == 100_000
    assert (opening["members"], opening["adjustment"], opening["income_index"]) == (1000, 0, 1)
    assert not [row for row in rows if (row["year"], row["measure"]) == ("3", "income_paid")]
