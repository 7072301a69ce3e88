"""The states that undo and redo return to."""

import time
import zlib
from collections import deque
from collections.abc import Hashable

MAX_UNDOS = 1000
_PAUSE_SECONDS = 1.0


class UndoStack:
    """Holds states as text. Quick edits of one field, such as typing a number, are one step."""

    def __init__(self) -> None:
        self._past: deque[bytes] = deque(maxlen=MAX_UNDOS)
        self._future: deque[bytes] = deque()
        self._field: Hashable = None
        self._edited = 0.0

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def record(self, before: str, field: Hashable) -> None:
        now = time.monotonic()
        if field is None or field != self._field or now > self._edited + _PAUSE_SECONDS:
            self._past.append(zlib.compress(before.encode(), 1))
        self._field, self._edited = field, now
        self._future.clear()

    def step(self, present: str, *, back: bool) -> str:
        """Trade the present state for the one before or after it."""
        source, target = (self._past, self._future) if back else (self._future, self._past)
        target.append(zlib.compress(present.encode(), 1))
        self._field = None
        return zlib.decompress(source.pop()).decode()
