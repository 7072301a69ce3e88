"""Getting the compiled engine ready in the background."""

import threading

from PySide6.QtCore import QObject, QTimer, Signal

from core.compiled.jit import is_compiled
from core.errors import Cancelled
from gui.worker import Control, Worker

_DELAY_MS = 100


def _get_ready(control: Control) -> None:
    from core.analysis.warm_up import warm_up

    warm_up(control.stop)


class Engine(QObject):
    ready = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.compiling = not is_compiled()
        self._loaded, self._is_cancelled = threading.Event(), False
        self.worker = Worker(self)
        self.worker.busy_changed.connect(self._settle)
        # Loading Numba holds the GIL, so the window gets to show first.
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(lambda: self.worker.start(_get_ready))
        QTimer.singleShot(0, self, self._begin)

    def _begin(self) -> None:
        if not self._is_cancelled:
            self._timer.start()

    def cancel(self) -> None:
        self._is_cancelled = True
        self._timer.stop()

    def _settle(self, busy: bool) -> None:
        if not busy:
            self.compiling = False
            self._loaded.set()
            self.ready.emit()

    def wait(self, control: Control) -> None:
        """Hold a job, on its own thread, until the engine is ready or the job is stopped."""
        while not self._loaded.wait(0.02) and not (control.stop.is_set() or self._is_cancelled):
            pass
        if control.stop.is_set() or not self._loaded.is_set():
            raise Cancelled
