"""Rerunning a small preview after each edit, and showing it beside the inputs."""

from dataclasses import replace
from functools import cached_property

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from core.analysis.results.cases import Results
from core.report.pages.run.figures import fan_figure
from core.report.pages.run.series import view_of
from core.study.model import Study
from gui.document import Document
from gui.engine import Engine
from gui.widgets.basics import Notice, column
from gui.widgets.chart import Chart
from gui.worker import Control, Worker

_PATHS, _MOST_CASES = 2048, 6
_DELAY_MS = 120


def preview_study(study: Study) -> Study:
    run = study.run.model_copy(update={"paths": min(study.run.paths, _PATHS)})
    scenarios = tuple(each.without("run.paths") for each in study.scenarios)
    insurer = study.insurer and study.insurer.model_copy(update={"curves": False})
    return study.model_copy(update={"run": run, "scenarios": scenarios, "insurer": insurer})


class LivePreview(QWidget):
    def __init__(
        self, document: Document, engine: Engine, full_run: Worker, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self._document, self._engine, self._full_run = document, engine, full_run
        self.is_on, self._cohort = False, ""
        self._worker, self._timer = Worker(self), QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._worker.succeeded.connect(document.set_preview)
        self._note, self._layout = Notice("muted"), column()
        self._worker.refused.connect(self._refuse)
        self._timer.timeout.connect(self._start)
        self._layout.addWidget(self._note)
        self.setLayout(self._layout)
        for signal in (document.changed, full_run.busy_changed):
            signal.connect(self._follow)
        document.results_changed.connect(self._draw)

    @cached_property
    def _chart(self) -> Chart:
        chart = Chart()
        self._layout.addWidget(chart, 1)
        return chart

    def switch(self, on: bool) -> None:
        self.is_on = on
        self._follow()
        if not on and not self._full_run.busy:
            self._document.set_preview(None)

    def chart_cohort(self, name: str) -> None:
        if name != self._cohort:
            self._cohort = name
            self._draw()

    def _follow(self) -> None:
        self._worker.stop()
        self._timer.stop()
        if self.is_on and not self._full_run.busy:
            self._timer.start()
            self._draw()

    def _start(self) -> None:
        document, engine, study = self._document, self._engine, self._document.whole
        if document.results is not None and not document.results_are_stale:
            document.set_preview(None)
            return
        if document.problems or (document.preview and not document.is_stale(document.preview)):
            return

        def run(control: Control) -> Results:
            engine.wait(control)
            from core.analysis.simulation import simulate  # Imports Numba, so not at start-up.

            small = preview_study(study)
            return replace(
                simulate(small, stop=control.stop, typical_only=True),
                study=study,
                paths_so_far=small.run.paths,
            )

        self._worker.start(run)

    def _refuse(self, message: str) -> None:
        self._document.set_preview(None)
        self._note.say(message)

    def _draw(self) -> None:
        results = self._document.preview or self._document.results
        if not self.is_on:
            return
        self._chart.setVisible(results is not None)
        if results is None:
            self._note.say("The preview appears as soon as the engine is ready.")
            return
        paths = results.paths_so_far or results.study.run.paths
        stale = " It does not yet show your last edit." * self._document.is_stale(results)
        self._note.say(f"Live preview, on {paths:,} paths.{stale}")
        cohorts = {self._cohort} & set(results.cohort_names())  # A new name is not yet in them.
        self._chart.draw(fan_figure(view_of(results, cohorts, range(_MOST_CASES)), "income"))
