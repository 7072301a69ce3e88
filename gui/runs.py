"""Running the study in the background, with its progress in the status bar."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from core.analysis.exploring.findings import Finding
from core.analysis.results.cases import Results
from gui.document import Document
from gui.engine import Engine
from gui.widgets.basics import Text, row
from gui.worker import Control, Worker

if TYPE_CHECKING:
    from core.analysis.variants import Job, Progress

_REPORT_SECONDS = 0.05
_COMPILING = "Compiling the engine for this computer. This happens once; you can keep working."


def _duration(seconds: float) -> str:
    return f"{max(seconds, 1):.0f} s" if seconds < 90 else f"{seconds / 60:.0f} min"


class Runs(QWidget):
    first_shown = Signal()
    """A run has its first results to show."""

    def __init__(self, document: Document, engine: Engine) -> None:
        super().__init__()
        self._document, self._engine = document, engine
        self._has_shown = False
        self.worker = Worker(self)
        self.worker.reported.connect(self._take_report)
        self.worker.refused.connect(lambda _: document.set_preview(None))
        self.worker.succeeded.connect(self._finish)
        self.worker.busy_changed.connect(self._show_state)
        self.status, self.bar = Text(wrap=False), QProgressBar()
        self.bar.setFixedWidth(180)
        self.bar.setTextVisible(False)
        self.bar.setAccessibleName("Progress")
        self.setLayout(row(self.status, self.bar))
        engine.ready.connect(self._show_state)
        document.replaced.connect(self._forget)
        self._show_state()

    def start(self) -> None:
        study, fund = self._document.whole, self._document.wants_fund
        self._has_shown = False

        def run(job: "Job", control: Control) -> Results:
            from core.analysis.simulation import simulate

            return simulate(
                study,
                progress=job.progress,
                stop=job.stop,
                preview=control.report,
                fund=fund,
                typical_only=True,
            )

        self._start(run)

    def start_analysis(self, index: int) -> None:
        study = self._document.whole
        self._document.set_preview(None)

        def run(job: "Job", _: Control) -> Finding:
            from core.analysis.exploring.methods import explore

            return explore(study, study.analyses[index], job)

        self._start(run)

    def _start(self, work: Callable[["Job", Control], Results | Finding]) -> None:
        engine = self._engine

        def run(control: Control) -> tuple[Results | Finding, float]:
            engine.wait(control)
            from core.analysis.variants import Job  # Imports Numba, so not at start-up.

            started = began = reported = time.perf_counter()
            task = ""

            def report(progress: "Progress") -> None:
                nonlocal began, reported, task
                now = time.perf_counter()
                if progress.task != task:
                    began, task = now, progress.task
                if now > reported + _REPORT_SECONDS:
                    reported = now
                    control.report((progress, now - began))

            outcome = work(Job(progress=report, stop=control.stop), control)
            return outcome, time.perf_counter() - started

        self.worker.start(run)

    def stop(self) -> None:
        self.worker.stop()
        self._document.set_preview(None)
        if not self._engine.compiling:
            self.status.setText("Stopped.")

    def _forget(self) -> None:
        self.worker.stop()
        self._show_state()

    def _show_state(self) -> None:
        compiling, running = self._engine.compiling, self.worker.busy
        self.status.setText(_COMPILING if compiling else "Starting…" * running)
        self.bar.setRange(0, 0)
        self.bar.setVisible(compiling or running)

    def _take_report(self, report: Results | tuple["Progress", float]) -> None:
        if isinstance(report, Results):
            self._document.set_preview(report)
            self._show_once()
        else:
            self._show_progress(report)

    def _show_once(self) -> None:
        if not self._has_shown:
            self._has_shown = True
            self.first_shown.emit()

    def _show_progress(self, report: tuple["Progress", float]) -> None:
        (done, total, task), elapsed = report
        self.bar.setRange(0, 1000)
        self.bar.setValue(-(-1000 * done // total))
        left = _duration(elapsed * (total - done) / done)
        self.status.setText(
            f"{task}: " * bool(task) + f"{done:,} of {total:,} paths, about {left} left"
        )

    def _finish(self, outcome: tuple[Results | Finding, float]) -> None:
        results, seconds = outcome
        if isinstance(results, Finding):
            self.status.setText(f"Ran {len(results.trials):,} designs in {seconds:.2f} s.")
            self._document.add_finding(results)
            return
        self.status.setText(f"Ran {results.study.run.paths:,} paths in {seconds:.2f} s.")
        self._document.set_results(results)
        self._show_once()
