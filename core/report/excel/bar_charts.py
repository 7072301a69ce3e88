"""Bars as native Excel charts. Boxes and floating bars are stacks on an unseen foot."""

from typing import Any

import numpy as np
from openpyxl.chart import BarChart, Reference, Series
from openpyxl.chart.data_source import AxDataSource, NumDataSource, NumRef, StrRef
from openpyxl.chart.error_bar import ErrorBars
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties

from ...arrays import Floats
from ..figure import Bars, BarSeries, colour_code
from ..table import Column, Table
from .chart_data import ChartData
from .chart_frame import series_name, stroke

# The parts of a series, as they end the titles of its columns. A plain bar is all top.
_FOOT, _LOWER_HALF, _TOP = " (foot)", " (lower half)", ""
_BELOW_ZERO = " (below zero)"
_DOWN, _UP = " (whisker down)", " (whisker up)"
# As the standard orders them. openpyxl puts minus before plus.
_WHISKER_PARTS = ("errDir", "errBarType", "errValType", "noEndCap", "plus", "minus", "spPr")


def _parts(series: BarSeries, base: float) -> dict[str, Floats]:
    """Return the length of each piece of the stack, and of each whisker."""
    parts = {_TOP: series.value - base}
    if series.base is not None and series.middle is not None:
        parts = {
            _FOOT: series.base,
            _LOWER_HALF: series.middle - series.base,
            _TOP: series.value - series.middle,
        }
    elif series.base is not None:
        # Excel stacks up and down from zero apart, so a bar that crosses it is in two pieces.
        low, high = np.sort([series.base, series.value], axis=0)
        parts = {
            _FOOT: np.clip(0.0, low, high),
            _BELOW_ZERO: np.minimum(low, 0) - np.minimum(high, 0),
            _TOP: np.maximum(high, 0) - np.maximum(low, 0),
        }
    if series.low is not None and series.high is not None:
        parts[_DOWN] = (series.value if series.base is None else series.base) - series.low
        parts[_UP] = series.high - series.value
    return parts


def _store(figure: Bars, data: ChartData) -> tuple[Reference, list[dict[str, Reference]]]:
    """Write the numbers. Return references to the categories, and to each series' parts."""
    categories, parts = figure.categories, [_parts(each, figure.base) for each in figure.series]
    if figure.has_boxes:  # Stacks cannot be clustered, so each box gets a category of its own.
        categories = [f"{name}: {each.name}" for name in categories for each in figure.series]
        for index, own in enumerate(parts):
            for part, lengths in own.items():
                own[part] = np.full(len(categories), np.nan)
                own[part][index :: len(parts)] = lengths
    columns, values = [Column("")], []
    for each, own in zip(figure.series, parts, strict=True):
        columns += [Column(each.name + part) for part in own]
        values += [lengths.tolist() for lengths in own.values()]
    rows = list(zip(categories, *values, strict=True))
    names, *ranges = data.ranges(Table(figure.title, columns, rows))
    return names, [{part: ranges.pop(0) for part in own} for own in parts]


def _piece(each: BarSeries, part: str, ranges: dict[str, Reference]) -> Any:
    series: Any = Series(ranges[part], title=series_name(each.name))
    series.invertIfNegative = False
    series.graphicalProperties = (
        GraphicalProperties(noFill=True)
        if part == _FOOT
        else GraphicalProperties(
            solidFill=colour_code(each.colour), ln=LineProperties(solidFill="FFFFFF")
        )
    )
    if _UP in ranges and part != _LOWER_HALF:
        kind: Any = "minus" if part == _FOOT else "plus" if _FOOT in ranges else "both"
        plus, minus = (NumDataSource(NumRef(str(ranges[side]))) for side in (_UP, _DOWN))
        # The values' direction is y, even where the bars lie down.
        series.errBars = ErrorBars("y", kind, "cust", False, plus, minus, spPr=stroke("000000"))
        series.errBars.__elements__ = _WHISKER_PARTS
    return series


def bar_chart(figure: Bars, data: ChartData) -> Any:
    categories, parts = _store(figure, data)
    is_stacked = figure.has_boxes or figure.floats
    chart: Any = BarChart(grouping="stacked" if is_stacked else "clustered", gapWidth=60)
    chart.type = "bar" if figure.sideways else "col"
    chart.overlap = 100 if is_stacked or figure.sideways else 0
    for each, ranges in zip(figure.series, parts, strict=True):
        for part in (name for name in ranges if name not in (_DOWN, _UP)):
            if part != _TOP:
                chart.legend.legendEntry.append(LegendEntry(idx=len(chart.series), delete=True))
            series = _piece(each, part, ranges)
            series.cat = AxDataSource(strRef=StrRef(str(categories)))
            chart.series.append(series)
    chart.x_axis.tickLblPos, chart.y_axis.crossBetween = "low", "between"
    if figure.sideways:
        chart.x_axis.scaling.orientation, chart.y_axis.crosses = "maxMin", "max"
    return chart
