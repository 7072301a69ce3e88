import pytest
from PySide6.QtCore import QLocale, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from core.analysis.measures import BY_AGE
from core.data.sample import SAMPLE_FILES
from core.spec import Presentation
from core.study.file import save_study
from gui.widgets.editors import parse_number
from tests.gui.user import LEFT
from tests.studies import example


def test_an_invalid_field_is_marked_where_it_stands_and_stops_a_run(user):
    user.type("Death benefit", "120")
    assert user.sees("Death benefit is 120%, but must be at most 100%.")
    assert user.field("Death benefit").text() == "120"
    user.go_to("Results")
    user.click("Run")
    assert "Scheme designer" in user.dismiss()
    assert user.window.scheme.isVisible()
    assert not user.window.runs.worker.busy
    user.type("Death benefit", "twenty")
    assert user.sees("must be a number")
    user.type("Death benefit", "20")
    assert not user.sees("must be")
    assert user.study.scheme.death_benefit == 0.2


def test_a_clash_between_two_fields_is_mended_from_either(user):
    user.type("Age at entry", "112")
    assert user.sees("below the age of the last payment")
    user.type("Last payment at age", "120")
    assert (user.study.cohorts[0].age, user.study.scheme.max_age) == (112, 120)


def test_the_arrows_step_a_number(user):
    field = user.field("Age at entry")
    QTest.mouseClick(field, LEFT, pos=QPoint(field.width() - 6, 5))
    assert (user.study.cohorts[0].age, field.text()) == (66, "66")


def test_a_failed_feller_condition_is_pointed_out(user):
    user.go_to("Strategy")
    assert not user.sees("Feller")
    user.type("Volatility of variance, σ", "0.5")
    assert user.sees("Feller condition fails")


def test_strategies_and_markets_are_changed_by_mouse(user):
    user.go_to("Strategy")
    user.choose("Market model", "Lognormal")
    user.click("Add")
    user.choose("Rule", "Target volatility")
    user.click("More settings")
    user.type("All cash from age", "85")
    user.click("Duplicate")
    user.select("Strategies", 0)
    user.click("Delete")
    assert (user.study.market.model, user.study.market.drift) == ("lognormal", 0.0849)
    assert [(each.name, each.kind, each.cash_from_age) for each in user.study.strategies] == [
        ("Static 70%", "constant", None),
        ("New strategy", "target-volatility", 85),
        ("New strategy (2)", "target-volatility", 85),
    ]


def test_a_long_run_shows_progress_and_stops(user):
    user.go_to("Results")
    user.type("Simulated paths", "100,000,000")
    user.click("Run")
    user.wait(lambda: user.sees("left"))
    assert user.window.runs.bar.value() > 0
    user.click("Stop")
    assert user.sees("Stopped")
    assert user.window.document.results is None
    user.type("Simulated paths", "600")
    assert user.run().study.run.paths == 600


def test_closing_during_a_run_ends_it(user):
    user.go_to("Results")
    user.type("Simulated paths", "100000000")
    user.click("Run")
    user.wait(lambda: user.sees("left"))
    user.close()
    assert not user.window.runs.worker.busy


def test_every_measure_can_be_shown_at_chosen_ages(user):
    user.run()
    tab = user.window.results
    user.type("Ages in tables", "75, 85 300")
    assert user.sees("Left out: 300")
    for measure in (BY_AGE[key] for key in BY_AGE if not key.startswith("risk")):
        user.choose("Measure", measure.title)
        assert tab.view.charts[0].figure.title.startswith(measure.title)
        assert [row[0] for row in tab.view.tables[0].table.rows] == [75, 75, 85, 85]
    user.click("Shares")
    tops = [chart.figure.bands[-1].high[10] for chart in tab.view.charts]
    assert tops == pytest.approx([1, 1])
    QTest.keyClick(tab.view.tables[0].view, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text().splitlines()[1].startswith("75\t")


def test_results_are_marked_stale_by_an_edit(user):
    user.run()
    assert not user.sees("has changed")
    user.choose("Weighting", "By surviving member")
    assert user.sees("has changed since this run")
    assert user.sees("Weighted by path")


def test_a_broken_study_leaves_the_open_one_alone(user, tmp_path):
    (tmp_path / "bad.toml").write_text("format = 9")
    user.type("Members", "77")
    user.will_pick(tmp_path / "bad.toml")
    user.click("Open")
    assert "bad.toml" in user.dismiss()
    assert user.study.cohorts[0].members == 77


def test_unsaved_changes_are_not_dropped_without_asking(user, tmp_path):
    save_study(example({"name": "<b>Other</b>", "cohorts.0.members": 5}), tmp_path / "other.toml")
    user.type("Members", "77")
    user.will_answer("Cancel")
    user.drop(tmp_path / "other.toml")
    assert user.study.cohorts[0].members == 77
    user.will_answer("Discard changes")
    user.drop(tmp_path / "other.toml")
    assert (user.field("Members").text(), user.field("Study name").text()) == ("5", "<b>Other</b>")


def test_dropped_files_go_to_the_calibrator_and_a_bad_one_is_named(user, tmp_path):
    (tmp_path / "notes.txt").write_text("Dear trustees")
    user.drop(SAMPLE_FILES[0], tmp_path / "notes.txt")
    user.wait()
    assert user.sees("notes.txt")
    assert user.sees("Add the exposures")
    user.drop(SAMPLE_FILES[1])
    user.wait()
    assert user.button("Use in scheme").isEnabled()


@pytest.mark.parametrize(
    ("locale", "text", "number"),
    [
        ("en_GB", "1,000.5", 1000.5),
        ("en_GB", "1,5", "1,5"),
        ("en_GB", "1e999", float("inf")),
        ("de_DE", "1.000,5", 1000.5),
        ("de_DE", "0.085", 0.085),
        ("fr_FR", "1 000,5", 1000.5),
    ],
)
def test_numbers_are_read_in_the_users_locale(locale, text, number):
    before = QLocale()
    QLocale.setDefault(QLocale(locale))
    try:
        assert parse_number(text, Presentation("", "")) == number
    finally:
        QLocale.setDefault(before)
