import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.data.members.reading import MemberList
from core.errors import InputError
from core.study.member_lists.grouping import Choices, admitted, group_members
from core.study.member_lists.proposal import propose
from core.study.member_lists.sexes import matched_bases
from core.study.parts.member_import import Bands
from core.study.typical import typical_cohorts
from tests.studies import example

BASES = dict.fromkeys(("female", "male", "unspecified"), "us-male-1915")
STUDY = example()


def listed(rows):
    ages, sexes, balances, retiring = np.array(rows, dtype=float).T
    lines = np.arange(len(rows)) + 2
    return MemberList("list", lines, ages, sexes.astype(int), balances, retiring, [], [], [], None)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.floats(18, 125), st.integers(0, 2), st.floats(0.01, 1e9), st.integers(0, 75)),
        max_size=60,
    ),
    st.sampled_from([None, 1, 7, 130]),
    st.sampled_from([None, 1, 9]),
)
def test_head_count_and_total_balance_are_kept(rows, age_band, balance_bands):
    rows = [(65, 0, 1.0, 0), *rows]
    choices = Choices(BASES, bands=Bands(age_band=age_band, balance_bands=balance_bands))
    members = admitted(listed(rows), STUDY, choices)
    cohorts = propose(members, STUDY, choices).study.cohorts
    held = [row for row in rows if row[0] < 109.5]
    assert sum(c.members for c in cohorts) == len(held) == len(rows) - len(members.rejected)
    total = math.fsum(c.members * c.contribution for c in cohorts)
    assert total == pytest.approx(math.fsum(row[2] for row in held), rel=1e-14)
    assert cohorts[0].age == min(c.age for c in cohorts)


def test_losses_match_a_worked_case():
    members = listed([(60, 1, 100, 65), (64, 1, 300, 69), (62, 1, 50, 60)])
    grouping = group_members(
        members, Choices(BASES, None, Bands(age_band=5, payment_band=5, balance_bands=1))
    )
    assert [(c.age, c.paid_from, c.members, c.contribution) for c in grouping.cohorts] == [
        (62, 62, 1, 50),
        (63, 68, 2, 200),
    ]
    lost = grouping.record
    assert (lost.largest_age_shift, lost.typical_age_shift, lost.net_age_shift) == (3, 1.33, 0)
    assert (lost.largest_payment_shift, lost.largest_multiple) == (3, 1.5)
    assert (lost.balance_spread, lost.effective_members) == (0.444, 1.98)
    assert lost.effective_grouped == 1.98


def test_too_many_cohorts_are_refused():
    members = listed([(age, sex, 1, 0) for age in range(20, 100) for sex in range(3)])
    with pytest.raises(InputError, match="240 cohorts"):
        group_members(members, Choices(BASES, bands=Bands(age_band=1)))


def test_replacing_cohorts_removes_what_referred_to_them():
    sweep = {"key": "cohorts.0.members", "low": 10, "high": 100, "steps": 2}
    study = example(
        {
            "scenarios": [
                {"name": "Small", "set": {"cohorts": {"0": {"members": 5}}}},
                {"name": "Both", "set": {"cohorts.0.age": 60, "scheme.death_benefit": 0.1}},
            ],
            "analyses": [
                {"name": "Size", "kind": "sweep", "inputs": [sweep], "outcome": {"age": 85}}
            ],
        }
    )
    members = listed([(70, 1, 100, 0)])
    replaced = propose(members, study, Choices(BASES))
    assert [each.set for each in replaced.study.scenarios] == [{"scheme.death_benefit": 0.1}]
    assert not replaced.study.analyses
    assert len(replaced.consequences) == 3
    added = propose(members, study, Choices(BASES), add=True).study
    assert (added.scenarios, added.cohorts[0]) == (study.scenarios, study.cohorts[0])


def test_one_basis_can_price_everybody():
    basis = {"model": "gompertz-makeham", "a": 0.002, "b1": -10.0, "b2": 0.09}
    study = example({"mortality.women": basis})
    choices = Choices(BASES | {"female": "women"}, "women")
    cohorts = propose(listed([(65, 0, 1, 0), (65, 1, 1, 0)]), study, choices).study.cohorts
    assert [(c.mortality, c.priced_on) for c in cohorts] == [
        ("women", None),
        ("us-male-1915", "women"),
    ]


def with_bases(**sexes):
    """The example, whose own basis is for men, with more that are named and fitted like this."""
    basis = {"model": "gompertz-makeham", "a": 0.002, "b1": -10.0, "b2": 0.09}
    fits = {name: {"fit": {"sex": sex}} if sex else {} for name, sex in sexes.items()}
    return example({f"mortality.{name}": basis | fit for name, fit in fits.items()})


@pytest.mark.parametrize(
    ("bases", "women", "others"),
    [
        ({}, "us-male-1915", "us-male-1915"),
        ({"uk_women": None, "uk_men": None}, "uk_women", ""),
        ({"table": "Female", "women": "total"}, "table", "women"),
        ({"women": None, "female_2020": None}, "", ""),
        ({"men_and_women": None, "germany": None}, "", ""),
    ],
)
def test_bases_are_matched_by_sex_where_that_is_clear(bases, women, others):
    matched = matched_bases(with_bases(**bases))
    assert matched == {"female": women, "male": "us-male-1915", "unspecified": others}


def test_a_basis_for_the_other_sex_is_pointed_out():
    study, members = with_bases(women=None), listed([(65, 0, 1, 0), (65, 1, 1, 0)])

    def said(female, male):
        choices = Choices({"female": female, "male": male}, priced_on="women")
        return [each.split(". ")[0] for each in propose(members, study, choices).consequences]

    assert said("women", "us-male-1915") == []
    assert said("us-male-1915", "women") == [
        'The women are given "us-male-1915", a basis for men',
        'The men are given "women", a basis for women',
    ]


def test_the_illustration_is_for_a_typical_member():
    rows = [(age, 1, 100, 0) for age in [*range(60, 80), *[72] * 30]]
    members, choices = listed([*rows, (61, 1, 1e5, 0)]), Choices(BASES, bands=Bands(age_band=1))
    study = propose(members, STUDY, choices).study
    assert study.illustration.cohort in typical_cohorts(study)
    assert study.cohorts[study.illustration.cohort].age == 72
    assert propose(members, STUDY, choices, add=True).study.illustration == STUDY.illustration
