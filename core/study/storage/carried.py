"""A study's text as rows of a workbook, in a form that spreadsheets save unchanged."""

import hashlib
import io
import warnings
import zipfile
from collections.abc import Sequence
from contextlib import closing
from urllib.parse import quote, unquote

from ...errors import InputError

SHEET = "Study file"
WORKBOOK_LIMIT = 128 * 2**20
_UNPACKED_LIMIT = 8 * WORKBOOK_LIMIT
_LAYOUT = 1
_PART_LENGTH = 8000  # A cell holds 32,767 characters.
_MOST_ROWS = 20_000
_PLAIN = " \"'=[]{},:+()/"
_WAY_OUT = "Open the workbook as Lifepool wrote it, or the study's own file."


def _checksum(packed: str) -> str:
    return "sha256:" + hashlib.sha256(packed.encode(errors="replace")).hexdigest()


def carried_rows(text: str) -> list[tuple[str, str | int]]:
    """Give a label and a value for each row."""
    # Spreadsheets rewrite line ends, control characters and _x000D_, so these are percent-encoded.
    packed = quote(text, safe=_PLAIN).replace("_x", "%5Fx").replace("_X", "%5FX")
    starts = range(0, len(packed), _PART_LENGTH)
    # The bars keep the spaces at a part's ends, and keep it from being a formula or a number.
    parts = [(f"Part {n}", f"|{packed[at : at + _PART_LENGTH]}|") for n, at in enumerate(starts, 1)]
    return [("Layout", _LAYOUT), ("Checksum", _checksum(packed)), *parts]


def carried_text(content: bytes, source: str) -> str:
    """Return the text of the study that a workbook carries. `source` names it in messages."""
    rows = [(str(label), value) for label, value in _read_rows(content, source)]
    layout, checksum = (dict(rows).get(label) for label in ("Layout", "Checksum"))
    if isinstance(layout, int | float) and layout > _LAYOUT:
        raise InputError(
            f'{source}: its "{SHEET}" sheet has layout {layout:g}, but this Lifepool reads up to '
            f"layout {_LAYOUT}. Open it with a newer Lifepool."
        )
    packed = "".join(str(value)[1:-1] for label, value in rows if label.startswith("Part "))
    if layout != _LAYOUT or checksum != _checksum(packed):
        raise InputError(
            f'{source}: its "{SHEET}" sheet was edited or cut short, and no longer matches its '
            f"checksum. {_WAY_OUT}"
        )
    return unquote(packed)


def _read_rows(content: bytes, source: str) -> list[Sequence[object]]:
    from openpyxl import load_workbook  # It is slow to import.

    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > _UNPACKED_LIMIT:
            raise InputError(f"{source}: unpacks to more than any report does. {_WAY_OUT}")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions.
            with closing(load_workbook(io.BytesIO(content), read_only=True)) as book:
                if SHEET not in book.sheetnames:
                    raise InputError(
                        f'{source}: has no "{SHEET}" sheet, so it carries no study. Open the '
                        "report of a run with that sheet in place, or a study file."
                    )
                return list(book[SHEET].iter_rows(1, _MOST_ROWS, 1, 2, values_only=True))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise InputError(
            f"{source}: cannot be read as a workbook. It is damaged, has a password, or is of "
            "another kind. Save it as .xlsx with no password, or open the study's own file."
        ) from error
