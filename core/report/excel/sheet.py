"""Writing text and tables down a worksheet."""

import math
import re
from itertools import groupby
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import Cell as SheetCell
from openpyxl.chart import Reference
from openpyxl.chart._chart import ChartBase
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from ..table import Style, Styled, Table

_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPE_LIKE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_NAVY = "1F3A5F"
_TITLE = Font(name="Calibri", size=16, bold=True, color=_NAVY)
_HEADING = Font(name="Calibri", size=12, bold=True, color=_NAVY)
_FINDING = Font(name="Calibri", size=11, bold=True)
_PROSE = Font(name="Calibri", size=11)
_NOTE = Font(name="Calibri", size=10, color="595959")
_WARNING = Font(name="Calibri", size=11, color="9C5700")
_LINK = Font(name="Calibri", size=11, color="0563C1", underline="single")
_HEADER = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
_HEADER_FILL = PatternFill("solid", fgColor=_NAVY)
_HEADER_EDGE = Border(left=Side("thin", color="FFFFFF"))
_RULE = Border(bottom=Side("hair", color="BFBFBF"))
_TEXT = Alignment(horizontal="left", vertical="top", wrap_text=True, indent=1)
_NUMBER = Alignment(horizontal="right", vertical="top", wrap_text=True)
_LINE_POINTS = 15
_POINTS_A_CM = 28.35
_PAGE_POINTS = (510, 740)  # A4 within its margins, with some to spare.
_CM_A_CHARACTER = 0.19
_MOST_ROW_POINTS = 409
_FOOTER_CHARACTERS = 60
_CHART_CHARACTERS = 92  # Within an upright page at full size.


def writable(text: str) -> str:
    """Replace the characters that XML cannot hold."""
    return _UNWRITABLE.sub("\ufffd", text)


def _literal(text: str) -> str:
    """Keep a spreadsheet from reading text such as _x000D_ as a character's code."""
    return _ESCAPE_LIKE.sub("_x005F_", writable(text))


def _number_format(style: Style) -> str:
    if style.decimals is None:
        return "0.0###%" if style.percent else "General"
    digits = ("#,##0" if style.grouped else "0") + ("." + "0" * style.decimals) * (
        style.decimals > 0
    )
    return digits + "%" * style.percent


class Sheet:
    """A worksheet that is filled from the top down, set up to print one page wide."""

    def __init__(self, book: Workbook, name: str, widths: list[float], landscape: bool) -> None:
        self.sheet: Worksheet = book.create_sheet(name)
        self.row = self._top = 1
        self._widths = widths
        self.sheet.sheet_view.showGridLines = False
        self.sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        self.sheet.page_setup.orientation = "landscape" if landscape else "portrait"
        self.sheet.page_setup.paperSize = self.sheet.PAPERSIZE_A4
        self.sheet.page_setup.fitToHeight = 0
        self.sheet.page_margins = PageMargins(0.5, 0.5, 0.5, 0.6, 0.3, 0.3)
        self._widen(len(widths))
        footer: Any = self.sheet.oddFooter
        title = " ".join((book.properties.title or "").split())
        title = title[:_FOOTER_CHARACTERS] + "…" * (len(title) > _FOOTER_CHARACTERS)
        footer.left.text = title.replace("&", "&&")  # A lone & starts a code.
        footer.right.text = "&A, page &P of &N"

    def _widen(self, columns: int) -> None:
        """Make room for a wide table, with more columns like the last."""
        self._widths = self._widths + self._widths[-1:] * (columns - len(self._widths))
        for column, width in enumerate(self._widths, 1):
            self.sheet.column_dimensions[get_column_letter(column)].width = width

    def put(self, column: int, value: str | float) -> SheetCell:
        """Write in the current row. Text stays text, even if it looks like a formula."""
        cell = self.sheet.cell(self.row, column + 1)
        assert isinstance(cell, SheetCell)
        if isinstance(value, str):
            cell.value = _literal(value) or None
            cell.data_type = "s" if value else "n"
        else:
            cell.value = value
        return cell

    def title(self, text: str) -> None:
        self._paragraph(text, _TITLE)

    def finding(self, text: str) -> None:
        self._paragraph(text, _FINDING)

    def prose(self, text: str) -> None:
        self._paragraph(text, _PROSE)

    def heading(self, text: str) -> None:
        self._keep_together(5)
        self._paragraph(text, _HEADING)

    def link(self, row: int, name: str) -> None:
        """Make a row's first cell lead to the sheet of this name."""
        cell = self.sheet.cell(row, 1)
        assert isinstance(cell, SheetCell)
        cell.hyperlink = Hyperlink(cell.coordinate, location=f"'{name}'!A1")
        cell.font = _LINK

    def freeze(self, first: int, last: int, columns: int = 0) -> None:
        """Keep all down to row `last` on the screen, and repeat from `first` on each page."""
        self.sheet.freeze_panes = f"{get_column_letter(columns + 1)}{last + 1}"
        self.sheet.print_title_rows = f"{first}:{last}"

    def note(self, text: str) -> None:
        self._paragraph(text, _NOTE)

    def warning(self, text: str) -> None:
        self._paragraph(f"Warning: {text}", _WARNING)

    def headline(self, title: str, figure: str, meaning: str) -> None:
        self._paragraph(f"{title}: {figure}", _HEADING)
        self.note(meaning)

    def _keep_together(self, rows: int) -> None:
        """Start a new printed page unless `rows` more fit on this one."""
        across, down = _PAGE_POINTS[
            :: -1 if self.sheet.page_setup.orientation == "landscape" else 1
        ]
        page = down * max(1, sum(self._widths) * _CM_A_CHARACTER * _POINTS_A_CM / across)
        sizes = self.sheet.row_dimensions
        heights = (
            sizes[row].height if row in sizes else None for row in range(self._top, self.row)
        )
        used = sum(height or _LINE_POINTS for height in heights)
        if used > page or (used + rows * _LINE_POINTS > page and self.row > self._top + 4):
            self.sheet.row_breaks.append(Break(self.row - 1))
            self._top = self.row

    def chart_ranges(self, table: Table) -> list[Reference]:
        """Write a table for a chart to read, and return a reference to each of its columns."""
        body, columns = self.table(table), range(1, len(table.columns) + 1)
        return [Reference(self.sheet, column, body[0], column, body[-1]) for column in columns]

    def gap(self) -> None:
        self.row += 1

    def _paragraph(self, text: str, font: Font) -> None:
        cell, scale = self.put(0, text), (font.size or 11) / 11
        cell.font, cell.alignment = font, Alignment(wrap_text=True, vertical="top")
        columns = min(len(self._widths), 12)
        self._merge(0, columns)
        lines = math.ceil(
            len(text) * scale * (1.15 if font.bold else 1) / sum(self._widths[:columns])
        )
        self.sheet.row_dimensions[self.row].height = min(
            max(lines, 1) * _LINE_POINTS * max(scale, 1) + 2, _MOST_ROW_POINTS
        )
        self.row += 1

    def _merge(self, first: int, count: int) -> None:
        if count > 1:
            self.sheet.merge_cells(None, self.row, first + 1, self.row, first + count)

    def _end_row(self, texts: list[str], widths: list[float] | None = None) -> None:
        """Size the row, since not every spreadsheet fits a row to its wrapped text."""
        spans = zip(texts, widths or self._widths, strict=False)
        lines = max(math.ceil(len(text) / (width - 2)) for text, width in spans)
        if lines > 1:
            self.sheet.row_dimensions[self.row].height = min(lines * _LINE_POINTS, _MOST_ROW_POINTS)
        self.row += 1

    def _header_cell(self, column: int, text: str, alignment: Alignment) -> SheetCell:
        cell = self.put(column, text)
        cell.font, cell.fill, cell.alignment = _HEADER, _HEADER_FILL, alignment
        return cell

    def header(self, table: Table) -> None:
        if any(column.group for column in table.columns):
            start, texts, widths = 0, [], []
            for group, members in groupby(column.group for column in table.columns):
                count = len(list(members))
                centred = Alignment(horizontal="center", wrap_text=True)
                self._header_cell(start, group, centred).border = _HEADER_EDGE
                self._merge(start, count)
                texts.append(group)
                widths.append(sum(self._widths[start : start + count]))
                start += count
            self._end_row(texts, widths)
        for index, column in enumerate(table.columns):
            self._header_cell(index, column.title, _TEXT if table.is_text(index) else _NUMBER)
        self._end_row([column.title for column in table.columns])

    def table(self, table: Table) -> range:
        """Write a table, and return the rows of its body."""
        self._widen(len(table.columns))
        self._keep_together(min(len(table.rows), 50) + 6)
        self._paragraph(table.title, _HEADING)
        if table.note:
            self.note(table.note)
        self.header(table)
        body = range(self.row, self.row + len(table.rows))
        alignments = [_TEXT if table.is_text(i) else _NUMBER for i in range(len(table.columns))]
        for row in table.rows:
            values = [column.styled(cell) for column, cell in zip(table.columns, row, strict=True)]
            for index, value in enumerate(values):
                cell = self.put(index, value.number if isinstance(value, Styled) else value)
                cell.border, cell.alignment = _RULE, alignments[index]
                if isinstance(value, Styled):
                    cell.number_format = _number_format(value.style)
            self._end_row([value if isinstance(value, str) else "" for value in values])
        self.gap()
        return body

    def chart(self, chart: ChartBase) -> None:
        """Place a chart as wide as the page's columns, and move on below it."""
        rows = math.ceil(chart.height * _POINTS_A_CM / _LINE_POINTS) + 1
        self._keep_together(rows)
        chart.width = min(sum(self._widths[:12]) * _CM_A_CHARACTER, 26)  # type: ignore[assignment]
        self.sheet.add_chart(chart, f"A{self.row}")
        self.row += rows

    def chart_beside(self, chart: ChartBase, top: int) -> None:
        """Place a chart to the right of all that is written. It prints on a page of its own."""
        last = len(self._widths)
        gap, letter = get_column_letter(last + 1), get_column_letter(last + 2)
        self.sheet.column_dimensions[gap].width = 3
        self.sheet.column_dimensions[letter].width = _CHART_CHARACTERS
        chart.width = (_CHART_CHARACTERS - 3) * _CM_A_CHARACTER  # type: ignore[assignment]
        self.sheet.add_chart(chart, f"{letter}{top}")
        bottom = top + math.ceil(chart.height * _POINTS_A_CM / _LINE_POINTS) + 1
        written = f"A1:{get_column_letter(last)}{self.row - 2}"
        self.sheet.print_area = [written, f"{letter}{top}:{letter}{bottom}"]
