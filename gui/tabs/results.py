"""Fan charts and percentile tables of the latest run."""

import re
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QSlider,
    QSplitter,
    QStackedWidget,
)

from core.analysis.measures import BY_AGE
from core.analysis.results import Results
from core.report.result_figures import fan_figure, shares_figure
from core.report.result_tables import fund_table, percentile_table, run_line, shares_table
from core.study.run import Run
from gui.document import Document
from gui.widgets.basics import Card, Notice, Text, button, column, holder, row
from gui.widgets.chart import Chart
from gui.widgets.editors import Choice
from gui.widgets.entries import swatch
from gui.widgets.form import FieldGrid, SpecForm
from gui.widgets.tab import Tab
from gui.widgets.table import TableCard

_SHARES = "shares"
_MOST_SHARE_CHARTS = 3


class ResultsTab(Tab):
    title = "Results"
    sections = ("run",)
    run_requested = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._shown: Results | None = None
        self._run = SpecForm(document, Run, ("run",))
        self._view_card = Card("Show", self._view_controls())
        self._funds = TableCard()
        self.stale, self._warnings = Notice("warning"), Notice("warning")
        self.charts = [Chart() for _ in range(_MOST_SHARE_CHARTS)]
        self.table = TableCard()
        split = QSplitter(Qt.Orientation.Vertical)
        split.addWidget(holder(row(*self.charts)))
        split.addWidget(self.table)
        split.setChildrenCollapsible(False)
        split.setSizes([6000, 4000])
        self._pages = QStackedWidget()
        self._pages.addWidget(self._invitation())
        self._pages.addWidget(split)
        picture = column(self.stale, self._warnings, self._pages)
        picture.setStretchFactor(self._pages, 1)
        self.arrange([Card(Run.label, self._run), self._view_card, self._funds], picture)

    def _invitation(self) -> Card:
        text = Text("Run the study to see what members would receive, and how surely.", "muted")
        text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        start = button("Run the study", self.run_requested.emit)
        return Card("", None, text, row(None, start, None), None)

    def _view_controls(self) -> FieldGrid:
        self.measure = Choice()
        titles = {key: measure.title for key, measure in BY_AGE.items()}
        self.measure.offer(titles | {_SHARES: "Shares of income"})
        self.cases = QListWidget()
        self.last_age = QSlider(Qt.Orientation.Horizontal)
        self._last_age_text = Text()
        self.log_scale = QCheckBox("Log scale")
        self.ages, self._ages_reason = QLineEdit(), Notice("error")
        for signal in (
            self.measure.currentIndexChanged,
            self.cases.itemChanged,
            self.last_age.valueChanged,
            self.log_scale.toggled,
            self.ages.textEdited,
        ):
            signal.connect(self._draw)
        self._last_age_text.setFixedWidth(self.fontMetrics().horizontalAdvance("0000"))
        grid = FieldGrid()
        grid.add("Measure", self.measure)
        grid.add("Strategies", self.cases, hint="Tick the strategies to overlay.")
        grid.add("Chart up to age", holder(row(self.last_age, self._last_age_text)))
        grid.add("Vertical axis", self.log_scale)
        grid.add("Ages in the table", self.ages, hint="Whole ages, with spaces between them.")
        grid.add_across(self._ages_reason)
        return grid

    def refresh(self) -> None:
        self._run.bind(("run",))
        results, stale = self.document.results, self.document.results_are_stale
        self.stale.say("The study has changed since this run. Run it again to update." * stale)
        self._pages.setCurrentIndex(int(results is not None))
        self._view_card.setVisible(results is not None)
        self._funds.setVisible(results is not None)
        self._warnings.say(*(results.warnings if results else ()))
        if results is not self._shown:
            before, self._shown = self._shown, None  # Nothing is drawn while the controls change.
            if results is not None:
                self._adopt(results, before)
            self._shown = results
            self._draw()

    def _adopt(self, results: Results, before: Results | None) -> None:
        """Fit the controls to new results, keeping the choices that still apply."""
        items = map(self.cases.item, range(self.cases.count()))
        hidden = {item.text() for item in items if item.checkState() != Qt.CheckState.Checked}
        self.cases.clear()
        for index, case in enumerate(results.cases):
            item = QListWidgetItem(swatch(index), results.case_title(case), self.cases)
            unticked = before is not None and item.text() in hidden
            item.setCheckState(Qt.CheckState.Unchecked if unticked else Qt.CheckState.Checked)
        self.cases.setFixedHeight(self.cases.sizeHintForRow(0) * min(len(results.cases), 6) + 6)
        cohort = results.cases[0].cohorts[0]
        if before is None or list(before.cases[0].cohorts[0].ages) != list(cohort.ages):
            self.last_age.setRange(int(cohort.ages[1]), int(cohort.ages[-1]))
            self.last_age.setValue(cohort.last_common_age())
            self.ages.setText("  ".join(map(str, cohort.key_ages()[1:])))
        self._funds.fill(fund_table(results))
        self._funds.fit_rows()

    def _table_ages(self, known: list[int]) -> list[int]:
        words = [word for word in re.split(r"[\s,;]+", self.ages.text()) if word]
        names = {str(age): age for age in known}
        wrong = [word for word in words if word not in names]
        reason = f"Left out: {', '.join(wrong)}. Use whole ages from {known[0]} to {known[-1]}."
        self._ages_reason.say(reason * bool(wrong))
        return sorted({names[word] for word in words if word in names}) if words else known

    def _draw(self) -> None:
        results, measure, last_age = self._shown, self.measure.currentData(), self.last_age.value()
        if results is None:
            return
        self._last_age_text.setText(str(last_age))
        self.log_scale.setEnabled(measure != _SHARES)
        ticked = Qt.CheckState.Checked
        cases = [i for i in range(len(results.cases)) if self.cases.item(i).checkState() == ticked]
        ages = self._table_ages(results.cases[0].cohorts[0].ages.tolist())
        if measure == _SHARES:
            charted = cases[:_MOST_SHARE_CHARTS] or [0]
            figures = [shares_figure(results, case, 0, last_age) for case in charted]
            table = shares_table(results, 0)
            table = replace(table, rows=[line for line in table.rows if line[0] in ages])
        else:
            fan = fan_figure(results, measure, 0, cases, last_age)
            figures = [replace(fan, log=self.log_scale.isChecked())]
            table = percentile_table(results, measure, 0, ages, intervals=True)
        for index, chart in enumerate(self.charts):
            chart.setVisible(index < len(figures))
            if index < len(figures):
                chart.draw(figures[index])
        self.table.fill(replace(table, note=f"{table.note} {run_line(results)}."))
