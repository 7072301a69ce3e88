"""What the tabs have in common."""

from abc import abstractmethod

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from gui.document import Document
from gui.widgets.basics import Page


class Tab(Page):
    """A page that follows the document, but only while it can be seen."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        document.changed.connect(self._follow)
        document.results_changed.connect(self._follow)

    def _follow(self) -> None:
        if self.isVisible():
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    @abstractmethod
    def refresh(self) -> None:
        """Bring the inputs and the picture up to date with the document."""

    def host(self, preview: QWidget | None) -> None:
        """Make room for the live preview, or take that room back. Most tabs have none."""

    def reveal_problem(self) -> None:
        """Bring an invalid input into sight, if it can be hidden."""

    def picture_caveat(self) -> str:
        if not self.document.problems:
            return ""
        return "An input is not valid. Until it is mended, this shows the last valid study."
