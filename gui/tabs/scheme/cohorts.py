"""The table in which cohorts are edited."""

import csv
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QAbstractItemModel, QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from core.errors import InputError
from core.spec import Parameter, parameters
from core.study.consistency import MAX_COHORTS
from core.study.editing import Table
from core.study.pool import Cohort
from gui.document import Document
from gui.theme import current_theme
from gui.widgets.basics import Card, Notice, button, row, tooltip
from gui.widgets.editors import number_text, parse_number
from gui.widgets.entries import unused_name
from gui.widgets.table import Index

if TYPE_CHECKING:
    from gui.tabs.scheme.member_import import MemberDialog

_COLUMNS = [
    parameter
    for parameter in parameters(Cohort)
    if parameter.base in (str, int, float) and parameter.name != "priced_on"
]
_ROOT = QModelIndex()
_ROLE = Qt.ItemDataRole
_ROWS_SHOWN = (2, 6)


def _parsed(parameter: Parameter, text: str) -> Any:
    if parameter.base is str:
        return text.strip() or None
    return None if text.strip() == parameter.shown.blank else parse_number(text, parameter.shown)


def pasted_cohorts(text: str, taken: list[str], bases: list[str]) -> list[Table]:
    """Read rows from a spreadsheet: under the table's own headings, or else in its order."""
    lines = [
        line for line in csv.reader(text.splitlines(), "excel-tab") if any(map(str.strip, line))
    ]
    known = {word.casefold(): p for p in _COLUMNS for word in (p.name, p.shown.title)}
    columns = _COLUMNS
    if lines and sum(cell.strip().casefold() in known for cell in lines[0]) > 1:
        if strange := [cell for cell in lines[0] if cell.strip().casefold() not in known]:
            titles = ", ".join(p.shown.title for p in _COLUMNS)
            raise InputError(f'The pasted heading "{strange[0]}" is not one of: {titles}.')
        columns = [known[cell.strip().casefold()] for cell in lines.pop(0)]
    if not lines or not all(1 < len(line) <= len(columns) for line in lines):
        raise InputError(
            "To paste cohorts, copy rows from a spreadsheet with their cells in this table's "
            "order, or under its headings."
        )
    if len(taken) + len(lines) > MAX_COHORTS:
        raise InputError(f"A study may have {MAX_COHORTS} cohorts. Paste fewer rows.")
    cohorts = []
    for line in lines:
        given = {p.name: _parsed(p, cell) for p, cell in zip(columns, line, strict=False)}
        only_basis = {"mortality": bases[0]} if len(bases) == 1 else {}
        cohort = only_basis | {name: value for name, value in given.items() if value is not None}
        cohort["name"] = unused_name(cohort.get("name", "Cohort"), taken)
        taken = [*taken, cohort["name"]]
        cohorts.append(cohort)
    return cohorts


class _Model(QAbstractTableModel):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.cohorts: list[Table] = []

    def refresh(self) -> None:
        cohorts = self._document.value(("cohorts",))
        if len(cohorts) == len(self.cohorts):
            self.cohorts = cohorts
            self.dataChanged.emit(self.index(0, 0), self.index(len(cohorts) - 1, len(_COLUMNS) - 1))
        else:
            self.beginResetModel()
            self.cohorts = cohorts
            self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.cohorts)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(_COLUMNS)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = _ROLE.DisplayRole) -> Any:
        parameter = _COLUMNS[index.column()]
        text = number_text(self.cohorts[index.row()].get(parameter.name), parameter.shown)
        if role in (_ROLE.DisplayRole, _ROLE.EditRole):
            return text or parameter.shown.blank * (role == _ROLE.DisplayRole)
        if role == _ROLE.TextAlignmentRole:
            return _alignment(parameter)
        problem = self._document.problem_at(("cohorts", index.row(), parameter.name))
        if role == _ROLE.ToolTipRole:
            return tooltip(f"{parameter.shown.title} {problem.cause}." if problem else text)
        if role == _ROLE.BackgroundRole and problem:
            return QColor(current_theme().error_fill)
        return QColor(current_theme().muted) if role == _ROLE.ForegroundRole and not text else None

    def setData(self, index: Index, value: Any, role: int = _ROLE.EditRole) -> bool:
        parameter = _COLUMNS[index.column()]
        self._document.set(("cohorts", index.row(), parameter.name), _parsed(parameter, value))
        return True

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _ROLE.DisplayRole
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        parameter = _COLUMNS[section]
        title = parameter.shown.title
        # Two short lines leave room for all the columns.
        middle = min(
            (i for i, c in enumerate(title) if c == " "),
            key=lambda i: abs(2 * i - len(title)),
            default=None,
        )
        return {
            _ROLE.DisplayRole: title
            if middle is None
            else f"{title[:middle]}\n{title[middle + 1 :]}",
            _ROLE.ToolTipRole: tooltip(parameter.shown.help),
            _ROLE.TextAlignmentRole: _alignment(parameter),
        }.get(_ROLE(role))


def _alignment(parameter: Parameter) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignLeft if parameter.base is str else Qt.AlignmentFlag.AlignRight
    return side | Qt.AlignmentFlag.AlignVCenter


class _Delegate(QStyledItemDelegate):
    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self._document = document

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if _COLUMNS[index.column()].name != "mortality":
            return QLineEdit(parent)
        box = QComboBox(parent)
        box.addItems(list(self._document.value(("mortality",))))
        box.activated.connect(lambda: self.commitData.emit(box))
        return box

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        model.setData(
            index, editor.property("currentText" if isinstance(editor, QComboBox) else "text")
        )


class _View(QTableView):
    paste_requested = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste_requested.emit()
        else:
            super().keyPressEvent(event)


class CohortTable(Card):
    selected = Signal()

    def __init__(self, document: Document) -> None:
        self._document, self._model, self.view = document, _Model(document), _View()
        self._reason = Notice("error")
        super().__init__("Cohorts", self.view, self._reason)
        self._add = button("Add", self._add_cohort)
        self._duplicate = button(
            "Duplicate", lambda: self._append([self._model.cohorts[self.current]])
        )
        self._delete = button("Delete", self._delete_cohorts, "Delete the selected cohorts.")
        paste = button("Paste", self._paste, "Add the rows copied from a spreadsheet.")
        self.buttons = row(self.heading, None, self._add, self._duplicate, self._delete, paste)
        self.buttons.addWidget(button("Import…", self._import, "Group a member list into cohorts."))
        self.importer: MemberDialog | None = None
        self.body.insertLayout(0, self.buttons)
        view = self.view
        view.setAccessibleName("Cohorts")
        view.setModel(self._model)
        view.setItemDelegate(_Delegate(document, view))
        view.setWordWrap(False)
        view.setTabKeyNavigation(False)
        view.verticalHeader().hide()
        view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header, mode = view.horizontalHeader(), QHeaderView.ResizeMode
        header.setHighlightSections(False)
        for index, parameter in enumerate(_COLUMNS):
            header.setSectionResizeMode(
                index, mode.Stretch if parameter.base is str else mode.ResizeToContents
            )
        view.paste_requested.connect(self._paste)
        self.refresh()
        view.selectionModel().currentRowChanged.connect(self.selected)

    @property
    def current(self) -> int:
        return max(self.view.currentIndex().row(), 0)

    def select(self, index: int) -> None:
        self.view.setCurrentIndex(self._model.index(min(index, len(self._model.cohorts) - 1), 0))

    def refresh(self) -> None:
        current = self.current
        self._model.refresh()
        count = len(self._model.cohorts)
        if not self.view.currentIndex().isValid():
            self.blockSignals(True)
            self.select(current)
            self.blockSignals(False)
        shown = min(max(count, _ROWS_SHOWN[0]), _ROWS_SHOWN[1])
        heading = self.view.horizontalHeader().sizeHint().height()
        self.view.setFixedHeight(
            heading + shown * self.view.verticalHeader().defaultSectionSize() + 2
        )
        self._add.setEnabled(count < MAX_COHORTS)
        self._duplicate.setEnabled(count < MAX_COHORTS)
        self._delete.setEnabled(count > 1)
        problem = self._document.problem_at(("cohorts",))
        place = f"Row {int(problem.key[1]) + 1}: " if problem and len(problem.key) > 1 else ""
        self._reason.say(f"{place}{problem.title} {problem.cause}." if problem else "")

    def _names(self) -> list[str]:
        return [cohort.get("name", "") for cohort in self._model.cohorts]

    def _append(self, cohorts: list[Table]) -> None:
        named = [c | {"name": unused_name(c.get("name", "Cohort"), self._names())} for c in cohorts]
        self._document.edit(lambda draft: draft["cohorts"].extend(named))
        self.select(len(self._model.cohorts) - 1)

    def _add_cohort(self) -> None:
        start = {p.name: p.shown.start for p in _COLUMNS if p.required}
        basis = self._model.cohorts[self.current].get("mortality")
        self._append([start | {"name": "New cohort", "mortality": basis, "joins_in_year": 0}])

    def _delete_cohorts(self) -> None:
        chosen = sorted({index.row() for index in self.view.selectedIndexes()} or {self.current})
        is_all = len(chosen) == len(self._document.value(("cohorts",)))
        self._document.remove("cohorts", chosen[is_all:])

    def _import(self) -> None:
        if self._document.scenario is not None:
            self._reason.say("Members are imported into the base. Finish with the scenario first.")
        elif self._document.problems:
            self._reason.say(f"Mend this before importing: {self._document.problems[0]}")
        else:
            from gui.tabs.scheme.member_import import MemberDialog  # Not needed at start-up.

            self.importer = self.importer or MemberDialog(self, self._document)
            self.importer.resize(self.window().size() * 0.94)
            self.importer.begin()

    def _paste(self) -> None:
        text, bases = QApplication.clipboard().text(), list(self._document.value(("mortality",)))
        if text.strip() and "\t" not in text and "\n" not in text.strip():
            self._model.setData(self.view.currentIndex(), text)
            return
        try:
            self._append(pasted_cohorts(text, self._names(), bases))
        except InputError as error:
            self._reason.say(str(error))
