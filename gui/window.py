"""The main window: the toolbar, the tabs and the status bar."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QMenu, QTabWidget, QToolBar, QToolButton

from core.study.examples import STARTING_EXAMPLE, example_names, open_example
from gui.document import Document
from gui.engine import Engine
from gui.files import Files
from gui.runs import Runs
from gui.scenario_banner import ScenarioBanner
from gui.tabs.explore.tab import ExploreTab
from gui.tabs.mortality.tab import MortalityTab
from gui.tabs.results.tab import ResultsTab
from gui.tabs.scheme.tab import SchemeTab
from gui.tabs.strategy import StrategyTab
from gui.theme import icon
from gui.widgets import dialogs
from gui.widgets.basics import column, holder
from gui.worker import Worker


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = Document(open_example(STARTING_EXAMPLE), self)
        self.engine = Engine(self)
        self.files = Files(self, self.document, self._is_valid)
        self.runs = Runs(self.document, self.engine)
        self.scheme = SchemeTab(self.document)
        self.mortality = MortalityTab(self.document)
        self.strategy = StrategyTab(self.document, self.engine)
        self.results = ResultsTab(self.document, self.engine)
        self.explore = ExploreTab(self.document)
        self._pages = (self.scheme, self.mortality, self.strategy, self.results, self.explore)
        self.tabs = QTabWidget()
        for page in self._pages:
            self.tabs.addTab(page, page.title)
        self.setCentralWidget(
            holder(column(ScenarioBanner(self.document, self._finish_scenario), self.tabs))
        )
        self.addToolBar(self._toolbar())
        self.statusBar().addPermanentWidget(self.runs)
        self.setWindowIcon(icon("lifepool"))
        self.setAcceptDrops(True)
        self.resize(QSize(1440, 900).boundedTo(self.screen().availableSize()))

        self.files.announced.connect(self._announce)
        self.results.run_requested.connect(self._run)
        self.results.illustration.save_requested.connect(self.files.export_illustration)
        self.mortality.export_requested.connect(self.files.export_exhibits)
        self.explore.export_requested.connect(self.files.export_exhibits)
        self.explore.run_requested.connect(self._run_analysis)
        self.results.scenarios.edit_requested.connect(self._edit_scenario)
        self.runs.finished.connect(self._show_results)
        self.runs.worker.refused.connect(self._refuse)
        for signal in (
            self.document.changed,
            self.document.results_changed,
            self.runs.worker.busy_changed,
            self.files.exporter.busy_changed,
        ):
            signal.connect(self._show_state)
        self._show_state()

    def _action(self, text: str, act: Callable[[], object], keys: str = "") -> QAction:
        action = QAction(text, self)
        action.setShortcut(keys)
        action.triggered.connect(lambda: act())
        self.addAction(action)
        return action

    def _toolbar(self) -> QToolBar:
        examples, saving, exporting = QMenu(self), QMenu(self), QMenu(self)
        for name in example_names():
            title = open_example(name).name
            examples.addAction(self._action(title, partial(self.files.open_example, name)))
        saving.addAction(self._action("Save as…", self.files.save_as, "Ctrl+Shift+S"))
        exporting.addAction(self._action("Excel workbook…", self.files.export_workbook))
        exporting.addAction(self._action("Every figure as CSV…", self.files.export_csv))
        self._run_action = self._action("Run", self._run, "F5")
        self._stop_action = self._action("Stop", self.runs.stop, "Esc")
        self._export_action = self._action("Export", self.files.export_workbook, "Ctrl+E")
        bar = QToolBar("Toolbar")
        bar.setMovable(False)
        bar.setIconSize(QSize(20, 20))
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.toggleViewAction().setVisible(False)
        popup = QToolButton.ToolButtonPopupMode
        for action, menu in (
            (QAction("Examples", self), examples),
            (self._action("Open", self.files.open, "Ctrl+O"), None),
            (self._action("Save", self.files.save, "Ctrl+S"), saving),
            (self._run_action, None),
            (self._stop_action, None),
            (self._export_action, exporting),
        ):
            if action in (self._run_action, self._export_action):
                bar.addSeparator()
            action.setIcon(icon(action.text().lower()))
            bar.addAction(action)
            tool = bar.widgetForAction(action)
            if menu is not None and isinstance(tool, QToolButton):
                tool.setMenu(menu)
                tool.setPopupMode(popup.InstantPopup if menu is examples else popup.MenuButtonPopup)
        return bar

    def _show_state(self) -> None:
        document, running = self.document, self.runs.worker.busy
        place = f" ({document.path.name})" if document.path else ""
        self.setWindowTitle(
            f"{document.whole.name}{place}".replace("[*]", "[*][*]") + "[*] – Lifepool"
        )
        self.setWindowModified(document.modified)
        self._run_action.setEnabled(not running)
        self._stop_action.setEnabled(running)
        self._export_action.setEnabled(
            document.results is not None and not self.files.exporter.busy
        )
        faulty = {problem.key[0] for problem in document.problems}
        for index, page in enumerate(self._pages):
            self.tabs.setTabText(index, page.title + " ⚠" * bool(faulty & set(page.sections)))

    def _announce(self, message: str) -> None:
        self.statusBar().showMessage(message)

    def _refuse(self, message: str) -> None:
        dialogs.show_refusal(self, message)

    def _is_valid(self) -> bool:
        """Say whether the inputs are valid. If not, go to the first that is wrong."""
        if not self.document.problems:
            return True
        problem = self.document.problems[0]
        page = next(page for page in self._pages if problem.key[0] in page.sections)
        self.tabs.setCurrentWidget(page)
        page.reveal_problem()
        self._refuse(
            f"First mend this on the {page.title} tab: {problem.title or problem.key[0]} "
            f"{problem.cause}."
        )
        return False

    def _run(self) -> None:
        if self._is_valid():
            self.statusBar().clearMessage()
            self.runs.start()

    def _run_analysis(self, index: int) -> None:
        if self._is_valid():
            self.runs.start_analysis(index)

    def _edit_scenario(self, index: int) -> None:
        if self._is_valid():
            self.document.edit_scenario(index)
            self.tabs.setCurrentWidget(self.scheme)

    def _finish_scenario(self) -> None:
        if self._is_valid():
            self.document.edit_scenario(None)
            self._show_results()

    def _show_results(self) -> None:
        self.tabs.setCurrentWidget(self.results)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if len(paths) == 1 and paths[0].suffix.lower() == ".toml":
            self.files.open_path(paths[0])
        else:
            self.tabs.setCurrentWidget(self.mortality)
            self.mortality.open_paths(paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_discard():
            event.ignore()
            return
        workers = self.findChildren(Worker)
        for worker in workers:
            worker.stop()
        for worker in workers:
            worker.join()  # An export has no stop, and so is finished.
