"""Time the window's start-up, and its longest pauses during a run and an export.

uv run python -m tests.benchmarks.window
"""

import gc
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import pairwise
from pathlib import Path

from tests.benchmarks.timing import median_times

IMPORTS = "import os, PySide6.QtWidgets, pyqtgraph; os._exit(0)"
START = """
import gc, os
gc.disable()  # As `launch` does, before it imports Qt.
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
application = QApplication([])
from gui.app import run_application
QTimer.singleShot(0, lambda: (application.processEvents(), os._exit(0)))
run_application(application, None)
"""


def longest_pause(act, is_busy):
    """Return the longest gap between the ticks of a fast timer, in milliseconds."""
    from PySide6.QtCore import QEventLoop, QTimer

    ticks, loop, timer = [], QEventLoop(), QTimer(interval=1)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.timeout.connect(
        lambda: len(ticks) > 150 and not is_busy() and QTimer.singleShot(200, loop.quit)
    )
    timer.start()
    QTimer.singleShot(5, act)
    loop.exec()
    return 1000 * max(after - before for before, after in pairwise(ticks))


def pauses(folder):
    from PySide6.QtWidgets import QApplication

    from gui.app import share_the_interpreter
    from gui.memory import Memory
    from gui.theme import apply_theme
    from gui.widgets import dialogs
    from gui.window import MainWindow

    apply_theme(application := QApplication([]))
    window = MainWindow(Memory(folder))
    share_the_interpreter(application)
    window.show()
    gc.freeze()
    window.document.set(("run", "paths"), 100_000)
    dialogs.choose_target = lambda *_: folder / "report.xlsx"
    for title, act, worker in (
        ("Warm-up", lambda: None, window.engine.worker),
        ("First run", window.runs.start, window.runs.worker),
        ("Later run", window.runs.start, window.runs.worker),
        ("Export", window.files.export_workbook, window.files.exporter),
    ):
        print(f"{title:12}longest pause {longest_pause(act, lambda w=worker: w.busy):4.0f} ms")


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        os.environ["XDG_STATE_HOME"] = folder
        # Users' Pythons keep compiled modules, whatever this shell says.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = folder
        subprocess.run([sys.executable, "-c", START], check=True)
        programs = {"Imports": IMPORTS, "Start-up": START}
        times = median_times(
            {
                n: partial(subprocess.run, [sys.executable, "-c", p], check=True)
                for n, p in programs.items()
            },
            rounds=9,
        )
        for name, seconds in times.items():
            print(f"{name:12}{seconds:6.2f} s{seconds / times['Imports']:6.2f} of the imports")
        pauses(Path(folder))


if __name__ == "__main__":
    main()
