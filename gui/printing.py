"""Painting an Exhibit on one A4 page, for the PDF and for its preview."""

from itertools import groupby

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen, QPolygonF, QTextOption

from core.arrays import Floats
from core.report.exhibit import NOTES_TITLE, Exhibit
from core.report.figure import Figure, colour_code
from core.report.table import Style, Table

WIDTH, HEIGHT = 2100, 2970
"""A4, in tenths of a millimetre."""
_MARGIN, _GAP, _PAD, _CHART = 150, 30, 14, 640
_BODY, _SMALL = 37, 32
_NAVY, _INK, _GREY, _RULE, _TINT = "#1F3A5F", "#1A1A1A", "#4D4D4D", "#D0D4D9", "#EDF2F7"
_LEFT, _CENTRE, _RIGHT = (
    Qt.AlignmentFlag.AlignLeft,
    Qt.AlignmentFlag.AlignHCenter,
    Qt.AlignmentFlag.AlignRight,
)


def paint_page(painter: QPainter, exhibit: Exhibit) -> float:
    """Paint in the units of WIDTH and HEIGHT. Return the scale at which everything fitted."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    width, height, scale = WIDTH - 2 * _MARGIN, HEIGHT - 2 * _MARGIN, 1.0
    while _Layout(painter, width / scale, draws=False).place(exhibit) * scale > height:
        scale *= 0.97
    painter.translate(_MARGIN, _MARGIN)
    painter.scale(scale, scale)
    _Layout(painter, width / scale, draws=True).place(exhibit)
    painter.restore()
    return scale


def _ticks(top: float) -> tuple[Floats, Style]:
    """Return round values from zero to at least `top`, and how to write them."""
    power = int(np.floor(np.log10(top / 5)))
    step = next(each * 10.0**power for each in (1, 2, 5, 10, 20) if 5 * each * 10.0**power >= top)
    return np.arange(np.ceil(top / step) + 1) * step, Style(max(0, -int(np.floor(np.log10(step)))))


class _Layout:
    """Goes down the page once, either to measure it or to draw it."""

    def __init__(self, painter: QPainter, width: float, draws: bool) -> None:
        self._painter, self._width, self._draws, self._y = painter, width, draws, 0.0

    def place(self, exhibit: Exhibit) -> float:
        """Return the height taken."""
        self._paragraph(exhibit.title, 72, _NAVY, bold=True)
        for text in exhibit.findings:
            self._paragraph(text, _BODY, _INK)
        for text in exhibit.warnings:
            self._paragraph(text, _BODY, "#9C5700")
        self._headlines(exhibit)
        for figure in exhibit.figures:
            assert isinstance(figure, Figure)
            self._heading(figure.title)
            if self._draws:
                self._chart(figure)
            self._y += _CHART
        for table in exhibit.tables:
            self._table(table)
        if exhibit.notes:
            self._heading(NOTES_TITLE)
        for text in exhibit.notes:
            self._paragraph(text, _SMALL, _INK)
        return self._y

    def _text(
        self,
        text: str,
        at: tuple[float, float, float],
        size: int = _SMALL,
        colour: str = _INK,
        bold: bool = False,
        align: Qt.AlignmentFlag = _LEFT,
    ) -> float:
        """Wrap plain text at (x, y, width), and return its height."""
        font, option, box = QFont(), QTextOption(align), QRectF(*at, 10 * HEIGHT)
        font.setPixelSize(size)
        font.setBold(bold)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        self._painter.setFont(font)
        if self._draws:
            self._painter.setPen(QColor(colour))
            self._painter.drawText(box, text, option)
        return self._painter.boundingRect(box, text, option).height()

    def _fill(self, box: QRectF, colour: str | QColor) -> None:
        if self._draws:
            self._painter.fillRect(box, QColor(colour))

    def _paragraph(self, text: str, size: int, colour: str, bold: bool = False) -> None:
        self._y += self._text(text, (0, self._y, self._width), size, colour, bold) + 10

    def _heading(self, text: str) -> None:
        self._y += _GAP
        self._paragraph(text, 42, _NAVY, bold=True)

    def _headlines(self, exhibit: Exhibit) -> None:
        if not exhibit.headlines:
            return
        pitch, top = (self._width + _GAP) / len(exhibit.headlines), self._y + _GAP / 2

        def words(layout: _Layout, place: int) -> float:
            x, y, width = place * pitch + 24, top + 20, pitch - _GAP - 48
            title, figure, meaning = exhibit.headlines[place]
            y += layout._text(title, (x, y, width))
            y += layout._text(figure, (x, y, width), 44, _NAVY, bold=True) + 6
            return y + layout._text(meaning, (x, y, width), colour=_GREY) + 20

        places, measuring = range(len(exhibit.headlines)), _Layout(self._painter, 0, draws=False)
        self._y = max(words(measuring, place) for place in places)
        for place in places:
            self._fill(QRectF(place * pitch, top, pitch - _GAP, self._y - top), _TINT)
            words(self, place)

    def _chart(self, figure: Figure) -> None:
        painter, (ticks, style) = self._painter, _ticks(figure.extent()[1] or 1.0)
        left = 40 + 20 * len(style.text(ticks[-1]))
        plot = QRectF(left, self._y + 80, self._width - left - 30, _CHART - 175)

        def across(x: float) -> float:
            return float(plot.left() + plot.width() * (x - figure.x[0]) / np.ptp(figure.x))

        def down(y: float) -> float:
            return float(plot.bottom() - plot.height() * y / ticks[-1])

        def points(values: Floats) -> list[QPointF]:
            return [QPointF(across(x), down(y)) for x, y in zip(figure.x, values, strict=True)]

        for tick in ticks:
            self._fill(QRectF(left, down(tick) - 1, plot.width(), 2), _RULE)
            self._text(style.text(tick), (0, down(tick) - 20, left - _PAD), align=_RIGHT)
        for x in figure.x[figure.x % (5 if len(figure.x) > 12 else 1) == 0]:
            self._fill(QRectF(across(x) - 1, plot.bottom(), 2, 10), _GREY)
            self._text(f"{x:g}", (across(x) - 50, plot.bottom() + 12, 100), align=_CENTRE)
        self._text(figure.x_title, (left, plot.bottom() + 54, plot.width()), align=_CENTRE)
        key = float(left)
        for line in figure.lines:
            colour = QColor(f"#{colour_code(line.colour)}")
            painter.setPen(QPen(colour, 7))
            painter.drawPolyline(QPolygonF(points(line.y)))
            self._fill(QRectF(key, self._y + 17, 60, 7), colour)
            self._text(line.name, (key + 76, self._y, 400))
            key += 460
        for band in figure.bands:
            colour = QColor(f"#{colour_code(band.colour)}")
            colour.setAlphaF(band.opacity)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour)
            painter.drawPolygon(QPolygonF(points(band.low) + points(band.high)[::-1]))
            self._fill(QRectF(key, self._y + 4, 60, 32), colour)
            self._text(band.name, (key + 76, self._y, 700))
            key += 760

    def _table(self, table: Table) -> None:
        self._heading(table.title)
        rows = [
            [c.text(cell) for c, cell in zip(table.columns, r, strict=True)] for r in table.rows
        ]
        titles = [column.title for column in table.columns]
        shares = [
            max(len(text) for text in [*title.split(), *(row[index] for row in rows)]) + 3
            for index, title in enumerate(titles)
        ]
        edges = np.cumsum([0, *shares]) * self._width / sum(shares)
        start = 0
        for group, members in groupby(column.group for column in table.columns):
            stop = start + len(list(members))
            if group:
                at = edges[start] + _PAD, self._y, edges[stop] - edges[start] - _PAD
                self._fill(QRectF(*at, 56), _NAVY)
                self._text(group, (at[0], at[1] + 9, at[2]), 28, "white", True, _CENTRE)
            start = stop
        self._y += 56
        size = min(_SMALL, int(1.6 * self._width / sum(shares)))
        for row in (titles, *rows):
            colour = _GREY if row is titles else _INK
            self._y += 18 + max(
                self._text(
                    text, (x + _PAD, self._y + 9, end - x - 2 * _PAD), size, colour, align=_RIGHT
                )
                for text, x, end in zip(row, edges, edges[1:], strict=False)
            )
            self._fill(QRectF(0, self._y - 1, self._width, 2), _RULE)
        self._y += _PAD
        self._paragraph(table.note, _SMALL, _GREY)
