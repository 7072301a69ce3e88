"""The inputs that an analysis varies, each with its range."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from core.spec import Key, Parameter, Presentation, parameters
from core.study.editing.inputs import Input, offered_inputs
from core.study.editing.proposals import proposed_range
from core.study.parts.analyses import ANALYSES, Analysis, Range
from gui.document import Document
from gui.widgets.basics import Notice, Text, button, column, row
from gui.widgets.editors import Choice, NumberEditor


class _RangeRow(QWidget):
    """Made for one input, whose unit its editors use."""

    def __init__(self, document: Document, key: Key, about: Input | None) -> None:
        super().__init__()
        self._document, self._key = document, key
        self.choice, self._reason = Choice(), Notice("error")
        self.choice.setAccessibleName("Input")
        shown = replace(about.shown, blank="") if about else Presentation("", "")
        end = Parameter("", shown, int if about and about.is_whole else float, True, None)
        self._editors = {
            name: NumberEditor(parameter, partial(self._edit, name))
            for name, parameter in (("low", end), ("high", end), ("steps", parameters(Range)[0]))
        }
        low, high, steps = (editor.widget for editor in self._editors.values())
        for widget, title in ((low, "From"), (high, "To"), (steps, "Steps")):
            widget.setAccessibleName(title)
            widget.setMinimumWidth(1)
        self._steps = Text("steps", "muted", wrap=False)
        top = row(self.choice, button("Remove", lambda: document.set(key, None)))
        top.setStretch(0, 1)
        unit = Text("%" * shown.is_percent, "muted", wrap=False)
        ends = row(low, Text("to", "muted", wrap=False), high, unit, steps, self._steps)
        layout = column(top, ends, self._reason)
        layout.setSpacing(3)
        self.setLayout(layout)

    def _edit(self, name: str, value: Any) -> None:
        self._document.set((*self._key, name), value)

    def refresh(self, has_steps: bool) -> None:
        said = []
        for name, editor in self._editors.items():
            problem = self._document.problem_at((*self._key, name))
            editor.show(self._document.value((*self._key, name)))
            editor.mark(problem is not None)
            said += [problem.sentence_about(editor.widget.accessibleName())] if problem else []
        self._reason.say(*said)
        self._editors["steps"].widget.setVisible(has_steps)
        self._steps.setVisible(has_steps)


class RangeList(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._key: Key = ()
        self._rows: list[_RangeRow] = []
        self._made_for: object = None
        self._list, self._reason = column(), Notice("error")
        self._add = button("Add an input", self._append)
        self.setLayout(column(self._list, self._reason, row(self._add, None)))

    @property
    def _kind(self) -> type[Analysis]:
        kind = ANALYSES.by_tag()[self._document.value((*self._key, "kind"))]
        assert issubclass(kind, Analysis)
        return kind

    def _ranges(self) -> list[dict[str, Any]]:
        return list(self._document.value((*self._key, "inputs")) or ())

    def _append(self) -> None:
        ranges, known = self._ranges(), offered_inputs(self._document.whole)
        taken = {each["key"] for each in ranges}
        plain = {key: e for key, e in known.items() if e.strategy is None and not e.shown.choices}
        free = next(each for key, each in plain.items() if key not in taken)
        new = proposed_range(self._kind, free).model_dump()
        self._document.set((*self._key, "inputs"), [*ranges, new])

    def _choose(self, index: int) -> None:
        chosen = offered_inputs(self._document.whole).get(self._rows[index].choice.currentData())
        if chosen is not None:
            new = proposed_range(self._kind, chosen).model_dump()
            self._document.set((*self._key, "inputs", index), new)

    def bind(self, key: Key) -> None:
        self._key, known = key, offered_inputs(self._document.whole)
        keys = [each["key"] for each in self._ranges()]
        # A row made while the study lacked its input does not know that input's unit.
        wanted = key, [(each, each in known) for each in keys]
        if self._made_for != wanted:
            self._made_for = wanted
            for old in self._rows:
                old.hide()
                old.deleteLater()
            self._rows = [
                _RangeRow(self._document, (*key, "inputs", index), known.get(each))
                for index, each in enumerate(keys)
            ]
            for index, new in enumerate(self._rows):
                new.choice.currentIndexChanged.connect(lambda _, index=index: self._choose(index))
                self._list.addWidget(new)
        titles = {name: each.title for name, each in known.items()}
        for each, name in zip(self._rows, keys, strict=True):
            each.choice.offer(
                {name: "An input that the study lacks"} | titles if name not in titles else titles,
                name,
            )
            each.refresh(self._kind.is_grid)
        problem = self._document.problem_at((*key, "inputs"))
        self._reason.say(
            problem.sentence_about("This") if problem and problem.key[-1] == "inputs" else ""
        )
        self._add.setEnabled(len(keys) < min(self._kind.most_inputs, len(known) // 2))
