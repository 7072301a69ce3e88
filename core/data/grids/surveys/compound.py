"""The streams of a compound file ([MS-CFB]), which holds an xls workbook or a locked xlsx one."""

from collections.abc import Sequence
from struct import unpack, unpack_from

MARK = b"\xd0\xcf\x11\xe0"
_LAST_SECTOR = 0xFFFFFFFA
_ENTRY, _SMALL_SECTOR, _SMALL_STREAM = 128, 64, 4096


def _numbers(content: bytes) -> tuple[int, ...]:
    return unpack(f"<{len(content) // 4}I", content)


def _chain(content: memoryview, size: int, following: Sequence[int], sector: int) -> bytes:
    pieces = []
    while sector <= _LAST_SECTOR:
        pieces.append(content[sector * size : (sector + 1) * size])
        if len(pieces) > len(content) // size + 1:
            raise ValueError("its sectors run in a circle")
        sector = following[sector]
    return b"".join(pieces)


class CompoundFile:
    def __init__(self, content: bytes) -> None:
        (shift,) = unpack_from("<H", content, 30)
        if shift not in (9, 12):
            raise ValueError("its sectors have no known size")
        self._size = size = 1 << shift
        self._sectors = memoryview(content)[size:]
        tables, directory, _, _, self._small_table, small_tables, more, lists = unpack_from(
            "<8I", content, 44
        )
        most = len(content) // size
        listed = list(_numbers(content[76:512]))
        while more <= _LAST_SECTOR and len(listed) <= most + 109:
            *numbers, more = _numbers(self._sector(more))
            listed += numbers
        listed = [sector for sector in listed if sector <= _LAST_SECTOR]
        if max(tables, small_tables, lists, len(listed)) > most or more <= _LAST_SECTOR:
            raise ValueError("it lists more sectors than it has")
        self._following = _numbers(b"".join(map(self._sector, listed)))
        entries = self._large(directory)
        self._root = unpack_from("<I", entries, 116)[0]
        self._entries: dict[str, tuple[int, int]] = {}
        for at in range(0, len(entries), _ENTRY):
            name = entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
            self._entries.setdefault(name.lower(), unpack_from("<II", entries, at + 116))

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def stream(self, name: str) -> bytes:
        """`name` is in lower case."""
        start, length = self._entries[name]
        if length >= _SMALL_STREAM:
            content = self._large(start)
        else:
            following = _numbers(self._large(self._small_table))
            content = _chain(memoryview(self._large(self._root)), _SMALL_SECTOR, following, start)
        if len(content) < length:
            raise ValueError("it is cut short")
        return content[:length]

    def _sector(self, number: int) -> bytes:
        return bytes(self._sectors[number * self._size : (number + 1) * self._size])

    def _large(self, start: int) -> bytes:
        return _chain(self._sectors, self._size, self._following, start)
