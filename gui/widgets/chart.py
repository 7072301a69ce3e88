"""Drawing a Figure on screen."""

import html
import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QLabel

from core.arrays import Floats
from core.report.figure import Band, Figure, Line, colour_code
from core.report.table import PERCENT, style_for
from gui.theme import current_theme
from gui.widgets.basics import Card

_GLYPHS = {"solid": "━", "thin": "─", "dashed": "╍", "points": "●"}
_MANY_POINTS = 400


def _colour(index: int, opacity: float = 1.0) -> QColor:
    colour = QColor(f"#{colour_code(index)}")
    colour.setAlphaF(opacity)
    return colour


def _key(glyph: str, colour: QColor, name: str) -> str:
    """Make a legend entry that a line break cannot split."""
    text = html.escape(name if len(name) <= 70 else f"{name[:69]}…").replace(" ", "&nbsp;")
    code = colour.name(QColor.NameFormat.HexArgb)
    return f'<span style="color:{code}">{glyph}</span>&nbsp;{text}'


class _Axis(pg.AxisItem):  # type: ignore[misc]
    """Ticks in plain numbers: no SI prefixes, and no powers of ten on a log scale."""

    percent = False
    logarithmic = False

    def tickValues(self, low: float, high: float, size: float) -> Any:
        if not self.logarithmic or high - low < 0.7:
            return super().tickValues(low, high, size)[:2]
        digits = (1, 2, 5) if (high - low) * 60 < size else (1,)
        every = max(1, math.ceil((high - low) * 20 / max(size, 1)))
        powers = range(math.floor(low), math.ceil(high) + 1, every)
        return [(1.0, [power + math.log10(digit) for power in powers for digit in digits])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        numbers = [float(f"{10**value:.3g}") for value in values] if self.logarithmic else values
        if self.percent:
            return [f"{round(100 * number, 10):z,.8g}%" for number in numbers]
        grouping = "," if self.orientation == "left" else ""  # Years take no thousands mark.
        return [f"{round(number, 12):z{grouping}.10g}" for number in numbers]


class Chart(Card):
    """A titled chart with a legend, and a read-out of the values under the pointer."""

    def __init__(self) -> None:
        self.figure: Figure | None = None
        self._axes = {side: _Axis(side) for side in ("left", "bottom")}
        self._plot = pg.PlotWidget(axisItems=self._axes, enableMenu=False, background=None)
        self._legend = QLabel()
        self._legend.setTextFormat(Qt.TextFormat.RichText)
        self._legend.setWordWrap(True)
        self._legend.setMinimumWidth(1)
        super().__init__("", self._legend, self._plot)
        self.body.setStretchFactor(self._plot, 1)
        self.body.setSpacing(2)
        self._plot.setMinimumHeight(70)
        self._plot.setMouseEnabled(False, False)
        self._plot.hideButtons()
        self._plot.showGrid(x=False, y=True, alpha=0.15)
        self._plot.viewport().setAutoFillBackground(False)
        self._axes["left"].setWidth(self.fontMetrics().horizontalAdvance("0") * 10)
        for axis in self._axes.values():
            axis.enableAutoSIPrefix(False)
            axis.setStyle(hideOverlappingLabels=False, maxTickLevel=1)
        self._plot.getPlotItem().layout.setContentsMargins(0, 6, 10, 0)
        self._readout = QLabel(self._plot)
        self._readout.setTextFormat(Qt.TextFormat.RichText)
        self._readout.setProperty("role", "readout")
        self._readout.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._readout.hide()
        self._plot.scene().sigMouseMoved.connect(self._read_out)

    def draw(self, figure: Figure) -> None:
        self.figure = figure
        self.heading.setText(figure.title)
        self.setAccessibleName(figure.title)
        self._readout.hide()
        self._plot.clear()
        theme = current_theme()
        self._plot.setBackground(theme.surface)
        for side, title in (("left", figure.y_title), ("bottom", figure.x_title)):
            self._axes[side].setPen(theme.muted)
            self._axes[side].setTextPen(theme.muted)
            self._axes[side].setLabel(html.escape(title) or None, color=theme.muted)
        left = self._axes["left"]
        left.percent, left.logarithmic, left.picture = figure.percent, figure.log, None
        for band in figure.bands:
            self._draw_band(figure.x, band)
        for line in figure.lines:
            self._draw_line(figure.x, line)
        self._frame(figure)
        keys = [
            (line.colour, _key(_GLYPHS[line.style], _colour(line.colour), line.name))
            for line in figure.lines
        ]
        keys += [
            (band.colour, _key("█", _colour(band.colour, max(0.3, band.opacity)), band.name))
            for band in figure.bands
        ]
        self._legend.setText(
            " &nbsp;&nbsp; ".join(key for _, key in sorted(keys, key=lambda k: k[0]))
        )
        self._legend.setVisible(len(keys) > 1)

    def _scaled(self, values: Floats) -> Floats:
        if self.figure is None or not self.figure.log:
            return values
        return np.log10(np.where(values > 0, values, np.nan))

    def _frame(self, figure: Figure) -> None:
        series = [line.y for line in figure.lines]
        series += [edge for band in figure.bands for edge in (band.low, band.high)]
        values = self._scaled(np.concatenate([*series, np.zeros(int(figure.from_zero))]))
        values = values[np.isfinite(values)]
        low, high = (values.min(), values.max()) if values.size else (0.0, 1.0)
        if high - low <= 1e-9 * abs(high):
            low, high = low - 0.05 * abs(low), high + (0.05 * abs(high) or 1)
        self._plot.setYRange(low, high, padding=0.04)
        self._plot.setXRange(figure.x[0], figure.x[-1], padding=0.015)

    def _draw_line(self, x: Floats, line: Line) -> None:
        colour, y = _colour(line.colour), self._scaled(line.y)
        if line.style == "points":
            known = np.isfinite(y)
            self._plot.addItem(
                pg.ScatterPlotItem(x[known], y[known], size=6, pen=None, brush=colour)
            )
            return
        style = Qt.PenStyle.DashLine if line.style == "dashed" else Qt.PenStyle.SolidLine
        pen = pg.mkPen(colour, width=1 if line.style == "thin" else 2, style=style)
        curve = pg.PlotCurveItem(x, y, pen=pen, connect="finite", antialias=True)
        if len(x) > _MANY_POINTS:
            curve.setSegmentedLineMode("on")  # Qt strokes a long, wide path very slowly.
        self._plot.addItem(curve)

    def _draw_band(self, x: Floats, band: Band) -> None:
        low, high = self._scaled(band.low), self._scaled(band.high)
        known = np.isfinite(low) & np.isfinite(high)
        if not known.any():
            return
        pen = pg.mkPen(_colour(band.colour, 0.7), width=1)
        edges = [pg.PlotCurveItem(x[known], y[known], pen=pen, antialias=True) for y in (low, high)]
        fill = pg.FillBetweenItem(*edges, brush=_colour(band.colour, band.opacity))
        for item in (fill, *edges):
            self._plot.addItem(item)

    def values_at(self, x: float) -> str:
        """Describe the point nearest to `x`, as rich text."""
        assert self.figure is not None
        figure = self.figure
        index = int(np.abs(figure.x - x).argmin())

        def text(values: Floats) -> str:
            value = float(values[index])
            style = PERCENT if figure.percent else style_for([value])
            return style.text(value) if math.isfinite(value) else "–"

        rows = [(line.colour, line.name, text(line.y)) for line in figure.lines]
        for band in figure.bands:
            span = f"{text(band.low)} to {text(band.high)}"
            rows.append(
                (band.colour, band.name, text(band.high - band.low) if figure.stacked else span)
            )
        cells = "".join(
            f"<tr><td>{_key('■', _colour(colour), name)}&nbsp;<td align=right>{value}"
            for colour, name, value in rows
        )
        return f"<b>{html.escape(figure.x_title)} {figure.x[index]:.5g}</b><table>{cells}</table>"

    def _read_out(self, position: QPointF) -> None:
        view = self._plot.getViewBox()
        inside = self.figure is not None and view.sceneBoundingRect().contains(position)
        self._readout.setVisible(inside)
        if inside:
            self._readout.setText(self.values_at(view.mapSceneToView(position).x()))
            self._readout.adjustSize()
            x, width = round(position.x()), self._readout.width()
            self._readout.move(x + 16 if x < self._plot.width() / 2 else max(x - width - 16, 0), 4)

    def leaveEvent(self, event: QEvent) -> None:
        self._readout.hide()
