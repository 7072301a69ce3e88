"""How much a sheet holds, and how far it reaches."""

from dataclasses import dataclass, field

ERROR_CODES = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}
"""As xls and xlsb store them."""
OTHER_ERROR = "#ERROR!"


class Locked(Exception):
    """The workbook has a password."""


@dataclass
class Extent:
    rows: int = 0
    columns: int = 0
    stored: int = 0
    """The cells that the file spells out, as against those that it implies."""
    characters: int = 0
    """Of text that is stored once and used often, counted at each use."""
    errors: dict[int, dict[int, str]] = field(default_factory=dict)
    """By row and column, each from 0."""

    @property
    def cells(self) -> int:
        return self.rows * self.columns

    @property
    def corner(self) -> str:
        letters, column = "", self.columns
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.rows}"

    def add(self, row: int, column: int) -> None:
        self.stored += 1
        if row >= self.rows:
            self.rows = row + 1
        if column >= self.columns:
            self.columns = column + 1

    def add_error(self, row: int, column: int, error: str) -> None:
        self.errors.setdefault(row, {})[column] = error
