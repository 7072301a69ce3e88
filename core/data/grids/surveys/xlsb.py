"""The survey of an xlsb workbook, whose records [MS-XLSB] describes."""

import zipfile
from collections.abc import Iterator
from struct import unpack_from
from xml.etree import ElementTree

from .extent import ERROR_CODES, OTHER_ERROR, Extent

_ROW, _SHARED, _STRING, _END_OF_CELLS, _SHEET = 0, 7, 19, 146, 156
_VALUES, _ERRORS = range(2, 12), (3, 11)
_WITHOUT_COLUMN = range(13, 19)
_STRINGS = "xl/sharedStrings.bin"


def survey(archive: zipfile.ZipFile) -> dict[str, Extent]:
    strings = archive.read(_STRINGS) if _STRINGS in archive.namelist() else b""
    lengths = [size for kind, _, size in _records(strings) if kind == _STRING]
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    book, extents = archive.read("xl/workbook.bin"), {}
    for kind, start, _ in _records(book):
        if kind == _SHEET:
            link, end = _text(book, start + 8)
            if target := targets.get(link):
                part = target[1:] if target.startswith("/") else f"xl/{target}"
                extents[_text(book, end)[0]] = _extent(archive.read(part), lengths)
    return extents


def _text(content: bytes, start: int) -> tuple[str, int]:
    end = start + 4 + 2 * max(unpack_from("<i", content, start)[0], 0)
    return content[start + 4 : end].decode("utf-16-le", "replace"), end


def _records(content: bytes) -> Iterator[tuple[int, int, int]]:
    """Give each record's kind, start and size. Kind and size are stored seven bits to a byte."""
    at, end = 0, len(content)
    while at < end:
        kind = content[at]
        if kind > 127:
            at += 1
            kind += (content[at] << 7) - 128
        size = shift = 0
        while True:
            at += 1
            size |= (content[at] & 127) << shift
            shift += 7
            if content[at] < 128 or shift == 28:
                break
        if at + size >= end:
            raise ValueError("a record is cut short")
        yield kind, at + 1, size
        at += 1 + size


def _extent(sheet: bytes, lengths: list[int]) -> Extent:
    extent, row = Extent(), 0
    for kind, start, _ in _records(sheet):
        if kind == _END_OF_CELLS:
            break
        if kind == _ROW:
            (row,) = unpack_from("<I", sheet, start)
        elif kind in _VALUES:
            (column,) = unpack_from("<I", sheet, start)
            extent.add(row, column)
            if kind == _SHARED:
                extent.characters += lengths[unpack_from("<I", sheet, start + 8)[0]] // 2
            elif kind in _ERRORS:
                extent.add_error(row, column, ERROR_CODES.get(sheet[start + 8], OTHER_ERROR))
        elif kind in _WITHOUT_COLUMN:  # Excel writes none, and calamine would leave them blank.
            raise ValueError("its cells are stored in a short form")
    return extent
