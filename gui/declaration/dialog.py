"""The dialog in which a live pool's adjustment is declared."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QStackedWidget, QVBoxLayout, QWidget

from core.analysis.declaration.request import Request
from core.data.columns.account import SKIP
from core.data.columns.choosing import NONE
from core.data.columns.picking import with_answer
from core.data.members.cells import SEXES
from core.data.questions import Question, bare_message
from core.errors import InputError
from core.study.model import Study
from core.study.storage.examples import open_example
from core.study.storage.sample_declaration import SAMPLE
from gui.declaration.figures import FiguresCard, Incomplete
from gui.declaration.outputs import OutputsCard
from gui.declaration.work import OF_REQUEST, TRUST_ASSETS, Payrolls, Progress, discreet
from gui.document import Document
from gui.widgets.basics import Card, Notice, Placeholder, Switcher, Text, button, column, row
from gui.widgets.dialogs import TABLE_FILES, choose_file
from gui.widgets.exhibit import ExhibitView
from gui.widgets.page_dialog import PageDialog, QuestionBox
from gui.widgets.raw_cells import RawCells
from gui.widgets.table import TableCard
from gui.worker import Worker

_FILE, _FAULTS, _ADJUSTMENT, _DEATHS = "File", "Faulty rows", "Adjustment", "Deaths"
_INVITATION = (
    "Open a list of everybody who was a member in the period: an identifier, date of birth, sex, "
    "yearly income, start date and any date of death.\n\n"
    "No name, identifier or date of birth is kept in the study, the settings or the log."
)


def _refusal(fault: InputError | None) -> str:
    """Of faulty rows, which have their table, the first line alone."""
    return bare_message(fault).partition("\n")[0] if fault else ""


class DeclarationDialog(PageDialog):
    """Forgets the list's rows when it closes. Its path and the figures last until Lifepool does."""

    def __init__(
        self, parent: QWidget, document: Document, open_study: Callable[[], object]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Declare an adjustment")
        self._document, self._worker = document, Worker(self)
        self._list: Payrolls | None = None
        self._sample: Study | None = None
        self._matched: Study | None = None
        """The study for which the bases were proposed."""
        self._answers, self._done = dict[str, str](), Progress()
        self._leads = True
        """Whether to turn to what comes next. Not while she is at work on a page."""
        self._scheme, self._source = Text(), Notice("muted")
        self._other_study = button("Open another study…", open_study)
        self._reread = button("Read again", self._read_again, "After you have mended the file.")
        self._again = button("Ask again", self._forget_answers, "Forget your answers and choices.")
        opening = row(
            button("Open list…", self._open),
            button("Try the sample", self._try_sample, "An invented pool, with its figures."),
        )
        about = Card("Scheme", self._scheme, row(self._other_study, None))
        members = Card("Members", opening, self._source)
        self._figures, self.outputs = FiguresCard(), OutputsCard()
        self.arrange([about, members, self._figures, self.outputs], self._picture())
        self._figures.assets_changed.connect(self._doubt_assets)
        self._figures.changed.connect(self._work)
        self._worker.succeeded.connect(self._take)
        self._worker.busy_changed.connect(self._show_status)
        document.replaced.connect(self._follow_study)
        self.finished.connect(self._forget_rows)
        self._take(Progress())

    def _picture(self) -> QVBoxLayout:
        self._pages = Switcher([_FILE, _FAULTS, _ADJUSTMENT, _DEATHS])
        self._pages.changed.connect(self._stay)
        self._status, self._fault = Text(role="muted"), Notice("refusal")
        close = button("Close", self.reject)
        top = row(self._pages, self._status, self._reread, self._again, close)
        top.setStretchFactor(self._status, 1)
        self._question = QuestionBox(takes_text=True)
        self._question.answered.connect(self._take_answer)
        self.cells, self.faulty_rows = RawCells(), TableCard()
        self.cells.changed.connect(self._take_role)
        self._summary, self._remarks = Notice("heading"), Notice("muted")
        self._file = Card("In the file", self._summary, self._remarks, self.cells)
        self._file.body.setStretchFactor(self.cells, 1)
        self.view, self._lack, self._stack = ExhibitView(), Text(role="muted"), QStackedWidget()
        self._vacancy = Placeholder(self._lack)
        for page in (self._vacancy, self._file, self.faulty_rows, self.view):
            self._stack.addWidget(page)
        picture = column(top, self._fault, self._question, self._stack)
        picture.setStretchFactor(self._stack, 1)
        return picture

    @property
    def _study(self) -> Study:
        return self._sample or self._document.whole

    def open_over(self, window: QWidget) -> None:
        super().open_over(window)
        self._show_study()
        self._work()

    def _follow_study(self) -> None:
        if self.isVisible():
            self._show_study()
            self._work()

    def _show_study(self) -> None:
        study, path = self._study, self._document.path
        if self._matched is None or self._matched.mortality != study.mortality:
            self._figures.match_bases(study)
        for sex, name in SAMPLE.bases.items() if self._sample else ():
            self._figures.choose_basis(sex, name)
        if self._matched != study:
            self._answers = {k: each for k, each in self._answers.items() if k not in OF_REQUEST}
        self._matched = study
        whose = "the open study" + (f" ({path.name})" if path else "")
        whose = "the sample's own study" if self._sample else whose
        self._scheme.setText(f'The rules and bases are those of {whose}, "{study.name}".')
        self._other_study.setVisible(self._sample is None)

    def _begin(self, path: Path | None, sample: Study | None = None) -> None:
        if self._sample and not sample:
            self._figures.clear()  # Invented figures must never meet a real list.
        self._list, self._sample, self._answers = Payrolls(path) if path else None, sample, {}
        self._source.say(path.name if path else "")
        self._show_study()
        self._take(Progress())
        self._work()

    def _open(self) -> None:
        if path := choose_file(self, "Open the list of members", f"Member lists ({TABLE_FILES})"):
            self._begin(path)

    def _try_sample(self) -> None:
        self._figures.fill(SAMPLE.opens, SAMPLE.closes, SAMPLE.assets, SAMPLE.net_return)
        self._begin(SAMPLE.path, open_example(SAMPLE.example))

    def _forget_rows(self) -> None:
        self._worker.stop()
        self.outputs.untick()
        if self._sample:
            self._begin(None)
        self._renew_list()
        self._take(Progress())

    def _renew_list(self) -> None:
        self._list = self._list and Payrolls(self._list.path)
        self._doubt_assets()

    def _read_again(self) -> None:
        self._renew_list()
        self._work()

    def _doubt_assets(self) -> None:
        """She vouched for those assets against those incomes, and for no others."""
        self._answers.pop(TRUST_ASSETS, None)

    def _forget_answers(self) -> None:
        self._answers = {}
        self._work()

    def _take_answer(self, key: str, answer: str) -> None:
        if key in SEXES:
            self._figures.choose_basis(key, answer)
        else:
            self._answers = with_answer(self._answers, key, answer)
        self._work()

    def _take_role(self, place: int) -> None:
        role, before = self.cells.roles[place], self._done.cells.roles
        if (old := before[place]) not in (SKIP, role):
            others = [n for n, each in enumerate(before) if each == old and n != place]
            # Another column may take over from one that has a new role, but not from one left out.
            vacant = NONE if others or role == SKIP else ""
            self._answers[f"{old}-column"] = str(others[0] + 1) if len(others) == 1 else vacant
        if role != SKIP:
            self._answers[f"{role}-column"] = str(place + 1)
        self._answers = {key: answer for key, answer in self._answers.items() if answer}
        self._doubt_assets()
        self._work()
        self._leads = False

    def _work(self) -> None:
        """Withdraw the last result at once, and start on the next."""
        if self._list is None:
            return
        request: Request | InputError
        try:
            request = self._figures.request(self._study)
        except InputError as error:
            request = error
        done, self._leads = self._done, True
        self._done = Progress(done.cells, done.summary, done.sexes, done.remarks)
        job = partial(self._list.declare, dict(self._answers), self._figures.closes, request)
        self._worker.start(discreet(job))
        self._show()

    def _show_status(self) -> None:
        fault = self._done.fault
        awaited = str(fault) if isinstance(fault, Incomplete) else ""
        self._status.setText("Working…" if self._worker.busy else awaited)

    def _take(self, done: Progress) -> None:
        self._done = done
        self.cells.fill(done.cells)
        self._summary.say(done.summary)
        self._remarks.say(*done.remarks)
        self._figures.show_sexes(done.sexes)
        self._pages.hide_choices([_FAULTS] * (done.faulty_rows is None))
        if done.faulty_rows:
            self.faulty_rows.fill(done.faulty_rows)
        if self._leads:
            with QSignalBlocker(self._pages):
                self._pages.choose(self._next_page())
        self._show()

    def _next_page(self) -> str:
        done, current = self._done, self._pages.current
        if done.declaration:
            return _DEATHS if current == _DEATHS else _ADJUSTMENT
        return _FAULTS if done.faulty_rows else current if done.summary else _FILE

    def _stay(self) -> None:
        self._leads = False
        self._turn()

    def _show(self) -> None:
        fault = self._done.fault
        question = fault if isinstance(fault, Question) else None
        self._question.ask(question)
        self._show_status()
        self._fault.say("" if question or isinstance(fault, Incomplete) else _refusal(fault))
        self._reread.setVisible(self._list is not None and self._sample is None)
        self._again.setVisible(bool(self._answers))
        listed = self._list.path if self._list else None
        sources = [listed, self._figures.previous_path, self._document.path]
        self.outputs.offer(self._done.declaration, sources)
        self._turn()

    def _turn(self) -> None:
        done, page = self._done, self._pages.current
        exhibit = {_ADJUSTMENT: done.adjustment, _DEATHS: done.deaths}.get(page)
        shown: QWidget = self._vacancy
        if exhibit:
            self.view.present(exhibit)
            shown = self.view
        elif page == _FILE and done.cells.roles:
            shown = self._file
        elif page == _FAULTS and done.faulty_rows:
            shown = self.faulty_rows
        lack = "Nothing is declared yet." if done.fault else ""
        self._lack.setText(lack if self._list else _INVITATION)
        self._stack.setCurrentWidget(shown)
