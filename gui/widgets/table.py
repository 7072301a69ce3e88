"""Showing a Table on screen."""

import csv
import io
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QLocale, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QApplication, QTableView

from core.files import csv_text
from core.report.table import Cell, Column, Table
from gui.widgets.basics import ActionCard, Notice

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_DISPLAY, _ALIGNMENT = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.TextAlignmentRole
_ROWS_MEASURED, _PADDING, _LONG_TITLE = 1000, 22, 15
_MOST_WRAPPED_ROWS, _MOST_WRAPPED_COLUMNS = 30, 3


def alignment(is_text: bool) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignLeft if is_text else Qt.AlignmentFlag.AlignRight
    return side | Qt.AlignmentFlag.AlignVCenter


def on_two_lines(title: str) -> str:
    """Break a heading near its middle, which leaves room for all the columns."""
    spaces = [place for place, char in enumerate(title) if char == " "]
    if not spaces:
        return title
    middle = min(spaces, key=lambda place: abs(2 * place - len(title)))
    return f"{title[:middle]}\n{title[middle + 1 :]}"


def _heading(column: Column) -> str:
    if column.group:
        return f"{column.group}\n{column.title}"
    return on_two_lines(column.title) if len(column.title) > _LONG_TITLE else column.title


def _for_spreadsheet(column: Column, cell: Cell) -> str:
    """A spreadsheet reads numbers in the user's locale, where 1.234 may mean over a thousand."""
    if isinstance(cell, str):
        return csv_text(cell)
    return column.text(cell).replace(",", "").replace(".", QLocale().decimalPoint())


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

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            column = index.column()
            return self.table.columns[column].text(self.table.rows[index.row()][column])
        return alignment(self._is_text[index.column()]) if role == _ALIGNMENT else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.table.columns):
            return None
        if role == _DISPLAY:
            return _heading(self.table.columns[section])
        return alignment(self._is_text[section]) if role == _ALIGNMENT else None


class _View(QTableView):
    def __init__(self, model: _Model) -> None:
        super().__init__()
        self._model, self._hugs_rows = model, False
        self.setModel(model)
        self.setProperty("role", "figures")
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setHighlightSections(False)

    def fit_columns(self) -> None:
        """Qt's own fitting asks the model about every cell at each resize, which stalls a run."""
        table, width = self._model.table, self.fontMetrics().horizontalAdvance
        for index, column in enumerate(table.columns):
            texts = {column.text(row[index]) for row in table.rows[:_ROWS_MEASURED]}
            widest = max(map(width, {*_heading(column).splitlines(), *texts}), default=0)
            self.setColumnWidth(index, widest + _PADDING)

    def hug_rows(self) -> None:
        """Take just the height that the rows need. A short table wraps its closing sentences."""
        table, rows, self._hugs_rows = self._model.table, self.verticalHeader(), True
        last = len(table.columns) - 1
        wraps = 0 < last < _MOST_WRAPPED_COLUMNS and 0 < len(table.rows) <= _MOST_WRAPPED_ROWS
        self.setWordWrap(wraps and table.is_text(last))
        if self.wordWrap():
            room = self.viewport().width() - sum(map(self.columnWidth, range(last)))
            self.setColumnWidth(last, max(room, self.viewport().width() // 3))
            self.resizeRowsToContents()
        bar = self.horizontalScrollBar().sizeHint().height()
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows.length() + bar)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._hugs_rows and self.wordWrap() and event.size().width() != event.oldSize().width():
            self.hug_rows()

    def copy(self) -> None:
        """Copy the selection, or else everything, with its headings, for a spreadsheet."""
        table, chosen = self._model.table, self.selectedIndexes()
        rows = sorted({index.row() for index in chosen}) or range(len(table.rows))
        columns = sorted({index.column() for index in chosen}) or range(len(table.columns))
        lines = [[csv_text(f"{c.group} {c.title}".strip()) for c in table.columns]]
        lines += [list(map(_for_spreadsheet, table.columns, table.rows[row])) for row in rows]
        text = io.StringIO()
        writer = csv.writer(text, "excel-tab", lineterminator="\n")
        writer.writerows([line[column] for column in columns] for line in lines)
        QApplication.clipboard().setText(text.getvalue())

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
        self.view.fit_columns()

    def fit_rows(self) -> None:
        self.view.hug_rows()
