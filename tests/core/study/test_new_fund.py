import pytest

import lifepool
from core.analysis.outset import cohort_outset, fund_opening
from core.errors import InputError
from core.report.pages.inputs.design import outset_exhibit
from core.study.calendar import this_year
from core.study.editing.applying import scenario_studies, with_settings
from core.study.editing.changes import ready_made
from core.study.new_fund import COUNTRIES, new_fund
from core.study.warnings import study_warnings


@pytest.mark.parametrize("country", COUNTRIES)
def test_a_new_fund_is_current_has_a_basis_for_each_sex_and_no_warning(country):
    study = new_fund(country)
    scheme = study.scheme
    assert (scheme.payments_per_year, scheme.reviews, scheme.sharing) == (
        12,
        1,
        "common-adjustment",
    )
    assert (study.run.start_year, study.run.weighting) == (this_year(), "member")
    sexes = {(c.name.split()[0], study.mortality[c.mortality].fit.sex) for c in study.cohorts}
    assert sexes == {("Women", "female"), ("Men", "male")}
    assert all(name.startswith(country) for name in study.mortality)
    assert study_warnings(study) == []


def test_python_gets_the_same_fund_and_a_wrong_country_or_year_is_explained():
    assert lifepool.new_fund("usa", 2030) == new_fund("usa", 2030)
    assert new_fund("usa", 2030).run.start_year == 2030
    with pytest.raises(InputError, match="Use: australia, uk, usa"):
        lifepool.new_fund("France")
    with pytest.raises(InputError, match="is dated 2019"):
        lifepool.new_fund("uk", 2000)


def test_a_fund_opens_without_later_joiners_and_pays_no_deferred_member():
    study = with_settings(
        new_fund("uk", 2026), [("cohorts.0.first_payment_age", 70), ("cohorts.1.joins_in_year", 3)]
    )
    paid = [study.cohorts[n].members * cohort_outset(study, n).starting_income for n in range(2, 6)]
    assert fund_opening(study) == (0, 700, 400, 159_500_000, pytest.approx(sum(paid)))
    members, assets, income, own = outset_exhibit(study, 2, with_engine=False).headlines
    assert members[1:] == ("700", "at the outset, with 300 not yet paid")
    assert (assets.figure, income.figure) == ("£160m", f"£{sum(paid) / 1e6:.2f}m")
    assert own.figure == f"£{paid[0] / 150:,.0f}"


OPTIMAL = {
    "scheme.assumed_interest": "optimal",
    "preferences": {"risk_aversion": 3, "time_preference": 0.02},
}


@pytest.mark.parametrize(
    ("settings", "offered"),
    [
        ({}, ["Smoothing over 5 years", "Limits of 5% a year", "Sharing"]),
        (
            {"scheme.smoothing_years": 5, "scheme.max_rise": 0.05, "scheme.max_cut": 0.05},
            ["No smoothing", "Sharing"],
        ),
        (OPTIMAL, ["Sharing"]),
    ],
)
def test_a_fund_is_offered_the_scenarios_that_are_valid_and_change_it(settings, offered):
    study = with_settings(new_fund(), settings.items())
    scenarios = ready_made(study)
    names = [each.name.split(":")[0] for each in scenarios]
    assert names[: names.index("Mortality 10% lower")] == offered
    base, *changed = scenario_studies(study.model_copy(update={"scenarios": scenarios})).values()
    assert all(each.scheme != base.scheme for each in changed[: len(offered)])
