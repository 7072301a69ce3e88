"""Prices on joining, against the plain twin's direct sums."""

import numpy as np
import pytest

from core.analysis.outset import cohort_outset
from tests.mixed_pools import TERMS, cohort, pool, timing
from tests.naive.households import Intake
from tests.naive.membership import Membership

AT_ONCE = [name for name, terms in TERMS.items() if "first_payment_age" not in terms]


@pytest.mark.parametrize("rule", ["group", "common-adjustment"])
@pytest.mark.parametrize(
    ("basis", "settings"),
    [
        ("men", timing(12, 1)),
        ("cbd", timing(4, 2) | {"run.start_year": 2026}),
        ("lee-carter", timing(1, 1) | {"scheme.valuation": "current"}),
        ("table", timing(2, 2) | {"scheme.valuation": "fixed"}),
    ],
)
def test_the_starting_income_is_what_the_contribution_buys(rule, basis, settings):
    cohorts = [cohort(name, priced_on=basis, joins_in_year=1) for name in AT_ONCE]
    study = pool(cohorts, settings | {"scheme.sharing": rule})
    ours, twins = {}, {}
    for index, each in enumerate(study.cohorts):
        twin = Intake(Membership(study, each, 1), np.ones((0, 1)), None)
        twin.buy(twin.terms.joins, 1)
        ours[each.name], twins[each.name] = (
            cohort_outset(study, index).starting_income,
            twin.income[0],
        )
    assert ours == pytest.approx(twins, rel=1e-9)
