"""A short run of the installed wheel at the lower bounds. `.ci/lowest` sets it up."""

import re
import sys
from importlib.metadata import distribution, version
from pathlib import Path

import openpyxl
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

LIFEPOOL = distribution("lifepool")


def call(group, *arguments):
    (entry,) = LIFEPOOL.entry_points.select(group=group)
    sys.argv = [entry.name, *map(str, arguments)]
    return entry.load()()


def check_versions():
    for requirement in LIFEPOOL.requires:
        name, bound = re.match(r"([\w-]+).*>=([\d.]+)", requirement).groups()
        assert re.fullmatch(re.escape(bound) + r"(\.0)*", version(name)), (name, version(name))


def check_workbook(path):
    brief = ["--paths", 50, "--set", "run.years=2", "--set", "scheme.max_age=80"]
    assert (
        call("console_scripts", "run", "--example=target-volatility", *brief, "--xlsx", path) == 0
    )
    assert "50 paths" in openpyxl.load_workbook(path)["Summary"]["A2"].value


def check_reading(path):
    book = openpyxl.Workbook()
    for row in (["Age", "qx"], [65, 0.01], [66, 0.02]):
        book.active.append(row)
    book.save(path)
    assert call("console_scripts", "inspect", path) == 0


def check_window():
    """With no streams, as on Windows, where this entry has no console."""
    shown, run = [], QApplication.exec

    def look_and_close():
        shown.extend(w.windowTitle() for w in QApplication.topLevelWidgets() if w.isVisible())
        QApplication.closeAllWindows()

    def run_briefly(_):
        QTimer.singleShot(0, look_and_close)
        return run()

    QApplication.exec = run_briefly
    sys.stdout = sys.stderr = None
    try:
        status = call("gui_scripts")
    finally:
        sys.stdout, sys.stderr, sys.excepthook = sys.__stdout__, sys.__stderr__, sys.__excepthook__
    assert status == 0
    (title,) = shown
    assert "Lifepool" in title


if __name__ == "__main__":
    scratch = Path(sys.argv[1])  # Running a command replaces the arguments.
    check_versions()
    check_workbook(scratch / "report.xlsx")
    check_reading(scratch / "table.xlsx")
    check_window()
    print("The lowest versions run.")
