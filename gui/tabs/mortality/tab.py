"""The mortality calibrator: from downloaded files to a basis in the scheme."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QListWidget, QSpinBox, QStackedWidget, QVBoxLayout

from core.data.mortality import Ambiguous, Hints, MortalityFile, read_mortality
from core.data.observations import Observations, available_sexes, observe
from core.data.sample import SAMPLE_FILES
from core.errors import InputError
from core.mortality.fitting import Fit, FitRequest, calibrate, default_request, methods
from core.report.assumptions import fit_table
from core.report.mortality_figures import rates_figure, survival_figure
from core.study.editing import Table
from gui.document import Document
from gui.widgets import dialogs
from gui.widgets.basics import Card, Notice, Text, button, column, holder, row
from gui.widgets.chart import Chart
from gui.widgets.editors import Choice
from gui.widgets.entries import unused_name
from gui.widgets.form import FieldGrid
from gui.widgets.tab import Tab
from gui.widgets.table import TableCard
from gui.worker import Worker

_MODEL = "gompertz-makeham"
_WHERE = (
    "Real files are free, after registering, from the Human Mortality Database at "
    "www.mortality.org. On a country's page, save Deaths and Exposure-to-risk, both 1x1."
)
_Reading = tuple[Path, Hints, MortalityFile | InputError]


def _read(path: Path, hints: Hints) -> _Reading:
    try:
        return path, hints, read_mortality(path, hints)
    except InputError as error:
        return path, hints, error


class MortalityTab(Tab):
    title = "Mortality calibrator"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._files: list[MortalityFile] = []
        self._unread: list[tuple[Path, Hints]] = []
        self._observations: Observations | None = None
        self.fit: Fit | None = None
        self._reader, self._fitter = Worker(self), Worker(self)
        self._reader.succeeded.connect(self._take_files)
        self._fitter.succeeded.connect(self._show_fit)
        self._fitter.refused.connect(self._refuse)
        self.arrange([self._data_card(), self._fit_card(), self._use_card()], self._picture())
        self._observe()

    def _data_card(self) -> Card:
        self.file_list = QListWidget()
        self.file_list.setAccessibleName("Mortality files")
        self.file_list.setWordWrap(True)
        self.file_list.setFixedHeight(self.fontMetrics().height() * 7)
        self.file_list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.file_errors, self._notes = Notice("refusal"), Notice("muted")
        self._remove = button("Remove", self._remove_file, "Take the selected file off the list.")
        buttons = row(
            button("Open files…", self._choose_files),
            button("Try the sample", self._open_sample, "Synthetic data in HMD's format."),
            self._remove,
        )
        return Card("Data", self.file_list, buttons, self.file_errors, self._notes)

    def _fit_card(self) -> Card:
        self.sex, self.cut, self.method = Choice(), Choice(), Choice()
        self.sex.currentIndexChanged.connect(self._observe)
        spins = [QSpinBox() for _ in range(5)]
        self.first_age, self.last_age, self.first_year, self.last_year, self.born = spins
        for signal in (
            *(spin.valueChanged for spin in spins),
            self.cut.currentIndexChanged,
            self.method.currentIndexChanged,
        ):
            signal.connect(self._refit)
        grid = FieldGrid()
        grid.add("Sex", self.sex)
        grid.add("Ages", holder(row(self.first_age, Text("to", wrap=False), self.last_age)))
        grid.add("Fit to", self.cut, hint="Calendar years, or those born in one year as they age.")
        grid.add("Years", holder(row(self.first_year, Text("to", wrap=False), self.last_year)))
        grid.add("Year of birth", self.born)
        grid.add("Method", self.method)
        self._controls = Card("Gompertz-Makeham fit", grid)
        return self._controls

    def _use_card(self) -> Card:
        self.name, self._used = QLineEdit(), Notice("muted")
        self.name.setMaxLength(150)
        self._use = button("Use in scheme", self._use_fit, "Give this basis to the members.")
        grid = FieldGrid()
        grid.add("Name of the basis", self.name)
        return Card("Result", grid, self._use, self._used)

    def _picture(self) -> QVBoxLayout:
        self.refusal, self.warnings = Notice("refusal"), Notice("warning")
        self.rates, self.survival, self.parameters = Chart(), Chart(), TableCard()
        texts = [Text("Drop mortality files here, or open them.", "heading"), Text(_WHERE, "muted")]
        for text in texts:
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        fitted = column(row(self.rates, self.survival), self.parameters)
        fitted.setStretch(0, 3)
        fitted.setStretch(1, 2)
        self._pages = QStackedWidget()
        self._pages.addWidget(Card("", None, *texts, None))
        self._pages.addWidget(holder(fitted))
        picture = column(self.refusal, self.warnings, self._pages)
        picture.setStretchFactor(self._pages, 1)
        return picture

    def refresh(self) -> None:
        cohort = self.document.value(("cohorts", 0))
        self._used.say(f"The scheme now uses: {cohort['mortality']}")

    def _choose_files(self) -> None:
        self.open_paths(dialogs.choose_files(self, "Open mortality files", "Data (*.txt *.csv)"))

    def _open_sample(self) -> None:
        self._files = []
        self.open_paths(SAMPLE_FILES)

    def open_paths(self, paths: Iterable[Path]) -> None:
        self.file_errors.say()
        self._start_reading([(path, Hints()) for path in paths])

    def _start_reading(self, wanted: list[tuple[Path, Hints]]) -> None:
        self._unread = unread = self._unread + wanted
        self._reader.start(lambda _: [_read(path, hints) for path, hints in unread])

    def _take_files(self, readings: list[_Reading]) -> None:
        self._unread, again = [], []
        for path, hints, outcome in readings:
            if isinstance(outcome, MortalityFile):
                kept = [f for f in self._files if f.path not in (path, *SAMPLE_FILES)]
                self._files = [*(self._files if path in SAMPLE_FILES else kept), outcome]
            elif isinstance(outcome, Ambiguous) and 0 < len(outcome.options) <= 8:
                if answer := dialogs.ask(self, f"{path.name}: {outcome.question}", outcome.options):
                    again.append((path, replace(hints, **{outcome.hint: answer})))
            else:
                self.file_errors.say(self.file_errors.text(), str(outcome))
        self._observe()
        if again:
            self._start_reading(again)

    def _remove_file(self) -> None:
        del self._files[self.file_list.currentRow()]
        self._observe()

    def _observe(self) -> None:
        self.file_list.clear()
        self.file_list.addItems([f"{file.path.name}\n{file.describe()}" for file in self._files])
        self._notes.say(
            *(f"{file.path.name}: {note}" for file in self._files for note in file.notes)
        )
        self.file_list.setCurrentRow(len(self._files) - 1)
        self._remove.setEnabled(bool(self._files))
        self.sex.offer({sex: sex.capitalize() for sex in available_sexes(self._files)})
        before, self._observations = self._observations, None  # No fit while the controls change.
        self._controls.setEnabled(bool(self._files))
        try:
            observations = observe(self._files, self.sex.currentData())
            self._offer_ranges(observations, before)
        except InputError as error:
            self._fitter.stop()
            self._refuse(str(error) if self._files else "")
            return
        self._observations = observations
        self._refit()

    def _offer_ranges(self, data: Observations, before: Observations | None) -> None:
        cuts = {"period": "Calendar years"} if data.kind == "period" else {}
        self.cut.offer(cuts | {"cohort": "A birth cohort"})
        usable = {
            k: v for k, v in methods(_MODEL).items() if data.exposure is not None or k != "poisson"
        }
        self.method.offer(usable)
        if (
            before is not None
            and before.source == data.source
            and before.population == data.population
        ):
            return
        request = default_request(data, _MODEL)
        ages, years = data.ages.tolist(), data.years.tolist()
        assert request.ages is not None
        births = years if data.kind == "cohort" else [years[0] - ages[-1], years[-1] - ages[0]]
        for spin, known, value in (
            (self.first_age, ages, request.ages[0]),
            (self.last_age, ages, request.ages[1]),
            (self.first_year, years, (request.years or years)[0]),
            (self.last_year, years, (request.years or years)[-1]),
            (self.born, births, request.cohort or years[-1] - request.ages[1] - 1),
        ):
            spin.setRange(known[0], known[-1])
            spin.setValue(value)

    def _refit(self) -> None:
        observations, by_cohort = self._observations, self.cut.currentData() == "cohort"
        self.born.setEnabled(by_cohort)
        self.first_year.setEnabled(not by_cohort)
        self.last_year.setEnabled(not by_cohort)
        if observations is None:
            return
        request = FitRequest(
            model=_MODEL,
            method=self.method.currentData(),
            ages=(self.first_age.value(), self.last_age.value()),
            years=None if by_cohort else (self.first_year.value(), self.last_year.value()),
            cohort=self.born.value() if by_cohort else None,
        )
        self._use.setEnabled(False)
        self._fitter.start(lambda _: calibrate(observations, request))

    def _refuse(self, message: str) -> None:
        self.fit = None
        self.refusal.say(message)
        self.warnings.say()
        self._use.setEnabled(False)
        self._pages.setCurrentIndex(0)

    def _show_fit(self, fit: Fit) -> None:
        self.fit = fit
        self.refusal.say()
        self.warnings.say(*fit.warnings)
        self.name.setPlaceholderText(fit.name)
        self._use.setEnabled(True)
        self._pages.setCurrentIndex(1)
        self.rates.draw(rates_figure(fit))
        self.survival.draw(survival_figure(fit))
        self.parameters.fill(fit_table(fit.basis))

    def _use_fit(self) -> None:
        assert self.fit is not None
        basis = self.fit.basis.model_dump(mode="json", exclude_none=True)
        bases = self.document.value(("mortality",))
        others = [name for name, table in bases.items() if table != basis]
        name = unused_name(" ".join(self.name.text().split()) or self.fit.name, others)

        def use(draft: Table) -> None:
            draft["mortality"][name] = basis
            draft["cohorts"][0]["mortality"] = name

        self.document.edit(use)
