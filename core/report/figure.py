"""A chart, described once for both the window and the workbook."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from core.arrays import Floats

# Okabe and Ito's palette, which colour-blind readers can tell apart, less its faint yellow.
PALETTE = ("0072B2", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9")
NEUTRAL = -1
"""The colour of what is there for comparison, such as observed data."""


def colour_code(colour: int) -> str:
    """Return a series colour as RRGGBB."""
    return "808080" if colour == NEUTRAL else PALETTE[colour % len(PALETTE)]


@dataclass(frozen=True, eq=False)
class Line:
    name: str
    y: Floats
    colour: int
    style: Literal["solid", "dashed", "thin", "points"] = "solid"


@dataclass(frozen=True, eq=False)
class Band:
    name: str
    low: Floats
    high: Floats
    colour: int
    opacity: float = 0.18


@dataclass(frozen=True, eq=False)
class Figure:
    """Lines and bands over one set of x values. NaN leaves a gap."""

    title: str
    x_title: str
    y_title: str
    x: Floats
    lines: Sequence[Line] = ()
    bands: Sequence[Band] = ()
    percent: bool = False
    """Whether y is a fraction, to be shown as a percentage."""
    log: bool = False
    from_zero: bool = False
    stacked: bool = False
    """Whether each band rests on the one before, so that its height is what counts."""
