import openpyxl

from core.sharing import RULES


def test_the_fairness_view_says_who_pays_whom_and_goes_into_the_workbook(user, tmp_path):
    user.open_example("Who subsidises whom")
    assert user.sees('"Group B" is too large for the pool to carry')
    user.go_to("Results")
    user.click("Two groups")
    assert user.sees("−2.38%")
    user.click("Fairness")
    user.type("Simulated paths", "100000")
    user.tick("Compare sharing rules")
    user.run()
    user.click("Fairness")
    assert user.sees("money moves from Group B")
    user.click("Compare all sharing rules")
    user.wait()
    assert len(user.window.results.view.exhibit.figures[0].series) == len(RULES)
    user.export(tmp_path / "report.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "report.xlsx")["Fairness"]
    assert "money moves from Group B" in sheet["A2"].value
    assert sheet._charts


def test_a_withdrawal_rate_is_typed_and_cleared(user):
    user.click("More settings", index=1)
    user.type("Withdrawal rate by age, as text", "5")
    assert user.window.scheme.view.exhibit.headlines[0].figure == "5.000"
    user.type("Withdrawal rate by age, as text", "")
    assert user.study.scheme.withdrawal_rate is None
