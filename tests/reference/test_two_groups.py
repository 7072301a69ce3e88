"""The exact two-group gains, against Donnelly's propositions and sums over every outcome."""

from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import product
from math import comb

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from core.analysis.two_groups import gains
from core.report.pages.inputs.two_groups import two_group_exhibit
from core.study.parts.two_groups import TwoGroups

INPUTS = [f"{kind}_{group}" for group in "ab" for kind in ("members", "survival", "contribution")]
sizes, chances, amounts = st.integers(1, 10_000), st.floats(1e-9, 1 - 1e-9), st.floats(0.01, 1e9)


def pool(a, b, **others):
    return TwoGroups(**dict(zip(INPUTS, (*a, *b), strict=True)), **others)


def fraction_chances(members, p):
    return [comb(members, k) * p**k * (1 - p) ** (members - k) for k in range(members + 1)]


def survivor_income(own, other):
    """Both payments to a survivor of `own`, averaged over every count of other survivors."""
    (n, p, paid), (m, r, other_paid) = own, other
    first, other_first = paid / (1 + p), other_paid / (1 + r)
    fund = n * (paid - first) + m * (other_paid - other_first)
    outcomes = product(enumerate(fraction_chances(n - 1, p)), enumerate(fraction_chances(m, r)))
    return first + sum(
        x * y * fund * first / ((i + 1) * first + j * other_first) for (i, x), (j, y) in outcomes
    )


def summed_gains(own, other):
    own, other = [(n, Fraction(p), Fraction(paid)) for n, p, paid in (own, other)]
    (n, p, paid), (m, r, _) = own, other
    first, alive = paid / (1 + p), survivor_income(own, other)
    estate = (1 - p) ** n * (1 - r) ** m * (paid - first)
    expected = p * alive + (1 - p) * first + estate
    among_equals = survivor_income(own, (m, p, paid))
    return float(expected / paid - 1), float((alive - among_equals) / paid)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ((1, 0.9, 1), (1, 0.5, 3)),
        ((7, 0.3, 2), (5, 0.8, 11)),
        ((12, 0.75, 1), (9, 0.5, 1)),
        ((4, 0.5, 0.01), (3, 0.25, 1e9)),
        ((4, 1e-12, 1), (3, 3e-12, 5)),
        ((4, 1 - 1e-12, 1), (3, 1 - 3e-12, 5)),
        ((5, 1e-9, 1e9), (2, 1 - 1e-9, 0.01)),
        ((3, 0.05, 4), (6, 0.7, 1)),
        ((2, 1 - 2**-53, 7), (6, 0.5, 1)),
    ],
)
def test_the_integral_equals_the_double_sum_in_fractions(a, b):
    found = gains(pool(a, b))
    assert found.a == pytest.approx(summed_gains(a, b), rel=1e-12, abs=0)
    assert found.b == pytest.approx(summed_gains(b, a), rel=1e-12, abs=0)


def likely_counts(members, p):
    """Binomial chances in decimals, without the negligible ones."""
    chance = (1 - p) ** members
    for count in range(members + 1):
        if chance > Decimal("1e-28"):
            yield count, chance
        chance *= (members - count) * p / ((count + 1) * (1 - p))


@pytest.mark.parametrize(("p", "r"), [(0.9, 0.5), (0.0001, 0.0003), (0.9999, 0.999), (0.001, 0.99)])
def test_ten_thousand_a_group_equal_the_double_sum(p, r):
    n = 10_000
    found = gains(pool((n, r, 1), (n, p, 10))).b.expected
    with localcontext(prec=38):
        p, r = Decimal(p), Decimal(r)
        first, other_first = 10 / (1 + p), 1 / (1 + r)
        adjustment = (n * (p * first + r * other_first)) * sum(
            x * y / ((i + 1) * first + j * other_first)
            for (i, x), (j, y) in product(likely_counts(n - 1, p), likely_counts(n, r))
        )
        summed = p / (1 + p) * (adjustment - 1 + ((1 - p) * (1 - r)) ** n)
    assert found == pytest.approx(float(summed), rel=1e-11, abs=0)


def test_gains_of_opposite_sign_are_explained():
    assert len(two_group_exhibit(TwoGroups()).notes) == 1
    notes = two_group_exhibit(pool((10, 0.9, 1), (10, 0.05, 1))).notes
    assert notes[1].startswith("Group B's two gains differ in sign")


def assert_the_richer_pay(members_a, members_b, p, paid):
    assume(abs(paid - 1) > 1e-9)
    gain = gains(pool((members_a, p, 1), (members_b, p, paid))).b
    assert np.sign(gain.expected) == np.sign(gain.given_survival) == np.sign(1 - paid)


@given(sizes, chances, st.floats(0.01, 2) | amounts)
def test_proposition_4_1_groups_of_one_size(members, p, paid):
    assert_the_richer_pay(members, members, p, paid)


@given(st.integers(2, 10_000), chances, st.floats(0.01, 2) | amounts)
def test_proposition_4_2_one_member_apart(members, p, paid):
    assert_the_richer_pay(members, 1, p, paid)


@given(sizes, sizes, chances, amounts)
def test_equals_gain_nothing(members_a, members_b, p, paid):
    assert gains(pool((members_a, p, paid), (members_b, p, paid))) == ((0, 0), (0, 0), 0)


@given(st.tuples(sizes, chances, amounts), st.tuples(sizes, chances, amounts))
def test_one_group_loses_what_the_other_gains(a, b):
    found = gains(pool(a, b))
    in_money = (-found.a.expected * a[0] * a[2], found.b.expected * b[0] * b[2])
    assert in_money == pytest.approx((found.transfer, found.transfer), rel=1e-12, abs=0)


@given(
    st.tuples(sizes, chances, amounts), st.tuples(sizes, chances, amounts), st.sampled_from(INPUTS)
)
def test_the_charts_mark_the_present_gains(a, b, varied):
    groups = pool(a, b, varied=varied)
    found, x = gains(groups), getattr(groups, varied) * (100 if "survival" in varied else 1)
    for measure, figure in enumerate(two_group_exhibit(groups).figures):
        lines = {line.name: line.y for line in figure.lines}
        for name, gain in (("A", found.a), ("B", found.b)):
            (marked,) = np.flatnonzero(np.isfinite(lines[f"{name} as set"]))
            assert np.isfinite(lines[f"Group {name}"]).all()
            assert (figure.x[marked], lines[f"Group {name}"][marked]) == (x, 100 * gain[measure])
