"""A DataFrame as one more source of tables, so that it is read and checked as a file is."""

import datetime
import numbers
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ..data.grids.grid import Exact, Grid, Row
from ..data.grids.sources import Source, open_sources
from ..errors import InputError
from .calling import AnyPath

if TYPE_CHECKING:
    from pandas import DataFrame

PathOrFrame: TypeAlias = "AnyPath | DataFrame"


@dataclass(frozen=True, eq=False)
class _FrameSource(Source):
    rows: Sequence[Row] = ()

    def grids(self) -> list[Grid]:
        return [Grid(self.path, list(self.rows), "")]


def _cell(value: object) -> str:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return Exact(str(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value).strip()


def _rows(frame: "DataFrame", place: Path) -> list[Row]:
    """Number the lines as in a CSV file, where the headings are the first."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"A {type(frame).__name__} cannot be read. Give a path or a DataFrame.")
    if frame.empty:
        raise InputError(f"{place}: is empty. Check how its rows were selected.")
    if frame.columns.nlevels > 1:
        raise InputError(f"{place}: has several rows of headings. Give each column one name.")
    if isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex) and frame.index.name is None:
        frame = frame.rename_axis("Date")
    if named := [n for n in frame.index.names if n is not None and n not in frame.columns]:
        frame = frame.reset_index(named)
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    lines = ([_cell(value) for value in line] for line in [list(frame.columns), *values])
    return [Row(number, cells) for number, cells in enumerate(lines, 1) if any(cells)]


def opened(
    given: PathOrFrame, name: str = "DataFrame", workbook_limit: int | None = None
) -> tuple[Path, list[Source]]:
    """Return what messages call a file or a frame, and its tables."""
    if isinstance(given, str | os.PathLike):
        return Path(given), open_sources(Path(given), workbook_limit)
    place = Path(name)
    return place, [_FrameSource(place, b"", True, rows=_rows(given, place))]


def frame_of(rows: Iterable[Sequence[object]], columns: Sequence[str]) -> "DataFrame":
    import pandas as pd  # Slow to import, and not every script needs it.

    return pd.DataFrame(list(rows), columns=list(columns))
