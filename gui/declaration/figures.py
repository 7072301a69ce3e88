"""What the actuary types for a declaration, beside the list."""

from collections.abc import Collection
from datetime import date
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit

from core.analysis.declaration.request import Request
from core.data.dates import typed_date
from core.data.members.cells import SEXES
from core.errors import InputError
from core.spec import Presentation
from core.study.member_lists.sexes import matched_bases
from core.study.model import Study
from core.study.storage.file import open_study
from core.words import listed
from gui.widgets import dialogs
from gui.widgets.basics import Card, Notice, button, column, holder, row
from gui.widgets.editors import Choice, number_text, parse_number
from gui.widgets.form import FieldGrid, Fold

_OPENS = Presentation("Opening date", "That of the last declaration.", blank="YYYY-MM-DD")
_CLOSES = Presentation(
    "Closing date", "The new incomes apply from this day's payment.", blank="YYYY-MM-DD"
)
_ASSETS = Presentation(
    "Assets", "At the closing date, before that day's payment.", is_money=True, rounded_to=2
)
_RETURN = Presentation("Net return", "After fees, and not annualised.", "% in all")
_RATIO = Presentation("Last funding ratio", "As the last declaration left it.", "%", blank="100")
_NEEDED = (_OPENS, _CLOSES, _ASSETS, _RETURN)


class Incomplete(InputError):
    """Something is still to be typed, which is no fault."""


class FiguresCard(Card):
    changed = Signal()
    assets_changed = Signal()
    """`changed` follows."""

    def __init__(self) -> None:
        self._previous: Study | None = None
        self.previous_path: Path | None = None
        self._grid, earlier = FieldGrid(), FieldGrid()
        self._lines = {shown: QLineEdit() for shown in (*_NEEDED, _RATIO)}
        for shown, line in self._lines.items():
            grid = earlier if shown is _RATIO else self._grid
            grid.add(shown.title, line, shown.unit, shown.help)
            line.setPlaceholderText(shown.blank)
        self._bases = {sex: Choice() for sex in SEXES}
        for sex, choice in self._bases.items():
            self._grid.add(f"{sex.capitalize()} basis", choice, hint="Their incomes' value.")
        self._previous_name = Notice("muted")
        pick = button(
            "Previous study…",
            self._pick_previous,
            "The study of the last declaration, if its bases or assumed interest have changed.",
        )
        self._drop = button("Remove it", self._drop_previous)
        folded = holder(column(earlier, row(pick, self._drop, None), self._previous_name))
        self._fold = Fold(folded, "The last declaration")
        super().__init__("The period", self._grid, self._fold, folded)
        self._lines[_ASSETS].textEdited.connect(self.assets_changed)
        for line in self._lines.values():
            line.textEdited.connect(self.changed)
        for choice in self._bases.values():
            choice.activated.connect(self.changed)
        self.clear()

    def clear(self) -> None:
        for line in self._lines.values():
            line.clear()
        self._set_previous(None, None)
        self._fold.setChecked(False)

    def fill(self, opens: date, closes: date, assets: float, net_return: float) -> None:
        self.clear()
        texts = str(opens), str(closes), number_text(assets, _ASSETS)
        for shown, text in zip(_NEEDED, (*texts, number_text(net_return, _RETURN)), strict=True):
            self._lines[shown].setText(text)

    def match_bases(self, study: Study) -> None:
        names = {"": "Choose…"} | {name: name for name in study.mortality}
        for sex, matched in matched_bases(study).items():
            self._bases[sex].offer(names, matched)

    def choose_basis(self, sex: str, name: str) -> None:
        self._bases[sex].setCurrentIndex(self._bases[sex].findData(name))

    def show_sexes(self, sexes: Collection[str]) -> None:
        for sex, choice in self._bases.items():
            self._grid.show_row(choice, sex in sexes)

    def _pick_previous(self) -> None:
        kinds = "Studies and their workbooks (*.toml *.xlsx)"
        if path := dialogs.choose_file(self, "Open the previous study", kinds):
            try:
                self._set_previous(open_study(path), path)
            except InputError as error:
                dialogs.show_refusal(self, str(error))
            else:
                self.changed.emit()

    def _drop_previous(self) -> None:
        self._set_previous(None, None)
        self.changed.emit()

    def _set_previous(self, study: Study | None, path: Path | None) -> None:
        self._previous, self.previous_path = study, path
        self._previous_name.say(f'"{study.name}", from {path.name}' if study and path else "")
        self._drop.setVisible(study is not None)

    def _date(self, shown: Presentation) -> date:
        try:
            return typed_date(self._lines[shown].text())
        except InputError as error:
            raise InputError(f"{shown.title}: {error}") from None

    def _number(self, shown: Presentation, blank: float = 0.0) -> float:
        number = parse_number(self._lines[shown].text(), shown)
        if isinstance(number, str):
            raise InputError(f"{shown.title}: {number!r} is not a number. Type digits alone.")
        return blank if number is None else float(number)

    @property
    def closes(self) -> date:
        """Until it is typed, today will do for a look at the list."""
        try:
            return self._date(_CLOSES)
        except InputError:
            return date.today()

    def request(self, study: Study) -> Request:
        """Raises InputError. Rates are judged here, since the core speaks of fractions."""
        if blank := [
            f"the {s.title.lower()}" for s in _NEEDED if not self._lines[s].text().strip()
        ]:
            raise Incomplete(f"Type {listed(blank)} on the left.")
        opens, closes, assets = self._date(_OPENS), self._date(_CLOSES), self._number(_ASSETS)
        net_return, ratio = self._number(_RETURN), self._number(_RATIO, blank=1.0)
        if not -1 < net_return < 1:
            raise InputError(f"{_RETURN.title}: must be between -100% and 100%. For 7%, type 7.")
        if not 0.2 <= ratio <= 5:
            raise InputError(f"{_RATIO.title}: must be from 20% to 500%. For 103%, type 103.")
        bases = {sex: each.currentData() for sex, each in self._bases.items() if each.currentData()}
        return Request(study, bases, opens, closes, assets, net_return, ratio, self._previous)
