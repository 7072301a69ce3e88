"""A payroll's identifiers, as text and as the administrator sees them."""

import re
import warnings
import zipfile

import numpy as np

from ..grids.grid import Exact, Grid
from .payroll_rows import Rows

_SHORTENED = re.compile(r"\d([.,]\d+)?[eE]\+\d+")
_MOST_DIGITS = 15
"""A spreadsheet's number keeps no more."""
_PADDING = re.compile(rb'formatCode="[^"#.]*00')
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|([- /])')


def _formats(grid: Grid, column: int) -> dict[int, str] | None:
    """Return the column's number formats by line, or None if the file will not tell them."""
    try:
        with zipfile.ZipFile(grid.path) as archive, archive.open("xl/styles.xml") as styles:
            if not _PADDING.search(styles.read(10_000_000)):
                return {}
    except (OSError, KeyError, zipfile.BadZipFile):
        return None
    from openpyxl import load_workbook  # Slow, and so only for a workbook that pads a number.

    with grid.path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions.
        sheet = load_workbook(file, read_only=True, data_only=True)[grid.sheet]
        sheet.reset_dimensions()
        cells = sheet.iter_rows(min_col=column + 1, max_col=column + 1)
        return {line: cell.number_format or "" for line, (cell,) in enumerate(cells, 1)}


def _as_shown(digits: str, number_format: str) -> str:
    """Follow a format such as 000000, "M"0000 or 000-000."""
    places = _LITERAL.sub("", number_format)
    if set(places) != {"0"}:
        return digits
    padded = digits.zfill(len(places))
    first = len(padded) - len(places) + 1
    pieces = iter([padded[:first], *padded[first:]])
    return re.sub(
        f"{_LITERAL.pattern}|0",
        lambda found: next(pieces) if found[0] == "0" else "".join(found.groups("")),
        number_format,
    )


def read_ids(rows: Rows) -> list[str]:
    listing = rows.listing
    column = listing.columns["id"][0]
    ids = listing.table.cells(column)
    if not all(ids):
        rows.fault(np.array([not each for each in ids]), "The identifier is missing. Fill it in.")
    are_numbers = Exact in set(map(type, ids))
    if are_numbers or "+" in "".join(ids):
        is_cut = [
            bool(_SHORTENED.fullmatch(each)) or (type(each) is Exact and len(each) > _MOST_DIGITS)
            for each in ids
        ]
        cause = "A spreadsheet has rounded the identifier, as a number. Export it again as text."
        rows.fault(np.array(is_cut), cause)
    if not are_numbers:
        return ids
    if (formats := _formats(listing.table.grid, column)) is None:
        listing.notes.append(
            "Identifiers are stored as numbers, and so have no leading zeros. If they should, "
            "store them as text."
        )
    return [
        _as_shown(str(each), formats.get(line, ""))
        if formats and type(each) is Exact and each.isdecimal()
        else str(each)
        for each, line in zip(ids, rows.lines.tolist(), strict=True)
    ]
