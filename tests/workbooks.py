"""Small workbooks of each kind, written record by record so that they can also be made wrong.

A sheet is {(row, column): value}, counting from 0. Text that begins with # is an error.
"""

import io
import zipfile
from struct import pack

from openpyxl import Workbook

ERRORS = {"#DIV/0!": 0x07, "#REF!": 0x17, "#N/A": 0x2A}


def cells_of(rows):
    return {(r, c): v for r, row in enumerate(rows) for c, v in enumerate(row) if v is not None}


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def edited(content, old, new):
    archive = zipfile.ZipFile(io.BytesIO(content))
    parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    return zipped({name: part.replace(old, new) for name, part in parts.items()})


def _texts(cells):
    return list(dict.fromkeys(v for v in cells.values() if isinstance(v, str) and v not in ERRORS))


def xlsx(cells):
    book, content = Workbook(), io.BytesIO()
    book.active.title = "Data"
    for (row, column), value in cells.items():
        book.active.cell(row + 1, column + 1, value)
    book.save(content)
    return content.getvalue()


def ods_of_rows(rows, manifest=""):
    names = "".join(
        f' xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calcext")
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest:manifest>{manifest}</manifest:manifest>",
            "content.xml": f"<office:document-content{names}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


def ods_row(cells, repeated=1):
    return f'<table:table-row table:number-rows-repeated="{repeated}">{cells}</table:table-row>'


def ods_cell(value, repeated=1):
    opening = f'<table:table-cell table:number-columns-repeated="{repeated}"'
    if value is None:
        return opening + "/>"
    kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
    if value in ERRORS:
        kind += '" office:string-value="" calcext:value-type="error'
    return f'{opening} office:value-type="{kind}"><text:p>{value}</text:p></table:table-cell>'


def ods(cells):
    rows, above = [], -1
    for row in sorted({row for row, _ in cells}):
        written, left = "", -1
        for column in sorted(column for each, column in cells if each == row):
            written += ods_cell(None, column - left - 1) * (column > left + 1)
            written, left = written + ods_cell(cells[row, column]), column
        rows += [ods_row(ods_cell(None), row - above - 1) * (row > above + 1), ods_row(written)]
        above = row
    return ods_of_rows("".join(rows))


def _brt(kind, body=b""):
    def by_sevens(number):
        return (
            bytes([number])
            if number < 128
            else bytes([number & 127 | 128]) + by_sevens(number >> 7)
        )

    return by_sevens(kind) + by_sevens(len(body)) + body


def _wide(text):
    return pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(cells, declared=(0, 0), more=b""):
    texts, records, current = _texts(cells), [], None
    for (row, column), value in sorted(cells.items()):
        if row != current:
            records.append(_brt(0, pack("<IIH3xI", current := row, 0, 300, 0)))
        place = pack("<II", column, 0)
        if value in ERRORS:
            records.append(_brt(3, place + bytes([ERRORS[value]])))
        elif isinstance(value, str):
            records.append(_brt(7, place + pack("<I", texts.index(value))))
        else:
            records.append(_brt(5, place + pack("<d", value)))
    size = _brt(148, pack("<4I", 0, declared[0], 0, declared[1]))
    sheet = _brt(156, pack("<II", 0, 1) + _wide("rId1") + _wide("Data"))
    strings = [_brt(19, b"\0" + _wide(text)) for text in texts]
    return zipped(
        {
            "_rels/.rels": _links(officeDocument="xl/workbook.bin"),
            "xl/_rels/workbook.bin.rels": _links(
                worksheet="worksheets/sheet1.bin", sharedStrings="sharedStrings.bin"
            ),
            "xl/workbook.bin": b"".join(
                [_brt(131), _brt(143), sheet, _brt(144), _brt(157, bytes(26)), _brt(132)]
            ),
            "xl/sharedStrings.bin": b"".join(
                [_brt(159, pack("<II", len(texts), len(texts))), *strings, _brt(160)]
            ),
            "xl/worksheets/sheet1.bin": b"".join(
                [_brt(129), size, _brt(145), *records, more, _brt(146), _brt(130)]
            ),
        }
    )


def _links(**targets):
    schemas = "http://schemas.openxmlformats.org"
    links = "".join(
        f'<Relationship Id="rId{number}" Target="{target}" '
        f'Type="{schemas}/officeDocument/2006/relationships/{kind}"/>'
        for number, (kind, target) in enumerate(targets.items(), start=1)
    )
    return f'<Relationships xmlns="{schemas}/package/2006/relationships">{links}</Relationships>'


def biff(kind, body=b""):
    return pack("<HH", kind, len(body)) + body


def substream(kind, records):
    return biff(0x809, pack("<HH12x", 0x600, kind)) + records + biff(0x0A)


def xls(cells, declared=(0, 0), more=b"", settings=b""):
    texts = _texts(cells)
    records = [biff(0x200, pack("<IIHH2x", 0, declared[0] + 1, 0, declared[1] + 1))]
    for (row, column), value in sorted(cells.items()):
        place = pack("<HHH", row, column, 0)
        if value in ERRORS:
            records.append(biff(0x205, place + bytes([ERRORS[value], 1])))
        elif isinstance(value, str):
            records.append(biff(0xFD, place + pack("<I", texts.index(value))))
        else:
            records.append(biff(0x203, place + pack("<d", value)))
    strings = b"".join(pack("<HB", len(text), 0) + text.encode("latin-1") for text in texts)
    settings += biff(0xFC, pack("<II", len(texts), len(texts)) + strings)

    def book(start):
        return substream(5, settings + biff(0x85, pack("<IHBB", start, 0, 4, 0) + b"Data"))

    return compound("Workbook", book(len(book(0))) + substream(16, b"".join(records) + more))


def compound(name, stream):
    """Lay out one stream, then the directory, then the table of which sector follows which."""
    end, free = 0xFFFFFFFE, 0xFFFFFFFF
    count = max(-(-len(stream) // 512), 8)
    tables = count // 127 + 1

    def entry(name, kind, child, start, size):
        fields = (name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, free, free, child)
        return pack("<64sHBBIII36xIQ", *fields, start, size)

    following = [*range(1, count), end, end, *[0xFFFFFFFD] * tables]
    listed = [*range(count + 1, count + 1 + tables), *[free] * (109 - tables)]
    header = pack("<5H10x8I", 62, 3, 0xFFFE, 9, 6, tables, count, 0, 4096, end, 0, end, 0)
    directory = entry("Root Entry", 5, 1, end, 0) + entry(name, 2, free, 0, 512 * count)
    return b"".join(
        [
            bytes.fromhex("d0cf11e0a1b11ae1") + bytes(16) + header + pack("<109I", *listed),
            stream.ljust(512 * count, b"\0"),
            directory.ljust(512, b"\0"),
            pack(f"<{len(following)}I", *following).ljust(512 * tables, b"\xff"),
        ]
    )


WRITERS = {"xlsx": xlsx, "xlsb": xlsb, "xls": xls, "ods": ods}
