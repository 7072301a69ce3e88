"""A declaration's workbook. It carries no study, whose cohorts could be single members."""

from pathlib import Path

from ...analysis.declaration.outcome import Declaration
from ..pages.declaration import declaration_exhibit
from ..pages.declared_deaths import deaths_exhibit
from ..pages.declared_inputs import inputs_exhibit
from ..table import Column, Table
from .book import Book
from .checking import ROWS, TOTALS, add_checking, check_size

_FOR_TRUSTEES = {
    "Declaration": "The adjustment, its causes and the position, on one page.",
    "Deaths": "Actual against expected deaths, by sex and age.",
    "Inputs": "The period's figures, the scheme's rules and the bases.",
}
_FOR_CHECKING = {
    TOTALS: "The totals, the factor and the causes, in live formulas.",
    ROWS: "Personal data: a row for each member, with identifier, age and incomes.",
}


def _add_inputs(book: Book, declaration: Declaration) -> None:
    exhibit, sheet = inputs_exhibit(declaration), book.sheet("Inputs", [30, 26, 12, 62])
    sheet.title(exhibit.title)
    for note in exhibit.notes:
        sheet.note(note)
    for table in exhibit.tables:
        sheet.table(table)


def _add_contents(book: Book, checking: bool) -> None:
    contents = _FOR_TRUSTEES | (_FOR_CHECKING if checking else {})
    contents["Chart data"] = "The numbers that the charts read."
    holds = f'holds personal data, on the sheet "{ROWS}"' if checking else "holds no personal data"
    note = (
        f"This workbook {holds}. It records a declaration and carries no study, so keep the "
        "study's own file with it."
    )
    sheet = book.sheet("Contents", [20, 85])
    table = Table(
        "Contents", [Column("Sheet"), Column("What it holds")], list(contents.items()), note
    )
    for row, name in zip(sheet.table(table), contents, strict=True):
        sheet.link(row, name)


def write_declaration(declaration: Declaration, path: Path, checking: bool = False) -> None:
    """With `checking` it has a row for each member, and is no longer fit to hand to trustees."""
    if checking:
        check_size(declaration)
    exhibit = declaration_exhibit(declaration)
    book = Book(exhibit.title)
    book.add_front(exhibit, "Declaration", [38, 16, 26, 34])
    book.add_printed(deaths_exhibit(declaration), "Deaths")
    _add_inputs(book, declaration)
    _add_contents(book, checking)
    if checking:
        add_checking(book, declaration)
    book.save(path)
