"""A workbook that is filled sheet by sheet."""

import re
from pathlib import Path

import numpy as np
from openpyxl import Workbook
from openpyxl.formatting.rule import ColorScaleRule
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import RowBreak

from core.files import replacing
from core.report.charts import Charts
from core.report.exhibit import NOTES_TITLE, Exhibit
from core.report.figure import HEAT_COLOURS, HeatMap
from core.report.sheet import Sheet, writable
from core.report.table import PERCENT, Column, Style, Table

_LEAST_PAGE_WIDTH = 115
_PORTRAIT_WIDTH = 165


def _widths(tables: list[Table]) -> list[float]:
    """Fit the columns to the tables' text, and fill out the page for the charts."""
    widths: list[float] = []
    for table in tables:
        for index, column in enumerate(table.columns):
            texts = [column.text(row[index]) for row in table.rows] + column.title.split()
            width = min(max(map(len, texts), default=0) + 4, 56 if table.is_text(index) else 32)
            widths[index : index + 1] = [max([width, 10, *widths[index : index + 1]])]
    while sum(widths) < _LEAST_PAGE_WIDTH:
        widths.append(12)
    return widths


def _grid(heat_map: HeatMap) -> Table:
    style = PERCENT if heat_map.percent else Style(4 if heat_map.scale == "log" else 2)
    columns = [
        Column(heat_map.y_title),
        *(Column(x, style, heat_map.x_title) for x in heat_map.x_labels),
    ]
    rows = [
        [y, *values] for y, values in zip(heat_map.y_labels, heat_map.values.tolist(), strict=True)
    ]
    return Table(heat_map.title, columns, rows)


class Book:
    def __init__(self, title: str) -> None:
        self.workbook = Workbook()
        self.workbook.remove(self.workbook.worksheets[0])
        self.workbook.properties.creator = "Lifepool"
        self.workbook.properties.title = writable(title)
        self._charts = Charts(self.workbook)

    def sheet(self, name: str, widths: list[float]) -> Sheet:
        """Add a sheet, under the nearest name that Excel allows."""
        stem = re.sub(r"[\\/*?:\[\]']", " ", writable(name))[:27].strip() or "Sheet"
        taken = [each.casefold() for each in self.workbook.sheetnames]
        names = (stem if n == 1 else f"{stem} {n}" for n in range(1, len(taken) + 2))
        name = next(each for each in names if each.casefold() not in taken)
        return Sheet(self.workbook, name, widths, landscape=sum(widths) > _PORTRAIT_WIDTH)

    def add(self, exhibit: Exhibit, name: str = "") -> Sheet:
        maps = {figure: _grid(figure) for figure in exhibit.figures if isinstance(figure, HeatMap)}
        sheet = self.sheet(name or exhibit.title, _widths([*exhibit.tables, *maps.values()]))
        sheet.title(exhibit.title)
        for finding in exhibit.findings:
            sheet.finding(finding)
        for note in exhibit.notes:
            sheet.note(note)
        for warning in exhibit.warnings:
            sheet.warning(warning)
        for headline in exhibit.headlines:
            sheet.headline(f"{headline.title}: {headline.figure}", headline.meaning)
        for figure in exhibit.figures:
            if not isinstance(figure, HeatMap):
                sheet.chart(self._charts.draw(figure))
            else:
                _shade(sheet, sheet.table(maps[figure]), figure)
        for table in exhibit.tables:
            sheet.table(table)
        return sheet

    def add_page(self, exhibit: Exhibit, name: str) -> None:
        """Add a handout that prints on one page, with its notes last."""
        sheet = self.sheet(name, [max(width, 13) for width in _widths(list(exhibit.tables))[:9]])
        sheet.title(exhibit.title)
        for finding in exhibit.findings:
            sheet.finding(finding)
        for warning in exhibit.warnings:
            sheet.warning(warning)
        for headline in exhibit.headlines:
            sheet.headline(f"{headline.title}: {headline.figure}", headline.meaning)
        for figure in exhibit.figures:
            assert not isinstance(figure, HeatMap)
            sheet.chart(self._charts.draw(figure))
        for table in exhibit.tables:
            sheet.table(table)
        if exhibit.notes:
            sheet.finding(NOTES_TITLE)
        for note in exhibit.notes:
            sheet.note(note)
        sheet.sheet.row_breaks = RowBreak()
        sheet.sheet.page_setup.fitToHeight = 1

    def save(self, path: Path) -> None:
        self.workbook.move_sheet(self._charts.data.sheet, len(self.workbook.worksheets) - 1)
        with replacing(path) as scratch:
            self.workbook.save(scratch)


def _shade(sheet: Sheet, rows: range, heat_map: HeatMap) -> None:
    low, high = heat_map.limits()
    middle = np.sqrt(low * high) if heat_map.scale == "log" else (low + high) / 2
    colours = HEAT_COLOURS["signed" if heat_map.scale == "signed" else "light"]
    ends = [
        part for pair in zip((low, middle, high), colours, strict=True) for part in ("num", *pair)
    ]
    cells = f"B{rows[0]}:{get_column_letter(len(heat_map.x_labels) + 1)}{rows[-1]}"
    sheet.sheet.conditional_formatting.add(cells, ColorScaleRule(*ends))  # type: ignore[no-untyped-call]
