from openpyxl import load_workbook


def test_terms_are_set_by_mouse_and_reported(user, tmp_path):
    user.type("Fee", "1")
    user.type("Smooth income over", "3")
    user.choose("Money back on death", "Up to the account")
    user.tick("Price what estates get")
    scheme = user.study.scheme
    assert (scheme.fee_rate, scheme.smoothing_years, scheme.prices_estates) == (0.01, 3, True)
    user.go_to("Results")
    user.type("Simulated paths", "600")
    user.run()
    user.click("Terms")
    assert user.sees("Lifetime fees")
    assert user.sees("With smoothing, the chance of a cut")
    user.export(tmp_path / "r.xlsx")
    assert {"Fees and smoothing", "Death benefit"} <= set(
        load_workbook(tmp_path / "r.xlsx", read_only=True).sheetnames
    )


def test_unisex_pricing_is_chosen_by_mouse_and_its_transfer_shown(user):
    user.open_example("A retail pool")
    user.choose("Priced on", "The same basis")
    assert user.study.cohorts[0].priced_on is None
    user.choose("Priced on", "uk-unisex-cbd")
    user.go_to("Results")
    user.type("Simulated paths", "600")
    user.run()
    user.click("Fairness")
    assert user.sees("prices them, money moves from Men")
