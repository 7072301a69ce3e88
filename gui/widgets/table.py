"""Showing a Table on screen."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView

from core.files import csv_text
from core.report.table import Table
from gui.widgets.basics import ActionCard, Notice

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


class _Model(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.table = Table("", (), ())
        self._is_text: list[bool] = []

    def show(self, table: Table) -> None:
        self.beginResetModel()
        self.table = table
        self._is_text = [table.is_text(column) for column in range(len(table.columns))]
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.table.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.table.columns)

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignLeft if self._is_text[column] else Qt.AlignmentFlag.AlignRight
        return side | Qt.AlignmentFlag.AlignVCenter

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            cell = self.table.rows[index.row()][index.column()]
            return self.table.columns[index.column()].text(cell)
        return (
            self._alignment(index.column()) if role == Qt.ItemDataRole.TextAlignmentRole else None
        )

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.table.columns):
            return None
        if role == Qt.ItemDataRole.DisplayRole:
            column = self.table.columns[section]
            return f"{column.group}\n{column.title}" if column.group else column.title
        return self._alignment(section) if role == Qt.ItemDataRole.TextAlignmentRole else None


class _View(QTableView):
    def __init__(self, model: _Model) -> None:
        super().__init__()
        self._model = model
        self.setModel(model)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setResizeContentsPrecision(50)
        self.horizontalHeader().setHighlightSections(False)

    def copy(self) -> None:
        """Copy the selection, or else everything, with its headings, for a spreadsheet."""
        table, chosen = self._model.table, self.selectedIndexes()
        rows = sorted({index.row() for index in chosen}) or range(len(table.rows))
        columns = sorted({index.column() for index in chosen}) or range(len(table.columns))
        lines = [[csv_text(f"{c.group} {c.title}".strip()) for c in table.columns]]
        for row in rows:
            cells = zip(table.columns, table.rows[row], strict=True)
            lines.append([csv_text(v) if isinstance(v, str) else c.text(v) for c, v in cells])
        text = "\n".join("\t".join(line[column] for column in columns) for line in lines)
        QApplication.clipboard().setText(text)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)


class TableCard(ActionCard):
    def __init__(self) -> None:
        self._model = _Model()
        self.view = _View(self._model)
        self._note = Notice("muted")
        super().__init__("", self._note, self.view)
        self.offer({"Copy for a spreadsheet": self.view.copy})

    @property
    def table(self) -> Table:
        return self._model.table

    def fill(self, table: Table) -> None:
        self.heading.setText(table.title)
        self.view.setAccessibleName(table.title)
        self._note.say(table.note)
        self._model.show(table)

    def fit_rows(self) -> None:
        """Take just the height that the rows need."""
        rows = self.view.verticalHeader().defaultSectionSize() * len(self.table.rows)
        bar = self.view.horizontalScrollBar().sizeHint().height()
        self.view.setFixedHeight(self.view.horizontalHeader().sizeHint().height() + rows + bar)
