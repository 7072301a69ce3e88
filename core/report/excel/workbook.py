"""The Excel report."""

from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Any

from openpyxl.styles import Alignment

from ...analysis.exploring.findings import Finding
from ...analysis.results.cases import Results
from ...analysis.results.measures import AS_PAID, BY_AGE, BY_CASE, BY_COHORT, OF_INSURER
from ...engine.pool.record import CUTS
from ...study.model import Study
from ...study.storage.carried import SHEET, carried_rows
from ...study.storage.file import study_text
from ..exhibit import Exhibit
from ..pages.contents import report_pages
from ..pages.illustration import IllustrationPage, illustration_page
from ..pages.run.series import is_deflated
from ..pages.run.summary import findings_table, summary_exhibit
from ..pages.run.tables import run_line
from ..table import Column, Table
from ..tidy import TidyRow, tidy_rows
from .book import Book
from .cells import Look

_MOST_DATA_ROWS = 100_000
_RESERVED = ("Summary", "Contents", "Data", SHEET)
_MEASURE = TidyRow._fields.index("measure")
_PLAIN = Look()
_LEFT = Look(alignment=Alignment(horizontal="left"))
_PERCENT, _AMOUNT = Look(number_format="0.000%"), Look(number_format="#,##0.0000")


def write_workbook(
    results: Results,
    path: Path,
    findings: Iterable[Finding] = (),
    illustration: Exhibit | None = None,
) -> None:
    """Without an `illustration`, that of the results' own study is worked out."""
    findings = list(findings)
    illustration = illustration or illustration_page(results.study, results=results)
    book = Book(results.study.name, _RESERVED)
    contents = [("Summary", "The scheme, its income and the main findings, in plain words.")]
    shown = []
    for name, about, exhibit in report_pages(results, findings, illustration):
        name = book.free_name(name)
        if exhibit is illustration:
            book.add_page(exhibit, name)
        else:
            book.add(exhibit, name)
            shown.append((name, exhibit))
        contents.append((name, about))
    _add_data(book, results)
    _add_study(book, _as_reported(results.study, findings, illustration))
    contents += [
        ("Data", "Every figure with its 95% interval, one to a row, for filtering."),
        (SHEET, "The study itself. Open this workbook in Lifepool to restore it."),
        ("Chart data", "The numbers that the charts read."),
    ]
    book.add_summary(summary_exhibit(results), "Summary", findings_table(shown))
    _add_contents(book, contents, run_line(results))
    book.save(path)


def _as_reported(study: Study, findings: list[Finding], illustration: Exhibit) -> Study:
    """Analyses and the illustration need no new run, so they may be newer than the results."""
    asked = illustration.asked if isinstance(illustration, IllustrationPage) else study.illustration
    analyses = tuple(finding.question.analysis for finding in findings)
    return study.model_copy(update={"analyses": analyses, "illustration": asked})


def _add_contents(book: Book, contents: list[tuple[str, str]], note: str) -> None:
    sheet = book.sheet("Contents", [32, 85])
    book.move(sheet, 1)
    rows = sheet.table(
        Table("Contents", [Column("Sheet"), Column("What it holds")], contents, note)
    )
    for row, (name, _) in zip(rows, contents, strict=True):
        sheet.link(row, name)
    sheet.freeze(rows[0] - 1, rows[0] - 1)


def _add_study(book: Book, study: Study) -> None:
    sheet = book.sheet(SHEET, [12, 103])
    sheet.title(SHEET)
    sheet.prose(
        "Open this workbook in Lifepool to restore the study that it reports. Lifepool reads this "
        "sheet alone, so edits to the others change nothing. Do not edit, rename or delete it."
    )
    sheet.freeze(1, 1)
    sheet.sheet.print_area = f"A1:B{sheet.row + 1}"
    for label, value in carried_rows(study_text(study)):
        # The space keeps the text from spilling across the screen.
        sheet.add_row([label, value, " "], [_PLAIN, _LEFT, _PLAIN])


def write_exhibits(title: str, exhibits: Iterable[Exhibit], path: Path) -> None:
    book = Book(title)
    for exhibit in exhibits:
        book.add(exhibit, exhibit.title.partition(":")[0])
    book.save(path)


def _add_data(book: Book, results: Results) -> None:
    sheet = book.sheet("Data", [16, 20, 20, 7, 31, 11, 15, 15, 15, 24])
    titles = ("Scenario", "Strategy", "Cohort", "Age", "Measure", "Statistic", "Value")
    columns = [*map(Column, titles), Column("95% from"), Column("95% to"), Column("Unit")]
    # Plain tuples, which the garbage collector soon stops visiting.
    rows: list[tuple[Any, ...]] = list(map(tuple, islice(tidy_rows(results), _MOST_DATA_ROWS + 1)))
    if len(rows) > _MOST_DATA_ROWS:
        sheet.note(f"There are over {_MOST_DATA_ROWS:,} figures. Export them as CSV.")
        return
    sheet.header(Table("", columns, [(*rows[0], "")]))
    shown = {key: _data_measure(results, key) for key in {row[_MEASURE] for row in rows}}
    for row in rows:
        title, unit, looks = shown[row[_MEASURE]]
        sheet.add_row((*row[:_MEASURE], title, *row[_MEASURE + 1 :], unit), looks)
    sheet.freeze(1, 1)
    sheet.sheet.auto_filter.ref = sheet.cells.extent()


def _data_measure(results: Results, key: str) -> tuple[str, str, list[Look]]:
    """Return a measure's title and unit, and the looks of its rows."""
    measure = (BY_AGE | BY_COHORT | BY_CASE | OF_INSURER)[key]
    symbol = results.study.report.currency * (measure.is_money or key in AS_PAID)
    real = ", real" * is_deflated(results, key)
    real += ", as paid" * (results.is_real and key in (*AS_PAID, *CUTS))
    figure = _PERCENT if measure.is_percent else _AMOUNT
    unit = f" {symbol} {measure.unit}{real}".replace("  ", " ")
    return measure.title, unit, [*[_PLAIN] * 6, *[figure] * 3, _PLAIN]
