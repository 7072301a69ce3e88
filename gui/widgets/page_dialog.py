"""What the dialogs that read a user's file have in common."""

from collections.abc import Iterable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QLayout, QWidget

from core.data.questions import Question, bare_message
from gui.widgets.basics import Notice, Page, column
from gui.widgets.dialogs import keep_enter_from_buttons
from gui.widgets.editors import Choice

_SHARE_OF_WINDOW = 0.94


class PageDialog(QDialog):
    """Laid out like a tab, and nearly as large as the window."""

    def arrange(self, inputs: Iterable[QWidget], picture: QLayout) -> None:
        page = Page()
        page.arrange(inputs, picture)
        self.setLayout(column(page))
        keep_enter_from_buttons(self)

    def open_over(self, window: QWidget) -> None:
        self.resize(window.size() * _SHARE_OF_WINDOW)
        self.open()


class QuestionBox(QWidget):
    """A question about a file, above its possible answers. It takes no room without one."""

    answered = Signal(str, str)
    """With the question's key and the answer."""

    def __init__(self) -> None:
        super().__init__()
        self._key, self._text, self._answers = "", Notice("warning"), Choice()
        self._answers.setAccessibleName("Answer")
        self._answers.currentIndexChanged.connect(self._take_answer)
        self.setLayout(column(self._text, self._answers))
        self.hide()

    def ask(self, question: Question | None) -> None:
        self.setVisible(question is not None)
        if question is not None:
            self._key = question.key
            self._text.say(bare_message(question))
            self._answers.offer({"": "Choose…"} | question.choices, "")

    def _take_answer(self) -> None:
        if answer := self._answers.currentData():
            self.answered.emit(self._key, answer)
