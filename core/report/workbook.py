"""The Excel report."""

from pathlib import Path

from openpyxl import Workbook

from core.analysis.measures import BY_AGE, BY_CASE, COMPONENTS
from core.analysis.results import Results
from core.files import replacing
from core.report.assumptions import assumption_tables
from core.report.charts import Charts
from core.report.figure import Figure
from core.report.result_figures import fan_figure, shares_figure
from core.report.result_tables import by_age_table, run_line, shares_table, summary_tables
from core.report.sheet import Sheet, writable
from core.report.table import Column, Table
from core.report.tidy import tidy_rows


def write_workbook(results: Results, path: Path) -> None:
    book = _Report(results).build()
    with replacing(path) as scratch:
        book.save(scratch)


class _Report:
    def __init__(self, results: Results) -> None:
        self._results = results
        self._cohorts = range(len(results.cases[0].cohorts))
        self._book = Workbook()
        self._book.remove(self._book.worksheets[0])
        self._charts = Charts(self._book)

    def build(self) -> Workbook:
        book = self._book
        book.properties.creator, book.properties.title = (
            "Lifepool",
            writable(self._results.study.name),
        )
        self._summary()
        self._assumptions()
        has_estates = any(case.study.scheme.death_benefit for case in self._results.cases)
        for measure in BY_AGE:
            if measure != "death_benefit" or has_estates:
                self._measure(measure)
        self._shares()
        self._data()
        book.move_sheet(self._charts.data.sheet, len(book.worksheets) - 1)
        return book

    def _summary(self) -> None:
        results, tables = self._results, summary_tables(self._results)
        columns = max(len(table.columns) for table in tables)
        sheet = Sheet(self._book, "Summary", [22, 22, *[16] * (columns - 2)], landscape=False)
        sheet.title(results.study.name)
        sheet.note(f"{run_line(results)}. Money is in the unit of the contributions.")
        for warning in results.warnings:
            sheet.warning(warning)
        sheet.chart(self._charts.draw(fan_figure(results, "income", 0)))
        for table in tables:
            sheet.table(table)

    def _assumptions(self) -> None:
        sheet = Sheet(self._book, "Assumptions", [30, 30, 17, 70], landscape=False)
        sheet.title("Assumptions")
        for table in assumption_tables(self._results.study):
            sheet.table(table)

    def _by_age(self, name: str, note: str, figures: list[Figure], tables: list[Table]) -> None:
        columns = max(9, *(len(table.columns) - 1 for table in tables))
        sheet = Sheet(self._book, name, [7, *[13] * columns], landscape=columns > 12)
        sheet.title(name)
        sheet.note(note)
        for figure in figures:
            sheet.chart(self._charts.draw(figure))
        for table in tables:
            sheet.table(table)

    def _measure(self, measure: str) -> None:
        self._by_age(
            COMPONENTS.get(measure, BY_AGE[measure].title),
            f"{BY_AGE[measure].meaning} The Data sheet has each figure's 95% interval.",
            [fan_figure(self._results, measure, cohort) for cohort in self._cohorts],
            [by_age_table(self._results, measure, cohort) for cohort in self._cohorts],
        )

    def _shares(self) -> None:
        self._by_age(
            "Shares of income",
            "How much of mean income is principal, interest and mortality credits.",
            [shares_figure(self._results, case, 0) for case in range(len(self._results.cases))],
            [shares_table(self._results, cohort) for cohort in self._cohorts],
        )

    def _data(self) -> None:
        sheet = Sheet(self._book, "Data", [16, 20, 20, 7, 31, 11, 15, 15, 15], landscape=False)
        titles = ("Scenario", "Strategy", "Cohort", "Age", "Measure", "Statistic", "Value")
        columns = [*map(Column, titles), Column("95% from"), Column("95% to")]
        rows = list(tidy_rows(self._results))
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
