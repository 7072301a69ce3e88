"""Choosing a question, and then one of the views that answer it."""

from collections.abc import Collection

from PySide6.QtCore import QObject, QSignalBlocker, Signal
from PySide6.QtWidgets import QPushButton

from gui.tabs.results.views import QUESTIONS
from gui.widgets.basics import Switcher, holder, row


class Navigator(QObject):
    """Its owner places `questions` and `views`. Each question keeps its last view."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.questions = Switcher(list(QUESTIONS))
        for each in self.questions.findChildren(QPushButton):
            each.setProperty("role", "question")
        self._answers = {question: Switcher(views) for question, views in QUESTIONS.items()}
        self.views = holder(row(*self._answers.values()))
        for switcher in (self.questions, *self._answers.values()):
            switcher.changed.connect(self._follow)
        self._follow()

    @property
    def current(self) -> str:
        return self._answers[self.questions.current].current

    def choose(self, view: str) -> None:
        """Go to a view, with no signal."""
        question = next(question for question, views in QUESTIONS.items() if view in views)
        with QSignalBlocker(self):
            self._answers[question].choose(view)
            self.questions.choose(question)

    def hide_views(self, hidden: Collection[str]) -> None:
        """If the current one goes, the first of its question is taken, with no signal."""
        for each in self._answers.values():
            each.hide_choices(hidden)

    def _follow(self) -> None:
        for each in self._answers.values():
            each.hide()  # First, or two rows at once would widen the window.
        self._answers[self.questions.current].show()
        self.changed.emit()
