import os
import random
import subprocess
import sys
import threading
import time
from itertools import takewhile
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QLineEdit,
    QMenu,
    QSlider,
    QTabBar,
    QToolButton,
    QWidget,
)

from core.analysis.simulation import simulate
from core.report.tidy import tidy_rows
from gui.memory import Memory
from gui.pages import SECTIONS
from gui.theme import DARK, LIGHT, current_theme
from gui.window import MainWindow
from gui.worker import Worker
from tests.studies import example

CONTROL = Qt.KeyboardModifier.ControlModifier
ROOT = Path(__file__).parents[2]


def menu_item(user, text):
    menus = user.window.menuBar().findChildren(QMenu)
    for menu in menus:
        menu.aboutToShow.emit()
    return next(a for m in menus for a in m.actions() if text in a.text().replace("&", ""))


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


def test_previews_sharpen_and_change_no_digit():
    study, seen = example({"run.paths": 9000, "run.years": 5}), []
    results = simulate(study, preview=seen.append, threads=3)
    assert list(tidy_rows(results)) == list(tidy_rows(simulate(study)))
    assert [each.paths_so_far for each in seen] == [1024, 4096]
    small = simulate(example({"run.paths": 4096, "run.years": 5}))
    assert list(tidy_rows(seen[1])) == list(tidy_rows(small))


def test_a_long_run_shows_a_preview_that_cannot_be_exported(user):
    user.window.document.set(("run", "paths"), 100_000_000)
    user.click("Run")
    user.wait(lambda: user.sees("A preview, on"))
    assert user.sees("Income at 85")
    assert not user.button("Export").isEnabled()
    user.click("Stop")
    assert not user.sees("A preview")


def test_live_reruns_after_an_edit(user):
    def income():
        preview = user.window.document.preview
        return preview and preview.cases[0].cohorts[0].measures["income"].value[0, 0]

    user.click("Live")
    user.wait(lambda: bool(income()))
    before = income()
    user.type("Contribution", "200")
    user.wait(lambda: income() == pytest.approx(2 * before))
    assert user.sees("Live preview, on 2,048 paths.")
    assert user.window.document.results is None


def test_a_chart_is_copied_and_saved_as_a_picture(user, tmp_path):
    QApplication.processEvents()
    chart = user.window.scheme.view.charts[0]
    copy, save = chart.corner.actions()
    copy.trigger()
    user.will_pick(tmp_path / "chart.png")
    save.trigger()
    saved = QImage(str(tmp_path / "chart.png"))
    assert saved.size() == QApplication.clipboard().image().size() == chart.size() * 2
    assert len({saved.pixel(saved.width() // 3, y) for y in range(saved.height())}) > 3


def test_files_theme_and_size_are_remembered(user, tmp_path):
    user.type("Members", "77")
    user.will_pick(tmp_path / "mine.toml")
    user.click("Save")
    user.open_example("An open pool")
    menu_item(user, "mine.toml").trigger()
    assert user.study.cohorts[0].members == 77
    menu_item(user, "Dark theme").trigger()
    background = user.window.scheme.view.charts[0].plot.backgroundBrush().color().name()
    assert (current_theme(), background) == (DARK, DARK.surface)
    menu_item(user, "Light theme").trigger()
    assert current_theme() == LIGHT
    user.window.resize(user.window.width(), 650)
    user.close()
    again = MainWindow(Memory(tmp_path / "state"))
    assert (again.height(), again.memory.get("theme", str)) == (650, "light")
    again.close()


def test_a_dropped_workbook_restores_its_study_and_is_never_saved_over(user, tmp_path):
    user.window.document.set(("run", "paths"), 300)
    first, report = user.run(), tmp_path / "report.xlsx"
    user.will_pick(report)
    user.click("Export")
    user.wait()
    user.will_answer("Discard changes")
    user.open_example("An open pool")
    user.drop(report)
    assert list(tidy_rows(user.run())) == list(tidy_rows(first))
    assert user.window.document.path is None


def test_every_input_has_a_name_and_tab_goes_down_the_form(user):
    order, field = [], user.field("Study name")
    while len(order) < 5:
        field = field.nextInFocusChain()
        if (
            field.isVisible()
            and field.accessibleName()
            and field.focusPolicy() & Qt.FocusPolicy.TabFocus
        ):
            order.append(field.accessibleName())
    assert order == ["Name", "Members", "Age at entry", "Contribution", "Mortality basis"]
    user.run()
    for title in SECTIONS:
        user.go_to(title)
        for widget in inputs(user):
            assert widget.accessibleName() or (
                isinstance(widget, QAbstractButton) and widget.text()
            )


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
    assert "IndexError" in (tmp_path / "state" / "errors.log").read_text()
    user.will_answer("Recover them")
    user.window.recovery.offer()
    assert (user.field("Members").text(), user.field("Contribution").text()) == ("77", "lots")
    assert user.window.isWindowModified()
    user.close()
    assert not list((tmp_path / "state" / "recovery").iterdir())


def inputs(user):
    QApplication.processEvents()
    kinds = (QAbstractButton, QAbstractSpinBox, QLineEdit, QComboBox, QSlider, QAbstractItemView)
    return [
        widget
        for widget in user.window.centralWidget().findChildren(QWidget)
        if isinstance(widget, kinds)
        and widget.isVisible()
        and widget.isEnabled()
        and not isinstance(widget.parent(), (*kinds, QTabBar))
    ]


def settle(user):
    window, deadline = user.window, time.monotonic() + 120
    while True:
        QApplication.processEvents()
        waiting = [t for t in window.findChildren(QTimer) if t.isActive() and t.isSingleShot()]
        waiting = [t for t in waiting if t.parent() is not window.recovery]
        if not waiting and not any(worker.busy for worker in window.findChildren(Worker)):
            return
        assert time.monotonic() < deadline
        time.sleep(0.002)


def poke(widget, rng):
    if isinstance(widget, QComboBox):
        widget.setCurrentIndex(rng.randrange(max(widget.count(), 1)))
    elif isinstance(widget, QSlider):
        widget.setValue(rng.randint(widget.minimum(), widget.maximum()))
    elif isinstance(widget, QAbstractItemView):
        QTest.mouseClick(
            widget.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(8, rng.randrange(60))
        )
    elif isinstance(widget, QAbstractButton):
        if not (isinstance(widget, QToolButton) and widget.actions()):
            widget.click()
    else:
        QTest.keyClick(widget, Qt.Key.Key_A, CONTROL)
        QTest.keyClicks(widget, rng.choice(["1", "2", "3", "0", "70", "-1", "x", " "]))


@pytest.mark.parametrize("seed", [int(os.environ.get("LIFEPOOL_WALK_SEED", "1"))])
def test_a_random_walk_raises_nothing_and_can_all_be_undone(user, seed, monkeypatch):
    """Each step begins with all work done, so that the seed alone decides the walk."""
    monkeypatch.setattr("gui.undo._PAUSE_SECONDS", 1e9)
    document, rng = user.window.document, random.Random(seed)
    document.replace(
        example({"run.paths": 300, "scheme.payments_per_year": 1, "market.steps_per_year": 2}), None
    )
    start, closer = document.whole, QTimer(interval=5)
    user.will_cancel_files()
    closer.timeout.connect(
        lambda: [d.reject() for d in user.window.findChildren(QDialog) if d.isVisible()]
    )
    closer.start()
    user.window.live._timer.setInterval(0)
    for _ in range(300):
        move = rng.random()
        if move < 0.12:
            user.go_to(rng.choice(list(SECTIONS)))
        elif move < 0.22:
            user.button(rng.choice(["Undo", "Redo", "Redo", "Live"])).click()
        elif move < 0.3:
            widget, run, stop = rng.choice(inputs(user)), user.button("Run"), user.button("Stop")
            run.click()
            if rng.random() < 0.3:
                stop.click()
            elif isinstance(widget, QComboBox):  # An edit while the run goes on.
                poke(widget, rng)
        else:
            poke(rng.choice(inputs(user)), rng)
        while document.problems and rng.random() < 0.6:
            user.click("Undo")
        settle(user)
    QTest.qWait(30)
    closer.stop()
    assert document.whole != start
    user.go_to("Explore")
    while user.button("Undo").isEnabled():
        user.click("Undo")
    assert (document.whole, document.modified) == (start, False)
