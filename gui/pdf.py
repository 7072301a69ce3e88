"""Saving an Exhibit or a Booklet as a PDF, with or without a window."""

import sys
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF
from PySide6.QtGui import QFontDatabase, QGuiApplication, QPageSize, QPainter, QPdfWriter

from core.errors import InputError
from core.files import replacing
from core.report.exhibit import Exhibit
from gui.fonts import point_to_system_fonts
from gui.printing import paginate, paint_footer, paint_page

_DOTS_AN_INCH = 254  # A dot is then the page's unit.


def write_pdf(exhibit: Exhibit, path: Path) -> None:
    if QGuiApplication.instance() is None:
        point_to_system_fonts()
        # Fonts need an application, but no display. Only macOS must use its own platform for them.
        QGuiApplication(["lifepool", *["-platform", "offscreen"] * (sys.platform != "darwin")])
    if not QFontDatabase.families():
        raise InputError(
            f"{path}: cannot be written, as this computer has no fonts. Install some (on Debian "
            "or Ubuntu, fonts-dejavu-core)."
        )
    # Qt does not report a failed write, so it writes to memory.
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(exhibit.title)
    writer.setCreator("Lifepool")
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(_DOTS_AN_INCH)
    with QPainter(writer) as painter:
        pages = paginate(painter, exhibit)
        for number, (page, kind) in enumerate(pages, 1):
            if number > 1:
                writer.newPage()
            paint_page(painter, page, kind)
            if kind != "handout":
                paint_footer(painter, exhibit.title, number, len(pages))
    with replacing(path) as scratch:
        scratch.write_bytes(buffer.data().data())
