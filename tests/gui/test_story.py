"""The main job, from mortality files to a workbook, by mouse and keys."""

import openpyxl
import pytest

from core.analysis.simulation import simulate
from core.data.synthetic import SAMPLE_FILES
from core.study.storage.file import open_study
from tests.studies import figures


def test_from_mortality_files_to_a_workbook(user, tmp_path):
    window = user.window
    user.go_to("Mortality calibrator")
    assert user.sees("mortality.org")
    user.will_pick(*reversed(SAMPLE_FILES))
    user.click("Open files…")
    user.wait()
    user.choose("Sex", "Male")
    user.choose("Fit to", "A birth cohort")
    user.type("Year of birth", "1915")
    user.choose("Method", "Least squares")
    user.wait()
    user.type("Name of the basis", "Our men")
    user.click("Use in scheme")
    fit = user.study.mortality["Our men"].fit
    assert (fit.sex, fit.cohort, fit.method) == ("male", 1915, "least-squares")

    user.go_to("Scheme designer")
    assert user.field("Mortality basis").currentText() == "Our men"
    before = window.scheme.view.exhibit.headlines[0].figure
    user.type("Members", "300")
    user.type("Age at entry", "67")
    user.type("Death benefit", "10")
    user.choose("Payments", "Monthly")
    starting_income = window.scheme.view.exhibit.headlines[0].figure
    assert starting_income != before

    user.go_to("Strategy")
    user.type("Target volatility", "10")
    user.type("Name", "Target 10%")
    user.select("Strategies", 1)
    user.type("Equity weight", "60")
    user.type("Name", "Static 60%")
    user.wait()
    first_path = window.strategy.charts[0].figure.lines[0].y
    user.click("Another path")
    user.wait()
    assert (window.strategy.charts[0].figure.lines[0].y != first_path).any()

    results = user.run(paths=1200)
    assert window.results.isVisible()
    fan = window.results.view.charts[0].figure
    assert [line.name for line in fan.lines] == ["Target 10%: median", "Static 60%: median"]
    assert f"{fan.lines[0].y[0]:.3f}" == starting_income
    _, low, median, high = figures(results.cases[1], "income", 80)
    assert (fan.bands[1].low[13], fan.lines[1].y[13], fan.bands[1].high[13]) == (low, median, high)
    assert f"{median:.2f}" in window.results.view.charts[0].values_at(80.2)

    user.export(tmp_path / "report")
    income = openpyxl.load_workbook(tmp_path / "report.xlsx", read_only=True)["Income"]
    assert next(row for row in income.values if row[0] == 80)[7] == pytest.approx(median)

    user.will_pick(tmp_path / "pool.toml")
    user.click("Save")
    saved = open_study(tmp_path / "pool.toml")
    assert (saved.cohorts[0].members, saved.scheme.death_benefit) == (300, 0.1)
    assert figures(simulate(saved).cases[1], "income", 80)[2] == median
    assert not window.isWindowModified()
