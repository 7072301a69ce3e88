"""Redraw the Windows icon from the SVG: `python -m tests.make_icon`."""

import struct

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QGuiApplication, QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from core.resources import RESOURCES

SIZES = (16, 24, 32, 48, 64, 256)
SOURCE = RESOURCES / "icons" / "lifepool.svg"


def png(size):
    image, data = QImage(size, size, QImage.Format.Format_ARGB32), QBuffer()
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(SOURCE)).render(painter)
    image.save(data, "PNG")
    return data.data().data()


if __name__ == "__main__":
    application = QGuiApplication(["icon", "-platform", "offscreen"])
    head, body = struct.pack("<3H", 0, 1, len(SIZES)), b""
    for size in SIZES:
        picture, start = png(size), 6 + 16 * len(SIZES) + len(body)
        head += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(picture), start)
        body += picture
    SOURCE.with_suffix(".ico").write_bytes(head + body)
