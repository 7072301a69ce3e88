"""Beginning with a new fund, a member list, a recent study or an example."""

import pytest
from openpyxl import load_workbook
from PySide6.QtCore import QRect

from core.study.new_fund import new_fund
from core.study.storage.file import open_study
from gui.screen import fitted
from gui.tab_set import RESULTS, SCHEME, START
from gui.window import MainWindow
from tests.member_lists import VALUATION, member_rows, write_members


@pytest.fixture
def launch(user):
    """Open another window as the application does, with what the first one remembers."""
    windows = []

    def opened():
        windows.append(MainWindow(user.window.memory, at_start=True))
        return windows[-1]

    yield opened
    for window in windows:
        window.close()
        window.deleteLater()


def test_from_a_new_fund_through_an_import_and_a_run_to_the_report(user, tmp_path):
    user.click("New")
    user.choose("Country", "Australia")
    user.will_pick(write_members(tmp_path / "members.csv", 60))
    user.click("A member list…")
    user.wait()
    user.type("Valuation date", "2025-12-32")
    user.wait()
    assert user.sees("'2025-12-32' is not a date")
    assert not user.button("Import").isEnabled()
    user.type("Valuation date", VALUATION.isoformat())
    user.wait()
    user.type("Age band", "20")
    user.type("Balance bands", "1")
    user.wait()
    user.click("Import")
    study, balances = user.study, [row[3] for row in list(member_rows(60))[1:]]
    assert study.scheme == new_fund().scheme
    assert study.run.start_year == 2026
    assert {(each.name.split()[0], each.mortality) for each in study.cohorts} == {
        ("Women", "australia-female-lee-carter"),
        ("Men", "australia-male-lee-carter"),
    }
    assert not user.sees("Spread of contributions")
    assert user.sees(f"${sum(balances) / 1e6:.2f}m")

    user.go_to("Results")
    user.type("Simulated paths", "100")
    results = user.run()
    assert results.cases[0].fund.measures["members"].value[0][0] == 60
    assert results.cases[0].fund.measures["assets"].value[0][0] == pytest.approx(
        sum(balances), rel=1e-5
    )
    user.export(report := tmp_path / "report.xlsx")
    summary = " ".join(
        str(cell) for row in load_workbook(report, read_only=True)["Summary"].values for cell in row
    )
    assert "New fund" in summary
    assert "60 members" in summary
    assert open_study(report) == user.study


def test_the_application_opens_on_the_start_in_the_last_country(user, launch):
    user.click("New")
    user.choose("Country", "United States")
    assert user.sees("Start a fund")
    window = launch()
    assert (window.tabs.currentIndex(), window.document.whole) == (START, new_fund("usa"))
    assert not window.document.modified


def test_a_design_is_picked_at_the_start_and_takes_a_member_list(user, tmp_path):
    user.click("New")
    user.click("Collective fund with smoothing")
    user.choose("Country", "Australia")
    assert user.sees("smoothed over 5 years")
    assert user.study == new_fund("australia", design="collective")
    user.click("Lifetime pension with money back")
    user.will_pick(write_members(tmp_path / "members.csv", 12))
    user.click("A member list…")
    user.wait()
    user.type("Valuation date", VALUATION.isoformat())
    user.wait()
    user.click("Import")
    assert sum(each.members for each in user.study.cohorts) == 12
    assert user.study.scheme.money_back == "scheduled"
    user.will_answer("Discard changes")
    user.click("New")
    assert user.button("Plain fund").isChecked()
    assert user.study == new_fund("australia")


def test_run_works_from_the_start_which_then_goes(user, monkeypatch):
    small = new_fund().with_horizon(3)
    monkeypatch.setattr("gui.starting.new_fund", lambda *_, **__: small)
    user.click("New")
    assert user.run().study == small
    assert (user.window.tabs.currentIndex(), user.window.tabs.count()) == (RESULTS, START)


def test_new_asks_about_changes_and_the_start_lists_recent_studies(user, tmp_path):
    user.type("Study name", "Ours")
    user.will_answer("Cancel")
    user.click("New")
    assert (user.study.name, user.window.tabs.currentIndex()) == ("Ours", SCHEME)
    user.will_pick(tmp_path / "ours.toml")
    user.click("Save")
    user.click("New")
    assert user.study.name == "New fund"
    user.click(f"ours.toml, in {tmp_path.name}")
    assert (user.study.name, user.window.tabs.currentIndex()) == ("Ours", SCHEME)


@pytest.mark.parametrize(
    ("answer", "payments"), [("Import into a new fund", 12), ("Import into the example", 52)]
)
def test_importing_into_an_untouched_example_offers_a_new_fund(user, answer, payments):
    user.click("New")
    user.click("Target volatility against a static mix")
    user.will_cancel_files()
    user.will_answer(answer)
    user.click("Import…")
    assert user.study.scheme.payments_per_year == payments
    user.window.scheme.cohorts.importer.reject()


def test_a_window_is_shrunk_and_moved_only_as_far_as_its_screen_needs():
    screen, small = QRect(1920, 0, 1600, 860), QRect(2000, 100, 1280, 720)
    assert fitted(small, screen) == small
    for wanted in (QRect(2000, 0, 1440, 900), QRect(0, 500, 2500, 1400)):
        assert screen.contains(fitted(wanted, screen).adjusted(0, -30, 0, 0))


def test_a_remembered_size_is_cut_to_the_screen(user, launch):
    user.window.resize(5000, 4000)
    user.window.memory.put("geometry", user.window.saveGeometry())
    window = launch()
    room = window.screen().availableSize().expandedTo(window.minimumSize())
    assert window.width() <= room.width()
    assert window.height() <= room.height() - 30
