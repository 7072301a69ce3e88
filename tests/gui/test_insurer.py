import openpyxl


def test_an_insurer_is_added_by_mouse_compared_and_exported(user, tmp_path):
    user.go_to("Strategy")
    user.click("Members' preferences")
    user.click("Compare with an insurer")
    user.go_to("Scheme designer")
    user.click("Optimal")
    assert user.sees("needs a constant equity weight")
    user.click("Optimal")
    assert user.study.scheme.assumed_interest == 0.01005017
    user.go_to("Results")
    user.type("Simulated paths", "500")
    user.run()
    user.click("Pool or insurer")
    assert user.sees("Certainty-equivalent loading")
    user.click("Vary capital and volatility")
    user.wait()
    assert "as capital varies" in user.window.results.view.exhibit.figures[3].title
    user.export(tmp_path / "report.xlsx")
    assert len(openpyxl.load_workbook(tmp_path / "report.xlsx")["Pool or insurer"]._charts) >= 4
