"""Sweeps and searches: from simulating one design to finding the best."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout

from core.analysis.exploring.findings import (
    OUTCOMES,
    Finding,
    allowed_measures,
    is_of_fund,
    lacking_measures,
    pose,
    unsuited_limits,
)
from core.analysis.results.measures import BY_AGE, BY_YEAR
from core.errors import InputError
from core.report.exhibit import Exhibit
from core.report.pages.run.findings import finding_exhibit
from core.spec import parameters
from core.study.calendar import starting_year
from core.study.editing.changes import apply_design
from core.study.editing.proposals import proposed_analysis, proposed_outcome
from core.study.editing.tables import Table, value_at
from core.study.parts.analyses import ANALYSES, MAX_ANALYSES, Analysis, Outcome, Search
from gui.document import Document
from gui.tabs.explore.ranges import RangeList
from gui.widgets.basics import Card, Notice, button, column, row
from gui.widgets.editors import Choice
from gui.widgets.entries import EntryList
from gui.widgets.exhibit import ExhibitView
from gui.widgets.form import Choices, FieldGrid, SpecForm, names_by_place
from gui.widgets.tab import Tab

_PURPOSES = {
    "sweep": "A sweep charts a result against one input, or maps it against two.",
    "tornado": "A tornado ranks the assumptions by how far each moves a result.",
    "search": "A search finds the design that best meets an aim, within your limits.",
    "pool-size": "Pool size answers: how many members does this pool need?",
}
_APPLY_TEXTS = {
    "sweep": "Apply the peak",
    "search": "Apply the best design",
    "pool-size": "Apply this size",
}
_SUBJECTS = {"fund": "The fund, by year", "cohort": "A cohort, or the whole run"}
_NEED_AN_INSURER = {
    "certainty_equivalent_loading",
    "default_probability",
    "capital_needed",
    *(key for key in OUTCOMES if key.startswith(("shareholder_", "portfolio_"))),
} - {"portfolio_volatility"}


class ExploreTab(Tab):
    run_requested = Signal(int)
    export_requested = Signal(str, object)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.entries = EntryList(document, "analyses", None, MAX_ANALYSES, least=0)
        self.entries.selected.connect(self.refresh)
        adders = QGridLayout()
        for place, (tag, kind) in enumerate(ANALYSES.by_tag().items()):
            adder = button(f"New {kind.label.lower()}", partial(self._add, tag), _PURPOSES[tag])
            adders.addWidget(adder, place // 2, place % 2)
        key = ("analyses", 0)
        self._forms = {
            tag: SpecForm(document, kind, key) for tag, kind in ANALYSES.by_tag().items()
        }
        choices: Choices = {
            "measure": self._measures,
            "cohort": lambda: names_by_place(document.whole.cohorts),
            "strategy": self._strategies,
            "year": self._years,
        }
        self._outcome, self._ranges = SpecForm(document, Outcome, key, choices), RangeList(document)
        self._subject, subject = Choice(), FieldGrid()
        subject.add("About", self._subject, hint="Whose result the analysis follows.")
        self._subject.activated.connect(self._change_subject)
        self._result_card = Card("Result", subject, self._outcome)
        self._range_card = Card("Inputs to vary", self._ranges)
        self._run = button("Run this analysis", lambda: self.run_requested.emit(self._index))
        self._apply = button("", self._apply_winner)
        self._export = button("Export…", self._request_export, "Write this page as a workbook.")
        self._reason, self.stale, self.view = Notice("error"), Notice("warning"), ExhibitView()
        self._shown: object = None
        picture = column(
            row(self._run, self._apply, self._export, None), self._reason, self.stale, self.view
        )
        first = Card("Analyses", adders, self.entries, *self._forms.values())
        self.arrange([first, self._result_card, self._range_card], picture)

    @property
    def _index(self) -> int:
        return int(self.entries.key[1])

    def _asked(self) -> Outcome:
        """The outcome as it is typed, valid or not."""
        return Outcome.model_construct(**self.document.value((*self.entries.key, "outcome")) or {})

    def _change_subject(self) -> None:
        of_fund, key = self._subject.currentData() == "fund", self.entries.key
        outcome = proposed_outcome(self.document.whole, of_fund)
        outcome = outcome.model_copy(update={"strategy": self._asked().strategy})

        def change(draft: Table) -> None:
            analysis = value_at(draft, key)
            analysis["outcome"] = outcome.model_dump(mode="json", exclude_none=True)
            for name in unsuited_limits(of_fund):
                analysis.pop(name, None)

        if of_fund != is_of_fund(self._asked()):
            self.document.edit(change)

    def _years(self) -> dict[int, str]:
        study = self.document.whole
        first, years = starting_year(study), {*range(study.years + 1), self._asked().year or 0}
        return {n: f"{first + n} (year {n})" if first else f"Year {n}" for n in sorted(years)}

    def _measures(self) -> dict[str, str]:
        kind = ANALYSES.by_tag().get(self.document.value((*self.entries.key, "kind")), Analysis)
        assert issubclass(kind, Analysis)
        insured = self.document.whole.insurer is not None
        lacking = lacking_measures(self.document.whole)
        return {
            key: each.title
            for key, each in allowed_measures(kind, is_of_fund(self._asked())).items()
            if (insured or key not in _NEED_AN_INSURER) and key not in lacking
        }

    def _strategies(self) -> dict[int | None, str]:
        default: dict[int | None, str] = {None: "The one varied, or the first"}
        return default | names_by_place(self.document.whole.strategies)

    def _add(self, tag: str) -> None:
        self.entries.append(proposed_analysis(tag, self.document.whole))

    def _analysis(self) -> Analysis | None:
        analyses = self.document.whole.analyses
        return analyses[self._index] if 0 <= self._index < len(analyses) else None

    def _finding(self) -> Finding | None:
        analysis = self._analysis()
        return self.document.latest_finding(analysis) if analysis else None

    def _apply_winner(self) -> None:
        finding = self._finding()
        if finding is not None and (winner := finding.winner) is not None:
            self.document.edit(lambda draft: apply_design(draft, winner.settings))

    def _request_export(self) -> None:
        exhibit = self.view.exhibit
        if self.stale.text():
            older = "These figures are from before the study was last changed."
            exhibit = replace(exhibit, warnings=[older, *exhibit.warnings])
        self.export_requested.emit(exhibit.title, lambda: [exhibit])

    def reveal_problem(self) -> None:
        key = self.document.problems[0].key
        self.entries.list.setCurrentRow(int(key[1]) if len(key) > 1 else 0)

    def showEvent(self, event: QShowEvent) -> None:
        self.document.edit_scenario(None)  # Analyses are of the base.
        super().showEvent(event)

    def refresh(self) -> None:
        self.entries.refresh()
        key = self.entries.key
        tag = self.document.value((*key, "kind")) if self._index >= 0 else None
        for name, form in self._forms.items():
            form.setVisible(name == tag)
        self._result_card.setVisible(tag is not None)
        self._range_card.setVisible(tag not in (None, "pool-size"))
        if tag is not None:
            self._forms[tag].bind(key)
            self._outcome.bind((*key, "outcome"))
            self._show_what_applies()
            self._result_card.heading.setText("Aim" if tag == "search" else "Result")
            self._ranges.bind(key)
        self._draw(tag)

    def _show_what_applies(self) -> None:
        asked, study = self._asked(), self.document.whole
        of_fund = is_of_fund(asked)
        about = (BY_YEAR if of_fund else BY_AGE).get(asked.measure)
        self._subject.offer(_SUBJECTS, "fund" if of_fund else "cohort")
        self._outcome.show_field("age", about is not None and not of_fund)
        self._outcome.show_field("year", of_fund)
        self._outcome.show_field("percentile", about is not None and not about.is_chance)
        self._outcome.show_field("cohort", len(study.cohorts) > 1 and not of_fund)
        for name in (each.name for each in parameters(Search)):
            is_set = self.document.value((*self.entries.key, name)) is not None
            self._forms["search"].show_field(name, is_set or name not in unsuited_limits(of_fund))

    def _draw(self, tag: str | None) -> None:
        analysis, finding, study = self._analysis(), self._finding(), self.document.whole
        self._reason.say()
        try:
            if analysis is not None:
                pose(study, analysis)
        except InputError as error:
            self._reason.say(str(error))
        current = bool(analysis and finding and finding.question.is_answered_for(study, analysis))
        current = current and not self.document.problems
        self.stale.say(
            "The study has changed since this ran. Run it again to update."
            * (bool(finding) and not current)
        )
        self._run.setVisible(tag is not None)
        self._export.setVisible(finding is not None)
        self._apply.setVisible(bool(finding and finding.winner) and tag in _APPLY_TEXTS)
        self._apply.setText(_APPLY_TEXTS.get(tag or "", ""))
        self._apply.setEnabled(current and self.document.scenario is None)
        if finding is None or analysis is None:
            self.view.present(Exhibit("", notes=[_PURPOSES[tag]] if tag else [*_PURPOSES.values()]))
        elif finding is not self._shown:
            self.view.present(replace(finding_exhibit(finding), title=analysis.name))
        self._shown = finding
