"""The running application."""

import signal
from pathlib import Path

from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtWidgets import QApplication

from core import __version__
from gui.theme import apply_theme
from gui.window import MainWindow


def run_application(application: QApplication, study: Path | None) -> int:
    application.setApplicationName("Lifepool")
    application.setApplicationVersion(__version__)
    apply_theme(application)
    # A collection on a worker thread could destroy a widget there, and crash.
    collector = GarbageCollector(interval=1.0)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = MainWindow()
    window.show()
    if study is not None:
        window.files.open_path(study)
    status = application.exec()
    collector.timer.stop()
    return status
