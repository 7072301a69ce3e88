"""What was understood of a file, and the place to correct it."""

from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QPushButton, QWidget

from core.data.columns.account import SKIP
from core.data.columns.picking import with_answer
from core.data.mortality.outcome import outcome_line
from core.data.questions import LEAVE_OUT, OVERRULE, YES, Answers, Question
from core.data.series import QUANTITIES
from core.data.tables import TableReading
from core.data.tables.roles import role_title
from core.report.table import Cell, Column, Style, Table
from gui.tabs.mortality.opened import Opened
from gui.widgets.basics import Card, Notice, Text, button, column, holder, row
from gui.widgets.dialogs import keep_enter_from_buttons
from gui.widgets.editors import Choice
from gui.widgets.raw_cells import RawCells
from gui.widgets.table import TableCard
from gui.worker import Worker

KINDS = {"period": "Calendar years", "cohort": "Years of birth"}
_CORRECTIONS = {
    "quantity": (
        "Quantity",
        {
            "deaths": "Deaths",
            "exposure": "Exposures",
            "rate": "Central death rates, m",
            "probability": "Probabilities of death, q",
            "survivors": "Survivors of a life table, l",
            "population": "Population on 1 January",
        },
    ),
    "sex": ("Sex of the table", {sex: sex.capitalize() for sex in ("female", "male", "total")}),
    "kind": ("Years are", KINDS),
    "decimal": ("Decimal mark", {"point": "Point", "comma": "Comma"}),
}
_UNCORRECTED: Answers = {OVERRULE: YES}
_MOST_ANSWERS, _MOST_LINES, _MOST_ROWS, _MOST_LETTERS = 6, 4, 6, 130


class Preview(QDialog):
    """Each correction is read again at once, off the GUI thread, and kept only on acceptance."""

    corrected = Signal(object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._opened: Opened | None = None
        self._corrections: dict[str, Answers] = {}
        self._worker = Worker(self)
        self._worker.succeeded.connect(self._take)
        self._question, self._fault = Notice("warning"), Notice("refusal")
        self._answers = [QPushButton() for _ in range(_MOST_ANSWERS)]
        for index, answer in enumerate(self._answers):
            answer.clicked.connect(partial(self._answer, index))
        self._answer_list = Choice()
        self._answer_list.setAccessibleName("Answer")
        self._answer_list.setMinimumContentsLength(40)
        self._answer_list.activated.connect(self._answer_listed)
        self._answer_row = holder(row(*self._answers, self._answer_list, None))
        self._outcome = Text("")
        self._found, self._notes = TableCard(), Notice("muted")
        self._found.body.addWidget(self._notes)
        self._use = button("Use this", self._keep)
        undo, cancel = button("Undo corrections", self._undo), button("Cancel", self.reject)
        ending = row(undo, self._outcome, self._use, cancel)
        ending.setStretch(1, 1)
        cells = self._cells_card()
        layout = column(
            self._table_row(), self._question, self._answer_row, self._fault, cells, self._found
        )
        layout.addLayout(ending)
        layout.setStretchFactor(cells, 1)
        layout.setContentsMargins(10, 10, 10, 10)
        self.setLayout(layout)
        keep_enter_from_buttons(self)
        self._use.setDefault(True)
        self.finished.connect(self._worker.stop)

    def _table_row(self) -> QWidget:
        self._tables = Choice()
        self._tables.setAccessibleName("Table")
        self._tables.setMinimumContentsLength(36)
        self._tables.currentIndexChanged.connect(self._show)
        self._left_out = QCheckBox("Leave this table out")
        self._left_out.clicked.connect(self._leave_out)
        self._alike = QCheckBox("Correct all tables with these headings")
        parts = Text("Table", wrap=False), self._tables, self._left_out, self._alike
        self._several = holder(row(*parts, None))
        return self._several

    def _cells_card(self) -> Card:
        self._title, self._cells = Notice("muted"), RawCells()
        self._cells.changed.connect(self._take_roles)
        self._choices = {field: Choice() for field in _CORRECTIONS}
        corrections = row()
        for field, choice in self._choices.items():
            label = Text(_CORRECTIONS[field][0], wrap=False)
            choice.setAccessibleName(label.text())
            choice.activated.connect(partial(self._take_choice, field))
            corrections.addWidget(label)
            corrections.addWidget(choice, 3 if field == "quantity" else 2)
        card = Card("In the file", self._title, self._cells, corrections)
        card.body.setStretchFactor(self._cells, 1)
        return card

    def present(self, opened: Opened) -> None:
        tables = opened.reading.tables
        faulty = (table for table in tables if table.error is opened.reading.outcome)
        read = (table for table in tables if table.series)
        first = opened.unclear or next(faulty, None) or next(read, tables[0])
        self._corrections = dict(opened.corrections)
        self.setWindowTitle(f"Preview of {opened.name}")
        self._alike.setChecked(False)
        self._take(opened, first.name)
        if window := self.parentWidget():
            room = window.window().size()
            self.resize(
                min(max(room.width() - 200, 900), 1300), min(max(room.height() - 50, 560), 900)
            )
        self.open()

    @property
    def _table(self) -> TableReading:
        assert self._opened is not None
        return next(t for t in self._opened.reading.tables if t.name == self._tables.currentData())

    @property
    def _correction(self) -> Answers:
        return self._corrections.get(self._table.name, _UNCORRECTED)

    def _take(self, opened: Opened, name: str | None = None) -> None:
        self._opened = opened
        tables = opened.reading.tables
        titles = {t.name: t.name + ("" if t.series else " (not read)") for t in tables}
        self._tables.offer(titles, name or self._tables.currentData())
        self._several.setVisible(len(tables) > 1)
        self._use.setEnabled(opened.file is not None)
        self._outcome.setText(outcome_line(opened.file) if opened.file else "")
        self._show()

    def _show(self) -> None:
        assert self._opened is not None
        table, correction = self._table, self._correction
        self._ask(table.error if isinstance(table.error, Question) else None)
        fault = self._opened.worded(table.error) if table.error else self._opened.fault
        self._fault.say("" if isinstance(table.error, Question) else fault)
        self._title.say(*_title_lines(table))
        self._cells.fill(table.account)
        self._left_out.setChecked(correction.get(LEAVE_OUT) == YES)
        for field, choice in self._choices.items():
            given = correction.get(field, "")
            choice.offer({"": "As read", **_CORRECTIONS[field][1]}, given)
            # Where the table has several, each column's role is the place to correct them.
            found = {getattr(series, field, "") for series in table.series}
            choice.setEnabled(bool(given) or len(found) < 2)
        self._found.fill(_findings(table))
        self._found.fit_rows()
        if len(table.series) > _MOST_ROWS:
            line = self._found.view.verticalHeader().defaultSectionSize()
            self._found.view.setFixedHeight(line * (_MOST_ROWS + 1) + line // 2)
        self._found.setVisible(bool(table.series))
        file = self._opened.file
        shared = [note for note in file.notes if not note.endswith(table.notes)] if file else []
        self._notes.say(" ".join([*table.notes, *shared]))

    def _ask(self, question: Question | None) -> None:
        options = _answer_titles(question, self._table) if question else []
        advice = "" if options else "Choose the role of each column below."
        if question is None:
            self._question.say()
        else:
            self._question.say(f"{self._table.name}: {question.question} {advice}".strip())
        self._answer_row.setVisible(bool(options))
        as_buttons = len(options) <= _MOST_ANSWERS and sum(map(len, options)) < _MOST_LETTERS
        for index, answer in enumerate(self._answers):
            answer.setVisible(as_buttons and index < len(options))
            answer.setText("".join(options[index : index + 1]).replace("&", "&&"))
        self._answer_list.setVisible(not as_buttons)
        titles = ["Choose…", *([] if as_buttons else options)]
        self._answer_list.offer({str(n): title for n, title in enumerate(titles)}, "0")

    def _answer_listed(self, index: int) -> None:
        if index:
            self._answer(index - 1)

    def _answer(self, index: int) -> None:
        question = self._table.error
        assert isinstance(question, Question)
        self._correct(question.key, list(question.choices)[index])

    def _take_roles(self) -> None:
        self._correct("columns", ",".join(self._cells.roles))

    def _take_choice(self, field: str, _: int) -> None:
        self._correct(field, self._choices[field].currentData())

    def _leave_out(self, left_out: bool) -> None:
        self._correct(LEAVE_OUT, YES if left_out else "")

    def _correct(self, key: str, answer: str) -> None:
        """An empty answer withdraws the correction."""
        assert self._opened is not None
        shown = self._table
        for table in self._opened.reading.tables:
            if table is shown or (self._alike.isChecked() and table.headings == shown.headings):
                earlier = self._corrections.get(table.name, _UNCORRECTED)
                self._corrections[table.name] = with_answer(earlier, key, answer)
        self._read_again()

    def _undo(self) -> None:
        self._corrections = {}
        self._read_again()

    def _read_again(self) -> None:
        opened, corrections = self._opened, dict(self._corrections)
        assert opened is not None
        self._use.setEnabled(False)
        self._worker.start(lambda control: opened.corrected(corrections, control.stop))

    def _keep(self) -> None:
        self.corrected.emit(self._opened)
        self.accept()


def _title_lines(table: TableReading) -> list[str]:
    lines = [line[:300] for line in table.title]
    if len(lines) <= _MOST_LINES:
        return lines
    return [*lines[: _MOST_LINES - 1], f"…and {len(lines) - _MOST_LINES + 1} more lines."]


def _answer_titles(question: Question, table: TableReading) -> list[str]:
    if question.key != "columns":
        titles = _CORRECTIONS[question.key][1] if question.key in _CORRECTIONS else {}
        return [titles.get(answer, title) for answer, title in question.choices.items()]
    options = [option.split(",") for option in question.choices]
    if len(options) == 1:
        return ["Read it so"]
    differing = [at for at, names in enumerate(zip(*options, strict=False)) if len({*names}) > 1]

    def title(roles: list[str]) -> str:
        if not any(table.columns):
            return ", ".join(map(role_title, roles))
        if roles[differing[0]].endswith(" age"):
            return role_title(roles[differing[0]])
        if any("at age+" in option[differing[0]] for option in options):
            later = roles[differing[0]].partition("at age+")[2].partition(":")[0]
            return f"The age in its row plus {later}" if later else "The age in its row"
        read = (at for at in differing if roles[at] != SKIP)
        return "; ".join(f"{table.columns[at]}: {roles[at]}" for at in read)

    return [*map(title, options)]


def _findings(table: TableReading) -> Table:
    titles = ("Population", "Sex", "Quantity", "Kind", "Years", "Ages")
    rows: list[list[Cell]] = []
    for series in table.series:
        missing = int(np.isnan(series.values).sum())
        labels = series.population, series.sex, QUANTITIES[series.quantity], series.kind
        ranges = series.years_text(), series.ages_text()
        rows.append([*labels, *ranges, series.values.size - missing, missing])
    counts = Column("Cells", Style(0)), Column("Missing", Style(0))
    return Table("What was understood", [*map(Column, titles), *counts], rows)
