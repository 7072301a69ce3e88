import pytest
from openpyxl import load_workbook

from core.study.storage.file import open_study
from tests.studies import lognormal


@pytest.fixture
def user(user):
    user.go_to("Results")
    user.type("Simulated paths", "500")
    return user


def test_a_scenario_is_made_named_changed_and_compared_by_mouse(user, tmp_path):
    base = user.study
    user.choose("New scenario", "Copy of the base")
    user.type("Name", "Dear")
    user.click("Change its assumptions…")
    user.type("Death benefit", "30")
    assert user.sees('You are changing the scenario "Dear"')
    user.will_pick(tmp_path / "s.toml")
    user.click("Save")
    user.click("Done")
    assert user.study.scheme == base.scheme
    assert user.study.scenarios[0].set == {"scheme.death_benefit": 0.3}
    assert open_study(tmp_path / "s.toml") == user.study
    assert user.sees("Death benefit: 30%")
    user.choose("New scenario", "Mortality 10% lower")
    assert len(user.run().cases) == 6
    user.click("Ratios")
    user.choose("Ratio to", "Ratio to Dear: Static")
    table = user.window.results.view.exhibit.tables[0]
    assert "Dear: Static" in table.title
    assert next(row for row in table.rows if row[0] == 85 and "Base: Static" in row[1])[2] > 1.1
    assert not user.window.document.results_are_stale


def test_an_invalid_edit_of_a_scenario_must_be_mended_before_leaving_it(user):
    user.choose("New scenario", "Cash from 85")
    user.click("Change its assumptions…")
    user.type("Death benefit", "300")
    user.click("Done")
    assert "Death benefit" in user.dismiss()
    assert user.window.document.scenario == 0


def test_a_sweep_is_run_exported_and_its_peak_applied(user, tmp_path):
    user.run()
    user.go_to("Explore")
    user.click("New sweep")
    user.type("Steps", "4")
    user.click("Run this analysis")
    user.wait()
    assert len(user.window.explore.view.exhibit.tables[0].rows) == 4
    user.export(tmp_path / "r.xlsx")
    assert "Sweep" in load_workbook(tmp_path / "r.xlsx", read_only=True).sheetnames
    peak = user.window.document.findings_for(user.study)[0].winner.settings["strategies.1.equity"]
    user.click("Apply the peak")
    assert user.study.strategies[1].equity == peak != 0.7
    assert user.study.strategies[1].name == f"Static {100 * peak:g}%"
    assert user.sees("The study has changed since this ran")
    assert not user.window.document.findings_for(user.study)


@pytest.mark.parametrize("kind", ["tornado", "search", "pool size"])
def test_each_proposed_analysis_runs_as_it_stands(user, kind):
    user.go_to("Explore")
    user.click(f"New {kind}")
    user.click("Run this analysis")
    user.wait()
    assert user.window.explore.view.exhibit.findings
    user.click("Delete")
    assert not user.study.analyses


def test_a_second_input_makes_a_heat_map(user):
    user.go_to("Explore")
    user.click("New sweep")
    user.type("Steps", "3")
    user.click("Add an input")
    user.choose("Input", "Death benefit", 1)
    user.type("Steps", "2", 1)
    user.click("Run this analysis")
    user.wait()
    assert user.window.explore.view.exhibit.figures[0].values.shape == (2, 3)


def test_a_range_takes_the_unit_of_an_input_that_the_study_gains(user):
    user.go_to("Explore")
    user.click("New sweep")
    document, extent = user.window.document, {"low": 0.01, "high": 0.05}
    document.set(("analyses", 0, "inputs", 0), {"key": "market.volatility", **extent})
    document.set(("market",), lognormal())
    assert user.field("To").text() == "5"


def test_a_search_of_the_fund_is_set_up_and_run_by_mouse(user):
    user.window.document.set(("run", "start_year"), 2030)
    user.go_to("Explore")
    user.click("New search")
    user.type("Least starting income", "5")
    assert not user.sees("Least funding ratio")
    user.choose("About", "The fund, by year")
    assert not user.sees("Least starting income")
    user.choose("Result", "Lowest income index")
    user.choose("In year", "2040 (year 10)")
    user.type("Least funding ratio", "90")
    user.choose("Input", "Greatest cut", 1)
    for place in (0, 1):
        user.type("Steps", "2", place)
    user.click("Run this analysis")
    user.wait()
    search, exhibit = user.study.analyses[0], user.window.explore.view.exhibit
    assert (search.outcome.year, search.least_income, search.least_funding_ratio) == (10, None, 0.9)
    assert exhibit.figures[0].y_title == "Lowest income index in 2040, 10th percentile"
    user.click("Apply the best design")
    assert user.study.scheme.max_cut is not None
