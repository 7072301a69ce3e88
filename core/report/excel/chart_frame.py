"""What surrounds a chart's series. Excel fills in whatever is left out, so nothing is."""

from functools import cache
from typing import Any

from openpyxl.chart.axis import TextAxis
from openpyxl.chart.data_source import NumFmt
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.chart.title import title_maker
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import (
    CharacterProperties,
    Paragraph,
    ParagraphProperties,
    RichTextProperties,
)

from .cells import literal, writable

_MOST_NAME_CHARACTERS = 255
_UPRIGHT = -90 * 60_000


def series_name(text: str) -> str:
    return literal(text, _MOST_NAME_CHARACTERS)


@cache
def stroke(colour: str, fill: str | None = None) -> GraphicalProperties:
    """Return a thin outline. It is shared, since openpyxl is slow to make one."""
    return GraphicalProperties(solidFill=fill, ln=LineProperties(solidFill=colour, w=9525))


def frame(chart: Any, title: str, x_title: str, y_title: str, y_format: str) -> None:
    """Give a chart its background, titles, legend and axes."""
    chart.title = _title(title, 12)
    chart.roundedCorners = chart.varyColors = False
    chart.display_blanks = "gap"
    chart.visible_cells_only = False  # Or hiding rows of the chart's data would change it.
    chart.graphical_properties = stroke("D9D9D9", fill="FFFFFF")
    chart.plot_area.spPr = GraphicalProperties(noFill=True, ln=LineProperties(noFill=True))
    chart.legend.position, chart.legend.overlay, chart.legend.txPr = "b", False, _labels()
    x_side, y_side = "lb" if getattr(chart, "barDir", "") == "bar" else "bl"
    _axis(chart.x_axis, x_side, x_title, "General")
    _axis(chart.y_axis, y_side, y_title, y_format)
    chart.x_axis.majorGridlines = None
    chart.y_axis.majorGridlines.spPr = stroke("E3E3E3")


def _axis(axis: Any, side: str, title: str, number_format: str) -> None:
    axis.delete, axis.axPos = False, side
    axis.title = _title(title, 10, _UPRIGHT if side == "l" else 0) if title else None
    axis.numFmt = NumFmt(number_format, sourceLinked=False)
    axis.tickLblPos = axis.tickLblPos or "nextTo"
    axis.crosses = axis.crosses or "autoZero"
    axis.spPr, axis.txPr = stroke("B3B3B3"), _labels()
    if isinstance(axis, TextAxis):
        axis.auto = False  # Or Excel may take the labels for dates.
        axis.lblAlgn, axis.noMultiLvlLbl = "ctr", True
    else:
        axis.crossBetween = axis.crossBetween or "midCat"


@cache
def _font(points: int) -> CharacterProperties:
    return CharacterProperties(sz=points * 100, b=points > 10, solidFill="000000")


@cache
def _labels() -> RichText:
    paragraph = Paragraph(pPr=ParagraphProperties(defRPr=_font(10)))
    paragraph.r = []  # A style for labels holds no text.
    return RichText(p=[paragraph])


def _title(text: str, points: int, rotation: int = 0) -> Any:
    title: Any = title_maker(writable(text))
    title.overlay = False
    title.tx.rich.bodyPr = RichTextProperties(rot=rotation, vert="horz")
    font = _font(points)
    for paragraph in title.tx.rich.p:
        paragraph.pPr = ParagraphProperties(defRPr=font)
        for run in paragraph.r:
            run.rPr = font
    return title
