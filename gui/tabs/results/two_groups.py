"""The exact gains of two groups, redrawn as their sliders move."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from pydantic import ValidationError
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from core.report.exhibit import Exhibit
from core.report.pages.inputs.two_groups import two_group_exhibit
from core.spec import parameters
from core.study.parts.two_groups import TwoGroups
from gui.document import Document
from gui.widgets.basics import GAP, Card, Notice, Text, column, row, tooltip
from gui.widgets.editors import Choice, editor_for
from gui.widgets.exhibit import ExhibitView
from gui.widgets.slider import StopSlider, logarithmic_stops

_KEY = ("report", "two_groups")
_SHOWN = {parameter.name: parameter.shown for parameter in parameters(TwoGroups)}
_ROWS: dict[str, tuple[str, Sequence[float]]] = {
    "members": ("Members", sorted({round(stop) for stop in logarithmic_stops(0, 4)})),
    "survival": ("Survival (%)", [0.001, *(step / 100 for step in range(1, 100)), 0.999]),
    "contribution": ("Contribution each", logarithmic_stops(-1, 6)),
}
_MODEL = (
    "One period, no interest, and the same adjustment for every survivor. If nobody survives, "
    "estates keep their accounts. A pool of equals has as many members as both groups together. "
    "The members, terms, mortality and market of the study play no part."
)


def _presets() -> dict[str, TwoGroups]:
    old = {"survival_b": 0.5, "contribution_b": 1.0, "varied": "survival_b"}
    presets = {}
    for title, figures, inputs in (("Rich and poor", "2, 4", {}), ("Old and young", "1, 3", old)):
        for a, b in ((10, 1), (100, 1), (10, 10), (100, 100)):
            source = f" (Donnelly, Figures {figures})" if b == 1 else ""
            presets[f"{title}: {a} in A, {b} in B{source}"] = TwoGroups.model_validate(
                {"members_a": a, "members_b": b, **inputs}
            )
    return presets


class TwoGroupExplorer(QWidget):
    """Its owner places `about`, and calls `refresh` after each change of the document."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._presets = document, _presets()
        self._drawn: TwoGroups | None = None
        # Held back until the handle is let go, since every edit refreshes the whole window.
        self._dragged: dict[str, float] = {}
        self._sliders: dict[str, StopSlider] = {}
        self._editors = {
            each.name: editor_for(each, partial(self._set, each.name))
            for each in parameters(TwoGroups)
        }
        for name, editor in self._editors.items():
            editor.widget.setAccessibleName(_SHOWN[name].title)
            editor.widget.setToolTip(tooltip(_SHOWN[name].help))
        self._preset = Choice()
        self._preset.setAccessibleName("Preset")
        self._preset.currentIndexChanged.connect(self._apply_preset)
        self._reasons, self.view = Notice("error"), ExhibitView(least_chart_height=210)
        choices = row(
            Text("Preset", wrap=False),
            self._preset,
            Text(_SHOWN["varied"].title, wrap=False),
            self._editors["varied"].widget,
        )
        choices.setStretch(1, 5)
        choices.setStretch(3, 3)
        card = Card("", choices, self._slider_grid(), self._reasons)
        card.heading.hide()
        self.about = Card("Two groups, valued exactly", Text(_MODEL, "muted"))
        layout = column(card, self.view)
        layout.setStretchFactor(self.view, 1)
        self.setLayout(layout)
        self.refresh()

    def _slider_grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setVerticalSpacing(3)
        grid.setHorizontalSpacing(GAP)
        for line, (title, _) in enumerate(_ROWS.values(), 1):
            grid.addWidget(Text(title, wrap=False), line, 0)
        for group, place in (("a", 1), ("b", 4)):
            grid.addWidget(Text(f"Group {group.upper()}", "heading"), 0, place, 1, 2)
            grid.setColumnStretch(place, 1)
            for line, (kind, (_, stops)) in enumerate(_ROWS.items(), 1):
                name = f"{kind}_{group}"
                slider = self._sliders[name] = StopSlider(stops)
                slider.setAccessibleName(f"{_SHOWN[name].title}, slider")
                slider.picked.connect(partial(self._slide, name))
                slider.sliderReleased.connect(self._let_go)
                field = self._editors[name].widget
                field.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 14)
                grid.addWidget(slider, line, place)
                grid.addWidget(field, line, place + 1)
        grid.setColumnMinimumWidth(3, GAP)
        return grid

    def _set(self, name: str, value: Any) -> None:
        self._document.set((*_KEY, name), value)

    def _slide(self, name: str, value: float) -> None:
        if self._sliders[name].isSliderDown():
            self._dragged[name] = value
            self.refresh()
        else:
            self._set(name, value)

    def _let_go(self) -> None:
        if self._dragged:
            self._set(*self._dragged.popitem())

    def _apply_preset(self) -> None:
        if name := self._preset.currentData():
            self._document.set(_KEY, self._presets[name].model_dump())

    def showEvent(self, event: QShowEvent) -> None:
        """Its charts are slow to draw, and most users never open it."""
        super().showEvent(event)
        self.refresh()

    def refresh(self) -> None:
        # From the draft, so that a fault elsewhere in the study does not freeze the charts.
        table = (self._document.value(_KEY) or {}) | self._dragged
        reasons = []
        for name, editor in self._editors.items():
            problem = None if name in self._dragged else self._document.problem_at((*_KEY, name))
            editor.show(table.get(name))
            editor.mark(problem is not None)
            if problem is not None:
                reasons.append(problem.sentence)
            elif name in self._sliders:
                self._sliders[name].point_at(table.get(name, TwoGroups.model_fields[name].default))
        self._reasons.say(*reasons)
        try:
            groups = TwoGroups.model_validate(table)
        except ValidationError:
            groups = None
        matching = next((name for name, each in self._presets.items() if each == groups), "")
        self._preset.offer({"": "Your own inputs"} | {n: n for n in self._presets}, matching)
        if groups != self._drawn and self.isVisible():
            self._drawn = groups
            # Gains of earlier inputs must not stand beside refused ones.
            self.view.present(Exhibit("") if groups is None else two_group_exhibit(groups))
