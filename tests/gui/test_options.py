"""Giving cohorts their options in the Scheme designer."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from core.analysis.outset import cohort_outset
from core.study.editing.applying import scenario_studies, with_settings
from core.study.new_fund import new_fund
from core.study.storage.file import open_study
from tests.gui.user import CONTROL, LEFT
from tests.studies import example

WOMEN, MEN = "uk-female-lee-carter", "uk-male-lee-carter"


def opened(user, settings=None):
    """Women and men aged 65, 70 and 75, who are paid yearly."""
    yearly = {"scheme.payments_per_year": 1, "scheme.sharing": "group"}
    study = with_settings(new_fund("uk", 2026), (yearly | (settings or {})).items())
    user.window.document.replace(study, None)
    return study


def options_column(user):
    view = user.field("Cohorts")
    model, last = view.model(), view.model().columnCount() - 1
    if view.isColumnHidden(last):
        return None
    return [model.index(row, last).data() for row in range(model.rowCount())]


def said_under(user, tick):
    labels = user.button(tick).parent().findChildren(QLabel)
    return " ".join(each.text() for each in labels if each.isVisible())


def also_select(user, row):
    view = user.field("Cohorts")
    place = view.visualRect(view.model().index(row, 0)).center()
    QTest.mouseClick(view.viewport(), LEFT, CONTROL, place)


def test_a_spouse_is_ticked_priced_listed_and_unticked_with_nothing_lost(user):
    plain = example({"cohorts.1.spouse": None}, "mixed-options")
    user.window.document.replace(plain, None)
    user.select("Cohorts", 1)
    assert said_under(user, "Spouse's pension") == ""
    user.click("Spouse's pension")
    assert user.study == example({}, "mixed-options")
    assert "starts at 17,403 a year: 16.9% less than the 20,936 without it" in said_under(
        user, "Spouse's pension"
    )
    user.type("Spouse's pension", "100")
    assert not user.sees("17,403")
    assert options_column(user) == [
        "",
        "100% to a spouse aged 64",
        "Guaranteed for 10 years, 7% assumed interest",
        "Money back in full",
    ]
    user.click("Spouse's pension")
    assert user.study == plain
    user.click("Spouse's pension")
    assert user.study.cohorts[1].spouse.share == 1


def test_every_option_is_set_by_mouse_saved_and_undone(user, tmp_path):
    before = opened(user)
    assert options_column(user) is None
    user.click("Guarantee")
    user.type("Guarantee period", "0.5")  # It passes through nothing, and through 0.
    user.click("Own assumed interest")
    user.type("Own assumed interest", "6")
    assert "It then grows about 2.8% a year slower" in said_under(user, "Own assumed interest")
    user.select("Cohorts", 1)
    user.click("Money back")
    for kind in ("Up to the account", "In full", "On a fixed", "Capital access"):
        user.choose("Money back on death", kind)
        assert "Income starts at" in said_under(user, "Money back")
    user.select("Cohorts", 2)
    user.click("Death benefit")
    user.type("Death benefit", "40")
    assert "not priced, so income drifts down" in said_under(user, "Death benefit")
    user.click("Own investments")
    user.choose("Rule", "Glide path")
    user.type("Equity weight by age, as text", "70: 80%, 90: 20%")
    user.will_pick(path := tmp_path / "fund.toml")
    user.click("Save")
    first, second, third, *_ = open_study(path).cohorts
    assert (first.guarantee_years, first.assumed_interest) == (0.5, 0.06)
    assert (second.money_back, third.death_benefit) == ("capital-access", 0.4)
    assert (third.strategy.points, third.strategy.clock) == (((70, 0.8), (90, 0.2)), "own")
    while user.button("Undo").isEnabled():
        user.click("Undo")
    assert (user.study, options_column(user)) == (before, None)
    assert not user.button("Own investments").isChecked()


def test_a_saver_needs_a_later_start_and_is_priced_by_the_engine(user):
    opened(user)
    user.click("Yearly contributions")
    assert "Give a later first payment age" in said_under(user, "Yearly contributions")
    user.type("First payment at age", "70")
    user.type("Yearly contribution", "10000")
    user.type("Growth of contributions", "2")
    user.wait()
    without = with_settings(user.study, [("cohorts.0.yearly_contribution", 0)])
    saved, unsaved = (cohort_outset(each, 0).starting_income for each in (user.study, without))
    cost = said_under(user, "Yearly contributions")
    assert f"£{saved:,.0f} a year from 70" in cost
    assert f"more than the £{unsaved:,.0f} without it" in cost
    user.type("Contribution", "0")
    user.wait()
    assert user.sees("These contributions buy all of it")
    share = cohort_outset(user.study, 0).starting_income / (10000 * (1.02**5 - 1) / 0.02)
    assert user.sees(f"{share:.2%} of all that is paid in")


def test_later_intakes_may_pay_more_without_saving(user):
    opened(user)
    user.click("More settings")
    assert not user.sees("Growth of contributions")
    user.type("Repeats every", "10")
    user.type("Growth of contributions", "2")
    assert options_column(user)[0] == "Contributions rise 2%"


def test_a_clash_is_explained_by_the_control_that_made_it_and_loses_nothing(user):
    opened(user, {"scheme.sharing": "common-adjustment"})
    user.click("Guarantee")
    user.type("Guarantee period", "7")
    user.click("Money back")
    assert "an estate can have only one of them" in said_under(user, "Money back")
    assert not user.sees("Income starts at")
    assert user.field("Guarantee period").text() == "7"
    user.click("Guarantee")
    assert (user.study.cohorts[0].money_back, user.window.document.problems) == ("scheduled", [])
    user.click("Own investments")
    assert "needs one fund for all" in said_under(user, "Own investments")
    user.choose("Sharing", "By account and age")
    assert user.study.cohorts[0].strategy.clock == "own"
    assert not user.sees("needs one fund for all")


def test_a_clock_of_its_own_is_refused_on_the_strategy_tab_under_one_adjustment(user):
    opened(user, {"scheme.sharing": "common-adjustment", "run.years": 2})
    user.go_to("Strategy")
    user.click("More settings")
    user.choose("Ages are those of", "Each member")
    assert user.sees("needs one fund for all")
    user.go_to("Scheme")
    user.choose("Sharing", "By account and age")
    assert user.study.strategies[0].clock == "own"


def test_a_cohort_opts_out_of_the_schemes_money_back(user):
    opened(user)
    user.choose("Money back on death", "In full")
    assert (user.study.scheme.money_back, options_column(user)) == ("full", None)
    user.click("Money back other than the scheme's")
    assert options_column(user)[:2] == ["No money back", ""]
    assert user.sees("% more than the £")
    assert user.sees("on the scheme's terms")


def test_options_go_to_the_selected_cohorts_or_to_all(user):
    before = opened(user)
    user.select("Cohorts", 3)
    also_select(user, 1)
    user.click("Guarantee")
    user.type("Guarantee period", "5")
    assert [each.guarantee_years for each in user.study.cohorts] == [0, 5, 0, 5, 0, 0]
    user.click("Select all cohorts")
    assert user.button("Guarantee").checkState() == Qt.CheckState.PartiallyChecked
    assert user.sees("2 of the 6 selected have it")
    user.click("Guarantee")
    assert {each.guarantee_years for each in user.study.cohorts} == {5}
    user.click("Guarantee")
    assert user.study == before
    user.click("Spouse's pension")
    user.type("Spouse's pension", "50")
    user.type("Spouse's age at entry", "60")
    spouses = [(c.spouse.age, c.spouse.mortality, c.spouse.share) for c in user.study.cohorts]
    assert spouses[0::2] == [(68, MEN, 0.5), (73, MEN, 0.5), (78, MEN, 0.5)]
    assert spouses[1::2] == [(60, WOMEN, 0.5), (65, WOMEN, 0.5), (70, WOMEN, 0.5)]
    user.click("Own investments")
    user.choose("Rule", "Glide path")
    assert {each.strategy.kind for each in user.study.cohorts} == {"glide-path"}


@pytest.mark.parametrize(
    ("design", "part", "field"),
    [
        ("lifetime-pension", "spouse", "Spouse's pension"),
        ("savers", "strategy", "Equity weight by age, as text"),
    ],
)
def test_copies_and_duplicates_keep_their_options_and_are_edited_apart(user, design, part, field):
    more = {"cohorts.0.money_back": False, "cohorts.1.death_benefit": 0, "cohorts.2.name": "-A"}
    more |= {"cohorts.0.contribution": 1000 / 3, "cohorts.1.always_show": True}
    study = with_settings(new_fund(design=design), more.items())
    user.window.document.replace(study, None)
    user.click("Select all cohorts")
    user.click("Copy")
    user.click("Paste")
    assert user.study.cohorts[6:] == tuple(
        each.model_copy(update={"name": f"{each.name} (2)"}) for each in study.cohorts
    )
    user.select("Cohorts", 3)
    user.click("Duplicate")
    assert getattr(user.study.cohorts[12], part) == getattr(study.cohorts[3], part)
    user.type(field, "10")
    assert getattr(user.study.cohorts[12], part) != getattr(study.cohorts[3], part)
    assert user.study.cohorts[3] == study.cohorts[3]


def test_options_are_pasted_under_their_headings(user):
    rows = "Name\tMembers\tAge at entry\tContribution\tSpouse's age at entry\tMoney back on death\n"
    QApplication.clipboard().setText(rows + "A\t10\t65\t100\t62\tin full\nB\t10\t65\t100\t\t\n")
    user.click("Paste")
    assert options_column(user) == ["", "100% to a spouse aged 62, money back in full", ""]
    QApplication.clipboard().setText(rows + "C\t10\t65\t100\t62\tsome")
    user.click("Paste")
    assert user.sees('"some", pasted under "Money back on death", is not one of')


def test_a_spouses_basis_cannot_be_deleted_until_another_takes_its_place(user):
    study = example({"cohorts.2.mortality": "men"}, "mixed-options")
    user.window.document.replace(study, None)
    user.go_to("Mortality")
    user.click("In this study")
    user.select("Bases in the study", 1)
    user.wait()
    assert user.sees("Used by the spouses of Couples.")
    assert not user.button("Delete").isEnabled()
    user.type("Name of the basis", "wives")
    user.choose("Cohorts that use it", "In place of women")
    user.click("Use in scheme")
    user.click("Delete")
    assert list(user.study.mortality) == ["men", "wives"]
    assert user.study.cohorts[1].spouse.mortality == "wives"
    assert {each.mortality for each in user.study.cohorts} == {"men"}


def test_a_scenario_adds_and_removes_options_and_leaves_the_base(user):
    base = example({"scenarios": [{"name": "Other"}]}, "mixed-options")
    user.window.document.replace(base, None)
    user.window.document.edit_scenario(0)
    user.click("Spouse's pension")
    user.click("Own investments")
    user.select("Cohorts", 1)
    user.click("Spouse's pension")
    whole = user.window.document.whole
    single, couples, *_ = scenario_studies(whole)["Other"].cohorts
    assert (single.spouse.age, single.strategy.clock, couples.spouse) == (62, "own", None)
    assert whole.cohorts == base.cohorts
