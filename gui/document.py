"""The study being edited, and its latest results."""

from collections.abc import Callable
from copy import deepcopy
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from core.analysis.presentation import presented
from core.analysis.results import Results
from core.spec import Key
from core.study.checking import InvalidStudy, Problem
from core.study.editing import Table, as_table, put, value_at
from core.study.model import Study
from core.study.scenarios import check_study


class Document(QObject):
    """Holds a draft, which keeps whatever was typed, and the last valid study that it made."""

    changed = Signal()
    replaced = Signal()
    """Another study was opened. `changed` follows."""
    results_changed = Signal()

    def __init__(self, study: Study, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.study = study
        self.path: Path | None = None
        self.problems: list[Problem] = []
        self.results: Results | None = None
        """As the study's presentation settings show them."""
        self._simulated: Results | None = None
        self._saved = study
        self._draft = as_table(study)

    @property
    def modified(self) -> bool:
        return bool(self.problems) or self.study != self._saved

    @property
    def results_are_stale(self) -> bool:
        return self.results is not None and (
            bool(self.problems) or self.results.study != self.study
        )

    def replace(self, study: Study, path: Path | None) -> None:
        self.study, self.path, self.problems = study, path, []
        self._saved, self._draft, self.results = study, as_table(study), None
        self.replaced.emit()
        self.changed.emit()
        self.results_changed.emit()

    def mark_saved(self, path: Path) -> None:
        self.path, self._saved = path, self.study
        self.changed.emit()

    def set_results(self, results: Results) -> None:
        self._simulated, self.results = results, presented(results, self.study.report)
        self.results_changed.emit()

    def value(self, key: Key) -> Any:
        """Return a copy of the draft's value at `key`, or None."""
        return deepcopy(value_at(self._draft, key))

    def set(self, key: Key, value: Any) -> None:
        self.edit(lambda draft: put(draft, key, value))

    def edit(self, change: Callable[[Table], None]) -> None:
        """Apply any number of changes to the draft as one edit."""
        change(self._draft)
        try:
            self.study, self.problems = check_study(self._draft), []
        except InvalidStudy as error:
            self.problems = error.problems
        if self.results and self._simulated and self.results.study.report != self.study.report:
            self.set_results(self._simulated)
        self.changed.emit()

    def problem_at(self, key: Key) -> Problem | None:
        return next((each for each in self.problems if each.key[: len(key)] == key), None)
