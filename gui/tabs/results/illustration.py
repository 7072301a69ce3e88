"""The member illustration: its inputs, and the page as it will be saved."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from core.report.exhibit import Exhibit
from core.study.model import Study
from core.study.parts.illustration import Illustration
from gui.document import Document
from gui.engine import Engine
from gui.printing import HEIGHT, WIDTH, paint_page
from gui.widgets.basics import Card, Notice, Text, button, column, scrolling
from gui.widgets.form import SpecForm, names_by_place
from gui.worker import Control, Worker

_KEY = ("illustration",)
_WIDEST = 1000


class _Preview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.exhibit: Exhibit | None = None
        self.setAccessibleName("Illustration page")

    def present(self, exhibit: Exhibit | None) -> None:
        self.exhibit = exhibit
        lines = [*exhibit.findings, *map(". ".join, exhibit.headlines)] if exhibit else []
        self.setAccessibleDescription(" ".join(lines))
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setMinimumHeight(min(self.width(), _WIDEST) * HEIGHT // WIDTH)

    def paintEvent(self, event: QPaintEvent) -> None:
        width = min(self.width(), _WIDEST)
        with QPainter(self) as painter:
            painter.translate((self.width() - width) // 2, 0)
            painter.scale(width / WIDTH, width / WIDTH)
            painter.fillRect(0, 0, WIDTH, HEIGHT, Qt.GlobalColor.white)
            if self.exhibit is not None:
                paint_page(painter, self.exhibit)


class IllustrationView(QWidget):
    """Its owner places `inputs`, and calls `refresh` after each change of the document."""

    save_requested = Signal(object)

    def __init__(self, document: Document, engine: Engine) -> None:
        super().__init__()
        self._document, self._engine = document, engine
        self._shown: Study | None = None
        self._worker = Worker(self)
        self._worker.succeeded.connect(self._show)
        self._worker.refused.connect(self._refuse)
        choices = {
            "cohort": lambda: names_by_place(document.whole.cohorts),
            "strategy": lambda: names_by_place(document.whole.strategies),
        }
        self._form = SpecForm(document, Illustration, _KEY, choices)
        self._save = button("Save as PDF…", lambda: self.save_requested.emit(self.page.exhibit))
        self._refusal, self._warnings = Notice("error"), Notice("warning")
        self._status, self.page = Notice("muted"), _Preview()
        about = Text("For the base scenario. The workbook holds this page too.", "muted")
        self.inputs = Card(Illustration.label, self._form, self._save, about, self._status)
        self.setLayout(column(self._refusal, self._warnings, scrolling(column(self.page))))

    def refresh(self) -> None:
        self._form.bind(_KEY)
        study = None if self._document.problems else self._document.whole
        if study is not None and study == self._shown:
            return
        # An earlier member's figures must not stand beside these inputs.
        self._shown, engine = study, self._engine
        self._show((None, []))
        if study is None:
            self._worker.stop()
            self._refuse("An input is not valid. Mend it to see the illustration.")
            return
        self._status.say("Working it out…")

        def work(control: Control) -> tuple[Exhibit, list[str]]:
            engine.wait(control)
            from core.analysis.illustration import illustrate  # Imports Numba, so not at start-up.
            from core.analysis.variants import Job
            from core.report.pages.illustration import illustration_exhibit

            outlook = illustrate(study, Job(stop=control.stop))
            return illustration_exhibit(outlook), outlook.member.warnings()

        self._worker.start(work)

    def _show(self, found: tuple[Exhibit | None, list[str]]) -> None:
        self.page.present(found[0])
        self._warnings.say(*found[1])
        self._save.setEnabled(found[0] is not None)
        self._refuse("")

    def _refuse(self, message: str) -> None:
        self._status.say()
        self._refusal.say(message)
