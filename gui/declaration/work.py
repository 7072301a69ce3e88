"""From a file and what was typed to a declaration. All of it runs off the GUI thread."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from core.analysis.declaration.checks import FaultyRows
from core.analysis.declaration.declaring import declare
from core.analysis.declaration.members import REFUND_KINDS
from core.analysis.declaration.outcome import Declaration
from core.analysis.declaration.request import Request
from core.data.columns.account import Account
from core.data.columns.choosing import TABLE
from core.data.grids.grid import Grid
from core.data.members.payroll import NO_DATE, Payroll
from core.data.members.payroll_reading import find_payroll, payroll_account, read_payroll
from core.data.members.table import MemberTable, open_grids
from core.data.questions import YES, Answers
from core.errors import Cancelled, InputError, raise_if_set
from core.report.exhibit import Exhibit
from core.report.pages.declaration import declaration_exhibit
from core.report.pages.declared_deaths import deaths_exhibit
from core.report.table import Column, Table
from core.words import counted
from gui.worker import Control, Work

TRUST_ASSETS, _MONEY_BACK = "trust-assets", "money-back"
OF_REQUEST = (TRUST_ASSETS, _MONEY_BACK)
"""The questions that are not about how the file is read."""
_TOLD_BY_ROLES = ("Read: ", "Passed over: ")
_NO_CELLS = Account((), (), (), (), {})


@dataclass
class Progress:
    """How far the work got."""

    cells: Account = _NO_CELLS
    summary: str = ""
    sexes: list[str] = field(default_factory=list)
    """Of members and of spouses."""
    remarks: list[str] = field(default_factory=list)
    fault: InputError | None = None
    faulty_rows: Table | None = None
    declaration: Declaration | None = None
    adjustment: Exhibit | None = None
    deaths: Exhibit | None = None


def discreet(job: Callable[[Control], object]) -> Work:
    """An unexpected error is logged, and its message may quote a member's cell. Keep its place."""

    def work(control: Control) -> object:
        try:
            return job(control)
        except (InputError, Cancelled):
            raise
        except Exception as bug:
            raise RuntimeError(type(bug).__name__).with_traceback(bug.__traceback__) from None

    return work


def _summary(payroll: Payroll) -> str:
    is_alive = payroll.deaths == NO_DATE
    unread = len({fault.line for fault in payroll.faults})
    return (
        f"{counted(len(payroll.ids), 'member')}: {int((~is_alive).sum()):,} died, and the others "
        f"draw {payroll.incomes[is_alive].sum():,.0f} a year."
    ) + f" {counted(unread, 'row')} cannot be read." * bool(unread)


def _faulty_rows(error: FaultyRows) -> Table:
    rows = [(str(line), cause) for line, cause in error.faults]
    return Table("Faulty rows", [Column("Line"), Column("Fault")], rows)


class Payrolls:
    """One file, which is not read again for each figure typed. One job uses it at a time."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._grids: list[Grid] = []
        self._table: tuple[str | None, MemberTable] | None = None
        self._payroll: tuple[tuple[Answers, date], Payroll] | None = None

    def _read(self, done: Progress, answers: Answers, closes: date, control: Control) -> Payroll:
        answers = {k: each for k, each in answers.items() if k not in OF_REQUEST}
        self._grids = self._grids or open_grids(self.path)
        raise_if_set(control.stop)
        if self._table is None or self._table[0] != answers.get(TABLE):
            self._table = answers.get(TABLE), find_payroll(self._grids, answers)
        done.cells = payroll_account(self._table[1], answers)
        if self._payroll is None or self._payroll[0] != (answers, closes):
            self._payroll = (answers, closes), read_payroll(self._table[1], answers, closes)
        raise_if_set(control.stop)
        return self._payroll[1]

    def declare(
        self, answers: Answers, closes: date, request: Request | InputError, control: Control
    ) -> Progress:
        """In place of the request may come what is wrong with it. The list is still shown."""
        done = Progress()
        try:
            payroll = self._read(done, answers, closes, control)
            done.summary, done.sexes = _summary(payroll), payroll.listed_sexes()
            notes = (each for each in payroll.notes if not each.startswith(_TOLD_BY_ROLES))
            done.remarks = [*payroll.warnings, *notes]
            if isinstance(request, InputError):
                raise request
            # A basis that no life on the list uses is out of sight, and must refuse nothing.
            bases = {sex: name for sex, name in request.bases.items() if sex in done.sexes}
            request = replace(
                request,
                bases=bases,
                money_back=REFUND_KINDS.get(answers.get(_MONEY_BACK, "")),
                trusts_assets=answers.get(TRUST_ASSETS) == YES,
            )
            found = declare(payroll, request)
            done.adjustment, done.deaths = declaration_exhibit(found), deaths_exhibit(found)
            done.declaration = found
        except InputError as error:
            done.fault = error
            done.faulty_rows = _faulty_rows(error) if isinstance(error, FaultyRows) else None
        return done
