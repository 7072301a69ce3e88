"""Writing text and tables down a worksheet."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from openpyxl import Workbook
from openpyxl.cell import Cell as SheetCell
from openpyxl.chart._chart import ChartBase
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break, RowBreak
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from ..exhibit import Headline
from ..table import Style, Styled, Table
from .cells import Cells, Look, Value

_NAVY = "1F3A5F"
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_TITLE = Look(Font(name="Calibri", size=16, bold=True, color=_NAVY), _WRAPPED)
_HEADING = Look(Font(name="Calibri", size=12, bold=True, color=_NAVY), _WRAPPED)
_FINDING = Look(Font(name="Calibri", size=11, bold=True), _WRAPPED)
_PROSE = Look(Font(name="Calibri", size=11), _WRAPPED)
_NOTE = Look(Font(name="Calibri", size=10, color="595959"), _WRAPPED)
_WARNING = Look(Font(name="Calibri", size=11, color="9C5700"), _WRAPPED)
_LINK = Font(name="Calibri", size=11, color="0563C1", underline="single")
_RULE = Border(bottom=Side("hair", color="BFBFBF"))
_TEXT = Look(None, Alignment(horizontal="left", vertical="top", wrap_text=True, indent=1), _RULE)
_NUMBER = Look(None, Alignment(horizontal="right", vertical="top", wrap_text=True), _RULE)
_GROUP_HEADER = Look(
    Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
    Alignment(horizontal="center", wrap_text=True),
    Border(left=Side("thin", color="FFFFFF")),
    PatternFill("solid", fgColor=_NAVY),
)
_TEXT_HEADER = replace(_GROUP_HEADER, alignment=_TEXT.alignment, border=None)
_NUMBER_HEADER = replace(_TEXT_HEADER, alignment=_NUMBER.alignment)
_TINT = PatternFill("solid", fgColor="EDF2F7")
_CARD = Alignment(wrap_text=True, vertical="top", horizontal="left", indent=1)
_CARD_EDGE = Border(left=Side("thick", color="FFFFFF"))
_CARD_LOOKS = [
    Look(font, _CARD, _CARD_EDGE, _TINT) for font in (_PROSE.font, _TITLE.font, _NOTE.font)
]
_EMU_A_CHARACTER = 7 * 9525
_EMPTY_CELL = "ZZ1"
_LINE_POINTS = 15
_POINTS_A_CM = 28.35
_PAGE_POINTS = (510, 740)  # A4 within its margins, with some to spare.
_CM_A_CHARACTER = 0.19
_MOST_ROW_POINTS = 409
_MOST_PAGE_BREAKS = 1023  # Past these, Excel breaks the pages itself.
_FOOTER_CHARACTERS = 60
_CHART_CHARACTERS = 92  # Within an upright page at full size.


def number_format(style: Style) -> str:
    if style.decimals is None:
        return "0.0###%" if style.percent else "General"
    digits = ("#,##0" if style.grouped else "0") + ("." + "0" * style.decimals) * (
        style.decimals > 0
    )
    return digits + "%" * style.percent


@cache
def _formatted(look: Look, style: Style) -> Look:
    return replace(look, number_format=number_format(style))


class Sheet:
    """A worksheet that is filled from the top down, set up to print one page wide."""

    def __init__(self, book: Workbook, name: str, widths: list[float], landscape: bool) -> None:
        self.sheet: Worksheet = book.create_sheet(name)
        self.cells = Cells(self.sheet)
        self.row = self._top = 1
        self._widths: list[float] = []
        self.sheet.sheet_view.showGridLines = False
        self.sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        self.sheet.page_setup.orientation = "landscape" if landscape else "portrait"
        self.sheet.page_setup.paperSize = self.sheet.PAPERSIZE_A4
        self.sheet.page_setup.fitToHeight = 0
        self.sheet.page_margins = PageMargins(0.5, 0.5, 0.5, 0.6, 0.3, 0.3)
        self._add_columns(widths)
        footer: Any = self.sheet.oddFooter
        title = " ".join((book.properties.title or "").split())
        title = title[:_FOOTER_CHARACTERS] + "…" * (len(title) > _FOOTER_CHARACTERS)
        footer.left.text = title.replace("&", "&&")  # A lone & starts a code.
        footer.right.text = "&A, page &P of &N"

    def _add_columns(self, widths: list[float]) -> None:
        for width in widths:
            self._widths.append(width)
            self.sheet.column_dimensions[get_column_letter(len(self._widths))].width = width

    def add_row(self, values: Sequence[Value], looks: Sequence[Look]) -> None:
        """Write a row and move on. Text stays text, even if it looks like a formula."""
        self.cells.rows[self.row] = values, looks
        self.row += 1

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
        values, (first, *others) = self.cells.rows[row]
        self.cells.rows[row] = values, [replace(first, font=_LINK), *others]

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

    def cards(self, headlines: Sequence[Headline]) -> None:
        """Set headlines side by side, on spans of columns that are as even as can be."""
        if not headlines:
            return
        edges = np.cumsum([0, *self._widths])
        starts = [0]
        for place in range(1, len(headlines)):
            nearest = int(np.abs(edges - edges[-1] * place / len(headlines)).argmin())
            room = len(self._widths) - len(headlines) + place
            starts.append(min(max(nearest, starts[-1] + 1), room))
        spans = list(pairwise([*starts, len(self._widths)]))
        for texts, look in zip(zip(*headlines, strict=True), _CARD_LOOKS, strict=True):
            scale = (look.font.size or 11) / 11 if look.font else 1
            values: list[Value] = []
            lines = 1
            for text, (start, stop) in zip(texts, spans, strict=True):
                self._merge(start, stop - start)
                # A line may break after a hyphen, and leave a loss looking like a gain.
                values += [
                    re.sub(r"(?<= )-(?=\d)", "\N{MINUS SIGN}", text),
                    *[""] * (stop - start - 1),
                ]
                lines = max(lines, math.ceil(len(text) * scale / (edges[stop] - edges[start] - 3)))
            self._set_height(lines * _LINE_POINTS * scale + 3)
            self.add_row(values, [look] * len(values))

    def filter(self, body: range, columns: int) -> None:
        last = f"{get_column_letter(columns)}{body.stop - 1}"
        self.sheet.auto_filter.ref = f"A{body.start - 1}:{last}"

    def leave_unprinted(self) -> None:
        """Print one empty cell. Spreadsheets drop such pages, at least at a workbook's end."""
        self.sheet.print_area = _EMPTY_CELL
        self.sheet._print_rows = None  # type: ignore[attr-defined]  # Or the page is not blank.
        self.sheet.sheet_properties.tabColor = "BFBFBF"

    def fit_on_one_page(self) -> None:
        self.sheet.row_breaks = RowBreak()
        self.sheet.page_setup.fitToHeight = 1

    def pages(self) -> float:
        """Return the printed pages that the rows so far would fill."""
        return self._points_from(1) / self._page_points()

    def _page_points(self) -> float:
        across, down = _PAGE_POINTS[
            :: -1 if self.sheet.page_setup.orientation == "landscape" else 1
        ]
        return down * max(1, sum(self._widths) * _CM_A_CHARACTER * _POINTS_A_CM / across)

    def _points_from(self, top: int) -> float:
        return sum(self.cells.heights.get(row, _LINE_POINTS) for row in range(top, self.row))

    def _keep_together(self, rows: int) -> None:
        """Start a new printed page unless `rows` more fit on this one."""
        page, used = self._page_points(), self._points_from(self._top)
        if used > page or (used + rows * _LINE_POINTS > page and self.row > self._top + 4):
            if len(self.sheet.row_breaks) < _MOST_PAGE_BREAKS:
                self.sheet.row_breaks.append(Break(self.row - 1))
            self._top = self.row

    def gap(self) -> None:
        self.row += 1

    def _paragraph(self, text: str, look: Look) -> None:
        font = look.font
        assert font is not None
        scale = (font.size or 11) / 11
        columns = min(len(self._widths), 14)
        self._merge(0, columns)
        lines = math.ceil(
            len(text) * scale * (1.15 if font.bold else 1) / sum(self._widths[:columns])
        )
        self._set_height(max(lines, 1) * _LINE_POINTS * max(scale, 1) + 2)
        self.add_row([text], [look])

    def _set_height(self, points: float) -> None:
        self.cells.heights[self.row] = min(points, _MOST_ROW_POINTS)

    def _merge(self, first: int, count: int) -> None:
        if count > 1:
            # Not `merge_cells`, which checks each range against all the others.
            merged = CellRange(None, first + 1, self.row, first + count, self.row)
            self.sheet.merged_cells.ranges.add(merged)

    def _fit_row(self, values: Sequence[Value], widths: list[float]) -> None:
        """Size the row, since not every spreadsheet fits a row to its wrapped text."""
        spans = zip(values, widths, strict=False)
        lines = [len(text) / (width - 2) for text, width in spans if isinstance(text, str)]
        if max(lines, default=0) > 1:
            self._set_height(math.ceil(max(lines)) * _LINE_POINTS)

    def header(self, table: Table) -> None:
        if any(column.group for column in table.columns):
            spread: list[str] = []
            groups, widths = [], []
            for group, members in groupby(column.group for column in table.columns):
                start, count = len(spread), len(list(members))
                self._merge(start, count)
                spread += [group] + [""] * (count - 1)
                groups.append(group)
                widths.append(sum(self._widths[start : start + count]))
            self._fit_row(groups, widths)
            self.add_row(spread, [_GROUP_HEADER] * len(spread))
        titles = [column.title for column in table.columns]
        looks = [_TEXT_HEADER if table.is_text(i) else _NUMBER_HEADER for i in range(len(titles))]
        self._fit_row(titles, self._widths)
        self.add_row(titles, looks)

    def passages(self, table: Table) -> range:
        """Write a table of names and long texts, each of which runs across the page."""
        self.heading(table.title)
        body = range(self.row, self.row + len(table.rows))
        for name, text in table.rows:
            values = [str(name), str(text), *[""] * (len(self._widths) - 2)]
            self._merge(1, len(values) - 1)
            self._fit_row(values, [self._widths[0], sum(self._widths[1:])])
            self.add_row(values, [_TEXT] * len(values))
        self.gap()
        return body

    def table(self, table: Table, runs_on: bool = False) -> range:
        """Write a table, and return the rows of its body. Its last column may fill the page."""
        self._add_columns(self._widths[-1:] * (len(table.columns) - len(self._widths)))
        self._keep_together(min(len(table.rows), 50) + 6)
        self._paragraph(table.title, _HEADING)
        if table.note:
            self.note(table.note)
        last, widths = len(table.columns) - 1, self._widths
        spare = [""] * (len(widths) - last - 1) * runs_on
        if spare:
            widths = [*widths[:last], sum(widths[last:])]
        self._merge(last, len(spare) + 1)
        self.header(table)
        body = range(self.row, self.row + len(table.rows))
        plain = [_TEXT if table.is_text(i) else _NUMBER for i in range(len(table.columns))]
        usual = [_formatted(plain[i], column.style) for i, column in enumerate(table.columns)]
        for row in table.rows:
            values: list[Value] = []
            looks = []
            for cell, bare, numeric in zip(row, plain, usual, strict=True):
                if isinstance(cell, Styled):
                    values.append(cell.number)
                    looks.append(_formatted(bare, cell.style))
                else:
                    values.append(cell)
                    looks.append(bare if cell is None or isinstance(cell, str) else numeric)
            self._merge(last, len(spare) + 1)
            self._fit_row(values, widths)
            self.add_row([*values, *spare], looks + looks[-1:] * len(spare))
        self.gap()
        return body

    def chart(self, chart: ChartBase) -> None:
        """Place a chart as wide as the page's columns, and move on below it."""
        rows = math.ceil(chart.height * _POINTS_A_CM / _LINE_POINTS) + 1
        self._keep_together(rows)
        chart.width = min(sum(self._widths[:12]) * _CM_A_CHARACTER, 26)  # type: ignore[assignment]
        self.sheet.add_chart(chart, f"A{self.row}")
        self.row += rows

    def charts_abreast(self, charts: Sequence[ChartBase], rows: int) -> None:
        """Share the page's width among charts. Their corners are tied to cells, to print truly."""
        edges = np.cumsum([0, *self._widths])

        def corner(share: float, row: int) -> AnchorMarker:
            at = min(share, 0.998) * edges[-1]
            column = int(np.searchsorted(edges, at, "right")) - 1
            offset = int((at - edges[column]) * _EMU_A_CHARACTER)
            return AnchorMarker(col=column, colOff=offset, row=row - 1)

        for place, chart in enumerate(charts):
            left, right = place / len(charts), (place + 1) / len(charts)
            ends = corner(left, self.row), corner(right, self.row + rows)
            chart.anchor = TwoCellAnchor("twoCell", *ends)  # type: ignore[assignment]
            self.sheet.add_chart(chart)
        self.row += rows

    def chart_beside(self, chart: ChartBase, top: int) -> int:
        """Place a chart to the right of all that is written, and return the row below it."""
        last = len(self._widths)
        gap, letter = get_column_letter(last + 1), get_column_letter(last + 2)
        self.sheet.column_dimensions[gap].width = 3
        self.sheet.column_dimensions[letter].width = _CHART_CHARACTERS
        chart.width = (_CHART_CHARACTERS - 3) * _CM_A_CHARACTER  # type: ignore[assignment]
        self.sheet.add_chart(chart, f"{letter}{top}")
        bottom = top + math.ceil(chart.height * _POINTS_A_CM / _LINE_POINTS) + 1
        written = f"A1:{get_column_letter(last)}{self.row - 2}"
        self.sheet.print_area = [written, f"{letter}1:{letter}{bottom}"]
        return bottom
