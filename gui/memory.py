"""What Lifepool remembers from one launch to the next."""

from pathlib import Path
from typing import Any

import platformdirs
from PySide6.QtCore import QSettings

_MOST_RECENT = 8


class Memory:
    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or Path(platformdirs.user_state_dir("lifepool", False))
        self._settings = QSettings(str(self.folder / "settings.ini"), QSettings.Format.IniFormat)

    def get(self, name: str, kind: type) -> Any:
        """Return what was stored, or else the empty value of its kind."""
        value = self._settings.value(name, kind(), kind)
        return value if isinstance(value, kind) else kind()

    def put(self, name: str, value: object) -> None:
        self._settings.setValue(name, value)
        self._settings.sync()

    def recent_files(self) -> list[Path]:
        return [Path(name) for name in self.get("recent", list) if name]

    def add_recent(self, path: Path) -> None:
        names = dict.fromkeys(map(str, [path.absolute(), *self.recent_files()]))
        self.put("recent", list(names)[:_MOST_RECENT])
