"""A table's first cells as they are in the file, under a choice of role for each column."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem, QWidget

from core.data.columns.account import SKIP, Account
from gui.widgets.basics import column
from gui.widgets.editors import Choice

_MOST_COLUMNS = 30


class RawCells(QWidget):
    changed = Signal(int)
    """With the column whose role was chosen."""

    def __init__(self) -> None:
        super().__init__()
        self._roles: list[str] = []
        self._choices: list[Choice] = []
        # The choices have a table of their own, so that they stay in sight as the cells scroll.
        self._top, self._cells = QTableWidget(1, 0), QTableWidget()
        self._cells.setAccessibleName("Cells of the file")
        for table in (self._top, self._cells):
            table.horizontalHeader().hide()
            table.verticalHeader().setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 7)
            table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
            table.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
            table.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
            table.setTabKeyNavigation(False)
            table.setWordWrap(False)
        height = Choice().sizeHint().height() + 2
        self._top.setVerticalHeaderLabels(["Role"])
        self._top.setRowHeight(0, height)
        self._top.setFixedHeight(height + 2)
        self._top.setShowGrid(False)
        self._top.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._top.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._top.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._cells.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self._cells.horizontalScrollBar().valueChanged.connect(self._follow)
        layout = column(self._top, self._cells)
        layout.setSpacing(0)
        self.setLayout(layout)

    @property
    def roles(self) -> tuple[str, ...]:
        shown = [choice.currentData() for choice in self._choices]
        return (*shown, *self._roles[len(shown) :])

    @property
    def hidden_columns(self) -> int:
        return len(self._roles) - len(self._choices)

    def _tell(self) -> None:
        self.changed.emit(next(n for n, each in enumerate(self._choices) if each is self.sender()))

    def _follow(self, position: int) -> None:
        bar = self._top.horizontalScrollBar()
        bar.setMaximum(max(bar.maximum(), position))  # It has no vertical bar, and so is wider.
        bar.setValue(position)

    def fill(self, table: Account) -> None:
        lines = [*table.tiers, *(row.cells for row in table.rows)]
        width = len(table.roles) or max(map(len, lines), default=0)
        self._roles = [*table.roles] or [SKIP] * width
        self._offer(self._roles[:_MOST_COLUMNS], table.titles)
        self._cells.clear()
        self._cells.setColumnCount(len(self._choices))
        self._cells.setRowCount(len(lines))
        self._cells.setVerticalHeaderLabels(
            [""] * len(table.tiers) + [str(row.line) for row in table.rows]
        )
        bold = self.font()
        bold.setBold(True)
        for line, cells in enumerate(lines):
            for index, cell in enumerate(cells[: len(self._choices)]):
                item = QTableWidgetItem(cell[:200])
                if line < len(table.tiers):
                    item.setFont(bold)
                if self._roles[index] == SKIP:
                    item.setForeground(self.palette().placeholderText())
                self._cells.setItem(line, index, item)
        digit = self.fontMetrics().horizontalAdvance("0")
        for index, choice in enumerate(self._choices):
            needed = self.fontMetrics().horizontalAdvance(choice.currentText()) + 6 * digit
            size = max(needed, min(self._cells.sizeHintForColumn(index), 30 * digit), 13 * digit)
            self._top.setColumnWidth(index, size)
            self._cells.setColumnWidth(index, size)

    def _offer(self, roles: list[str], titles: Mapping[str, str]) -> None:
        del self._choices[len(roles) :]
        self._top.setColumnCount(len(roles))
        for index in range(len(self._choices), len(roles)):
            choice = Choice()
            choice.setAccessibleName(f"Column {index + 1}")
            choice.view().setMinimumWidth(self.fontMetrics().horizontalAdvance("0") * 26)
            choice.activated.connect(self._tell)
            self._choices.append(choice)
            self._top.setCellWidget(0, index, choice)
        for choice, role in zip(self._choices, roles, strict=True):
            offered = {SKIP: "Leave out", **titles}
            choice.offer(offered | {role: offered.get(role, role.capitalize())}, role)
