"""Opening the window, or saying why it cannot open. Qt itself would abort."""

import ctypes
import gc
import os
import sys
from pathlib import Path

from gui.fonts import point_to_system_fonts

_HEADLESS = (
    "Without a window, try:\n"
    "  python -m uv run main.py run --example target-volatility --xlsx report.xlsx\n"
    "(when installed:  lifepool run --example target-volatility --xlsx report.xlsx)"
)
_ERROR_ICON = 0x10
_DEBIAN_PACKAGES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
}


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def advice(cause: str) -> str:
    """Explain a failure to open the window, naming the system libraries that are missing."""
    lines = [f"lifepool: the window cannot open: {cause}"]
    if sys.platform == "linux":
        missing = [package for library, package in _DEBIAN_PACKAGES.items() if not _loads(library)]
        if missing:
            lines.append(f"On Debian or Ubuntu, run:  sudo apt-get install {' '.join(missing)}")
    return "\n".join([*lines, _HEADLESS])


def _refuse(cause: str) -> int:
    print(advice(cause), file=sys.stderr, flush=True)
    if sys.platform == "win32" and sys.stderr is None:  # There is no console to say it in.
        ctypes.windll.user32.MessageBoxW(None, advice(cause), "Lifepool", _ERROR_ICON)
    return 2


def launch(study: Path | None) -> int:
    displays = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, displays)):
        return _refuse("there is no display. Start it from a desktop, or over ssh -X.")
    if sys.platform == "win32":  # The taskbar would otherwise show Python's icon.
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("Lifepool")
    point_to_system_fonts()
    gc.disable()  # Imports make no garbage, and the application collects on its own timer.
    try:
        from PySide6.QtCore import QtMsgType, qInstallMessageHandler
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        return _refuse(f"Qt does not load ({error}).")

    complaints: list[str] = []

    def leave_before_qt_aborts(kind: QtMsgType, _context: object, message: str) -> None:
        if kind == QtMsgType.QtFatalMsg:
            said = f" Qt says: {complaints[0]}" if complaints else ""
            os._exit(_refuse(f"the display cannot be reached, or a library is missing.{said}"))
        complaints.append(message)

    qInstallMessageHandler(leave_before_qt_aborts)
    application = QApplication(sys.argv[:1])
    qInstallMessageHandler(None)

    from gui.app import run_application

    return run_application(application, study)
