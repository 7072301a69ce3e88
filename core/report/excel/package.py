"""Saving: openpyxl lays out the file, and its parts are then completed for Excel."""

import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook

from ...files import replacing
from .cells import Cells

# The order that the Open XML SDK wants, which is not openpyxl's.
_FONT_PARTS = (
    *("b", "i", "strike", "condense", "extend", "outline", "shadow", "u", "vertAlign"),
    *("sz", "color", "name", "family", "charset", "scheme"),
)
_COMPRESSION = 2  # The usual level takes twice as long, to save little.


def save(
    workbook: Workbook, sheets: Sequence[Cells], caches: Mapping[str, str], path: Path
) -> None:
    """`caches` has the values of every range that a chart reads."""
    rows = [cells.xml() for cells in sheets]  # First, since this gives the workbook its styles.
    outline = io.BytesIO()
    workbook.save(outline)
    # A sheet has its path only once it is saved.
    filling = {
        cells.sheet.path.lstrip("/"): (cells.extent(), xml)
        for cells, xml in zip(sheets, rows, strict=True)
    }
    with (
        ZipFile(outline) as parts,
        replacing(path) as scratch,
        ZipFile(scratch, "w", ZIP_DEFLATED, compresslevel=_COMPRESSION) as archive,
    ):
        for name in parts.namelist():
            part = parts.read(name)
            if name in filling:
                part = _filled_sheet(part, *filling[name])
            elif name.startswith("xl/charts/chart"):
                part = _completed_chart(part.decode(), caches).encode()
            elif name == "xl/styles.xml":
                part = re.sub("(?<=<font>).*?(?=</font>)", _ordered_font, part.decode()).encode()
            archive.writestr(name, part)


def _filled_sheet(xml: bytes, extent: str, rows: bytes) -> bytes:
    head, tail = re.split(rb"<sheetData\s*/>|<sheetData>.*</sheetData>", xml, flags=re.DOTALL)
    return re.sub(rb'(?<=<dimension ref=")[^"]*', extent.encode(), head) + rows + tail


def _completed_chart(xml: str, caches: Mapping[str, str]) -> str:
    """Add the values, and the two settings that openpyxl has no way to state."""
    xml = xml.replace("<roundedCorners", '<date1904 val="0"/><roundedCorners', 1)
    xml = xml.replace("<plotArea>", '<autoTitleDeleted val="0"/><plotArea>', 1)
    return re.sub("<f>(.*?)</f>", lambda formula: formula[0] + caches[formula[1]], xml)


def _ordered_font(font: re.Match[str]) -> str:
    parts = {part[1]: part[0] for part in re.finditer(r"<(\w+)[^>]*/>", font[0])}
    return "".join(parts[name] for name in sorted(parts, key=_FONT_PARTS.index))
