"""Floating bars in the window."""

import pyqtgraph as pg
import pytest

from core.report.pages.declaration import declaration_exhibit
from gui.widgets.bar_chart import BarChart
from tests.declarations import declared, members


def test_each_bar_stands_over_its_name_and_starts_where_the_last_ended(qtbot):
    made = declared(members(40, 1), funding_ratio=0.96, rate=0.15, unexplained=0.01)
    qtbot.addWidget(chart := BarChart())
    chart.draw(declaration_exhibit(made).figures[0])
    drawn = (each.opts for each in chart.plot.items() if isinstance(each, pg.BarGraphItem))
    bars = sorted(
        bar for o in drawn for bar in zip((o["x0"] + o["x1"]) / 2, o["y0"], o["y1"], strict=True)
    )
    places, starts, ends = zip(*bars, strict=True)
    assert places == pytest.approx([0, 1, 2, 4, 5])  # The basis did not change.
    assert starts == pytest.approx([0, *ends[:3], 0])
    assert ends[-2:] == pytest.approx([made.adjustment] * 2)
    assert "nan" not in chart.values_at(1)
    assert "Raises" in chart.values_at(1)
