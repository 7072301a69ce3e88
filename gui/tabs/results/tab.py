"""The views of the latest run."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QStackedWidget

from core.analysis.measures import BY_AGE, RISK_SOURCES
from core.analysis.results import Results
from core.report.exhibit import Exhibit
from core.report.result_exhibits import (
    by_age_exhibit,
    has_risk_sources,
    risk_exhibit,
    shares_exhibit,
)
from core.report.result_tables import fund_table, run_line
from core.study.report import Report
from core.study.run import Run
from gui.document import Document
from gui.tabs.results.scenarios import ScenariosCard
from gui.tabs.results.selection import Selection
from gui.widgets.basics import Card, Notice, Switcher, Text, button, column, holder, row
from gui.widgets.editors import Choice
from gui.widgets.exhibit import ExhibitView
from gui.widgets.form import SpecForm
from gui.widgets.tab import Tab

_BY_AGE, _SHARES, _RISK, _CASES = "By age", "Shares of income", "Sources of risk", "Funds"


class ResultsTab(Tab):
    title = "Results"
    sections = ("run", "report", "scenarios")
    run_requested = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._shown: Results | None = None
        self._run, self._report = (
            SpecForm(document, Run, ("run",)),
            SpecForm(document, Report, ("report",)),
        )
        self._selection, self._scenarios = Selection(), ScenariosCard(document)
        self._selection.body.addWidget(self._report)
        self._views, self._measure = Switcher((_BY_AGE, _SHARES, _RISK, _CASES)), Choice()
        self._measure.setAccessibleName("Measure")
        self._measure.setMinimumContentsLength(24)
        self._measure.offer({key: m.title for key, m in BY_AGE.items() if key not in RISK_SOURCES})
        self._split_risk = button("Split the risk, and run again", self._ask_for_risk)
        self.stale, self.view = Notice("warning"), ExhibitView()
        self._pages = QStackedWidget()
        self._pages.addWidget(self._invitation())
        top = row(self._views, None, self._measure, self._split_risk)
        self._pages.addWidget(holder(column(top, self.view)))
        picture = column(self.stale, self._pages)
        picture.setStretchFactor(self._pages, 1)
        self.arrange([self._selection, Card(Run.label, self._run), self._scenarios], picture)
        self._selection.intake_requested.connect(self._follow_intake)
        for signal in (
            self._selection.changed,
            self._views.changed,
            self._measure.currentIndexChanged,
        ):
            signal.connect(self._draw)

    def _invitation(self) -> Card:
        text = Text("Run the study to see what members would receive, and how surely.", "muted")
        text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        start = button("Run the study", self.run_requested.emit)
        return Card("", None, text, row(None, start, None), None)

    def _ask_for_risk(self) -> None:
        self.document.set(("run", "risk_sources"), True)
        self.run_requested.emit()

    def _follow_intake(self, cohort: int, year: int) -> None:
        if not self.document.problems:
            years = {*self.document.study.cohorts[cohort].also_follow, year}
            self.document.set(("cohorts", cohort, "also_follow"), sorted(years))
        self.run_requested.emit()

    def refresh(self) -> None:
        self._run.bind(("run",))
        self._report.bind(("report",))
        self._scenarios.refresh()
        self._selection.offer_intakes(self.document.study)
        results, stale = self.document.results, self.document.results_are_stale
        self.stale.say("The study has changed since this run. Run it again to update." * stale)
        self._pages.setCurrentIndex(int(results is not None))
        self._selection.setVisible(results is not None)
        if results is not self._shown:
            self._shown = results
            if results is not None:
                self._selection.adopt(results)
            self._draw()

    def _draw(self) -> None:
        if self._shown is not None:
            exhibit = self._exhibit(self._shown, self._views.current)
            self.view.present(replace(exhibit, warnings=[*self._shown.warnings, *exhibit.warnings]))

    def _exhibit(self, results: Results, name: str) -> Exhibit:
        selection = self._selection
        view = selection.view(results)
        ages, last_age = selection.ages(view), selection.last_age()
        self._measure.setVisible(name == _BY_AGE)
        self._split_risk.setVisible(name == _RISK and not has_risk_sources(view))
        selection.log_scale.setEnabled(
            name == _BY_AGE and not BY_AGE[self._measure.currentData()].is_percent
        )
        if name == _SHARES:
            return shares_exhibit(view, ages, last_age)
        if name == _CASES:
            return Exhibit(name, tables=[fund_table(results)], notes=[f"{run_line(results)}."])
        if name == _RISK and has_risk_sources(view):
            return risk_exhibit(view, ages, last_age)
        if name == _RISK:
            note = "This run did not split the spread of income into markets, longevity and luck."
            return Exhibit(name, notes=[note])
        log = selection.log_scale.isEnabled() and selection.log_scale.isChecked()
        return by_age_exhibit(view, self._measure.currentData(), ages, last_age, log)
