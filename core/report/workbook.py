"""The Excel report."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from core.analysis.measures import BY_AGE, BY_CASE, COMPONENTS
from core.analysis.results import Results
from core.report.assumptions import assumption_tables
from core.report.basis_exhibits import basis_exhibit
from core.report.book import Book
from core.report.exhibit import Exhibit
from core.report.result_figures import fan_figure, shares_figure
from core.report.result_tables import by_age_table, run_line, shares_table, summary_tables
from core.report.table import Column, Table
from core.report.tidy import tidy_rows


def write_workbook(results: Results, path: Path) -> None:
    study = results.study
    book = Book(study.name)
    book.add(_summary(results), "Summary")
    book.add(Exhibit("Assumptions", tables=list(assumption_tables(study))))
    for exhibit in _by_age(results):
        book.add(exhibit)
    for name in dict.fromkeys(cohort.mortality for cohort in study.cohorts):
        book.add(
            basis_exhibit(name, study.mortality[name], study.scheme.assumed_interest), "Mortality"
        )
    _add_data(book, results)
    book.save(path)


def write_exhibits(title: str, exhibits: Iterable[Exhibit], path: Path) -> None:
    book = Book(title)
    for exhibit in exhibits:
        book.add(exhibit, exhibit.title.partition(":")[0])
    book.save(path)


def _summary(results: Results) -> Exhibit:
    return Exhibit(
        results.study.name,
        [fan_figure(results, "income", 0)],
        summary_tables(results),
        [f"{run_line(results)}. Money is in the unit of the contributions."],
        warnings=results.warnings,
    )


def _by_age(results: Results) -> Iterator[Exhibit]:
    cohorts = range(len(results.cases[0].cohorts))
    has_estates = any(case.study.scheme.death_benefit for case in results.cases)
    for key, measure in BY_AGE.items():
        if key != "death_benefit" or has_estates:
            yield Exhibit(
                COMPONENTS.get(key, measure.title),
                [fan_figure(results, key, cohort) for cohort in cohorts],
                [by_age_table(results, key, cohort) for cohort in cohorts],
                [f"{measure.meaning} The Data sheet has each figure's 95% interval."],
            )
    yield Exhibit(
        "Shares of income",
        [shares_figure(results, case, 0) for case in range(len(results.cases))],
        [shares_table(results, cohort) for cohort in cohorts],
        ["How much of mean income is principal, interest and mortality credits."],
    )


def _add_data(book: Book, results: Results) -> None:
    sheet = book.sheet("Data", [16, 20, 20, 7, 31, 11, 15, 15, 15])
    titles = ("Scenario", "Strategy", "Cohort", "Age", "Measure", "Statistic", "Value")
    columns = [*map(Column, titles), Column("95% from"), Column("95% to")]
    rows = list(tidy_rows(results))
    sheet.header(Table("", columns, rows[:1]))
    measures = BY_AGE | BY_CASE
    for row in rows:
        measure = measures[row.measure]
        for index, value in enumerate(row._replace(measure=measure.title)):
            cell = sheet.put(index, "" if value is None else value)
            if isinstance(value, float):
                cell.number_format = "0.000%" if measure.is_percent else "#,##0.0000"
        sheet.row += 1
    sheet.sheet.freeze_panes = "A2"
    sheet.sheet.print_title_rows = "1:1"
    sheet.sheet.auto_filter.ref = sheet.sheet.dimensions
