"""What is done with a declaration: its two files, and the look ahead."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox

from core.analysis.declaration.ahead import look_ahead
from core.analysis.declaration.outcome import Declaration
from core.errors import InputError
from core.files import check_outputs
from core.report.new_incomes import write_new_incomes
from gui.declaration.work import discreet
from gui.widgets import dialogs
from gui.widgets.basics import Card, Notice, button, row, tooltip
from gui.worker import Control, Worker


def _write_workbook(declaration: Declaration, path: Path, checking: bool) -> None:
    from core.report.excel.declaration import write_declaration  # openpyxl is slow to import.

    write_declaration(declaration, path, checking=checking)


class OutputsCard(Card):
    ahead_made = Signal(object)
    """With the declared position, as a study."""

    def __init__(self) -> None:
        self._declaration: Declaration | None = None
        self._sources: Sequence[Path | None] = ()
        self._incomes = button(
            "Save new incomes…", self._save_incomes, "A CSV file for the administrator."
        )
        self._workbook = button(
            "Save workbook…", self._save_workbook, "The adjustment and its causes, for trustees."
        )
        self._checking = QCheckBox("Add the checking sheet, with personal data")
        self._checking.setToolTip(
            tooltip("A row for each member, with live formulas, for a second actuary to follow.")
        )
        self._ahead = button(
            "Look ahead",
            self._look_ahead,
            "Open the declared position as a study, and run it to see the coming adjustments.",
        )
        self._ahead.setProperty("role", "primary")
        self._status = Notice("muted")
        saves = row(self._incomes, self._workbook)
        super().__init__("Outputs", saves, self._checking, self._ahead, self._status)
        self._saver, self._maker = Worker(self), Worker(self)
        self._saver.succeeded.connect(self._status.say)
        self._maker.succeeded.connect(self.ahead_made)
        for worker in (self._saver, self._maker):
            worker.refused.connect(self._refuse)
            worker.busy_changed.connect(self._enable)
        self._enable()

    def offer(self, declaration: Declaration | None, sources: Sequence[Path | None] = ()) -> None:
        """`sources` are the files that it was made from, which are never written over."""
        self._declaration, self._sources = declaration, sources
        self._maker.stop()
        self._enable()

    def untick(self) -> None:
        """Personal data go into a workbook only when asked for anew."""
        self._checking.setChecked(False)

    def _enable(self) -> None:
        is_busy = self._saver.busy or self._maker.busy
        self._status.say("Writing…" * self._saver.busy)
        for each in (self._incomes, self._workbook, self._ahead):
            each.setEnabled(self._declaration is not None and not is_busy)

    def _refuse(self, message: str) -> None:
        dialog = self.window()
        dialogs.show_refusal(
            dialog if dialog.isVisible() else dialog.parentWidget() or dialog, message
        )

    def _save_incomes(self) -> None:
        self._save("new-incomes", ".csv", "CSV file", partial(write_new_incomes, bom=True))

    def _save_workbook(self) -> None:
        checking = self._checking.isChecked()
        name = "declaration" + "-with-personal-data" * checking
        self._save(name, ".xlsx", "Excel workbook", partial(_write_workbook, checking=checking))

    def _save(
        self, name: str, suffix: str, kind: str, write: Callable[[Declaration, Path], object]
    ) -> None:
        declaration = self._declaration
        assert declaration is not None
        proposal = Path(f"{name}-{declaration.request.closes}{suffix}")
        if (path := dialogs.choose_target(self, "Save", proposal, kind)) is None:
            return
        try:
            check_outputs([path], self._sources)
        except InputError as error:
            self._refuse(str(error))
            return

        def save(_: Control) -> str:
            write(declaration, path)
            return f"Saved {path.name}, with an adjustment of {declaration.adjustment:+z.2%}."

        self._saver.start(discreet(save))

    def _look_ahead(self) -> None:
        declaration = self._declaration
        assert declaration is not None
        self._maker.start(discreet(lambda _: look_ahead(declaration)))
