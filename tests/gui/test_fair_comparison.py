import openpyxl
import pytest

from core.study.storage.file import open_study, save_study
from tests.studies import example


def test_matching_mixes_are_added_by_mouse_run_saved_and_exported(user, tmp_path):
    user.go_to("Strategy")
    user.wait()
    assert user.sees("76.8%")
    user.click("Same equity")
    user.wait()
    assert user.study.strategies[2].name == "Static 77%"
    assert not user.button("Same equity").isEnabled()
    user.select("Strategies", 0)
    user.click("Same equity")
    user.wait()
    assert user.study.strategies[3].name == "Static 77% (2)"

    user.select("Strategies", 0)
    user.click("More settings")
    user.type("Trading cost", "0.2")
    user.type("Rebalancing dates", "60")
    assert user.sees("allow at most 52")
    assert not user.button("Same volatility").isEnabled()
    user.type("Rebalancing dates", "12")
    user.click("Same volatility")
    user.wait()
    mix = user.study.strategies[4]
    assert (mix.trading_cost, mix.rebalances_per_year) == (0.002, 12)
    save_study(user.study, tmp_path / "study.toml")
    assert open_study(tmp_path / "study.toml") == user.study

    user.go_to("Results")
    user.type("Simulated paths", "2000")
    own, *_, matched = (case.figures for case in user.run().cases)
    volatility = own["portfolio_volatility"].value
    assert matched["portfolio_volatility"].value == pytest.approx(volatility, rel=0.003)
    user.export(tmp_path / "report.xlsx")
    book = openpyxl.load_workbook(tmp_path / "report.xlsx", read_only=True)
    cells = {cell for sheet in ("Cases", "Assumptions") for r in book[sheet].values for cell in r}
    assert cells >= {"Turnover", "Trading cost", "Rebalancing dates"}


def test_a_match_is_dropped_if_the_study_changes_first(user):
    user.go_to("Strategy")
    user.click("Same equity")
    user.window.document.set(("market", "theta"), 0.04)
    user.wait()
    assert len(user.study.strategies) == 2
    assert user.button("Same equity").isEnabled()


def test_a_scenarios_figures_are_not_called_those_of_the_base(user):
    document = user.window.document
    document.replace(example({"run.years": 2, "scenarios": [{"name": "Calm"}]}), None)
    document.edit_scenario(0)
    document.set(("market", "theta"), 0.02)
    user.go_to("Strategy")
    user.wait()
    assert user.sees("paths of this scenario")
