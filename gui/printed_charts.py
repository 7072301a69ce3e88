"""Painting charts on paper. Unlike the window's, these need no widget, so any thread may."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPen, QPolygonF

from core.arrays import Floats
from core.report.figure import HEAT_COLOURS, Bars, Figure, HeatMap, colour_code, round_ticks
from core.report.table import style_for
from gui.pen import CENTRE, GREY, INK, PAD, RIGHT, RULE, Pen

_LABEL, _LINE = 28, 40
_MOST_UPRIGHT_BARS = 6
_Scale = Callable[[float], float]


def _scale(low: float, high: float, start: float, end: float) -> _Scale:
    return lambda value: float(start + (end - start) * (value - low) / ((high - low) or 1))


def _colour(number: int, opacity: float = 1.0) -> QColor:
    colour = QColor(f"#{colour_code(number)}")
    colour.setAlphaF(opacity)
    return colour


def _legend(pen: Pen, box: QRectF, keys: Sequence[tuple[str, QColor]], caption: str) -> QRectF:
    """Write the keys and the caption at the top of a box, and return what is left of it."""
    x, y = box.left(), box.top()
    for name, colour in keys:
        width = min(pen.width_of(name, _LABEL) + 90, box.width())
        if x + width > box.right() + 1:
            x, y = box.left(), y + _LINE
        pen.fill(QRectF(x, y + 8, 40, 20), colour)
        pen.line_of_text(name, (x + 52, y, width - 60), _LABEL)
        x += width
    y += _LINE * bool(keys)
    if caption:
        y += pen.text(caption, (box.left(), y, box.width()), _LABEL, GREY)
    return QRectF(box.left(), y + 30, box.width(), max(box.bottom() - y - 30, 150))


def _value_axis(pen: Pen, box: QRectF, ticks: Floats, labels: list[str]) -> tuple[QRectF, _Scale]:
    left = max(pen.width_of(label, _LABEL) for label in labels) + 2 * PAD
    plot = box.adjusted(left, 0, -30, -90)
    down = _scale(ticks[0], ticks[-1], plot.bottom(), plot.top())
    for tick, label in zip(ticks, labels, strict=True):
        pen.fill(QRectF(plot.left(), down(tick) - 1, plot.width(), 2), RULE if tick else GREY)
        pen.text(label, (box.left(), down(tick) - 18, left - PAD), _LABEL, align=RIGHT)
    return plot, down


def _runs(x: Floats, *series: Floats) -> list[list[int]]:
    """Return the places of each unbroken stretch of values."""
    known = [bool(each.all()) for each in np.isfinite([x, *series]).T]
    return [list(run) for is_known, run in groupby(range(len(x)), known.__getitem__) if is_known]


def _figure(pen: Pen, box: QRectF, figure: Figure) -> None:
    """Paper's axes are all linear."""
    keys = [(name, _colour(colour)) for name, colour in figure.keys] or [
        *(
            (line.name + " (dashed)" * (line.style == "dashed"), _colour(line.colour))
            for line in figure.lines
        ),
        *((band.name, _colour(band.colour, band.opacity)) for band in figure.bands),
    ]
    caption = ". ".join(filter(None, (figure.y_title, figure.caption)))
    ticks, labels = round_ticks(*replace(figure, log=False).extent(), figure.percent)
    plot, down = _value_axis(pen, _legend(pen, box, keys, caption), ticks, labels)
    x = figure.x
    across = _scale(x.min(), x.max(), plot.left(), plot.right())
    marks, labels = round_ticks(x.min(), x.max())
    for mark, label in zip(marks, labels, strict=True):
        is_between_years = not float(mark).is_integer() and not np.any(x % 1)
        if x.min() <= mark <= x.max() and not is_between_years:
            label = f"{mark:g}" if x.max() < 10_000 else label  # A year has no comma.
            pen.fill(QRectF(across(mark) - 1, plot.bottom(), 2, 10), GREY)
            pen.text(label, (across(mark) - 100, plot.bottom() + 12, 200), _LABEL, align=CENTRE)
    pen.text(figure.x_title, (plot.left(), plot.bottom() + 50, plot.width()), _LABEL, align=CENTRE)

    def points(values: Floats, run: list[int]) -> list[QPointF]:
        return [QPointF(across(x[place]), down(values[place])) for place in run]

    painter = pen.painter
    painter.setPen(Qt.PenStyle.NoPen)
    for band in figure.bands:
        painter.setBrush(_colour(band.colour, band.opacity))
        for run in _runs(x, band.low, band.high):
            painter.drawPolygon(QPolygonF(points(band.low, run) + points(band.high, run)[::-1]))
    for line in figure.lines:
        dashes = Qt.PenStyle.DashLine if line.style == "dashed" else Qt.PenStyle.SolidLine
        painter.setPen(QPen(_colour(line.colour), 6 if line.style == "solid" else 3, dashes))
        painter.setBrush(_colour(line.colour))
        for run in _runs(x, line.y):
            if line.style == "points" or len(run) == 1:
                for point in points(line.y, run):
                    painter.drawEllipse(point, 6, 6)
            else:
                painter.drawPolyline(QPolygonF(points(line.y, run)))


def _bars(pen: Pen, box: QRectF, bars: Bars) -> None:
    keys = [(each.name, _colour(each.colour)) for each in bars.series]
    box = _legend(pen, box, keys, ". ".join(filter(None, (bars.value_title, bars.caption))))
    ticks, labels = round_ticks(*bars.extent(), bars.percent)
    count = len(bars.categories)
    lies = bars.sideways or (count > _MOST_UPRIGHT_BARS and not (bars.has_boxes or bars.floats))
    if lies:
        left = min(max(pen.width_of(n, _LABEL) for n in bars.categories) + 30, box.width() / 2)
        plot = box.adjusted(left, 0, -60, -50)
        value = _scale(ticks[0], ticks[-1], plot.left(), plot.right())
        along = _scale(0, count, plot.top(), plot.bottom())
        for tick, label in zip(ticks, labels, strict=True):
            pen.fill(QRectF(value(tick) - 1, plot.top(), 2, plot.height()), RULE)
            pen.text(label, (value(tick) - 100, plot.bottom() + 8, 200), _LABEL, align=CENTRE)
    else:
        plot, value = _value_axis(pen, box, ticks, labels)
        along = _scale(0, count, plot.left(), plot.right())

    def mark(middle: float, breadth: float, start: float, end: float, ink: QColor | str) -> None:
        if np.isfinite(start + end):
            low, high = sorted((value(start), value(end)))
            side, length = middle - breadth / 2, max(high - low, 3)
            shape = (low, side, length, breadth) if lies else (side, low, breadth, length)
            pen.fill(QRectF(*shape), ink)

    pitch = along(1) - along(0)
    breadth = 0.7 * pitch / (1 if bars.shares_a_line else len(bars.series))
    for place, name in enumerate(bars.categories):
        if lies:
            size = max(min(_LABEL, int(pitch * 0.8)), 8)
            at = box.left(), along(place + 0.5) - 0.65 * size, plot.left() - box.left() - PAD
            pen.line_of_text(name, at, size, RIGHT)
        else:
            pen.text(name, (along(place), plot.bottom() + 12, pitch), _LABEL, align=CENTRE)
        for number, each in enumerate(bars.series):
            middle = along(place + 0.15) + breadth * (0.5 + number * (not bars.shares_a_line))
            base = bars.base if each.base is None else each.base[place]
            mark(middle, breadth, base, each.value[place], _colour(each.colour))
            if each.low is not None and each.high is not None:
                mark(middle, 3, each.low[place], each.high[place], INK)
            if each.middle is not None and base != each.value[place]:
                mark(middle, breadth, each.middle[place], each.middle[place], INK)


def _heat_map(pen: Pen, box: QRectF, heat_map: HeatMap) -> None:
    caption = f"{heat_map.value_title}. Down: {heat_map.y_title}. Across: {heat_map.x_title}."
    left = max(pen.width_of(label, _LABEL) for label in heat_map.y_labels) + 2 * PAD
    plot = _legend(pen, box, (), caption).adjusted(left, 0, 0, -_LINE)
    width, height = plot.width() / len(heat_map.x_labels), plot.height() / len(heat_map.y_labels)
    size, ends = max(int(min(_LABEL, width / 5, height * 0.7)), 6), heat_map.limits()
    shades = HEAT_COLOURS["signed" if heat_map.scale == "signed" else "light"]
    channels = np.array([list(bytes.fromhex(each)) for each in shades]).T
    style = style_for(heat_map.values.ravel().tolist(), percent=heat_map.percent)
    for column, label in enumerate(heat_map.x_labels):
        at = plot.left() + column * width, plot.bottom() + 6, width
        pen.line_of_text(label, at, size, CENTRE)
    for row, label in enumerate(heat_map.y_labels):
        top = plot.top() + row * height
        y = top + height / 2 - 0.65 * size
        pen.line_of_text(label, (box.left(), y, left - PAD), size, RIGHT)
        for column, value in enumerate(heat_map.values[row].tolist()):
            if np.isfinite(value):
                x, stops = plot.left() + column * width, np.linspace(*ends, len(shades))
                shade = QColor(*(int(np.interp(value, stops, each)) for each in channels))
                pen.fill(QRectF(x, top, width, height), shade)
                pen.line_of_text(style.text(value), (x, y, width), size, CENTRE)


def paint_chart(pen: Pen, box: QRectF, chart: Figure | Bars | HeatMap) -> None:
    if isinstance(chart, Figure):
        _figure(pen, box, chart)
    elif isinstance(chart, Bars):
        _bars(pen, box, chart)
    else:
        _heat_map(pen, box, chart)
