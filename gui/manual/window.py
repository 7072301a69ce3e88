"""The manual's window: the contents, the page and the find box."""

from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QFrame,
    QLineEdit,
    QSplitter,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from gui.manual.reader import Reader
from gui.manual.topics import manual_pages
from gui.widgets.basics import GAP, Text, button, column, row

_KEY = QKeySequence.StandardKey
_ANCHOR = Qt.ItemDataRole.UserRole


class ManualWindow(QWidget):
    def __init__(self, owner: QWidget) -> None:
        super().__init__(owner, Qt.WindowType.Window)
        self.reader, self._words, self._message = Reader(), QLineEdit(), Text(role="muted")
        self._chapters: dict[Path, QTreeWidgetItem] = {}
        self._contents = self._list_contents()
        self._back = button("Back", self.reader.backward)
        self._forward = button("Forward", self.reader.forward)
        self._words.setAccessibleName("Find in the manual")
        self._words.setPlaceholderText("Find in the manual")
        self._words.setClearButtonEnabled(True)
        self._words.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 30)
        self._words.returnPressed.connect(self._find)
        self._words.textChanged.connect(self._message.clear)
        finders = button("Next", self._find), button("Previous", self._find_previous)
        top = row(self._back, self._forward, self._message, self._words, *finders)
        top.setStretchFactor(self._message, 1)
        top.setContentsMargins(GAP, GAP, GAP, 0)
        split = QSplitter()
        split.addWidget(self._contents)
        split.addWidget(self.reader)
        split.setStretchFactor(1, 1)
        split.setCollapsible(1, False)
        layout = column(top, split)
        layout.setStretchFactor(split, 1)
        self.setLayout(layout)
        self.resize(QSize(1200, 900).boundedTo(owner.screen().availableSize() * 0.94))
        side = self.fontMetrics().horizontalAdvance("0") * 34
        split.setSizes([side, self.width() - side])
        for key, act in (
            (_KEY.Back, self.reader.backward),
            (_KEY.Forward, self.reader.forward),
            (_KEY.Find, self._start_finding),
            (_KEY.FindNext, self._find),
            (_KEY.FindPrevious, self._find_previous),
            (_KEY.Close, self.close),
            (_KEY.Cancel, self.close),
        ):
            QShortcut(key, self).activated.connect(act)
        self.reader.moved.connect(self._show_place)
        self.reader.announced.connect(self._message.setText)
        self.reader.highlighted.connect(lambda url: self._message.setText(url.toString()))
        owner.installEventFilter(self)

    def _list_contents(self) -> QTreeWidget:
        tree = QTreeWidget()
        tree.setAccessibleName("Contents")
        tree.setHeaderHidden(True)
        tree.setFrameShape(QFrame.Shape.NoFrame)
        tree.setIndentation(14)
        tree.setStyleSheet("QTreeView::item { padding: 3px 0; }")
        for path, page in manual_pages().items():
            self._chapters[path] = chapter = QTreeWidgetItem(tree, [page.title])
            chapter.setToolTip(0, page.title)
            for anchor, heading in page.headings.items():
                if heading.level == 2:
                    section = QTreeWidgetItem(chapter, [heading.text])
                    section.setToolTip(0, heading.text)
                    section.setData(0, _ANCHOR, anchor)
        # A click on the current entry changes nothing, and must still lead back to its start.
        tree.itemClicked.connect(self._open_entry)
        tree.currentItemChanged.connect(self._open_entry)
        return tree

    def open_at(self, path: Path, anchor: str = "") -> None:
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowMinimized)
        self.show()
        self.reader.go_to(path, anchor)
        self.reader.setFocus()
        self.raise_()
        self.activateWindow()

    def restyle(self) -> None:
        self.reader.restyle()

    def _open_entry(self, entry: QTreeWidgetItem) -> None:
        path = next(p for p, each in self._chapters.items() if each in (entry, entry.parent()))
        self.reader.go_to(path, entry.data(0, _ANCHOR) or "")

    def _show_place(self) -> None:
        page, top = self.reader.page, self.reader.place.position
        self.setWindowTitle(f"{page.title} – Lifepool manual")
        self._back.setEnabled(bool(self.reader.behind))
        self._forward.setEnabled(bool(self.reader.ahead))
        chapter = self._chapters[page.path]
        passed = sum(each.level == 2 and each.position <= top for each in page.headings.values())
        self._contents.blockSignals(True)
        chapter.setExpanded(True)
        self._contents.setCurrentItem(chapter.child(passed - 1) or chapter)
        self._contents.blockSignals(False)

    def _start_finding(self) -> None:
        self._words.setFocus()
        self._words.selectAll()

    def _find(self) -> None:
        self._search(backward=False)

    def _find_previous(self) -> None:
        self._search(backward=True)

    def _search(self, backward: bool) -> None:
        words = " ".join(self._words.text().split())
        if words and not self.reader.find_next(words, backward):
            self._message.setText(f'"{words}" is not in the manual.')

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # Closing the studio hides it. Minimising does too, but the system sends that event.
        if event.type() == QEvent.Type.Hide and not event.spontaneous():
            self.close()
        return False
