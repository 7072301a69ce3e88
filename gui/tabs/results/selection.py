"""The controls that choose what part of the results is shown."""

import re
from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QListWidget, QListWidgetItem, QSlider

from core.analysis.results.cases import Results
from core.report.pages.run.series import View, view_of
from core.study.model import Study
from gui.widgets.basics import Card, Notice, Text, holder, row, tooltip
from gui.widgets.editors import Choice
from gui.widgets.form import FieldGrid

_TICKED, _CLEAR = Qt.CheckState.Checked, Qt.CheckState.Unchecked
_MOST_TICKED_AT_FIRST = 6


class TickList(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def _states(self) -> dict[str, bool]:
        items = map(self.item, range(self.count()))
        return {item.text(): item.checkState() == _TICKED for item in items}

    def ticked(self) -> list[int]:
        return [index for index in range(self.count()) if self.item(index).checkState() == _TICKED]

    def offer(self, names: Sequence[str], at_first: int) -> None:
        """List names, keeping the ticks of those already listed."""
        before = self._states()
        grows = len(names) == len(before) + 1 and set(before) < set(names)
        with QSignalBlocker(self):
            self.clear()
            for name in names:
                ticked = before.get(name, len(self.ticked()) < at_first or grows)
                item = QListWidgetItem(name, self)
                item.setToolTip(tooltip(name))
                item.setCheckState(_TICKED if ticked else _CLEAR)
        self.setFixedHeight(self.sizeHintForRow(0) * min(len(names), 5) + 6)


class Selection(Card):
    changed = Signal()
    intake_requested = Signal(int, int)
    """With the index of a cohort and a year of joining."""

    def __init__(self) -> None:
        self._grid = grid = FieldGrid()
        super().__init__("Show", grid)
        self._cases, self._cohorts, self._intake = TickList(), TickList(), Choice()
        self._last_age, self._last_age_text = QSlider(Qt.Orientation.Horizontal), Text()
        self._last_age_text.setFixedWidth(self.fontMetrics().horizontalAdvance("0000"))
        self._last_age.setAccessibleName("Last age charted")
        self.log_scale = QCheckBox("Log scale")
        self._ages, self._ages_reason = QLineEdit(), Notice("error")
        self._span: tuple[int, int] | None = None
        self._own_last_age = self._own_ages = False
        grid.add("Cases", self._cases, hint="Tick those to set side by side.")
        grid.add("Cohorts shown", self._cohorts, hint="Tick those to set side by side.")
        grid.add(
            "Later intakes", self._intake, hint="Add one to the results. The study runs again."
        )
        grid.add("Chart up to age", holder(row(self._last_age, self._last_age_text)))
        grid.add("Vertical axis", self.log_scale)
        grid.add("Ages in tables", self._ages, hint="Whole ages, with spaces between them.")
        grid.add_across(self._ages_reason)
        self._last_age.valueChanged.connect(self._move_last_age)
        self._ages.textEdited.connect(self._type_ages)
        self._intake.currentIndexChanged.connect(self._request_intake)
        for signal in (self._cases.itemChanged, self._cohorts.itemChanged, self.log_scale.toggled):
            signal.connect(self.changed)

    def _move_last_age(self) -> None:
        self._own_last_age = True
        self.changed.emit()

    def _type_ages(self) -> None:
        self._own_ages = True
        self.changed.emit()

    def _request_intake(self) -> None:
        self.intake_requested.emit(*map(int, self._intake.currentData().split()))

    def offer_intakes(self, study: Study) -> None:
        others = {
            f"{index} {year}": f"Year {year}"
            + f": {study.cohorts[index].name}" * (len(study.cohorts) > 1)
            for index, year in study.intakes()
            if year not in study.cohorts[index].followed_years()
        }
        self._intake.offer({"": "Add one…"} | others, "")
        self._grid.show_row(self._intake, bool(others))

    def adopt(self, results: Results) -> None:
        """Fit the controls to new results, keeping the choices that still apply."""
        self._cases.offer(
            [results.case_title(case) for case in results.cases], _MOST_TICKED_AT_FIRST
        )
        self._cohorts.offer(
            results.cohort_names(), _MOST_TICKED_AT_FIRST if len(results.cases) == 1 else 1
        )
        self._grid.show_row(self._cases, len(results.cases) > 1)
        self._grid.show_row(self._cohorts, len(results.cohort_names()) > 1)

    def view(self, results: Results) -> View:
        """Return the chosen series, and fit the age controls to them."""
        names = [results.cohort_names()[index] for index in self._cohorts.ticked()]
        view = view_of(results, names, self._cases.ticked())
        span = int(view.all_ages()[0]), int(view.all_ages()[-1])
        if span != self._span:
            self._span, self._own_last_age, self._own_ages = span, False, False
        with QSignalBlocker(self._last_age):
            self._last_age.setRange(span[0] + 1, span[1])
            if not self._own_last_age:
                self._last_age.setValue(int(view.charted_ages()[-1]))
        self._last_age_text.setText(str(self._last_age.value()))
        if not self._own_ages:
            self._ages.setText("  ".join(map(str, view.key_ages())))
        return view

    def last_age(self) -> int | None:
        return self._last_age.value() if self._own_last_age else None

    def ages(self, view: View) -> list[int]:
        known = view.all_ages().tolist()
        words = [word for word in re.split(r"[\s,;]+", self._ages.text()) if word]
        names = {str(age): age for age in known}
        wrong = [word for word in words if word not in names]
        reason = f"Left out: {', '.join(wrong)}. Use whole ages from {known[0]} to {known[-1]}."
        self._ages_reason.say(reason * bool(wrong))
        return sorted({names[word] for word in words if word in names}) or known
