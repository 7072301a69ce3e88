"""Work is not lost: to a slip, to another study, or to a crash."""

import os
import subprocess
import sys
import threading
from itertools import takewhile
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from core.report.tidy import tidy_rows
from core.study.storage.file import save_study
from tests.gui.user import CONTROL
from tests.studies import example

ROOT = Path(__file__).parents[2]


def test_typing_is_undone_field_by_field_even_when_it_is_not_valid(user, qtbot):
    start = user.study
    user.window.activateWindow()
    qtbot.waitUntil(user.window.isActiveWindow)
    user.type("Members", "250")
    user.type("Contribution", "lots")
    assert user.window.isWindowModified()
    QTest.keyClick(user.field("Contribution"), Qt.Key.Key_Z, CONTROL)
    assert (user.field("Members").text(), user.field("Contribution").text()) == ("250", "100")
    user.click("Undo")
    assert user.study == start
    assert not user.window.isWindowModified()
    user.click("Redo")
    user.click("Redo")
    assert user.field("Contribution").text() == "lots"
    assert user.sees("must be a number")


def test_a_dropped_workbook_restores_its_study_and_is_never_saved_over(user, tmp_path):
    user.window.document.set(("run", "paths"), 300)
    first, report = user.run(), tmp_path / "report.xlsx"
    user.export(report)
    user.will_answer("Discard changes")
    user.open_example("An open pool")
    user.drop(report)
    assert list(tidy_rows(user.run())) == list(tidy_rows(first))
    assert user.window.document.path is None


DOOMED = """
import os, sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMessageBox
from gui.app import run_application
from gui.tabs.scheme.tab import SchemeTab
from gui.window import MainWindow
import gui.memory

gui.memory.platformdirs.user_state_dir = lambda *_: sys.argv[1]
application = QApplication([])

def work():
    window = next(w for w in application.topLevelWidgets() if isinstance(w, MainWindow))
    window.engine.cancel()
    window.document.set(("cohorts", 0, "members"), 77)
    window.document.set(("cohorts", 0, "contribution"), "lots")
    window.tabs.setCurrentIndex(4)
    SchemeTab.refresh = lambda self: [][0]
    QTimer.singleShot(0, lambda: window.tabs.setCurrentIndex(0))
    details = lambda: window.findChild(QMessageBox).detailedText()
    QTimer.singleShot(1200, lambda: print(details(), "END", flush=True))

QTimer.singleShot(0, work)
run_application(application, None)
"""


def test_the_app_outlives_an_error_and_its_work_outlives_a_kill(user, tmp_path):
    command = [sys.executable, "-c", DOOMED, str(tmp_path / "state")]
    with subprocess.Popen(
        command, cwd=ROOT, env=os.environ, stdout=subprocess.PIPE, text=True
    ) as app:
        watchdog = threading.Timer(120, app.kill)
        watchdog.start()
        shown = "".join(takewhile(lambda line: "END" not in line, app.stdout))
        user.window.recovery.offer()  # Its owner lives, so nothing is offered.
        alive = app.poll() is None
        app.kill()
        watchdog.cancel()
        watchdog.join()
    assert alive
    assert "IndexError" in shown
    assert "IndexError" in (tmp_path / "state" / "errors.log").read_text(encoding="utf-8")
    user.will_answer("Recover them")
    user.window.recovery.offer()
    assert (user.field("Members").text(), user.field("Contribution").text()) == ("77", "lots")
    assert user.window.isWindowModified()
    user.close()
    assert not list((tmp_path / "state" / "recovery").iterdir())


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
