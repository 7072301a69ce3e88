"""A page of findings, which the window shows as a view and the workbook as a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from core.report.figure import Figure, HeatMap
from core.report.table import Table


class Headline(NamedTuple):
    """One figure, with what it is and what it means."""

    title: str
    figure: str
    meaning: str


@dataclass(frozen=True)
class Exhibit:
    title: str
    figures: Sequence[Figure | HeatMap] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    headlines: Sequence[Headline] = ()
    warnings: Sequence[str] = ()
