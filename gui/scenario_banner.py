"""The strip that says when edits go to a scenario, not to the base."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from core.report.pages.inputs.assumptions import differences_text
from gui.document import Document
from gui.widgets.basics import GAP, Notice, button, row

_MOST_LISTED = 4


class ScenarioBanner(QWidget):
    def __init__(self, document: Document, finish: Callable[[], None]) -> None:
        super().__init__()
        self._document, self._text = document, Notice("warning")
        layout = row(self._text, button("Done", finish, "Go back to the base."))
        layout.setStretch(0, 1)
        layout.setContentsMargins(GAP, GAP, GAP, 0)
        self.setLayout(layout)
        document.changed.connect(self._refresh)
        self.hide()

    def _refresh(self) -> None:
        document = self._document
        self.setVisible(document.scenario is not None)
        if document.scenario is not None:
            name = document.whole.scenarios[document.scenario].name
            changes = differences_text(document.whole, document.study)
            listed = "; ".join(changes[:_MOST_LISTED]) + "; …" * (len(changes) > _MOST_LISTED)
            self._text.say(f'You are changing the scenario "{name}", not the base. {listed}')
