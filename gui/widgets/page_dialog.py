"""What the dialogs that read a user's file have in common."""

from collections.abc import Iterable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QLayout, QLineEdit, QWidget

from core.data.questions import Question, bare_message
from gui.widgets.basics import Notice, Page, button, column, holder, row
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

    def __init__(self, takes_text: bool = False) -> None:
        """With `takes_text`, a question that lists no choices gets a line to type in."""
        super().__init__()
        self._key, self._text, self._answers = "", Notice("warning"), Choice()
        self._answers.setAccessibleName("Answer")
        self._answers.currentIndexChanged.connect(self._take_answer)
        self._takes_text, self._line = takes_text, QLineEdit()
        self._line.setAccessibleName("Answer")
        self._line.returnPressed.connect(self._take_text)
        self._typing = holder(row(self._line, button("Answer", self._take_text)))
        self.setLayout(column(self._text, self._answers, self._typing))
        self.hide()

    def ask(self, question: Question | None) -> None:
        self.setVisible(question is not None)
        if question is not None:
            self._key = question.key
            self._text.say(bare_message(question))
            self._answers.offer({"": "Choose…"} | question.choices, "")
            is_typed = self._takes_text and not question.choices
            self._answers.setVisible(not is_typed)
            self._typing.setVisible(is_typed)
            self._line.clear()
            self._line.setPlaceholderText(question.usage)

    def _take_text(self) -> None:
        if answer := self._line.text().strip():
            self.answered.emit(self._key, answer)

    def _take_answer(self) -> None:
        if answer := self._answers.currentData():
            self.answered.emit(self._key, answer)
