"""The scheme designer: members and benefit rules."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from core.report.exhibit import Exhibit
from core.report.pages.inputs.design import outset_exhibit
from core.report.pages.inputs.option_costs import option_costs
from core.study.giving_options import OPTION_FIELDS
from core.study.model import Study
from core.study.parts.cohort import Cohort
from core.study.parts.run import Run
from core.study.parts.scheme import Scheme
from core.study.warnings import pool_warnings
from gui.document import Document
from gui.engine import Engine
from gui.tabs.scheme.cohorts import CohortTable
from gui.tabs.scheme.options import OptionsCard, basis_choices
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
        self._costs: dict[str, str] = {}
        self.cohorts, self.view = CohortTable(document), ExhibitView(least_chart_height=200)
        self._name = SpecForm(document, Study, ())
        self._start = SpecForm(document, Run, ("run",), keeps=lambda name: name == "start_year")
        self._cohort = SpecForm(
            document,
            Cohort,
            ("cohorts", 0),
            basis_choices(document),
            keeps=lambda name: name not in OPTION_FIELDS,
            seen_elsewhere=["first_payment_age", "contribution_spread"],
            left_out=["contribution_growth", "refund_due"],
        )
        self.options = OptionsCard(document)
        self.options.all_requested.connect(self.cohorts.view.selectAll)
        self._rules = SpecForm(document, Scheme, ("scheme",))
        self._members = Card("", self._cohort)
        self.cohorts.selected.connect(self.refresh)
        self._picture = picture = column(self.cohorts, self.view)
        self._hosts = False
        picture.setStretchFactor(self.view, 1)
        about = Card(Study.label, self._name, self._start)
        cards = [about, self._members, self.options, Card(Scheme.label, self._rules)]
        self.arrange(cards, picture)

    def host(self, preview: QWidget | None) -> None:
        self._hosts = preview is not None
        self.view.setMaximumHeight(self.fontMetrics().height() * (7 if preview else 1000))
        if preview is not None:
            self._picture.addWidget(preview, 2)
        self.refresh()

    def _bind_cohort(self, index: int) -> None:
        self.options.refresh(index, self.cohorts.chosen)
        cohort = self.document.value(("cohorts", index))
        can_grow = cohort.get("repeats_every") or cohort.get("contribution_growth")
        has_refund = cohort.get("money_back")
        if has_refund is None:
            has_refund = self.document.value(("scheme", "money_back"))
        applies = {
            "contribution_growth": can_grow,
            "refund_due": has_refund or self.document.problem_at(("cohorts", index, "refund_due")),
        }
        self._cohort.left_out = self.options.shown_fields() | {
            name for name, is_shown in applies.items() if not is_shown
        }
        self._cohort.bind(("cohorts", index))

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
        self._bind_cohort(index)
        self._rules.bind(("scheme",))
        warnings = list(filter(None, [self.picture_caveat(), *pool_warnings(study)]))
        index, engine = min(index, len(study.cohorts) - 1), self._engine

        def complete(control: Control) -> tuple[Exhibit, dict[str, str]]:
            engine.wait(control)
            return outset_exhibit(study, index, warnings), option_costs(study, index)

        if self._asked != (study, index, warnings):
            self._asked = study, index, warnings
            self._exhibit = outset_exhibit(study, index, warnings, with_engine=False)
            self._costs = option_costs(study, index, with_engine=False)
            self._worker.start(complete)
        self.options.show_costs(self._costs)
        self._draw()
        self.cohort_shown.emit(study.cohorts[index].name)

    def _complete(self, found: tuple[Exhibit, dict[str, str]]) -> None:
        """Add what only the engine knows. Most schemes have nothing to add."""
        exhibit, self._costs = found
        self.options.show_costs(self._costs)
        if (exhibit.headlines, exhibit.notes) != (self._exhibit.headlines, self._exhibit.notes):
            self._exhibit = exhibit
            self._draw()

    def _draw(self) -> None:
        self.view.present(replace(self._exhibit, figures=()) if self._hosts else self._exhibit)
