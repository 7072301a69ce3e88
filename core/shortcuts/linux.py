"""A shortcut as a freedesktop.org desktop entry."""

import re
import sys
from contextlib import suppress
from pathlib import Path

import platformdirs

from ..errors import InputError
from ..files import is_folder, write_text


def write_entry(place: str, arguments: list[str], icon: Path, description: str) -> Path:
    if place == "desktop":
        folder = platformdirs.user_desktop_path()
        if not is_folder(folder):
            raise InputError(f"{folder}: there is no such desktop folder. Use the menu instead.")
    else:
        folder = platformdirs.user_data_path() / "applications"
        with suppress(OSError):  # Writing then says why.
            folder.mkdir(parents=True, exist_ok=True)
    keys = {
        "Type": "Application",
        "Name": "Lifepool",
        "Comment": description,
        "Exec": " ".join(map(_quoted, [sys.executable, *arguments])) + " %f",
        "Icon": str(icon),
        "Terminal": "false",
        "Categories": "Office;Finance;",
    }
    lines = (f"{key}={value}\n".replace("\\", "\\\\") for key, value in keys.items())
    path = folder / "lifepool.desktop"
    write_text(path, "[Desktop Entry]\n" + "".join(lines))
    with suppress(OSError):
        path.chmod(0o755)  # Desktops start only the entries that may be executed.
    return path


def _quoted(word: str) -> str:
    return '"' + re.sub(r'(["`$\\])', r"\\\1", word).replace("%", "%%") + '"'
