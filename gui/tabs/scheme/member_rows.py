"""The import dialog's ticks for which rows of a list are read."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from core.data.columns.choosing import column_titles
from core.data.columns.picking import WHERE
from core.data.members.labels import Standing, standing_of
from core.data.members.table import MemberTable
from core.data.questions import Answers
from gui.widgets.basics import Card, Text

Labels = Mapping[str, Mapping[str, Standing | None]]
"""By column, each with what it says of a member."""
_PICKING = ("status", "section", "currency", "as-at")
_MOST_LABELS, _ACROSS, _LONGEST = 24, 2, 22


def _picks(answers: Answers) -> list[str]:
    return list(filter(None, answers.get(WHERE, "").split("\n")))


def labels_to_pick(
    table: MemberTable, columns: Mapping[str, list[int]], answers: Answers
) -> Labels:
    """List the labels of each column that may pick rows, unless the reader knows them all."""
    names, found = column_titles(table.headings), {}
    role_at = {column: role for role in _PICKING for column in columns[role]}
    for column, name in enumerate(names):
        is_picking = any(pick.startswith(f"{name}=") for pick in _picks(answers))
        if is_picking or column in role_at:
            labels = sorted(table.labels(column) or ())
            is_known = role_at.get(column) == "status" and None not in map(standing_of, labels)
            # A blank may be a status, but otherwise is only that of a row of totals.
            count = len(labels) - ("" in labels and role_at.get(column) != "status")
            if 1 < count <= _MOST_LABELS and (is_picking or not is_known):
                is_status = role_at.get(column) == "status"
                found[name] = {each: standing_of(each) if is_status else None for each in labels}
    return found


class RowsCard(Card):
    """It takes no room where there is nothing to pick."""

    picked = Signal(str)
    """With the whole answer to `WHERE`."""

    def __init__(self) -> None:
        self._ticks = QWidget()
        super().__init__("Rows to read", self._ticks)
        self._labels: Labels = {}
        self._boxes: dict[str, dict[str, QCheckBox]] = {}
        self._picks: list[str] = []
        self._gone: set[str] = set()
        """The picks that the reader leaves out unless they are made."""

    def offer(self, labels: Labels, answers: Answers) -> None:
        if labels != self._labels:
            self._lay_out(labels)
        self._picks = _picks(answers)
        for boxes in self._boxes.values():
            takes_all = boxes.keys().isdisjoint(self._picks)
            for pick, box in boxes.items():
                is_read = pick in self._picks or (takes_all and pick not in self._gone)
                box.setChecked(is_read and box.isEnabled())
        self.setVisible(bool(labels))

    def _lay_out(self, labels: Labels) -> None:
        old, self._ticks, self._labels, self._boxes = self._ticks, QWidget(), labels, {}
        grid, self._gone = QGridLayout(self._ticks), set()
        grid.setContentsMargins(0, 0, 0, 0)
        for name, own in labels.items():
            grid.addWidget(Text(name, "muted"), top := grid.rowCount(), 0, 1, _ACROSS)
            self._boxes[name] = {}
            for place, label in enumerate(own):
                box = QCheckBox(label[:_LONGEST].replace("&", "&&") or "Blank")
                box.setAccessibleName(f"{name}: {label or 'Blank'}")
                box.setEnabled(own[label] != Standing.DECEASED)
                self._gone |= {f"{name}={label}"} if own[label] else set()
                box.clicked.connect(partial(self._take, name, box))
                self._boxes[name][f"{name}={label}"] = box
                grid.addWidget(box, top + 1 + place // _ACROSS, place % _ACROSS)
        self.body.replaceWidget(old, self._ticks)
        old.hide()
        old.deleteLater()

    def _take(self, name: str, clicked: QCheckBox, *_: object) -> None:
        boxes = self._boxes[name]
        if not (ticked := [pick for pick, box in boxes.items() if box.isChecked()]):
            clicked.setChecked(True)
            return
        # The dead are still read, so that they are counted.
        dead = [pick for pick, box in boxes.items() if not box.isEnabled()]
        self._picks = [*(pick for pick in self._picks if pick not in boxes), *ticked, *dead]
        self.picked.emit("\n".join(self._picks))
