"""An editor for each type of parameter. Each keeps whatever is typed, for the study to judge."""

import math
import re
from abc import abstractmethod
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from PySide6.QtCore import QEvent, QLocale, QObject, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence, QValidator, QWheelEvent
from PySide6.QtWidgets import QAbstractSpinBox, QCheckBox, QComboBox, QLineEdit, QWidget

from core.spec import Parameter, Presentation
from gui.widgets.basics import column, holder

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")
_AS_IT_IS = object()  # Not None, which is a choice like any other.


def parse_number(text: str, shown: Presentation) -> float | int | str | None:
    """Read a number as typed in the user's locale. What is no number comes back as text."""
    locale = QLocale()
    plain = text.strip().replace("−", "-")
    if shown.is_percent:
        plain = plain.removesuffix("%").strip()
    if not plain:
        return None
    group, point = re.escape(locale.groupSeparator()), re.escape(locale.decimalPoint())
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(({group}|\s)\d{{3}})+({point}\d*)?", plain):
        plain = re.sub(rf"{group}|\s", "", plain)
    plain = plain.replace(locale.decimalPoint(), ".")
    if not _NUMBER.fullmatch(plain):
        return text
    number = Decimal(plain).scaleb(-2 if shown.is_percent else 0)
    return int(number) if number == int(number) and abs(number) < 2**64 else float(number)


def number_text(value: Any, shown: Presentation, grouped: bool = True) -> str:
    """Money is grouped, unless it is to be edited: one digit more would break its groups."""
    if value is None or isinstance(value, str):
        return value or ""
    text, locale = shown.number_text(value), QLocale()
    if shown.rounded_to is not None and "e" not in text:
        rounded = round(Decimal(text), shown.rounded_to)
        if rounded:  # A tiny number must not pass for none.
            digits = 0 if rounded == int(rounded) else shown.rounded_to
            text = f"{rounded:{',' * (grouped and shown.is_money)}.{digits}f}"
    return text.translate({ord(","): locale.groupSeparator(), ord("."): locale.decimalPoint()})


class Editor:
    """Joins a widget to a raw value. `changed` is called for the user's edits only."""

    widget: QWidget
    is_wide = False
    """Whether it goes below its label, across the whole form."""

    def __init__(self, parameter: Parameter, changed: Callable[[Any], None]) -> None:
        self._parameter, self._shown, self._changed = parameter, parameter.shown, changed

    @abstractmethod
    def show(self, value: Any) -> None:
        """Show the document's value, unless what is being typed already means it."""

    def mark(self, invalid: bool) -> None:
        """Colour the widget while its value is refused."""


class _LeaveUndo(QObject):
    """Lets the keys for undo and redo past a field, to the study's own undo."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        return event.matches(QKeySequence.StandardKey.Undo) or event.matches(
            QKeySequence.StandardKey.Redo
        )


class _TypedEditor(Editor):
    def _use(self, line: QLineEdit) -> None:
        self.widget.installEventFilter(_LeaveUndo(self.widget))
        self._line = line
        line.setMaxLength(2**24)  # A long table must never be cut short.
        default = None if self._parameter.required else self._parameter.default
        line.setPlaceholderText(self._shown.blank or self._format(default))
        line.textEdited.connect(lambda text: self._changed(self._parse(text)))

    @abstractmethod
    def _parse(self, text: str) -> Any: ...

    @abstractmethod
    def _format(self, value: Any) -> str: ...

    def show(self, value: Any) -> None:
        if self._parse(self._line.text()) != (None if value in ([], "") else value):
            self._line.setText(self._format(value))
            self._line.setCursorPosition(0)

    def mark(self, invalid: bool) -> None:
        if bool(self._line.property("invalid")) != invalid:
            self._line.setProperty("invalid", invalid)
            self._line.style().polish(self._line)


class TextEditor(_TypedEditor):
    def __init__(self, parameter: Parameter, changed: Callable[[Any], None]) -> None:
        super().__init__(parameter, changed)
        self.widget = line = QLineEdit()
        self._use(line)

    def _parse(self, text: str) -> Any:
        return text or None

    def _format(self, value: Any) -> str:
        return value or ""


class ListEditor(TextEditor):
    """Numbers with spaces between them, or commas where those mark no decimals. | parts rows."""

    def _parse(self, text: str) -> Any:
        if "|" in text:
            return [self._parse(part) for part in text.split("|")]
        separators = r"[\s;]+|,\s" if QLocale().decimalPoint() == "," else r"[\s;,]+"
        words = filter(None, re.split(separators, text))
        return [parse_number(word, self._shown) for word in words] or None

    def _format(self, value: Any) -> str:
        if not isinstance(value, list | tuple):
            return number_text(value, self._shown)
        gap = "  |  " if any(isinstance(part, list) for part in value) else "  "
        return gap.join(map(self._format, value))


class _Stepper(QAbstractSpinBox):
    """A spin box that accepts any text, so that a wrong value is explained, not swallowed."""

    focus_changed = Signal(bool)

    def __init__(self, step: Callable[[int], None]) -> None:
        super().__init__()
        self._step = step
        self.line = self.lineEdit()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self.focus_changed.emit(True)
        super().focusInEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:  # Its own menu needs the selection.
            self.focus_changed.emit(False)

    def stepEnabled(self) -> QAbstractSpinBox.StepEnabledFlag:
        flag = QAbstractSpinBox.StepEnabledFlag
        return flag.StepUpEnabled | flag.StepDownEnabled

    def stepBy(self, steps: int) -> None:
        self._step(steps)

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        return QValidator.State.Acceptable, text, position

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling past a field must not change an assumption.


class NumberEditor(_TypedEditor):
    def __init__(self, parameter: Parameter, changed: Callable[[Any], None]) -> None:
        super().__init__(parameter, changed)
        self.widget = stepper = _Stepper(self._step)
        self._use(stepper.line)

    def _parse(self, text: str) -> Any:
        return parse_number(text, self._shown)

    def _format(self, value: Any) -> str:
        return number_text(value, self._shown)

    def _step(self, steps: int) -> None:
        """Step the second significant digit, or by one where the number is a small whole one."""
        value = self._parse(self._line.text())
        if value is None or isinstance(value, str) or not math.isfinite(value):
            self._changed(self._shown.start or self._parameter.default or 0)
            return
        number = Decimal(repr(value))
        power = number.adjusted() - 1 if number else -2
        if self._parameter.base is int:
            power = power if number >= 200 else 0
        elif self._shown.is_percent:
            power = min(max(power, -3), -2)
        self._changed(self._parameter.base(number + Decimal(steps).scaleb(power)))


class RoundedEditor(NumberEditor):
    """Shows fewer digits than are stored. The stored number changes only when it is edited."""

    def __init__(self, parameter: Parameter, changed: Callable[[Any], None]) -> None:
        self._value: Any = None
        self._has_focus = False
        super().__init__(parameter, changed)
        assert isinstance(self.widget, _Stepper)
        self.widget.focus_changed.connect(self._follow_focus)

    def _format(self, value: Any) -> str:
        return number_text(value, self._shown, grouped=not self._has_focus)

    def _follow_focus(self, has_focus: bool) -> None:
        if has_focus != self._has_focus:
            self._has_focus = has_focus
            self._line.setText(self._format(self._value))

    def show(self, value: Any) -> None:
        self._value = value
        if self._line.text() != self._format(value):
            super().show(value)


class Choice(QComboBox):
    """A drop-down list that ignores the wheel and does not widen its form."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setMaxVisibleItems(20)

    def offer(self, choices: Mapping[Any, str], current: Any = _AS_IT_IS) -> None:
        """List choices by value, keeping the present one unless told another. Emits nothing."""
        current = self.currentData() if current is _AS_IT_IS else current
        listed = [(self.itemData(index), self.itemText(index)) for index in range(self.count())]
        with QSignalBlocker(self):
            if listed != list(choices.items()):
                self.clear()
                for value, title in choices.items():
                    self.addItem(title, value)
            self.setCurrentIndex(list(choices).index(current) if current in choices else 0)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class ChoiceEditor(Editor):
    def __init__(
        self,
        parameter: Parameter,
        changed: Callable[[Any], None],
        choices: Callable[[], Mapping[Any, str]],
    ) -> None:
        super().__init__(parameter, changed)
        self._choices = choices
        self.widget = self._list = Choice()
        self._list.currentIndexChanged.connect(lambda: changed(self._list.currentData()))

    def show(self, value: Any) -> None:
        choices = dict(self._choices())
        if value is None and not self._parameter.required:
            value = self._parameter.default
        # Another choice must not be shown in the place of one that has gone.
        choices.setdefault(value, "Choose…" if value is None else f"{value} (not available)")
        self._list.offer(choices, value)


class SwitchEditor(Editor):
    def __init__(self, parameter: Parameter, changed: Callable[[Any], None]) -> None:
        super().__init__(parameter, changed)
        self.widget = self._box = QCheckBox()
        self._box.clicked.connect(lambda: changed(self._box.isChecked()))

    def show(self, value: Any) -> None:
        self._box.setChecked(bool(self._parameter.default if value is None else value))


class NumberOrWordEditor(NumberEditor):
    """A number, or a tick that puts the parameter's word in its place."""

    def __init__(self, parameter: Parameter, changed: Callable[[Any], None]) -> None:
        super().__init__(parameter, changed)
        self._number, self._box = self.widget, QCheckBox(self._shown.word.capitalize())
        self._kept = self._shown.start
        self._number.setAccessibleName(f"{self._shown.title}, as a number")
        self._box.clicked.connect(
            lambda: changed(self._shown.word if self._box.isChecked() else self._kept)
        )
        self.widget = holder(column(self._number, self._box))
        self.widget.setFocusProxy(self._number)

    def show(self, value: Any) -> None:
        super().show(value)
        self._box.setChecked(value == self._shown.word)
        self._kept = value if isinstance(value, int | float) else self._kept


def editor_for(parameter: Parameter, changed: Callable[[Any], None]) -> Editor:
    if parameter.shown.choices:
        return ChoiceEditor(parameter, changed, lambda: parameter.shown.choices)
    if parameter.shown.word:
        return NumberOrWordEditor(parameter, changed)
    if parameter.shown.rounded_to is not None:
        return RoundedEditor(parameter, changed)
    kinds: dict[Any, Callable[[Parameter, Callable[[Any], None]], Editor]] = {
        float: NumberEditor,
        int: NumberEditor,
        bool: SwitchEditor,
        str: TextEditor,
        tuple: ListEditor,
    }
    return kinds[parameter.base](parameter, changed)
