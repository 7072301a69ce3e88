"""The study's scenarios, and what each changes."""

from PySide6.QtWidgets import QListWidget

from core.report.assumptions import differences_table
from core.study.scenarios import scenario_studies
from gui.document import Document
from gui.widgets.basics import Card, Notice, Text, button, row


class ScenariosCard(Card):
    def __init__(self, document: Document) -> None:
        self._document, self._list = document, QListWidget()
        self._changes, self._reason = Text(role="muted"), Notice("error")
        delete = button(
            "Delete", lambda: document.set(("scenarios", self._list.currentRow()), None)
        )
        super().__init__("Scenarios", self._list, self._changes, self._reason, row(delete, None))
        self._list.setAccessibleName("Scenarios")
        self._list.currentRowChanged.connect(self.refresh)

    def refresh(self) -> None:
        document, names = (
            self._document,
            [each["name"] for each in self._document.value(("scenarios",))],
        )
        self.setVisible(bool(names))
        if not names:
            return
        problem = document.problem_at(("scenarios",))
        current = (
            int(problem.key[1]) if problem else min(max(self._list.currentRow(), 0), len(names) - 1)
        )
        self._list.blockSignals(True)
        self._list.clear()
        self._list.addItems(names)
        self._list.setCurrentRow(current)
        self._list.blockSignals(False)
        self._list.setFixedHeight(self._list.sizeHintForRow(0) * min(len(names), 5) + 6)
        self._reason.say(f"{problem.title} {problem.cause}." if problem else "")
        changed = scenario_studies(document.study).get(names[current], document.study)
        table = differences_table("", document.study, changed)
        self._changes.setText(
            "\n".join(f"{name}: {value}" for name, value, *_ in table.rows) or table.note
        )
