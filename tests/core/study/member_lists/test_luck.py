"""Grouping keeps the luck of deaths, which depends on every balance."""

from dataclasses import replace

import numpy as np
import pytest

from core.analysis.variants import FIGURES_ONLY, Job, run_variants
from core.study.editing.applying import with_settings
from core.study.member_lists.grouping import Choices, group_members
from core.study.parts.member_import import Bands
from tests.core.study.member_lists.test_member_import import listed
from tests.studies import CASH, example, lognormal

YEARS = [5, 10, 20]
ONLY_DEATHS = {
    "mortality.basis": {"model": "gompertz-makeham", "a": 0.0005, "b1": -11.3, "b2": 0.105},
    "strategies": [CASH],
    "market": lognormal(),
    "scheme.payments_per_year": 1,
    "scheme.assumed_interest": 0.02,
    "run.years": 21,
    "run.quantiles": [0.1, 0.9],
}


def skewed(count, skew, seed=1, ages=(60, 80)):
    random = np.random.default_rng(seed)
    columns = random.integers(*ages, count), random.lognormal(11.5, skew, count)
    return listed([(age, 1, balance, 0) for age, balance in zip(*columns, strict=True)])


def grouped(members, room=200, **bands):
    choices = Choices({"male": "basis"}, bands=Bands(**bands))
    cohorts = group_members(members, choices, room).cohorts
    return [c.model_dump(exclude_none=True) | {"name": str(n)} for n, c in enumerate(cohorts)]


def one_each(members):
    return [
        {"name": str(n), "members": 1, "age": int(age), "contribution": sum, "mortality": "basis"}
        for n, (age, sum) in enumerate(zip(members.ages, members.balances.tolist(), strict=True))
    ]


def luck(cohorts, paths):
    """The income index's standard deviation, then its 10th to 90th percentile, by year."""
    study = with_settings(
        example(), (ONLY_DEATHS | {"cohorts": cohorts, "run.paths": paths}).items()
    )
    [case] = run_variants(
        {0: study},
        FIGURES_ONLY,
        Job(),
        adapt=lambda _, plan: replace(plan.recording(["0"]), has_totals=True),
    )[0]
    index = case.fund.measures["income_index"]
    deviation = (index.high - index.value)[YEARS, 0] * np.sqrt(paths) / 1.96
    return np.array([deviation, index.value[YEARS, 2] - index.value[YEARS, 1]])


def test_grouping_keeps_the_luck_of_a_cohort_for_each_member(monkeypatch):
    monkeypatch.setattr("core.study.consistency.MAX_COHORTS", 250)
    members, paths = skewed(250, 1.1), 30_000
    exact = luck(one_each(members), paths)
    coarse = grouped(members, age_band=5, balance_bands=1)
    for cohorts in (grouped(members), coarse):
        assert luck(cohorts, paths) == pytest.approx(exact, rel=0.03)
    banded = grouped(members, room=4, age_band=5, balance_bands=1)
    averaged = [each | {"contribution_spread": 0} for each in banded]
    assert (luck(averaged, paths) < 0.97 * exact).all()


def test_a_dominant_balance_is_kept_apart_where_there_is_room():
    members = listed([(70, 1, balance, 0) for balance in (10, 30, 10, 30, 900, 5000)])
    choices = Choices({"male": "basis"}, bands=Bands(balance_bands=1))

    def balances(room):
        return [(c.members, c.contribution) for c in group_members(members, choices, room).cohorts]

    assert balances(9) == [(4, 20), (1, 900), (1, 5000)]
    assert balances(2) == [(5, 196), (1, 5000)]
    assert len(balances(1)) == 1
    assert group_members(members, choices).cohorts[0].contribution_spread == 0.5
