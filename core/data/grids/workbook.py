"""The sheets of an xlsx workbook become grids."""

import datetime
import io
import warnings
from collections.abc import Iterable
from pathlib import Path

from ...errors import InputError
from .grid import Exact, Grid, Row, Unsuitable
from .text import CELL_LIMIT, unpacked, without_marks


def sheet_grids(path: Path, content: bytes) -> list[Grid]:
    from openpyxl import load_workbook

    grids, room = [], CELL_LIMIT
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions.
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                # Some programs declare a wrong size, which would cut the sheet short.
                sheet.reset_dimensions()
                rows, room = _rows(path, sheet.iter_rows(values_only=True), room)
                notes = () if sheet.sheet_state == "visible" else ("The sheet is hidden.",)
                if rows:
                    grids.append(unpacked(Grid(path, rows, "", notes, sheet.title)))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise InputError(
            f"{path}: is a damaged workbook ({error}). Save it again from a spreadsheet."
        ) from error
    if not grids:
        raise Unsuitable(f"{path}: is empty. Download or export it again.")
    return grids


def _rows(path: Path, lines: Iterable[tuple[object, ...]], room: int) -> tuple[list[Row], int]:
    rows = []
    for number, values in enumerate(lines, start=1):
        room -= len(values) + 1  # One stray cell far to the right stands for thousands.
        if room < 0:
            raise InputError(
                f"{path}: spans more than the limit of {CELL_LIMIT:,} cells. "
                "Copy the table to a new workbook."
            )
        cells = ["" if value is None else _text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(number, cells))
    return rows, room


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return without_marks(str(value)).strip()
