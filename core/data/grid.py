"""The first stage of reading: a file's bytes become rows of text cells."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from core.errors import InputError
from core.files import decode_unicode, read_bytes

SIZE_LIMIT = 64 * 2**20

_OTHER_FORMATS = (
    (b"PK\x03\x04", "a zip archive or a workbook", "Unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook", "Save the sheet as CSV"),
    (b"\x1f\x8b", "a compressed file", "Unpack it"),
    (b"%PDF", "a PDF document", "Download the data as text or CSV"),
)
_SPACED_CELL = re.compile(r'"([^"]*)"|([^ \t]+)')
_SPACED_NUMBERS = re.compile(r'\d"?\s+"?\d')


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Grid:
    """The rows of a table that are not blank, with their cells trimmed."""

    path: Path
    rows: list[Row]
    separator: str
    notes: tuple[str, ...] = ()

    def place(self, line: int) -> str:
        return f"{self.path}, line {line}"

    def refusal(self, line: int, message: str) -> InputError:
        return InputError(f"{self.place(line)}: {message}")

    def text(self, row: Row) -> str:
        """Put a row of prose, such as a title, back together."""
        joined = (", " if self.separator == "," else " ").join(filter(None, row.cells))
        return " ".join(joined.split())


def read_grid(path: Path) -> Grid:
    text, notes = _decode(path, read_bytes(path, SIZE_LIMIT))
    _refuse_markup(path, text)
    # DOS programs end a file with Ctrl-Z, and joining or re-saving files leaves stray marks.
    lines = text.rstrip("\x1a").replace("\ufeff", "").replace("\u200b", "").split("\n")
    separator = _separator(lines)
    rows = []
    for number, line in enumerate(lines, start=1):
        try:
            cells = [cell.strip() for cell in _split(line, separator)]
        except csv.Error as error:
            raise InputError(
                f"{path}, line {number}: is not a row of a table ({error}). "
                "Check that this is the right file."
            ) from error
        if any(cells):
            rows.append(Row(number, cells))
    if not rows:
        raise InputError(f"{path}: is empty. Download or export it again.")
    return Grid(path, rows, separator, notes)


def _decode(path: Path, content: bytes) -> tuple[str, tuple[str, ...]]:
    for mark, name, way_out in _OTHER_FORMATS:
        if content.startswith(mark):
            raise InputError(f"{path}: is {name}, which Lifepool does not read. {way_out}.")
    notes: tuple[str, ...] = ()
    try:
        text = decode_unicode(content)
    except UnicodeDecodeError:
        # Code pages agree on digits, so a wrong one can only misspell a name.
        text = re.sub("\r\n?", "\n", content.decode("cp1252", errors="replace"))
        notes = ("The text is not Unicode and was read as Windows-1252: check accented names.",)
    if "\0" in text:
        raise InputError(f"{path}: is not a text file, or is damaged. Save it again as CSV.")
    return text, notes


def _refuse_markup(path: Path, text: str) -> None:
    head = text[:4000].lstrip().lower()
    if head.startswith("<") and ("<html" in head or "<!doctype html" in head):
        raise InputError(
            f"{path}: is a web page, probably a saved login page. Sign in at the data's site, "
            "open the table and save it as text."
        )
    if head.startswith("<?xml"):
        raise InputError(f"{path}: is XML, which Lifepool does not read. Save the table as CSV.")


def _separator(lines: list[str]) -> str:
    """Find what parts the cells of most lines of figures: a space stands for any run of blanks."""
    figures = [line for line in lines[:500] if re.search(r"\d", line)]

    def in_most(mark: str) -> bool:
        return 2 * sum(mark in line.strip() for line in figures) > len(figures)

    for mark in ";|\t":
        if in_most(mark):
            return mark
    # In "1933 0 52615,77" the comma is a decimal mark.
    spaced = sum(bool(_SPACED_NUMBERS.search(line.partition(",")[0])) for line in figures)
    return "," if in_most(",") and 2 * spaced <= len(figures) else " "


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
    if '"' not in line:
        return line.split(separator)
    # A line at a time, so that a stray quotation mark cannot swallow the lines below it.
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
