"""Keeping unsaved work on disk, and offering it again after a crash."""

import json
import uuid
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from core.errors import InputError
from core.files import write_text
from gui.document import Document
from gui.widgets import dialogs

_DELAY_MS = 700


def _lock(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # Stale only once its process has gone, however old it is.
    return lock


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


class Recovery(QObject):
    """Each window has a file of its own, which it keeps locked while it lives."""

    failed = Signal(str)

    def __init__(self, window: QWidget, document: Document, folder: Path) -> None:
        super().__init__(window)
        self._window, self._document, self._folder = window, document, folder
        self._path = folder / f"{uuid.uuid4().hex}.json"
        self._lock = _lock(self._path)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._write)
        document.changed.connect(self._schedule)

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _write(self) -> bool:
        document = self._document
        if not document.modified:
            _discard(self._path)
            return True
        kept = {
            "name": document.whole.name,
            "path": str(document.path or ""),
            "state": document.state(),
        }
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            write_text(self._path, json.dumps(kept))
        except (OSError, InputError):
            self.failed.emit(f"No recovery copy can be kept in {self._folder}. Save often.")
            return False
        return True

    def close(self) -> None:
        self._timer.stop()
        _discard(self._path)
        self._lock.unlock()

    def offer(self) -> None:
        """Offer the work of windows that died, until one is taken. Cancel keeps it for later."""
        for path in sorted(self._folder.glob("*.json")):
            lock = _lock(path)
            if path != self._path and lock.tryLock(0):
                taken = self._offer(path)
                lock.unlock()
                if taken:
                    return

    def _offer(self, path: Path) -> bool:
        try:
            kept, when = json.loads(path.read_bytes()), datetime.fromtimestamp(path.stat().st_mtime)
            question = (
                f'Lifepool ended on {when:%d %B at %H:%M} with unsaved changes to "{kept["name"]}".'
            )
            answer = dialogs.ask(self._window, question, ["Recover them", "Discard them"])
            if answer == "Recover them":
                self._document.recover(kept["state"], Path(kept["path"]) if kept["path"] else None)
        except (OSError, ValueError, LookupError, TypeError, InputError) as error:
            aside = path.with_suffix(".unreadable")
            with suppress(OSError):
                path.rename(aside)
            dialogs.show_refusal(
                self._window, f"Unsaved work cannot be recovered ({error}). It is kept in {aside}."
            )
            return False
        if answer is not None and self._write():
            _discard(path)
        return answer == "Recover them"
