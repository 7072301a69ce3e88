"""The views of the latest run."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget

from core.analysis.results.cases import Results
from core.analysis.results.measures import BY_AGE, RISK_SOURCES
from core.report.pages.run.ratios import reference_case
from core.study.parts.report import Report
from core.study.parts.run import Run
from gui.document import Document
from gui.engine import Engine
from gui.tabs.results.illustration import IllustrationView
from gui.tabs.results.scenarios import ScenariosCard
from gui.tabs.results.selection import Selection
from gui.tabs.results.two_groups import TwoGroupExplorer
from gui.tabs.results.views import VIEWS, Chosen
from gui.widgets.basics import (
    Card,
    Notice,
    Placeholder,
    Switcher,
    Text,
    button,
    column,
    holder,
    row,
)
from gui.widgets.editors import Choice
from gui.widgets.exhibit import ExhibitView
from gui.widgets.form import SpecForm
from gui.widgets.tab import Tab

_EXPLORER = "Two groups"
_ILLUSTRATION = "Illustration"


class ResultsTab(Tab):
    run_requested = Signal()

    def __init__(self, document: Document, engine: Engine) -> None:
        super().__init__(document)
        self._shown: Results | None = None
        self._run = SpecForm(document, Run, ("run",), keeps=lambda name: name != "start_year")
        self._report = SpecForm(document, Report, ("report",))
        self._selection, self.scenarios = Selection(), ScenariosCard(document)
        self._selection.body.addWidget(self._report)
        self._views, self._measure = Switcher([*VIEWS, _EXPLORER, _ILLUSTRATION]), Choice()
        self._measure.setAccessibleName("Measure")
        self._measure.setMinimumContentsLength(24)
        self._measure.offer({key: m.title for key, m in BY_AGE.items() if key not in RISK_SOURCES})
        self._case, self._offer = Choice(), button("", self._take_offer, "The study runs again.")
        self._case.setAccessibleName("Case")
        self._case.setMinimumContentsLength(24)
        self._reference = Choice()
        self._reference.setAccessibleName("Ratio to")
        self._reference.setMinimumContentsLength(32)
        self._reference.currentIndexChanged.connect(
            lambda: document.set(("report", "reference_case"), self._reference.currentData())
        )
        self._explorer = TwoGroupExplorer(document)
        self.illustration = IllustrationView(document, engine)
        self._member_report = SpecForm(document, Report, ("report",))
        self.illustration.inputs.body.insertWidget(2, self._member_report)
        self.illustration.inputs.hide()
        self.stale, self.view = Notice("warning"), ExhibitView()
        self._pages = QStackedWidget()
        self._pages.addWidget(self._invitation())
        choices = row(self._measure, self._case, self._reference, self._offer, None)
        self._pages.addWidget(holder(column(choices, self.view)))
        self._pages.addWidget(self._explorer)
        self._pages.addWidget(self.illustration)
        picture = column(row(self._views, None), self.stale, self._pages)
        picture.setStretchFactor(self._pages, 1)
        cards = [self.illustration.inputs, self._selection, self.scenarios]
        self.arrange([*cards, Card(Run.label, self._run)], picture)
        self._selection.intake_requested.connect(self._follow_intake)
        for signal in (
            self._selection.changed,
            self._views.changed,
            self._measure.currentIndexChanged,
            self._case.currentIndexChanged,
        ):
            signal.connect(self._draw)

    def _invitation(self) -> Card:
        text = Text("Run the study to see what members would receive, and how surely.", "muted")
        start = button("Run the study", self.run_requested.emit)
        return Placeholder(text, row(None, start, None))

    def _take_offer(self) -> None:
        offer = VIEWS[self._views.current].offer
        assert offer is not None
        self.document.set(offer.key, offer.value)
        self.run_requested.emit()

    def _follow_intake(self, cohort: int, year: int) -> None:
        if not self.document.problems:
            years = {*self.document.study.cohorts[cohort].also_follow, year}
            self.document.set(("cohorts", cohort, "also_follow"), sorted(years))
        self.run_requested.emit()

    def refresh(self) -> None:
        self._run.bind(("run",))
        self._report.bind(("report",))
        self.scenarios.refresh()
        self.scenarios.setVisible(self.document.scenario is None)
        self._selection.offer_intakes(self.document.study)
        self._member_report.bind(("report",))
        results = self.document.preview or self.document.results
        self._show_controls()
        if results is not self._shown or self._views.current not in VIEWS:
            self._shown = results
            if results is not None:
                self._selection.adopt(results)
                self._case.offer(
                    {i: results.case_title(case) for i, case in enumerate(results.cases)}
                )
            self._draw()

    def reveal_problem(self) -> None:
        if self.document.problem_at(("illustration",)):
            self._views.choose(_ILLUSTRATION)
            self._draw()

    def _show_controls(self) -> None:
        """The views that are not in VIEWS follow the study, and owe nothing to the last run."""
        of_run = self._views.current in VIEWS
        results, lines = self.document.preview or self.document.results, []
        if of_run and results is not None and results.paths_so_far:
            lines.append(f"A preview, on {results.paths_so_far:,} paths.")
        if of_run and results is not None and self.document.is_stale(results):
            lines.append("The study has changed since this run. Run it again to update.")
        self.stale.say(" ".join(lines))
        self._selection.setVisible(of_run and results is not None)
        self.illustration.inputs.setVisible(self._views.current == _ILLUSTRATION)

    def _draw(self) -> None:
        results, selection = self._shown, self._selection
        self._show_controls()
        if self._views.current == _ILLUSTRATION:
            self._pages.setCurrentWidget(self.illustration)
            self.illustration.refresh()
            return
        if self._views.current == _EXPLORER:
            self._pages.setCurrentWidget(self._explorer)
            self._explorer.refresh()
            return
        self._pages.setCurrentIndex(int(results is not None))
        if results is None:
            return
        shown, view = VIEWS[self._views.current], selection.view(results)
        measure = self._measure.currentData()
        selection.log_scale.setEnabled(shown.by_measure and not BY_AGE[measure].is_percent)
        log = selection.log_scale.isEnabled() and selection.log_scale.isChecked()
        case = results.cases[self._case.currentIndex()]
        chosen = Chosen(view, case, measure, selection.ages(view), selection.last_age(), log)
        self._measure.setVisible(shown.by_measure)
        self._case.setVisible(shown.by_case and len(results.cases) > 1)
        titles = {title: f"Ratio to {title}" for title in map(results.case_title, results.cases)}
        self._reference.offer(titles, results.case_title(reference_case(results)))
        self._reference.setVisible(shown.by_reference)
        self._offer.setText(shown.offer.text if shown.offer and shown.offer.applies(chosen) else "")
        self._offer.setVisible(bool(self._offer.text()))
        exhibit = shown.exhibit(chosen)
        self.view.present(replace(exhibit, warnings=[*results.warnings, *exhibit.warnings]))
