"""How does the window get onto the desktop, or into the Start menu?

`make_shortcut` writes one for this copy of Lifepool and the Python that is running it.
"""

import sys
from pathlib import Path

from ..errors import InputError
from ..resources import RESOURCES

PLACES = ("desktop", "menu")
_DESCRIPTION = "A studio for lifetime income pools"


def make_shortcut(place: str) -> Path:
    """Write the shortcut in one of `PLACES`, replacing an older one, and return its path."""
    top, icons = RESOURCES.parent, RESOURCES / "icons"
    is_installed = (top / "__init__.py").exists()
    arguments = ["-P", "-m", "lifepool.main"] if is_installed else [str(top / "main.py")]
    if sys.platform == "win32":
        from .windows import write_link

        return write_link(place, arguments, icons / "lifepool.ico", _DESCRIPTION)
    if sys.platform == "linux":
        from .linux import write_entry

        return write_entry(place, arguments, icons / "lifepool.svg", _DESCRIPTION)
    raise InputError(
        "Lifepool makes shortcuts only on Windows and Linux. Here, make one yourself that runs: "
        + " ".join(f'"{word}"' for word in (sys.executable, *arguments))
    )
