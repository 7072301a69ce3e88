"""The running application."""

import gc
import signal
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from core import __version__
from gui.faults import Faults
from gui.memory import Memory
from gui.theme import apply_theme
from gui.window import MainWindow
from gui.worker import Worker

_COLLECT_MS = 200
_YOUNG_OBJECTS = 5000
_FULL_EVERY = 25


def collect_on_this_thread(application: QApplication) -> QTimer:
    """Collect garbage on a timer: on a worker thread it could destroy a widget there, and crash."""
    gc.disable()

    def collect() -> None:
        # A full collection takes a noticeable time, so it waits until no work is going on.
        windows = application.topLevelWidgets()
        is_idle = not any(worker.busy for each in windows for worker in each.findChildren(Worker))
        young, _, old = gc.get_count()
        if young > _YOUNG_OBJECTS:
            gc.collect(2 if is_idle and old > _FULL_EVERY else 1)

    timer = QTimer(application, interval=_COLLECT_MS)
    timer.timeout.connect(collect)
    timer.start()
    return timer


def run_application(application: QApplication, study: Path | None) -> int:
    application.setApplicationName("Lifepool")
    application.setApplicationVersion(__version__)
    memory = Memory()
    apply_theme(application, memory.get("theme", str))
    collector = collect_on_this_thread(application)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = MainWindow(memory)
    Faults(window, memory.folder / "errors.log").install()
    window.show()
    window.recovery.offer()
    if study is not None:
        window.files.open_path(study)
    status = application.exec()
    collector.stop()
    return status
