"""Keeping a window on its screen."""

from PySide6.QtCore import QMargins, QRect

# A window's title bar and borders are not known until it is shown.
_FRAME = QMargins(8, 40, 8, 8)


def fitted(wanted: QRect, available: QRect) -> QRect:
    """Shrink and move a window's inside by as little as brings its frame onto the screen."""
    room = available.marginsRemoved(_FRAME)
    size = wanted.size().boundedTo(room.size())
    left = min(max(wanted.left(), room.left()), room.left() + room.width() - size.width())
    top = min(max(wanted.top(), room.top()), room.top() + room.height() - size.height())
    return QRect(left, top, size.width(), size.height())
