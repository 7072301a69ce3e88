"""An option's first values, its cost, its wording and its place among an analysis's inputs."""

import pytest

from core.report.pages.inputs.option_costs import option_costs
from core.study.editing.inputs import numeric_inputs, offered_inputs
from core.study.giving_options import OPTIONS, give
from core.study.terms_text import options_text
from tests.studies import example

SPOUSE = OPTIONS[0]


def mixed(settings=None):
    return example(settings, "mixed-options")


@pytest.mark.parametrize(
    ("name", "cohort", "spouse"),
    [
        ("mixed-options", {"age": 70, "mortality": "men"}, {"age": 67, "mortality": "women"}),
        ("mixed-options", {"age": 108, "mortality": "women"}, {"age": 109, "mortality": "men"}),
        (
            "target-volatility",
            {"age": 70, "mortality": "us-male-1915"},
            {"age": 67, "mortality": "us-male-1915"},
        ),
        (
            "retail-pool",
            {"age": 70, "mortality": "uk-male-cbd", "priced_on": "uk-unisex-cbd"},
            {"age": 67, "mortality": "uk-female-cbd", "priced_on": "uk-unisex-cbd"},
        ),
    ],
)
def test_a_spouse_starts_on_the_other_sexs_basis_and_is_priced_like_the_member(
    name, cohort, spouse
):
    give(example({}, name), SPOUSE, cohort)
    assert cohort["spouse"] == spouse | {"share": 0.6}


def test_each_option_is_costed_with_the_others_kept():
    study = mixed()
    assert option_costs(study, 0) == {}
    assert option_costs(study, 3) == {
        "money_back": "Income starts at 10,117 a year: 15.1% less than the 11,922 without it."
    }
    both = option_costs(study, 2)
    for field, other in (
        ("guarantee_years", "assumed_interest"),
        ("assumed_interest", "guarantee_years"),
    ):
        alone = option_costs(mixed({f"cohorts.2.{field}": None}), 2)[other].split()[3]
        assert both[field].startswith("Income starts at 14,506 a year")
        assert f"than the {alone} " in both[field]


def test_no_cost_is_given_against_terms_that_would_be_refused():
    settings = {f"cohorts.{n}.money_back": False for n in (1, 2)} | {"scheme.money_back": True}
    assert option_costs(mixed(settings), 2)["money_back"] == (
        "Income starts at 14,506 a year. Its other terms could not stand without this one."
    )


def test_only_the_options_that_a_cohort_has_are_offered_to_analyses():
    study = mixed({"cohorts.0.strategy": {"kind": "constant", "equity": 0.3}})
    plain = {key[len("cohorts.0.") :] for key in offered_inputs(example()) if "cohorts" in key}
    assert not plain & {"guarantee_years", "yearly_contribution", "assumed_interest"}
    own = [
        k for k in offered_inputs(study) if "cohorts" in k and k[len("cohorts.0.") :] not in plain
    ]
    assert own == [
        "cohorts.0.strategy.equity",
        "cohorts.1.spouse.share",
        "cohorts.2.guarantee_years",
        "cohorts.2.assumed_interest",
    ]
    assert numeric_inputs(study)["cohorts.1.spouse.share"].title == "Spouse's pension (Couples)"
    varied = {"key": "cohorts.0.guarantee_years", "low": 0, "high": 10}
    sweep = {"name": "Guarantees", "kind": "sweep", "inputs": [varied], "outcome": {"age": 80}}
    assert varied["key"] in offered_inputs(mixed({"analyses": [sweep]}))


def test_terms_are_worded_only_where_they_differ_from_the_schemes():
    settings = {
        "cohorts.0.assumed_interest": 0.04,
        "cohorts.0.death_benefit": 0,
        "cohorts.0.contribution_growth": 0.02,
        "cohorts.1.spouse.share": 0,
        "cohorts.3.first_payment_age": 75,
        "cohorts.3.yearly_contribution": 5000,
        "cohorts.3.strategy": {"kind": "constant", "equity": 0.3},
    }
    study = mixed(settings)
    assert [options_text(study, each) for each in study.cohorts] == [
        "",
        "",
        "guaranteed for 10 years, 7% assumed interest",
        "money back in full, saves 5,000 a year, own static mix",
    ]
