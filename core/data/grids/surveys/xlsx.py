"""The survey of an xlsx workbook, by patterns, as parsing its XML would take most of the time."""

import io
import re
import string
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from .extent import Extent

_CHUNK = 2**20
_TAG = rb"<(?:[\w.-]+:)?"
_SHEET, _STRINGS = re.compile(_TAG + rb"worksheet\b"), re.compile(_TAG + rb"sst\b")
_CELL = re.compile(_TAG + rb'c[\s/>](?:r="([A-Z]{1,3}\d+)")?')
_END = re.compile(rb"</(?:[\w.-]+:)?(?:c|si)>")
_STRING = re.compile(_TAG + rb"si[\s/>]")
_SHARED = re.compile(rb"""t=["']s["'][^<]*<[\w.:-]*v>(\d+)""")
_ERROR = re.compile(rb"""t=(?<=\st=)["']e["'](?=[^<>]*>)""")
_LONG_INTEGER = re.compile(rb"v>-?\d{16,}<")
_SHORT_TEXT = 200
_LETTERS, _DIGITS = string.ascii_uppercase.encode(), string.digits.encode()


@dataclass
class Survey:
    extents: list[Extent] = field(default_factory=list)
    has_errors: bool = False
    has_negatives: bool = False
    is_unusual: bool = False
    """A cell has no address where others put it, or a whole number too long for a float."""


def survey(archive: zipfile.ZipFile) -> Survey:
    found = Survey()
    lengths = [n for part in _parts(archive, _STRINGS) for n in _string_lengths(archive, part)]
    long = {b"%d" % index: length for index, length in enumerate(lengths) if length > _SHORT_TEXT}
    for part in _parts(archive, _SHEET):
        found.extents.append(extent := Extent())
        for chunk in _chunks(archive, part):
            addresses = _CELL.findall(chunk)
            _reach(extent, b" ".join(addresses))
            extent.stored += len(addresses)
            if long:
                uses = Counter(_SHARED.findall(chunk))
                extent.characters += sum(long.get(index, 0) * n for index, n in uses.items())
            found.has_errors |= bool(_ERROR.search(chunk))
            found.has_negatives |= b"v>-" in chunk
            found.is_unusual |= not all(addresses) or bool(_LONG_INTEGER.search(chunk))
    found.is_unusual |= not found.extents
    return found


def with_errors_as_text(archive: zipfile.ZipFile) -> bytes:
    content, sheets = io.BytesIO(), _parts(archive, _SHEET)
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.getinfo(name)
            with copy.open(name, "w") as file:
                for chunk in _chunks(archive, part):
                    file.write(_ERROR.sub(b't="str"', chunk) if part in sheets else chunk)
    return content.getvalue()


def _parts(archive: zipfile.ZipFile, root: re.Pattern[bytes]) -> list[zipfile.ZipInfo]:
    def opening(part: zipfile.ZipInfo) -> bytes:
        with archive.open(part) as file:
            return file.read(4096)

    return [part for part in archive.infolist() if root.search(opening(part))]


def _chunks(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[bytes]:
    """Unpack a part in pieces that end where a cell or a shared string does."""
    held: list[bytes] = []
    with archive.open(part) as file:
        while piece := file.read(_CHUNK):
            if end := _END.search(piece):
                yield b"".join([*held, piece[: end.end()]])
                held, piece = [], piece[end.end() :]
            held.append(piece)
    yield b"".join(held)


def _string_lengths(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[int]:
    for chunk in _chunks(archive, part):
        yield from map(len, _STRING.split(chunk)[1:])


def _reach(extent: Extent, addresses: bytes) -> None:
    rows = set(addresses.translate(None, _LETTERS).split())
    extent.rows = max([extent.rows, *map(int, rows)])
    for letters in set(addresses.translate(None, _DIGITS).split()):
        column = sum((_LETTERS.index(each) + 1) * 26**n for n, each in enumerate(letters[::-1]))
        extent.columns = max(extent.columns, column)
