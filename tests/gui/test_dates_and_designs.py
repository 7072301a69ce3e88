from core.study.calendar import this_year


def test_the_designer_dates_the_pool_and_says_why_income_falls(user):
    assert user.sees("no starting year")
    assert not user.sees("By design")
    user.type("Starting year", "2031")
    user.type("Death benefit", "30")
    user.wait()
    assert user.sees("The pool starts in 2031. By design, income falls")
    user.type("Starting year", "99")
    assert user.window.tabs.tabText(0).endswith("⚠")


def test_a_first_basis_with_a_trend_starts_the_pool_this_year(user):
    user.go_to("Mortality calibrator")
    user.click("Try the sample")
    user.wait()
    user.choose("Model", "Lee-Carter")
    user.wait()
    user.click("Use in scheme")
    assert user.study.run.start_year == this_year()


def test_new_preferences_give_a_certainty_equivalent(user):
    user.go_to("Strategy")
    user.click("Members' preferences")
    user.run(paths=500)
    for case in user.window.document.results.cases:
        assert "certainty_equivalent_income" in case.cohorts[0].figures
