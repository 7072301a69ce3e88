"""A pool that opens part of the way through: with a funding ratio, and refunds partly paid."""

import numpy as np
import pytest

from core.analysis.outset import cohort_outset
from core.study.checking import InvalidStudy
from tests.mixed_pools import AS_ASSUMED, cohort, played, pool, spouse, timing


@pytest.mark.parametrize("rule", ["group", "common-adjustment"])
@pytest.mark.parametrize("terms", [{}, spouse(), {"money_back": "capital-access"}])
def test_a_surplus_at_the_outset_is_held_back_and_then_paid_out(rule, terms):
    changes = AS_ASSUMED | {"scheme.sharing": rule}
    funded, ahead = (
        pool([cohort("A", terms)], changes | {"scheme.opening_funding_ratio": f}) for f in (1, 1.1)
    )
    usual, run = played(funded).incomes[0][0][0], played(ahead)
    assert run.incomes[0][0][0] == pytest.approx(usual / 1.1, rel=1e-12)
    assert cohort_outset(ahead, 0).starting_income == pytest.approx(usual / 1.1, rel=1e-12)
    assert run.totals["funding_ratio"][:2, 0] == pytest.approx([1.1, 1])
    assert run.incomes[0][1][0] > usual


@pytest.mark.parametrize("kind", [True, "full", "scheduled", "capital-access"])
def test_a_refund_that_is_partly_paid_costs_less_and_keeps_income_level(kind):
    cohorts = [cohort(str(due), {"money_back": kind, "refund_due": due}) for due in (100, 40, 0)]
    study = pool([*cohorts, cohort("plain")], AS_ASSUMED | timing(4, 1))
    incomes = np.array(
        [[own[year][0] for year in range(12)] for own in played(study).incomes.values()]
    )
    np.testing.assert_allclose(incomes / incomes[:, :1], 1, rtol=1e-9)
    assert incomes[0, 0] < incomes[1, 0] < incomes[2, 0] == pytest.approx(incomes[3, 0])
    assert cohort_outset(study, 1).starting_income == pytest.approx(incomes[1, 0], rel=1e-9)


def test_a_rule_with_no_reviews_has_no_funding_ratio():
    with pytest.raises(InvalidStudy, match="has no funding ratio"):
        pool([cohort("plain")], {"scheme.sharing": "overlay", "scheme.opening_funding_ratio": 0.9})
