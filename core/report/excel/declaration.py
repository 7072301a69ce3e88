"""A declaration's workbook."""

from pathlib import Path

from ...analysis.declaration.outcome import Declaration
from ..pages.declaration import deaths_exhibit, declaration_exhibit
from .book import Book


def write_declaration(declaration: Declaration, path: Path, checking: bool = False) -> None:
    exhibit = declaration_exhibit(declaration)
    book = Book(exhibit.title)
    book.add_printed(exhibit, "Declaration")
    book.add_printed(deaths_exhibit(declaration), "Deaths")
    book.save(path)
