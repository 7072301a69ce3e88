"""Painting Exhibits on A4 pages, for PDFs and for the illustration's preview."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Literal

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from core.arrays import Floats
from core.report.exhibit import NOTES_TITLE, Booklet, Exhibit
from core.report.figure import in_rows
from core.report.table import Table
from gui.pen import CENTRE, GREY, INK, LEFT, NAVY, PAD, RIGHT, RULE, SMALL, TINT, Pen
from gui.printed_charts import paint_chart

WIDTH, HEIGHT = 2100, 2970
"""A4, in tenths of a millimetre."""
_MARGIN, _GAP, _CHART = 150, 30, 680
_ACROSS, _DOWN = WIDTH - 2 * _MARGIN, HEIGHT - 2 * _MARGIN
_BODY, _HEADER = 37, 28
_USUAL_SCALE, _LEAST_SCALE = 0.9, 0.76
"""Of the report's pages. What does not fit at the least goes on to another page."""

Kind = Literal["handout", "summary", "page"]
"""A handout has its notes last, and a summary has them as its opening prose."""


def _height(painter: QPainter, exhibit: Exhibit, kind: Kind, scale: float) -> float:
    return _Layout(Pen(painter, draws=False), _ACROSS / scale).place(exhibit, kind) * scale


def paint_page(painter: QPainter, exhibit: Exhibit, kind: Kind = "handout") -> float:
    """Paint in the units of WIDTH and HEIGHT. Return the scale at which everything fitted."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    scale = 1.0 if kind == "handout" else _USUAL_SCALE
    while _height(painter, exhibit, kind, scale) > _DOWN:
        scale *= 0.97
    painter.translate(_MARGIN, _MARGIN)
    painter.scale(scale, scale)
    _Layout(Pen(painter, draws=True), _ACROSS / scale).place(exhibit, kind)
    painter.restore()
    return scale


def paint_footer(painter: QPainter, title: str, page: int, pages: int) -> None:
    pen, y = Pen(painter, draws=True), HEIGHT - _MARGIN + 40
    pen.line_of_text(title, (_MARGIN, y, _ACROSS - 300), 24)
    pen.line_of_text(f"Page {page} of {pages}", (_MARGIN, y, _ACROSS), 24, RIGHT)


def _split(painter: QPainter, exhibit: Exhibit) -> Iterator[Exhibit]:
    """Carry the tables that do not fit over to further pages, whole."""
    page = replace(exhibit, tables=[])
    for table in exhibit.tables:
        fuller = replace(page, tables=[*page.tables, table])
        is_started = page.tables or page.figures
        if is_started and _height(painter, fuller, "page", _LEAST_SCALE) > _DOWN:
            yield page
            fuller = Exhibit(f"{exhibit.title}, continued", tables=[table])
        page = fuller
    yield page


def handout_pages(painter: QPainter, exhibit: Exhibit) -> list[Exhibit]:
    """Rather than be hard to read, a handout puts its further tables and its notes overleaf."""
    if len(exhibit.tables) < 2 or _height(painter, exhibit, "handout", _USUAL_SCALE) <= _DOWN:
        return [exhibit]
    overleaf = Exhibit(
        f"{exhibit.title}, continued", tables=exhibit.tables[1:], notes=exhibit.notes
    )
    return [replace(exhibit, tables=exhibit.tables[:1], notes=()), overleaf]


def paginate(painter: QPainter, exhibit: Exhibit) -> list[tuple[Exhibit, Kind]]:
    """Return what goes on each page."""
    if not isinstance(exhibit, Booklet):
        return [(page, "handout") for page in handout_pages(painter, exhibit)]
    pages: list[tuple[Exhibit, Kind]] = [(exhibit, "summary")]
    pages += [(part, "page") for each in exhibit.pages for part in _split(painter, each)]
    return [*pages, *paginate(painter, exhibit.handout)] if exhibit.handout else pages


class _Layout:
    """Goes down the page once, either to measure it or to draw it."""

    def __init__(self, pen: Pen, width: float) -> None:
        self._pen, self._width, self._y = pen, width, 0.0
        self._ruler = pen._replace(draws=False)

    def place(self, exhibit: Exhibit, kind: Kind) -> float:
        """Return the height taken."""
        self._paragraph(exhibit.title, 72 if kind == "handout" else 60, NAVY, bold=True)
        for text in exhibit.findings:
            self._paragraph(text, _BODY, INK)
        for text in exhibit.notes if kind != "handout" else ():
            self._paragraph(text, SMALL, INK if kind == "summary" else GREY)
        for text in exhibit.warnings:
            said, size = (text, _BODY) if kind == "handout" else (f"Warning: {text}", SMALL)
            self._paragraph(said, size, "#9C5700")
        self._headlines(exhibit)
        self._charts(exhibit, _CHART * (1.15 if kind == "page" else 1))
        for table in exhibit.tables:
            self._table(table)
        if exhibit.notes and kind == "handout":
            self._heading(NOTES_TITLE)
            for text in exhibit.notes:
                self._paragraph(text, SMALL, INK)
        return self._y

    def _paragraph(self, text: str, size: int, colour: str, bold: bool = False) -> None:
        self._y += self._pen.text(text, (0, self._y, self._width), size, colour, bold) + 10

    def _heading(self, text: str) -> None:
        self._y += _GAP
        self._paragraph(text, 40, NAVY, bold=True)

    def _headlines(self, exhibit: Exhibit) -> None:
        if not exhibit.headlines:
            return
        pitch, top = (self._width + _GAP) / len(exhibit.headlines), self._y + _GAP / 2

        def words(pen: Pen, place: int) -> float:
            x, y, width = place * pitch + 24, top + 20, pitch - _GAP - 48
            title, figure, meaning = exhibit.headlines[place]
            y += pen.text(title, (x, y, width))
            y += pen.text(figure, (x, y, width), 44, NAVY, bold=True) + 6
            return y + pen.text(meaning, (x, y, width), colour=GREY) + 20

        places = range(len(exhibit.headlines))
        self._y = max(words(self._ruler, place) for place in places)
        for place in places:
            self._pen.fill(QRectF(place * pitch, top, pitch - _GAP, self._y - top), TINT)
            words(self._pen, place)

    def _charts(self, exhibit: Exhibit, height: float) -> None:
        for charts in in_rows(exhibit.figures):
            pitch, top = (self._width + 2 * _GAP) / len(charts), self._y + _GAP
            for place, chart in enumerate(charts):
                x, width = place * pitch, pitch - 2 * _GAP
                used = self._pen.text(chart.title, (x, top, width), 40, NAVY, bold=True) + 10
                if self._pen.draws:
                    paint_chart(self._pen, QRectF(x, top + used, width, height - used), chart)
            self._y = top + height

    def _edges(self, table: Table, rows: list[list[str]]) -> tuple[Floats, int]:
        """Return the columns' edges, and a size of type at which no word or number is broken."""

        def widest(texts: list[str]) -> float:
            longest = sorted(texts, key=len)[-4:]
            return max((self._pen.width_of(each, SMALL) for each in longest), default=0) + 3 * PAD

        least, wanted = [], []
        for index, column in enumerate(table.columns):
            cells = [row[index] for row in rows]
            whole = widest([*column.title.split(), *cells])
            is_long = table.is_text(index) and whole > self._width / 4
            least.append(self._width / 4 if is_long else whole)
            wanted.append(whole - least[-1] + 0.2 * least[-1])
        spare = self._width - sum(least)
        widths = np.array(least) + max(spare, 0) * np.array(wanted) / sum(wanted)
        shrink = self._width / widths.sum()
        return np.cumsum([0, *widths]) * shrink, max(min(SMALL, round(SMALL * shrink - 0.4)), 6)

    def _groups(self, table: Table, edges: Floats, size: int) -> None:
        spans, start = [], 0
        for group, members in groupby(column.group for column in table.columns):
            stop = start + len(list(members))
            if group:
                spans.append((group, edges[start] + PAD, edges[stop] - edges[start] - PAD))
            start = stop
        heights = (self._ruler.text(text, (0, 0, w), size, bold=True) + 18 for text, _, w in spans)
        height = max(heights, default=0)
        for group, x, width in spans:
            self._pen.fill(QRectF(x, self._y, width, height), NAVY)
            self._pen.text(group, (x, self._y + 9, width), size, "white", True, CENTRE)
        self._y += height

    def _table(self, table: Table) -> None:
        self._heading(table.title)
        rows = [
            [c.text(cell) for c, cell in zip(table.columns, r, strict=True)] for r in table.rows
        ]
        titles = [column.title for column in table.columns]
        edges, size = self._edges(table, rows)
        self._groups(table, edges, min(size, _HEADER))
        sides = [
            LEFT if table.is_text(index) and not column.group else RIGHT
            for index, column in enumerate(table.columns)
        ]
        for row in (titles, *rows):
            colour = GREY if row is titles else INK
            self._y += 14 + max(
                self._pen.text(
                    text, (x + PAD, self._y + 7, end - x - 2 * PAD), size, colour, align=side
                )
                for text, x, end, side in zip(row, edges, edges[1:], sides, strict=False)
            )
            self._pen.fill(QRectF(0, self._y - 1, self._width, 2), RULE)
        self._y += PAD
        if table.note:
            self._paragraph(table.note, SMALL - 2, GREY)
