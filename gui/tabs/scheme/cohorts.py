"""The table in which cohorts are edited."""

from typing import TYPE_CHECKING, Any

from PySide6.QtCore import (
    QAbstractItemModel,
    QAbstractTableModel,
    QModelIndex,
    QSignalBlocker,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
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
from core.study.consistency import MAX_COHORTS
from core.study.editing.tables import Table
from gui.document import Document
from gui.tabs.scheme.cohort_text import COLUMNS, cell_value, pasted_cohorts
from gui.theme import current_theme
from gui.widgets.basics import Card, Notice, button, row, tooltip
from gui.widgets.editors import number_text
from gui.widgets.entries import unused_name
from gui.widgets.table import Index, alignment, on_two_lines

if TYPE_CHECKING:
    from gui.tabs.scheme.member_import import MemberDialog

_ROOT = QModelIndex()
_ROLE = Qt.ItemDataRole
_ROWS_SHOWN = (2, 6)


class _Model(QAbstractTableModel):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.cohorts: list[Table] = []

    def refresh(self) -> None:
        cohorts = self._document.value(("cohorts",))
        if len(cohorts) == len(self.cohorts):
            self.cohorts = cohorts
            self.dataChanged.emit(self.index(0, 0), self.index(len(cohorts) - 1, len(COLUMNS) - 1))
        else:
            self.beginResetModel()
            self.cohorts = cohorts
            self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.cohorts)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(COLUMNS)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = _ROLE.DisplayRole) -> Any:
        parameter = COLUMNS[index.column()]
        text = number_text(self.cohorts[index.row()].get(parameter.name), parameter.shown)
        if role in (_ROLE.DisplayRole, _ROLE.EditRole):
            return text or parameter.shown.blank * (role == _ROLE.DisplayRole)
        if role == _ROLE.TextAlignmentRole:
            return alignment(parameter.base is str)
        problem = self._document.problem_at(("cohorts", index.row(), parameter.name))
        if role == _ROLE.ToolTipRole:
            return tooltip(problem.sentence if problem else text)
        if role == _ROLE.BackgroundRole and problem:
            return QColor(current_theme().error_fill)
        return QColor(current_theme().muted) if role == _ROLE.ForegroundRole and not text else None

    def setData(self, index: Index, value: Any, role: int = _ROLE.EditRole) -> bool:
        parameter = COLUMNS[index.column()]
        self._document.set(("cohorts", index.row(), parameter.name), cell_value(parameter, value))
        return True

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _ROLE.DisplayRole
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        parameter = COLUMNS[section]
        return {
            _ROLE.DisplayRole: on_two_lines(parameter.shown.title),
            _ROLE.ToolTipRole: tooltip(parameter.shown.help),
            _ROLE.TextAlignmentRole: alignment(parameter.base is str),
        }.get(_ROLE(role))


class _Delegate(QStyledItemDelegate):
    """Each key reaches the study at once, so a save or a run needs no Enter before it."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self._document = document

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor: QComboBox | QLineEdit
        if COLUMNS[index.column()].name == "mortality":
            editor = QComboBox(parent)
            editor.addItems(list(self._document.value(("mortality",))))
            editor.activated.connect(lambda: self.commitData.emit(editor))
        else:
            editor = QLineEdit(parent)
            editor.textEdited.connect(lambda: self.commitData.emit(editor))
        editor.setProperty("before", index.data(_ROLE.EditRole))
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Leave what is being typed, such as "1.", if it already means the study's value."""
        parameter = COLUMNS[index.column()]
        stored = cell_value(parameter, index.data(_ROLE.EditRole))
        if not isinstance(editor, QLineEdit) or cell_value(parameter, editor.text()) != stored:
            super().setEditorData(editor, index)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        model.setData(
            index, editor.property("currentText" if isinstance(editor, QComboBox) else "text")
        )


class _View(QTableView):
    paste_requested = Signal()

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        if hint == QAbstractItemDelegate.EndEditHint.RevertModelCache:  # Escape was pressed.
            self.model().setData(self.currentIndex(), editor.property("before"))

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
        buttons = row(self.heading, None, self._add, self._duplicate, self._delete, paste)
        buttons.addWidget(button("Import…", self._import, "Group a member list into cohorts."))
        self.importer: MemberDialog | None = None
        self.body.insertLayout(0, buttons)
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
        for index, parameter in enumerate(COLUMNS):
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
            with QSignalBlocker(self):
                self.select(current)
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
        self._reason.say(place + problem.sentence if problem else "")

    def _names(self) -> list[str]:
        return [cohort.get("name", "") for cohort in self._model.cohorts]

    def _append(self, cohorts: list[Table]) -> None:
        named = [c | {"name": unused_name(c.get("name", "Cohort"), self._names())} for c in cohorts]
        self._document.edit(lambda draft: draft["cohorts"].extend(named))
        self.select(len(self._model.cohorts) - 1)

    def _add_cohort(self) -> None:
        start = {p.name: p.shown.start for p in COLUMNS if p.required}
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
            self._reason.say(f"Mend this before importing: {self._document.problems[0].sentence}")
        else:
            from gui.tabs.scheme.member_import import MemberDialog  # Not needed at start-up.

            self.importer = self.importer or MemberDialog(self, self._document)
            self.importer.open_over(self.window())

    def _paste(self) -> None:
        text, bases = QApplication.clipboard().text(), list(self._document.value(("mortality",)))
        if text.strip() and "\t" not in text and "\n" not in text.strip():
            self._model.setData(self.view.currentIndex(), text)
            return
        try:
            self._append(pasted_cohorts(text, self._names(), bases))
        except InputError as error:
            self._reason.say(str(error))
