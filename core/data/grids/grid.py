"""Rows of text cells, each of which knows where it came from."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError


class Unsuitable(InputError):
    """Not damaged, but not what was asked for. Among other files or sheets it is passed over."""


class Exact(str):
    """A cell stored as a number, whose point is a decimal point however others are spelled."""

    __slots__ = ()


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """The rows of a text file or a sheet that are not blank, with their cells trimmed."""

    path: Path
    rows: list[Row]
    separator: str
    """A space stands for any run of blanks. Empty where the cells never were text."""
    notes: tuple[str, ...] = ()
    sheet: str = ""

    @property
    def name(self) -> str:
        return f"{self.path}, sheet {quoted(self.sheet)}" if self.sheet else str(self.path)

    def place(self, line: int) -> str:
        return f"{self.name}, {'row' if self.sheet else 'line'} {line}"

    def refusal(self, line: int, message: str) -> InputError:
        return InputError(f"{self.place(line)}: {message}")

    def text(self, row: Row) -> str:
        """Put a row of prose, such as a title, back together."""
        joined = (", " if self.separator == "," else " ").join(filter(None, row.cells))
        return " ".join(joined.split())


def quoted(cell: str) -> str:
    return repr(cell if len(cell) <= 40 else cell[:40] + "…")
