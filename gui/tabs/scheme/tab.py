"""The scheme designer: members and benefit rules."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from core.report.exhibit import Exhibit
from core.report.pages.inputs.design import outset_exhibit
from core.study.model import Study
from core.study.parts.cohort import Cohort
from core.study.parts.run import Run
from core.study.parts.scheme import Scheme
from core.study.warnings import pool_warnings
from gui.document import Document
from gui.engine import Engine
from gui.tabs.scheme.cohorts import CohortTable
from gui.widgets.basics import Card, column
from gui.widgets.exhibit import ExhibitView
from gui.widgets.form import SpecForm
from gui.widgets.tab import Tab
from gui.worker import Control, Worker


class SchemeTab(Tab):
    cohort_shown = Signal(str)
    """With the name of the selected cohort, after each refresh."""

    def __init__(self, document: Document, engine: Engine) -> None:
        super().__init__(document)
        self._engine, self._worker = engine, Worker(self)
        self._worker.succeeded.connect(self._complete)
        self._asked: tuple[Study, int, list[str]] | None = None
        self._exhibit = Exhibit("")
        self.cohorts, self.view = CohortTable(document), ExhibitView(least_chart_height=200)
        self._name = SpecForm(document, Study, ())
        self._start = SpecForm(document, Run, ("run",), keeps=lambda name: name == "start_year")
        self._cohort = SpecForm(
            document,
            Cohort,
            ("cohorts", 0),
            {"mortality": self._bases, "priced_on": self._pricing_bases},
            seen_elsewhere=["first_payment_age", "contribution_spread"],
        )
        self._rules = SpecForm(document, Scheme, ("scheme",))
        self._members = Card("", self._cohort)
        self.cohorts.selected.connect(self.refresh)
        self._picture = picture = column(self.cohorts, self.view)
        self._hosts = False
        picture.setStretchFactor(self.view, 1)
        about = Card(Study.label, self._name, self._start)
        cards = [about, self._members, Card(Scheme.label, self._rules)]
        self.arrange(cards, picture)

    def host(self, preview: QWidget | None) -> None:
        self._hosts = preview is not None
        self.view.setMaximumHeight(self.fontMetrics().height() * (7 if preview else 1000))
        if preview is not None:
            self._picture.addWidget(preview, 2)
        self.refresh()

    def _bases(self) -> dict[str, str]:
        return {name: name for name in self.document.value(("mortality",))}

    def _pricing_bases(self) -> dict[str | None, str]:
        return dict([(None, "The same basis"), *self._bases().items()])

    def reveal_problem(self) -> None:
        problem = self.document.problem_at(("cohorts",))
        if problem is not None and len(problem.key) > 1:
            self.cohorts.select(int(problem.key[1]))

    def refresh(self) -> None:
        self.cohorts.refresh()
        study, index = self.document.study, self.cohorts.current
        count = len(self.document.value(("cohorts",)))
        self._members.heading.setText(
            f"Cohort {index + 1} of {count}" if count > 1 else Cohort.label
        )
        self._name.bind(())
        self._start.bind(("run",))
        self._cohort.bind(("cohorts", index))
        self._rules.bind(("scheme",))
        warnings = list(filter(None, [self.picture_caveat(), *pool_warnings(study)]))
        index, engine = min(index, len(study.cohorts) - 1), self._engine

        def complete(control: Control) -> Exhibit:
            engine.wait(control)
            return outset_exhibit(study, index, warnings)

        if self._asked != (study, index, warnings):
            self._asked = study, index, warnings
            self._exhibit = outset_exhibit(study, index, warnings, with_engine=False)
            self._worker.start(complete)
        self._draw()
        self.cohort_shown.emit(study.cohorts[index].name)

    def _complete(self, exhibit: Exhibit) -> None:
        """Add what only the engine knows. Most schemes have nothing to add."""
        if (exhibit.headlines, exhibit.notes) != (self._exhibit.headlines, self._exhibit.notes):
            self._exhibit = exhibit
            self._draw()

    def _draw(self) -> None:
        self.view.present(replace(self._exhibit, figures=()) if self._hosts else self._exhibit)
