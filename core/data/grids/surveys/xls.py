"""The survey of an xls workbook, whose records [MS-XLS] describes."""

from collections.abc import Iterator
from struct import unpack_from

from .compound import CompoundFile
from .extent import ERROR_CODES, OTHER_ERROR, Extent, Locked

_BEGINNING, _END = 0x809, 0x0A
_PASSWORD, _CONTINUED, _SHEET, _STRINGS = 0x2F, 0x3C, 0x85, 0xFC
_FORMULA, _SEVERAL, _SHARED, _BOOLEAN_OR_ERROR = 0x06, 0xBD, 0xFD, 0x205
_VALUES = frozenset({_FORMULA, _SEVERAL, _SHARED, _BOOLEAN_OR_ERROR, 0xD6, 0x203, 0x204, 0x27E})
_STREAMS = ("workbook", "book")


def is_xls(file: CompoundFile) -> bool:
    return any(name in file for name in _STREAMS)


def survey(file: CompoundFile) -> list[Extent]:
    """Return an extent for each sheet, in the workbook's order."""
    stream = file.stream(next(name for name in _STREAMS if name in file))
    starts: list[int] = []
    strings: list[bytes] = []
    subject = 0
    for kind, record in _records(stream, 0):
        subject = subject if kind == _CONTINUED else kind
        if kind == _PASSWORD:
            raise Locked
        if kind == _SHEET:
            starts += unpack_from("<I", record)
        elif subject == _STRINGS:
            strings.append(record)
    if len(set(starts)) < len(starts):
        raise ValueError("two sheets begin at one place")
    lengths = list(_string_lengths(strings))
    return [_extent(stream, start, lengths) for start in starts]


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Give the records of the workbook or of a sheet, without those of the charts on it."""
    if unpack_from("<H", stream, at)[0] != _BEGINNING:
        raise ValueError("a sheet is not where it is said to be")
    depth = 0
    while True:
        kind, size = unpack_from("<HH", stream, at)
        at += 4 + size
        depth += (kind == _BEGINNING) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[at - size : at]


def _string_lengths(records: list[bytes]) -> Iterator[int]:
    """A string may run on into the next record, which then says anew how wide its letters are."""
    remaining = iter(records)
    record, at = next(remaining, b""), 8
    while True:
        while at >= len(record):
            at -= len(record)
            if not (record := next(remaining, b"")):
                return
        length, flags = unpack_from("<HB", record, at)
        at, after = at + 3, 0
        if flags & 8:  # Runs of formatting follow the letters.
            at, after = at + 2, 4 * unpack_from("<H", record, at)[0]
        if flags & 4:  # And so does a guide to their sound.
            at, after = at + 4, after + unpack_from("<I", record, at)[0]
        left, width = length, 1 + (flags & 1)
        while at + left * width > len(record):
            left -= (len(record) - at) // width
            record, at = next(remaining, b""), 1
            width = 1 + (record[0] & 1)
        at += left * width + after
        yield length


def _extent(stream: bytes, start: int, lengths: list[int]) -> Extent:
    extent = Extent()
    for kind, record in _records(stream, start):
        if kind not in _VALUES:
            continue
        row, column = unpack_from("<HH", record)
        extent.add(row, column)
        if kind == _SEVERAL:
            for following in range(column + 1, column + len(record) // 6 - 1):
                extent.add(row, following)
        elif kind == _SHARED:
            extent.characters += lengths[unpack_from("<I", record, 6)[0]]
        elif kind == _BOOLEAN_OR_ERROR and record[7]:
            extent.add_error(row, column, ERROR_CODES.get(record[6], OTHER_ERROR))
        elif kind == _FORMULA and record[6] == 2 and record[12:14] == b"\xff\xff":
            extent.add_error(row, column, ERROR_CODES.get(record[8], OTHER_ERROR))
    return extent
