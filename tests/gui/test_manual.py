"""The manual: its window, by mouse and keys, and every link in it."""

import subprocess
import sys
import tomllib

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QTextCursor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from core.resources import DOCS, README
from gui.manual.topics import fragments, manual_pages, target
from gui.tab_set import SECTIONS
from gui.theme import DARK, LIGHT
from tests.gui.user import LEFT, User

CONTROL = Qt.KeyboardModifier.ControlModifier


class Reading(User):
    """Someone in front of the manual's window."""

    @property
    def reader(self):
        return self.window.reader

    @property
    def top_line(self):
        return self.reader.cursorForPosition(QPoint(60, 20)).block().text()

    def follow(self, words):
        link = next(
            each
            for each in fragments(self.reader.document())
            if each.text() == words and each.charFormat().isAnchor()
        )
        cursor = QTextCursor(self.reader.document())
        cursor.setPosition(link.position() + 1)
        self.reader.setTextCursor(cursor)  # Scrolls to it.
        top = self.top_line
        QTest.mouseClick(self.reader.viewport(), LEFT, pos=self.reader.cursorRect().center())
        return top

    def pick(self, title):
        tree = self.field("Contents")
        exactly, deep = Qt.MatchFlag.MatchExactly, Qt.MatchFlag.MatchRecursive
        (entry,) = tree.findItems(title, exactly) or tree.findItems(title, exactly | deep)
        tree.scrollToItem(entry)
        QTest.mouseClick(tree.viewport(), LEFT, pos=tree.visualItemRect(entry).center())


def choose_from_menu(user, title, text):
    (menu,) = (each for each in user.window.menuBar().actions() if each.text() == title)
    next(each for each in menu.menu().actions() if each.text().replace("&", "") == text).trigger()


def press(window, *keys):
    window.activateWindow()
    QApplication.processEvents()
    assert QApplication.activeWindow() is window
    QTest.keyClick(window, *keys)


@pytest.fixture
def browsed(monkeypatch):
    """The addresses that would have gone to the web browser."""
    urls = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: not urls.append(url.toString()))
    return urls


@pytest.fixture
def reading(user, qtbot, monkeypatch, browsed):
    user.window.engine.cancel()
    choose_from_menu(user, "&Help", "Manual")
    user.window.menus.manual.resize(1000, 600)
    QApplication.processEvents()
    return Reading(user.window.menus.manual, qtbot, monkeypatch)


@pytest.mark.parametrize("path", [README, *sorted(DOCS.glob("*.md"))], ids=lambda path: path.name)
def test_every_link_anchor_and_picture_resolves(qapp, path):
    pages = manual_pages()
    for link in pages[path].links:
        if not link.startswith("https://"):
            file, anchor = target(path, link)
            assert file in pages, f"{link} is not a page of the manual"
            assert not anchor or anchor in pages[file].headings, f"{link} has no such heading"
    for name in pages[path].pictures:
        file = target(path, name)[0]
        assert DOCS in file.parents
        assert not QImage(str(file)).isNull(), name


def test_the_readme_lists_every_page_and_every_picture_is_used(qapp):
    pages = manual_pages()
    assert {target(README, link)[0] for link in pages[README].links} >= set(DOCS.glob("*.md"))
    used = {target(path, name)[0] for path, page in pages.items() for name in page.pictures}
    assert used == set((DOCS / "images").iterdir())


def test_the_wheel_carries_the_manual_and_the_window_opens_without_loading_it():
    project = tomllib.loads((README.parent / "pyproject.toml").read_text(encoding="utf-8"))
    included = project["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"]
    assert {README.name, DOCS.name} <= set(included)
    script = "import sys, gui.window; assert 'gui.manual' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], cwd=README.parent, check=True)


def test_f1_opens_the_page_of_each_tab(user, reading):
    tops = []
    for tab in SECTIONS:
        user.go_to(tab)
        press(user.window, Qt.Key.Key_F1)
        assert reading.window.isVisible()
        tops.append(reading.top_line)
        press(reading.window, Qt.Key.Key_Escape)
        assert not reading.window.isVisible()
    explore = "Scenarios, sweeps and searches"
    assert tops == ["Scheme designer", "Calibration", "Strategy", "Results", explore]


def test_links_lead_to_their_headings_and_back_returns_to_the_same_line(reading, browsed):
    assert not reading.button("Back").isEnabled()
    reading.pick("A short tour")
    left_at = reading.follow("same average equity")
    assert reading.window.windowTitle().startswith("The model")
    assert reading.top_line == "Fair comparison"
    assert reading.field("Contents").currentItem().text(0) == "Strategies"
    reading.click("Back")
    assert reading.window.windowTitle().startswith("A short tour")
    assert reading.top_line == left_at != "A short tour"
    reading.click("Forward")
    assert reading.top_line == "Fair comparison"
    assert not reading.button("Forward").isEnabled()
    reading.pick("Markets")
    assert reading.top_line == "Markets"
    reading.window.resize(760, 500)
    QApplication.processEvents()
    assert reading.top_line == "Markets"
    reading.click("Back")
    assert reading.top_line == "Fair comparison"
    assert not browsed


def test_only_a_click_on_a_web_link_opens_the_browser(reading, browsed):
    assert not browsed
    reading.follow("Human Mortality Database")
    assert browsed == ["https://www.mortality.org"]
    reading.reader.anchorClicked.emit(QUrl("main.py"))
    assert reading.sees("main.py is not a page of the manual")
    assert (len(browsed), reading.reader.page.path) == (1, README)


def test_find_goes_on_through_the_pages_and_comes_round(reading):
    press(reading.window, Qt.Key.Key_F, CONTROL)
    box, reader = QApplication.focusWidget(), reading.reader
    QTest.keyClicks(box, "politis")
    QTest.keyClick(box, Qt.Key.Key_Return)
    assert (reader.page.path.name, reader.textCursor().selectedText()) == ("history.md", "Politis")
    assert reader.viewport().rect().contains(reader.cursorRect())

    reading.type("Find in the manual", "Kannisto's")
    count = sum(page.text.count("Kannisto's") for page in manual_pages().values())
    places = []
    for name in ["Next"] * (count + 1) + ["Previous"]:
        reading.click(name)
        places.append((reader.page.path, reader.textCursor().selectionStart()))
    assert len(set(places)) == count > 2
    assert places[-2:] == [places[0], places[-3]]

    reading.type("Find in the manual", "no such words")
    reading.click("Next")
    assert reading.sees('"no such words" is not in the manual')


def test_pages_keep_their_text_and_pictures_fit_a_narrow_window(reading):
    reader = reading.reader
    for page in manual_pages().values():
        reading.pick(page.title)
        assert reader.toPlainText() == page.text
    reading.pick("A short tour")
    reading.window.resize(700, 500)
    QApplication.processEvents()
    assert reader.horizontalScrollBar().maximum() == 0


def test_an_open_manual_follows_the_theme(user, reading):
    for name, theme in (("Dark theme", DARK), ("Light theme", LIGHT)):
        choose_from_menu(user, "&View", name)
        formats = [each.charFormat() for each in fragments(reading.reader.document())]
        assert {f.foreground().color().name() for f in formats if f.isAnchor()} == {theme.accent}
        assert reading.reader.grab().toImage().pixelColor(4, 4).name() == theme.surface
