"""The sheets of an xlsx, xlsb, xls or ods workbook become grids."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from .grid import Exact, Grid, Row, Unsuitable, quoted
from .lean import SHARED_CELLS, collection_paused
from .surveys import compound, ods, xls, xlsb, xlsx
from .surveys.extent import Extent, Locked
from .text import CELL_LIMIT, unpacked, without_marks

TEXT_LIMIT = 500_000_000
"""For the characters of all cells together."""
_FREE_CELLS, _CELLS_FOR_EACH_STORED = 2_000_000, 20
"""How far the sheets' rectangles may outgrow the cells that the file stores."""
_ODS = b"application/vnd.oasis.opendocument.spreadsheet"


class _Sheet(NamedTuple):
    name: str
    is_hidden: bool
    lines: Iterable[Sequence[object]]
    """From the first row and the first column."""


class _Inexact(Exception):
    """Calamine may have lost what openpyxl keeps."""


def packed_kind(archive: zipfile.ZipFile) -> str:
    """Say which kind of workbook an archive is, if any."""
    names = archive.namelist()
    for kind, part in (("xlsx", "xl/workbook.xml"), ("xlsb", "xl/workbook.bin")):
        if part in names:
            return kind
    if "mimetype" in names:
        with archive.open("mimetype") as file:
            return "ods" if file.read(len(_ODS)) == _ODS else ""
    return ""


def sheet_grids(path: Path, content: bytes) -> list[Grid]:
    kind = "xls"
    try:
        if not content.startswith(compound.MARK):
            kind = packed_kind(zipfile.ZipFile(io.BytesIO(content)))
        with collection_paused():
            grids = _xlsx(path, content) if kind == "xlsx" else _other(path, content, kind)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except Locked as error:
        raise Unsuitable(
            f"{path}: is a password-protected workbook. Save it as xlsx or CSV, with no password."
        ) from error
    except MemoryError as error:
        raise InputError(f"{path}: is too large for the free memory. Save it as CSV.") from error
    except BaseException as error:  # Parsers raise all sorts, and a panic in Rust is no Exception.
        raise (InputError if kind == "xlsx" else Unsuitable)(
            f"{path}: is a damaged workbook ({error}). Save it as xlsx from a spreadsheet."
        ) from error
    if not grids:
        raise Unsuitable(f"{path}: is empty. Download or export it again.")
    return grids


def _xlsx(path: Path, content: bytes) -> list[Grid]:
    """Leave to openpyxl, which is slow but holds one row at a time, what calamine is unfit for."""
    from python_calamine import CalamineError

    archive = zipfile.ZipFile(io.BytesIO(content))
    found = xlsx.survey(archive)
    if sum(max(extent.rows, extent.stored) for extent in found.extents) > CELL_LIMIT:
        raise _too_many_cells(path)
    if not (found.is_unusual or _is_too_wide(found.extents) or _is_too_wordy(found.extents)):
        marked = xlsx.with_errors_as_text(archive) if found.has_errors else content
        try:
            sheets = _by_calamine(marked, lambda place, name: Extent())
            return _grids(path, sheets, _text_unless_time if found.has_negatives else _text)
        except (_Inexact, CalamineError):
            pass
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions.
        return _grids(path, _by_openpyxl(content), _text)


def _other(path: Path, content: bytes, kind: str) -> list[Grid]:
    if kind == "xls":
        file = compound.CompoundFile(content)
        if "encryptedpackage" in file:
            raise Locked
        if not xls.is_xls(file):
            raise Unsuitable(f"{path}: is a document but no workbook. Copy its table to one.")
        in_order = xls.survey(file)
        _check_extents(path, [(f"{n}", extent) for n, extent in enumerate(in_order, start=1)])
        return _grids(path, _by_calamine(content, lambda place, _: in_order[place]), _text)
    named = (ods if kind == "ods" else xlsb).survey(zipfile.ZipFile(io.BytesIO(content)))
    _check_extents(path, [(quoted(name), extent) for name, extent in named.items()])
    return _grids(path, _by_calamine(content, lambda _, name: named[name]), _text)


def _is_too_wide(extents: Collection[Extent]) -> bool:
    fair = _FREE_CELLS + _CELLS_FOR_EACH_STORED * sum(extent.stored for extent in extents)
    return sum(extent.cells for extent in extents) > min(fair, CELL_LIMIT)


def _is_too_wordy(extents: Collection[Extent]) -> bool:
    return sum(extent.characters for extent in extents) > TEXT_LIMIT


def _check_extents(path: Path, sheets: list[tuple[str, Extent]]) -> None:
    extents = [extent for _, extent in sheets]
    if _is_too_wide(extents):
        name, widest = max(sheets, key=lambda sheet: sheet[1].cells)
        cells = sum(extent.cells for extent in extents)
        cause = f"more than the limit of {CELL_LIMIT:,} cells"
        if cells <= CELL_LIMIT:
            cause = f"{cells:,} cells, nearly all of them blank or repeated"
        raise Unsuitable(
            f"{path}: spans {cause}, as sheet {name} reaches to {widest.corner}. "
            "Copy the table to a new workbook."
        )
    if _is_too_wordy(extents):
        raise Unsuitable(
            f"{path}: holds more than the limit of {TEXT_LIMIT:,} characters. "
            "Copy the table to a new workbook."
        )


def _too_many_cells(path: Path) -> InputError:
    return InputError(
        f"{path}: spans more than the limit of {CELL_LIMIT:,} cells. "
        "Copy the table to a new workbook."
    )


def _by_calamine(content: bytes, extent_of: Callable[[int, str], Extent]) -> Iterator[_Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        for place, about in enumerate(book.sheets_metadata):
            if about.typ == SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_index(place)
                # Its rows begin with the first, but its columns with the first that is filled.
                lines = sheet.iter_rows() if sheet.start else ()
                margin = sheet.start[1] if sheet.start else 0
                mended = _mended(lines, margin, extent_of(place, about.name))
                yield _Sheet(about.name, about.visible != SheetVisibleEnum.Visible, mended)


def _mended(
    lines: Iterable[Sequence[object]], margin: int, extent: Extent
) -> Iterator[Sequence[object]]:
    """Put back the blank columns at the left, and the errors."""
    remaining, blanks, row = iter(lines), [""] * margin, 0
    last = max(extent.errors, default=-1)
    while (values := next(remaining, None)) is not None or row <= last:
        line = [*blanks, *(values or ())]
        if row in extent.errors:
            line += [""] * (extent.columns - len(line))
            for column, error in extent.errors[row].items():
                line[column] = error
        yield line
        row += 1


def _by_openpyxl(content: bytes) -> Iterator[_Sheet]:
    from openpyxl import load_workbook

    for sheet in load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        sheet.reset_dimensions()  # Some programs declare a wrong size, which would cut it short.
        yield _Sheet(sheet.title, sheet.sheet_state != "visible", sheet.iter_rows(values_only=True))


def _grids(path: Path, sheets: Iterable[_Sheet], text: Callable[[object], str]) -> list[Grid]:
    shared = lru_cache(SHARED_CELLS, typed=True)(text)
    grids, room = [], CELL_LIMIT
    for sheet in sheets:
        rows = []
        for number, values in enumerate(sheet.lines, start=1):
            room -= len(values) or 1  # One stray cell far to the right stands for thousands.
            if room < 0:
                raise _too_many_cells(path)
            cells = list(map(shared, values))
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(Row(number, cells[:]))  # A copy has no room to spare.
        if rows:
            notes = ("The sheet is hidden.",) * sheet.is_hidden
            grids.append(unpacked(Grid(path, rows, "", notes, sheet.name)))
    return grids


def _text(value: object) -> str:
    if type(value) is float or type(value) is int:
        return Exact(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else without_marks(str(value)).strip()


def _text_unless_time(value: object) -> str:
    """A date before 1900 is a negative number, of which calamine keeps only the time of day."""
    if type(value) is datetime.time:
        raise _Inexact
    return _text(value)
