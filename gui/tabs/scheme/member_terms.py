"""The import dialog's page for spouses, guarantees and option codes."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from core.data.questions import CHOICES
from core.spec import parameters
from core.study.parts.member_import import OptionTerms
from gui.widgets.basics import Card, Text, column, holder, row, scrolling
from gui.widgets.editors import Choice, Editor, editor_for
from gui.widgets.form import FieldGrid

_USES = {"": "Choose…", "scheme": "The scheme's", "own": "Its own"}
_ABOUT_COLUMNS = "Columns of spouses, guarantees and option codes are chosen under File."
_ABOUT_CODES = (
    "Say what each code stands for. An empty field leaves that term to the list's other columns, "
    "or to the scheme."
)


class _CodeTable(QWidget):
    """A row for each option code, with its count and its terms."""

    changed = Signal()

    def __init__(self, counts: Mapping[str, int], terms: dict[str, dict[str, Any]]) -> None:
        """Edits `terms`, which has the codes that are settled."""
        super().__init__()
        self.counts, self._terms = counts, terms
        self._uses: dict[str, Choice] = {}
        self._editors: dict[str, dict[str, Editor]] = {}
        grid, fields = QGridLayout(self), parameters(OptionTerms)
        grid.setContentsMargins(0, 0, 0, 0)
        titles = ["Code", "Members", "Terms"]
        titles += [f"{f.shown.title} ({f.shown.unit})".removesuffix(" ()") for f in fields]
        for place, title in enumerate(titles):
            grid.addWidget(Text(title, "muted", wrap=place > 1), 0, place)
            grid.setColumnStretch(place, (0, 0, 4, 3, 3, 5, 3, 3)[place])
        for line, (code, count) in enumerate(counts.items(), 1):
            self._uses[code] = use = Choice()
            use.setAccessibleName(f"Terms of {code}")
            use.activated.connect(lambda _, code=code: self._take_use(code))
            self._editors[code] = {
                each.name: editor_for(each, partial(self._take, code, each.name)) for each in fields
            }
            cells: list[QWidget] = [Text(t, wrap=False) for t in (code[:20], f"{count:,}")]
            cells.append(use)
            for each in fields:
                cells.append(widget := self._editors[code][each.name].widget)
                widget.setAccessibleName(f"{each.shown.title} of {code}")
                widget.setToolTip(each.shown.help)
                widget.setMinimumWidth(1)
            for place, cell in enumerate(cells):
                grid.addWidget(cell, line, place)
            self._show(code)

    def _show(self, code: str) -> None:
        terms = self._terms.get(code)
        self._uses[code].offer(_USES, "" if terms is None else "own" if terms else "scheme")
        for name, editor in self._editors[code].items():
            editor.show((terms or {}).get(name))

    def _take(self, code: str, name: str, value: Any) -> None:
        terms = self._terms.get(code, {}) | {name: value}
        self._terms[code] = {key: each for key, each in terms.items() if each is not None}
        self._show(code)
        self.changed.emit()

    def _take_use(self, code: str) -> None:
        if (use := self._uses[code].currentData()) == "own":
            self._editors[code]["spouse_share"].widget.setFocus()
            return
        self._terms.pop(code, None)
        self._terms |= {code: {}} if use else {}
        self._show(code)
        self.changed.emit()


class TermsPage(QWidget):
    answered = Signal(str, str)
    """With a question's key and its answer, which is empty to take one back."""
    recoded = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.coded: dict[str, dict[str, Any]] = {}
        """The terms typed for each code."""
        spouses = FieldGrid()
        self._sex, self._share = Choice(), QLineEdit()
        self._sex.activated.connect(
            lambda: self.answered.emit("spouse-sex", self._sex.currentData())
        )
        self._share.setPlaceholderText("such as 60%")
        self._share.textEdited.connect(
            lambda text: self.answered.emit("spouse-share", text.strip())
        )
        spouses.add("Sex, if not listed", self._sex)
        spouses.add("Share, if not listed", self._share)
        self._table = _CodeTable({}, self.coded)
        self._codes = Card("Option codes", Text(_ABOUT_CODES, "muted"), self._table)
        fields = row(holder(spouses), None)
        for side in range(2):
            fields.setStretch(side, 1)
        spouse_card = Card("Spouses", Text(_ABOUT_COLUMNS, "muted"), fields)
        cards = column(spouse_card, self._codes, None)
        self.setLayout(column(scrolling(cards)))

    def show_state(self, answers: Mapping[str, str], counts: Mapping[str, int]) -> None:
        self._sex.offer({"": "Choose…"} | CHOICES["spouse-sex"], answers.get("spouse-sex", ""))
        if self._share.text().strip() != (share := answers.get("spouse-share", "")):
            self._share.setText(share)
        self._codes.setVisible(bool(counts))
        if counts != self._table.counts:
            self._lay_out(counts)

    def forget(self) -> None:
        self.coded.clear()
        self._lay_out({})

    def _lay_out(self, counts: Mapping[str, int]) -> None:
        old, self._table = self._table, _CodeTable(counts, self.coded)
        self._table.changed.connect(self.recoded)
        self._codes.body.replaceWidget(old, self._table)
        old.hide()
        old.deleteLater()
