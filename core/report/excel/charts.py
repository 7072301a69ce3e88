"""Figures as native Excel charts, which read their numbers from a sheet of the workbook."""

import re
from typing import Any

import numpy as np
from openpyxl import Workbook
from openpyxl.chart import AreaChart, LineChart, Reference, ScatterChart, Series
from openpyxl.chart._chart import ChartBase
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.title import title_maker
from openpyxl.drawing.colors import ColorChoice, SchemeColor
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, ParagraphProperties
from openpyxl.writer.theme import theme_xml

from ...arrays import Floats
from ..figure import PALETTE, Bars, Figure, Line, colour_code
from ..table import Column, Table
from .bar_charts import bar_chart
from .sheet import Sheet, writable

_HEIGHT_CM = 10.0
_CM_A_KEY = 0.4  # Or a long legend squeezes the plot.
_EMU_A_POINT = 12700


def chart_data_sheet(book: Workbook) -> Sheet:
    """Make a workbook ready for charts, and return the sheet that keeps their numbers."""
    # Only a theme colour can be made translucent, so the theme takes our palette.
    theme = re.sub(
        r'(<a:accent(\d)>\s*<a:srgbClr val=")\w+',
        lambda accent: accent[1] + PALETTE[int(accent[2]) - 1],
        theme_xml,
    )
    book.loaded_theme = theme.encode()
    data = Sheet(book, "Chart data", [18] * 8, landscape=False)
    data.title("The numbers behind the charts")
    data.freeze(1, 1)
    return data


def draw_chart(figure: Figure | Bars, data: Sheet) -> ChartBase:
    if isinstance(figure, Bars):
        chart, titles = bar_chart(figure, data), (figure.caption, figure.value_title)
        if figure.base:
            titles = figure.caption, f"{figure.value_title}: change from the study as it stands"
    else:
        # An area chart spaces its x values evenly, whatever they are.
        even = np.allclose(np.diff(figure.x, 2), 0)
        chart = _banded(figure, data) if figure.bands and even else _scattered(figure, data)
        titles = figure.x_title, figure.y_title
        chart.x_axis.crosses = chart.y_axis.crosses = "min"
        chart.y_axis.scaling.logBase = 10 if figure.log else None
    chart.title = _title(figure.title, 12)
    keys = 0 if isinstance(figure, Bars) else len(figure.lines) + len(figure.bands)
    chart.height = _HEIGHT_CM + min(max(keys - 4, 0) * _CM_A_KEY, _HEIGHT_CM / 2)
    chart.roundedCorners = False
    chart.legend.position = "b"
    for axis, text in zip((chart.x_axis, chart.y_axis), titles, strict=True):
        axis.title = _title(text, 10) if text else None
        axis.delete = False
    chart.x_axis.majorGridlines = None
    chart.y_axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E3E3E3"))
    low, high = figure.extent()
    percent = "0%" if high - low > 0.1 else "0.0%" if high - low > 0.01 else "0.00%"
    plain = "#,##0" if high - low >= 1000 and not getattr(figure, "log", False) else "General"
    chart.y_axis.number_format = percent if figure.percent else plain
    result: ChartBase = chart
    return result


def _store(data: Sheet, figure: Figure, columns: list[tuple[str, Floats]]) -> list[Reference]:
    """Write x and then `columns`, and return a reference to each."""
    titles = [figure.x_title, *(title for title, _ in columns)]
    values = np.column_stack([figure.x, *(values for _, values in columns)])
    if figure.log:
        values[:, 1:] = np.where(values[:, 1:] > 0, values[:, 1:], np.nan)
    return data.chart_ranges(Table(figure.title, list(map(Column, titles)), values.tolist()))


def _scattered(figure: Figure, data: Sheet) -> Any:
    lines = [*figure.lines] + [
        Line(f"{band.name}: {end}", y, band.colour, "thin")
        for band in figure.bands
        for end, y in (("from", band.low), ("to", band.high))
    ]
    x, *columns = _store(data, figure, [(line.name, line.y) for line in lines])
    chart: Any = ScatterChart()
    for line, y in zip(lines, columns, strict=True):
        chart.series.append(_drawn(Series(y, x, title=writable(line.name)), line))
    # Ticks count from the axis's start, so that must be a round number.
    unit = 10 ** np.floor(np.log10(np.ptp(figure.x) / 2 or 1))
    chart.x_axis.scaling.min = round(np.floor(figure.x[0] / unit) * unit, 12)
    chart.x_axis.scaling.max = figure.x[-1]
    return chart


def _banded(figure: Figure, data: Sheet) -> Any:
    """Excel has no bands: stack an unfilled step to each one's foot, then its height."""
    stack, top = [], np.zeros(len(figure.x))
    for band in figure.bands:
        known = np.isfinite(band.low + band.high)
        low = np.interp(figure.x, figure.x[known], band.low[known]) if known.any() else top
        high = np.where(known, band.high, low)
        stack += [(f"Step to {band.name}", low - top), (f"Height of {band.name}", high - low)]
        top = high
    x, *columns = _store(data, figure, stack + [(line.name, line.y) for line in figure.lines])
    chart: Any = AreaChart(grouping="stacked")
    for band in figure.bands:
        step, height = Series(columns.pop(0)), Series(columns.pop(0), title=writable(band.name))
        step.graphicalProperties = GraphicalProperties(noFill=True)
        accent: Any = f"accent{band.colour % len(PALETTE) + 1}"
        tint: Any = SchemeColor(val=accent, alpha=round(band.opacity * 100_000))
        height.graphicalProperties = GraphicalProperties(solidFill=ColorChoice(schemeClr=tint))
        step.graphicalProperties.ln = height.graphicalProperties.ln = LineProperties(noFill=True)
        chart.legend.legendEntry.append(LegendEntry(idx=len(chart.series), delete=True))
        chart.series += [step, height]
    chart.set_categories(x)
    chart.y_axis.crossBetween = "midCat"
    chart.x_axis.tickLblSkip = chart.x_axis.tickMarkSkip = 5 if len(figure.x) > 15 else 1
    if figure.stacked and figure.percent:
        chart.y_axis.scaling.max = 1
    if figure.lines:
        lines: Any = LineChart()
        for line, y in zip(figure.lines, columns, strict=True):
            lines.series.append(_drawn(Series(y, title=writable(line.name)), line))
        lines.set_categories(x)
        chart += lines
    return chart


def _drawn(series: Any, line: Line) -> Any:
    colour = colour_code(line.colour)
    series.smooth = False
    if line.style == "points":
        series.marker.symbol, series.marker.size = "circle", 4
        series.marker.graphicalProperties = GraphicalProperties(solidFill=colour)
        series.marker.graphicalProperties.ln = LineProperties(noFill=True)
        series.graphicalProperties.line = LineProperties(noFill=True)
    else:
        series.marker.symbol = "none"
        series.graphicalProperties.line = LineProperties(
            solidFill=colour,
            w=_EMU_A_POINT * (2 if line.style == "solid" else 1),
            prstDash="dash" if line.style == "dashed" else "solid",
        )
    return series


def _title(text: str, points: int) -> Any:
    title: Any = title_maker(writable(text))
    title.overlay = False
    font = CharacterProperties(sz=points * 100, b=points > 10)
    for paragraph in title.tx.rich.p:
        paragraph.pPr = ParagraphProperties(defRPr=font)
        for run in paragraph.r:
            run.rPr = font
    return title
