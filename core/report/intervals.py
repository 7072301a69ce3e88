"""Showing a simulated figure with its 95% interval."""

from ..statistics.estimates import Estimate
from .exhibit import Headline
from .table import PLAIN, Column, Style


def margin(estimate: Estimate) -> float:
    """Return the interval's longer arm, so that ± never understates it."""
    return max(estimate.high - estimate.value, estimate.value - estimate.low)


def margin_cells(estimate: Estimate) -> tuple[float, float]:
    return estimate.value, margin(estimate)


def margin_columns(title: str, style: Style = PLAIN, group: str = "") -> list[Column]:
    return [Column(title, style, group), Column("± (95%)", style, group)]


def interval_headline(title: str, estimate: Estimate, style: Style) -> Headline:
    value, low, high = map(style.text, estimate)
    return Headline(title, value, f"95% interval {low} to {high}")
