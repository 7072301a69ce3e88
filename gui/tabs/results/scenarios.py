"""The study's scenarios: making them, naming them, and seeing what each changes."""

from PySide6.QtCore import Signal

from core.report.pages.inputs.assumptions import differences_text
from core.study.consistency import MAX_SCENARIOS
from core.study.editing.applying import scenario_studies
from core.study.editing.changes import ready_made
from core.study.parts.scenario import Scenario
from gui.document import Document
from gui.widgets.basics import Card, Notice, button, row
from gui.widgets.editors import Choice
from gui.widgets.entries import EntryList
from gui.widgets.form import SpecForm

_WAY_OUT = "Undo the edit that caused this, or delete the scenario and make it again."


class ScenariosCard(Card):
    edit_requested = Signal(int)

    def __init__(self, document: Document) -> None:
        self._document = document
        self._entries = EntryList(document, "scenarios", None, MAX_SCENARIOS, least=0)
        self._form = SpecForm(document, Scenario, ("scenarios", 0))
        self._changes, self._reason, self._new = Notice("muted"), Notice("error"), Choice()
        self._new.setAccessibleName("New scenario")
        self._new.currentIndexChanged.connect(self._add)
        self._edit = button(
            "Change its assumptions…",
            lambda: self.edit_requested.emit(self._entries.key[1]),
            "The other tabs then show this scenario, and your edits go to it alone.",
        )
        parts = self._new, self._entries, self._form, self._changes, self._reason
        super().__init__("Scenarios", *parts, row(self._edit, None))
        self._entries.selected.connect(self.refresh)

    def _offers(self) -> list[Scenario]:
        return [Scenario(name="Copy of the base"), *ready_made(self._document.whole)]

    def _add(self, place: int) -> None:
        self._entries.append(self._offers()[place - 1].model_dump(mode="json"))

    def refresh(self) -> None:
        document, study = self._document, self._document.whole
        self._entries.refresh()
        self._new.offer(
            {"": "Add a scenario…"} | {each.name: each.name for each in self._offers()}, ""
        )
        self._new.setEnabled(self._entries.list.count() < MAX_SCENARIOS)
        key = self._entries.key
        name = document.value((*key, "name")) if self._entries.list.count() else None
        for widget in (self._form, self._edit):
            widget.setVisible(self._entries.list.count() > 0)
        self._form.bind(key)
        problem = document.problem_at((*key, "set"))
        self._reason.say(problem.sentence if problem else "", _WAY_OUT * bool(problem))
        changed = scenario_studies(study).get(name or "")
        self._changes.say(*differences_text(study, changed) if changed and not problem else ())
