"""A sheet's cells, rendered straight to XML, since openpyxl is slow at each cell."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

Value = str | float | None

_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPE_LIKE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_MOST_CELL_CHARACTERS = 32_767


def writable(text: str) -> str:
    """Replace the characters that XML cannot hold."""
    return _UNWRITABLE.sub("\ufffd", text)


def literal(text: str, most: int = _MOST_CELL_CHARACTERS) -> str:
    """Return text as Excel must be given it: within its limit, and with _x000D_ no code."""
    units = writable(text).encode("utf-16-le")  # As Excel counts.
    is_cut = len(units) > 2 * most
    kept = units[: 2 * (most - is_cut)].decode("utf-16-le", "ignore") + "…" * is_cut
    return _ESCAPE_LIKE.sub("_x005F_", kept)


def text_xml(text: str) -> str:
    return escape(literal(text), quote=False)


def number_xml(number: float | None) -> str:
    """Return a number's digits. Excel has no NaN or infinity, so these have none."""
    return f"{number:.16g}" if number is not None and math.isfinite(number) else ""


class Formula(float):
    """A formula with its value, which a viewer that does not calculate shows."""

    __slots__ = ("text",)
    text: str

    def __new__(cls, value: float, text: str) -> "Formula":
        formula = super().__new__(cls, value)
        formula.text = text
        return formula


@dataclass(frozen=True, eq=False)
class Look:
    """How a cell is shown. Looks are told apart by identity, so make each once."""

    font: Font | None = None
    alignment: Alignment | None = None
    border: Border | None = None
    fill: PatternFill | None = None
    number_format: str | None = None


class Cells:
    def __init__(self, sheet: Worksheet) -> None:
        self.sheet = sheet
        self.rows: dict[int, tuple[Sequence[Value], Sequence[Look]]] = {}
        """By row number, from the top down."""
        self.heights: dict[int, float] = {}

    def _width(self) -> int:
        return max((len(values) for values, _ in self.rows.values()), default=1)

    def extent(self) -> str:
        return f"A1:{get_column_letter(self._width())}{max(self.rows, default=1)}"

    def _style_id(self, look: Look) -> int:
        sample = WriteOnlyCell(self.sheet)
        for name, part in vars(look).items():
            if part is not None:
                setattr(sample, name, part)
        return sample.style_id

    def xml(self) -> bytes:
        """Render the rows, and enter their styles in the workbook. No text becomes a formula."""
        starts = [f'<c r="{get_column_letter(column + 1)}' for column in range(self._width())]
        used = dict.fromkeys(look for _, looks in self.rows.values() for look in looks)
        styles = {look: f'" s="{self._style_id(look)}"' for look in used}
        texts = {"": "/>"}
        lines = ["<sheetData>"]
        for number, (values, looks) in self.rows.items():
            row, height = str(number), self.heights.get(number)
            size = f' ht="{height:.2f}" customHeight="1"' if height else ""
            parts = [f'<row r="{row}"{size}>']
            for start, value, look in zip(starts, values, looks, strict=False):
                if isinstance(value, str):
                    end = texts.get(value) or texts.setdefault(value, _text_cell(value))
                elif isinstance(value, Formula):
                    end = f"><f>{escape(value.text, quote=False)}</f><v>{number_xml(value)}</v></c>"
                else:
                    end = f"><v>{digits}</v></c>" if (digits := number_xml(value)) else "/>"
                parts.append(f"{start}{row}{styles[look]}{end}")
            lines.append("".join(parts) + "</row>")
        lines.append("</sheetData>")
        return "".join(lines).encode()


def _text_cell(text: str) -> str:
    spaces = ' xml:space="preserve"' * (text != text.strip() or "\n" in text)
    return f' t="inlineStr"><is><t{spaces}>{text_xml(text)}</t></is></c>'
