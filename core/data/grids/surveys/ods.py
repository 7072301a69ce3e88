"""The survey of an OpenDocument spreadsheet, in which one element may stand for many cells."""

import zipfile
from xml.parsers import expat

from .extent import OTHER_ERROR, Extent, Locked

_CELLS = ("table:table-cell", "table:covered-table-cell")
_FILLED = frozenset({"office:value-type", "office:value", "office:string-value", "table:formula"})
_MOST_ERRORS = 2_000_000


def survey(archive: zipfile.ZipFile) -> dict[str, Extent]:
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise Locked
    walk, parser = _Walk(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = walk.open, walk.close
    parser.CharacterDataHandler = walk.read
    with archive.open("content.xml") as content:
        while piece := content.read(2**20):
            parser.Parse(piece)
    parser.Parse(b"", True)
    return walk.extents


def _count(attributes: dict[str, str], name: str) -> int:
    if (count := int(attributes.get(name, 1))) < 0:
        raise ValueError(f"{name} is negative")
    return count


class _Walk:
    def __init__(self) -> None:
        self.extents: dict[str, Extent] = {}
        self._extent = Extent()
        self._rows = self._columns = range(0)
        self._uses = 0
        """How many cells the open element fills."""
        self._error: str | None = None
        self._depth = self._errors = 0

    def open(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            start = self._columns.stop
            self._columns = range(
                start, start + _count(attributes, "table:number-columns-repeated")
            )
            if not _FILLED.isdisjoint(attributes):
                self._extent.add(self._rows.stop - 1, self._columns.stop - 1)
                self._uses = len(self._rows) * len(self._columns)
                self.read(attributes.get("office:string-value", ""))
                self.read(attributes.get("table:formula", ""))
                self._error = "" if attributes.get("calcext:value-type") == "error" else None
        elif tag == "text:s":
            self._extent.characters += self._uses * _count(attributes, "text:c")
        elif tag == "table:table-row":
            start = self._rows.stop
            self._rows = range(start, start + _count(attributes, "table:number-rows-repeated"))
            self._columns = range(0)
        elif tag == "table:table":
            self._depth += 1
            if self._depth == 1:
                self._extent, self._rows = Extent(), range(0)
                if "table:name" in attributes:  # One with no name is the cache of a link.
                    self._extent = self.extents.setdefault(attributes["table:name"], self._extent)

    def read(self, text: str) -> None:
        self._extent.characters += self._uses * len(text)
        if self._error is not None:
            self._error = text  # The last, as a comment comes first.

    def close(self, tag: str) -> None:
        if tag in _CELLS:
            if self._error is not None:
                self._add_errors(self._error.strip() or OTHER_ERROR)
            self._uses, self._error = 0, None
        elif tag == "table:table":
            self._depth -= 1

    def _add_errors(self, error: str) -> None:
        self._errors += self._uses
        if self._errors > _MOST_ERRORS:
            raise ValueError(f"over {_MOST_ERRORS:,} cells hold errors such as {error}")
        for row in self._rows:
            for column in self._columns:
                self._extent.add_error(row, column, error)
