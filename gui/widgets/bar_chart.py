"""Drawing Bars on screen."""

import html
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from core.report.figure import Bars
from core.report.table import Style, style_for
from gui.theme import current_theme
from gui.widgets.plot import Plot, series_colour, swatch_text

_GROUP_WIDTH = 0.7


class BarChart(Plot):
    figure: Bars

    def draw(self, figure: Bars) -> None:
        self.figure, sideways = figure, figure.sideways
        self.begin(figure.title, *(("", figure.value_title)[:: -1 if sideways else 1]))
        values, names = (self.axes[side] for side in (("left", "bottom")[:: -1 if sideways else 1]))
        values.percent, names.percent = figure.percent, False
        values.setTicks(None)
        room = 34 if sideways else max(8, 90 // len(figure.categories))
        labels = [
            name if len(name) <= room else f"{name[: room - 1]}…" for name in figure.categories
        ]
        names.setTicks([list(enumerate(labels))])
        metrics = self.fontMetrics()
        self.axes["left"].setWidth(
            max(map(metrics.horizontalAdvance, labels if sideways else ["0" * 9])) + 12
        )
        self.plot.showGrid(x=sideways, y=not sideways, alpha=0.15)
        self.plot.getViewBox().invertY(sideways)
        width, ink = (
            _GROUP_WIDTH / (1 if sideways else len(figure.series)),
            pg.mkPen(current_theme().text),
        )
        for index, series in enumerate(figure.series):
            places = np.arange(len(labels)) + (
                0 if sideways else (index + 0.5) * width - _GROUP_WIDTH / 2
            )
            known = np.isfinite(series.value)
            base = np.full(len(labels), figure.base) if series.base is None else series.base
            along, across = ("y", "x") if sideways else ("x", "y")
            box = {
                along: places[known],
                "height" if sideways else "width": width * 0.9,
                f"{across}0": base[known],
                f"{across}1": series.value[known],
            }
            colour = series_colour(series.colour)
            self.plot.addItem(
                pg.BarGraphItem(**box, brush=series_colour(series.colour, 0.65), pen=colour)
            )
            marks: list[tuple[Any, ...]] = (
                [(places, series.low, places, series.high)] if series.low is not None else []
            )
            for level, reach in ((series.low, 0.15), (series.high, 0.15), (series.middle, 0.45)):
                if level is not None:
                    marks.append((places - reach * width, level, places + reach * width, level))
            # A box with no height is all lines, so they take its colour.
            is_flat = series.middle is not None and np.allclose(base[known], series.value[known])
            pen = pg.mkPen(colour, width=2) if is_flat else ink
            for mark in marks:
                first, second = (np.column_stack(mark[n::2])[known].ravel() for n in (0, 1))
                line = (second, first) if sideways else (first, second)
                self.plot.addItem(pg.PlotCurveItem(*line, connect="pairs", pen=pen))
        dotted = pg.mkPen(current_theme().muted, style=Qt.PenStyle.DotLine)
        self.plot.addItem(pg.InfiniteLine(figure.base, angle=90 if sideways else 0, pen=dotted))
        low, high = figure.extent()
        ranges = (-0.5, len(labels) - 0.5), (low, high) if high > low else (low - 0.01, high + 0.01)
        self.plot.setRange(xRange=ranges[sideways], yRange=ranges[not sideways], padding=0.04)
        keys = [
            swatch_text("█", series_colour(each.colour, 0.65), each.name) for each in figure.series
        ]
        self.show_legend(keys + [f"<i>{html.escape(figure.caption)}</i>"] * bool(figure.caption))

    def values_at(self, x: float, y: float = 0) -> str:
        figure = self.figure
        index = min(max(round(y if figure.sideways else x), 0), len(figure.categories) - 1)
        lines = [f"<b>{html.escape(figure.categories[index])}</b>"]
        for each in figure.series:
            shown = (each.low, each.base, each.middle, each.value, each.high)
            numbers = [float(values[index]) for values in shown if values is not None]
            style = Style(3, percent=True) if figure.percent else style_for(numbers)
            name = swatch_text("■", series_colour(each.colour), each.name)
            lines.append(f"{name}: {' · '.join(map(style.text, numbers))}")
        return "<br>".join(lines)
