"""Getting the compiled engine ready in the background."""

import threading

from PySide6.QtCore import QObject, Signal

from core.analysis.warm_up import is_compiled, warm_up
from core.errors import Cancelled
from gui.worker import Control, Worker


class Engine(QObject):
    ready = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.compiling = not is_compiled()
        self._loaded = threading.Event()
        self._worker = Worker(self)
        self._worker.busy_changed.connect(self._settle)
        self._worker.start(lambda control: warm_up(control.stop))

    def _settle(self, busy: bool) -> None:
        if not busy:
            self.compiling = False
            self._loaded.set()
            self.ready.emit()

    def wait(self, control: Control) -> None:
        """Hold a job, on its own thread, until the engine is ready or the job is stopped."""
        while not self._loaded.wait(0.02) and not control.stop.is_set():
            pass
        if control.stop.is_set():
            raise Cancelled
