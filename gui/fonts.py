"""Fonts for Qt without a display."""

import os
import sys
from pathlib import Path


def point_to_system_fonts() -> None:
    """Call this before Qt starts: offscreen on Windows, it looks in no folder by itself."""
    if sys.platform == "win32":
        fonts = Path(os.environ.get("WINDIR", "C:/Windows")) / "Fonts"
        os.environ.setdefault("QT_QPA_FONTDIR", str(fonts))
