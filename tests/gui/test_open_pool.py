import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gui.widgets.curve_editor import CurveChart
from tests.gui.user import LEFT


def test_each_choice_of_valuation_and_sharing_says_what_it_does(user):
    user.choose("Valuation", "Latest rates, frozen")
    user.choose("Sharing", "One adjustment")
    assert user.sees("Income starts higher")
    assert user.sees("Every income changes by the same factor")


def test_a_glide_path_is_drawn_on_its_chart(user):
    user.go_to("Strategy")
    user.choose("Rule", "Glide path")
    QApplication.processEvents()
    chart = next(each for each in user.window.findChildren(CurveChart) if each.isVisible())
    surface = chart.plot.viewport()

    def at(age, share):
        return chart.place_of(age, share).toPoint()

    QTest.mousePress(surface, LEFT, pos=at(85, 0.3))
    QTest.mouseMove(surface, at(90, 0.5))
    QTest.mouseRelease(surface, LEFT, pos=at(90, 0.5))
    QTest.mouseClick(surface, LEFT, pos=at(100, 0.1))
    QTest.mouseClick(surface, Qt.MouseButton.RightButton, pos=at(65, 0.7))
    ages, shares = zip(*user.study.strategies[0].points, strict=True)
    assert (ages, shares) == ((90, 100), pytest.approx((0.5, 0.1), abs=0.011))
    user.type("Equity weight by age, as text", "65: 80%, 75: 20.5%")
    assert user.study.strategies[0].points == ((65, 0.8), (75, 0.205))


def test_a_random_cash_rate_is_ticked_on(user):
    user.go_to("Strategy")
    user.click("Random cash rate (Cox-Ingersoll-Ross)")
    user.type("Long-run short rate", "4")
    assert user.study.market.short_rate.mean == 0.04


def test_a_later_intake_is_followed_shown_in_real_terms_and_its_risk_split(user):
    user.open_example("An open pool")
    user.go_to("Strategy")
    user.type("Inflation", "2")
    user.run(paths=500)
    view = user.window.results.view
    user.choose("Later intakes", "Year 10")
    user.wait()
    nominal = view.exhibit.figures[0].lines
    assert len(nominal) == 6
    assert "joining in year 10" in nominal[1].name
    user.tick("In real terms")
    assert view.exhibit.figures[0].lines[1].y[0] == pytest.approx(nominal[1].y[0] / 1.02**10)
    assert not user.sees("has changed")
    user.click("Risk")
    user.click("Split the risk by source")
    user.wait()
    assert [band.name for band in view.exhibit.figures[0].bands][1] == "Longevity trend"
