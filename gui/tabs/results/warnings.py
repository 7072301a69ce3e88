"""A run's warnings, folded where they would push the chart out of sight."""

import textwrap
from collections.abc import Sequence

from PySide6.QtWidgets import QPushButton, QWidget

from gui.widgets.basics import Notice, row

_MOST_CHARACTERS, _MOST_LINES = 170, 2


class Warnings(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._text, self.unfold = Notice("warning"), QPushButton("Read in full")
        self.unfold.setCheckable(True)
        layout = row(self._text, self.unfold)
        layout.setStretchFactor(self._text, 1)
        self.setLayout(layout)
        self.hide()

    def take(self, warnings: Sequence[str]) -> Sequence[str]:
        """Show them in brief. Return those that the page below must show in full."""
        is_long = len(warnings) > _MOST_LINES or sum(map(len, warnings)) > _MOST_CHARACTERS
        self.setVisible(is_long)
        if not is_long:
            return warnings
        count = f"{len(warnings)} warnings" if len(warnings) > 1 else "Warning"
        if self.unfold.isChecked():
            self._text.say(f"{count}, in full:")
            return warnings
        self._text.say(
            textwrap.shorten(f"{count}: {' '.join(warnings)}", _MOST_CHARACTERS, placeholder="…")
        )
        return ()
