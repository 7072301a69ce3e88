"""A page of findings, which the window shows as a view and the workbook as a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from .figure import Bars, Figure, HeatMap
from .table import Table

NOTES_TITLE = "What this rests on"
"""Heads the notes of a one-page handout, where they come last."""


class Headline(NamedTuple):
    """One figure, with what it is and what it means."""

    title: str
    figure: str
    meaning: str


@dataclass(frozen=True)
class Exhibit:
    title: str
    figures: Sequence[Figure | HeatMap | Bars] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    headlines: Sequence[Headline] = ()
    warnings: Sequence[str] = ()
    findings: Sequence[str] = ()
    """Plain sentences that give the answer."""


class ReportPage(NamedTuple):
    name: str
    about: str
    """For the table of contents."""
    exhibit: Exhibit


@dataclass(frozen=True)
class Booklet(Exhibit):
    """A summary, with the pages that follow it in print."""

    pages: Sequence[Exhibit] = ()
    handout: Exhibit | None = None
    """A last page, which can be handed out alone."""


def joined(parts: Sequence[Exhibit]) -> Exhibit:
    """Put like exhibits on one page, under the first one's title. A repeated line stands once."""

    def gathered(name: str) -> list[Any]:
        items = [item for part in parts for item in getattr(part, name)]
        return items if name in ("figures", "tables") else list(dict.fromkeys(items))

    return Exhibit(parts[0].title, *(gathered(field.name) for field in fields(Exhibit)[1:]))
