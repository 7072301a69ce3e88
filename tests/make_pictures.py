"""Follow the tour, and write its pictures in docs/images: `uv run python -m tests.make_pictures`.

It needs no display. The picture of the workbook needs LibreOffice and pdftoppm.
"""

import gc
import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtCore import QRect
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtWidgets import QApplication, QWidget

from core.resources import DOCS
from core.study.new_fund import new_fund
from gui.memory import Memory
from gui.theme import LIGHT, apply_theme
from gui.widgets.basics import GAP
from gui.window import MainWindow
from tests.gui.user import User

SIZE = 1200, 720
MARGIN = 16


def pixels(picture: QImage) -> np.ndarray:
    own = picture.convertToFormat(QImage.Format.Format_RGB32)
    return np.array(own.constBits()).view(np.uint32).reshape(own.height(), own.width())


def save(picture: QImage, name: str) -> None:
    """Frame it, and keep 256 colours for a small file: each is the one whose lack shows most."""
    with QPainter(picture) as painter:
        painter.setPen(QColor(LIGHT.border))
        painter.drawRect(picture.rect().adjusted(0, 0, -1, -1))
    colours, counts = np.unique(pixels(picture), return_counts=True)
    channels = colours.view(np.uint8).reshape(-1, 4).astype(float)
    gaps, palette = np.full(len(colours), 1e6), []
    while len(palette) < 256 and gaps.any():
        chosen = np.argmax(gaps * counts)
        palette.append(int(colours[chosen]))
        gaps = np.minimum(gaps, ((channels - channels[chosen]) ** 2).sum(axis=1))
    opaque = picture.convertToFormat(QImage.Format.Format_RGB32)
    small = opaque.convertToFormat(QImage.Format.Format_Indexed8, palette)
    assert small.save(str(DOCS / "images" / f"{name}.png"), quality=0)


def wait_until(done: Callable[[], bool], timeout: float) -> None:
    """Wait until it has held for a while, since one job can start another."""
    since = time.monotonic()
    while time.monotonic() < since + 0.4:
        QApplication.processEvents()
        time.sleep(0.01)
        since = since if done() else time.monotonic()


def first_page(workbook: Path) -> QImage:
    folder = workbook.parent
    profile = f"-env:UserInstallation={(folder / 'office').as_uri()}"
    for command in (
        ["soffice", profile, "--headless", "--convert-to", "pdf", workbook.name],
        ["pdftoppm", "-png", "-r", "90", "-singlefile", f"{workbook.stem}.pdf", "page"],
    ):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    page = QImage(str(folder / "page.png"))
    rows, columns = np.nonzero(pixels(page)[: page.height() * 9 // 10] != 0xFFFFFFFF)
    inked = QRect(columns.min(), rows.min(), np.ptp(columns), np.ptp(rows))
    return page.copy(inked.adjusted(-MARGIN, -MARGIN, MARGIN, MARGIN) & page.rect())


def take_tour(user: User, folder: Path) -> None:
    window = user.window

    def shoot(name: str, whole: bool = False, down_to: QWidget | None = None) -> None:
        user.wait()
        part: QWidget = window if whole else window.tabs
        if focused := QApplication.focusWidget():
            focused.clearFocus()
        height = window.statusBar().y() if whole else part.height()
        if down_to is not None:
            height = down_to.mapTo(part, down_to.rect().bottomLeft()).y() + GAP
        save(part.grab(QRect(0, 0, part.width(), height)).toImage(), name)

    shoot("scheme", whole=True)
    user.go_to("Mortality calibrator")
    user.click("Try the sample")
    user.wait()
    user.choose("Sex", "Male")
    user.choose("Model", "Lee-Carter")
    shoot("mortality")
    user.go_to("Strategy")
    shoot("strategy")
    user.run()
    shoot("results", whole=True, down_to=window.results.view.charts[0])
    user.go_to("Explore")
    user.click("New sweep")
    user.click("Run this analysis")
    shoot("explore")
    user.will_pick(folder / "report.xlsx")
    user.click("Export")
    user.wait()
    save(first_page(folder / "report.xlsx"), "report")
    window.document.replace(new_fund(year=2027), None)
    user.run()
    user.click("How the fund fares")
    shoot("fund", whole=True, down_to=window.results.view.charts[0])


def main() -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    gc.disable()  # A collection on a worker thread could destroy a widget there.
    application = QApplication([])
    apply_theme(application)
    with TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patches:
        window = MainWindow(Memory(Path(folder)))
        window.resize(*SIZE)
        window.show()
        user = User(window, SimpleNamespace(waitUntil=wait_until), patches)
        try:
            take_tour(user, Path(folder))
        finally:
            user.close()


if __name__ == "__main__":
    main()
