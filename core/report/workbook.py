"""The Excel report."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from core.analysis.findings import Finding
from core.analysis.measures import BY_AGE, BY_CASE, BY_COHORT, COMPONENTS, OF_INSURER
from core.analysis.results import Results
from core.report.assumptions import assumption_tables, spec_table
from core.report.basis_exhibits import basis_exhibit
from core.report.book import Book
from core.report.design_figures import membership_figure
from core.report.exhibit import Exhibit, joined
from core.report.fairness_exhibit import fairness_exhibit
from core.report.finding_exhibits import finding_exhibit
from core.report.history_exhibits import history_exhibits
from core.report.illustration_exhibit import illustration_page
from core.report.insurer_exhibit import insurer_exhibit
from core.report.ratio_exhibit import ratio_exhibit
from core.report.result_exhibits import has_risk_sources, risk_exhibit, shares_exhibit
from core.report.result_figures import fan_figure
from core.report.result_tables import by_age_table, run_line, summary_tables
from core.report.series import view_of
from core.report.table import Column, Table
from core.report.terms_exhibit import has_terms, terms_exhibit
from core.report.tidy import tidy_rows
from core.report.two_group_exhibit import two_group_exhibit
from core.study.two_groups import TwoGroups

_MOST_COHORTS = 12
_MOST_DATA_ROWS = 100_000
_SHEETS = {
    "Income": ["income"],
    "Changes and cuts": ["income_change", "cut_probability", "any_cut_probability"],
    "Account": ["account"],
    "Death benefit": ["death_benefit"],
    "Survivors": ["survivors", "cohort_extinction_probability", "extinction_probability"],
} | {name: [key] for key, name in COMPONENTS.items()}


def write_workbook(
    results: Results,
    path: Path,
    findings: Iterable[Finding] = (),
    illustration: Exhibit | None = None,
) -> None:
    """Without an `illustration`, that of the results' own study is worked out."""
    study = results.study
    book = Book(study.name)
    book.add(_summary(results), "Summary")
    book.add(Exhibit("Assumptions", tables=list(assumption_tables(study))))
    book.add(Exhibit("Membership", [membership_figure(study)]))
    for exhibit in _by_age(results):
        book.add(exhibit)
    if len(results.cases) > 1:
        view = view_of(results)
        book.add(ratio_exhibit(view, view.key_ages()))
    for case in list(filter(has_terms, results.cases))[:_MOST_COHORTS]:
        book.add(terms_exhibit(results, case), "Fees and smoothing")
    for finding in findings:
        book.add(finding_exhibit(finding))
    book.add(joined([fairness_exhibit(results, case) for case in results.cases[:_MOST_COHORTS]]))
    for case in [case for case in results.cases if case.insurer][:_MOST_COHORTS]:
        book.add(insurer_exhibit(results, case), "Pool or insurer")
    if len(study.cohorts) > 1 or study.report.two_groups != TwoGroups():
        groups = study.report.two_groups
        book.add(
            replace(two_group_exhibit(groups), tables=[spec_table(groups.label, groups)]),
            "Two groups",
        )
    book.add_page(illustration or illustration_page(study), "Illustration")
    for exhibit in history_exhibits(study):
        book.add(exhibit)
    for name in study.used_bases():
        book.add(basis_exhibit(name, study.mortality[name], study.interest), "Mortality")
    _add_data(book, results)
    book.save(path)


def write_exhibits(title: str, exhibits: Iterable[Exhibit], path: Path) -> None:
    book = Book(title)
    for exhibit in exhibits:
        book.add(exhibit, exhibit.title.partition(":")[0])
    book.save(path)


def _summary(results: Results) -> Exhibit:
    terms = "with inflation since the outset taken out" if results.is_real else "as paid"
    return Exhibit(
        results.study.name,
        [fan_figure(view_of(results), "income")],
        summary_tables(results),
        [f"{run_line(results)}. Money is in the unit of the contributions, {terms}."],
        warnings=results.warnings,
    )


def _by_age(results: Results) -> Iterator[Exhibit]:
    names = results.cohort_names()
    views = [view_of(results, [name]) for name in names[:_MOST_COHORTS]]
    more = [f"These are the first {len(views)} cohorts. The CSV has all."] * (
        len(names) > len(views)
    )
    has_estates = any(
        np.nansum(c.measures["death_benefit"].value) for case in results.cases for c in case.cohorts
    )
    for name, keys in _SHEETS.items():
        if name != "Death benefit" or has_estates:
            yield Exhibit(
                name,
                [fan_figure(view, key) for view in views for key in keys],
                [by_age_table(view, key) for view in views for key in keys],
                [
                    f"{BY_AGE[keys[0]].meaning} The Data sheet has each figure's 95% interval.",
                    *more,
                ],
            )
    for page in (shares_exhibit, risk_exhibit)[: 1 + has_risk_sources(views[0])]:
        yield joined([page(view, view.all_ages().tolist()) for view in views])


def _add_data(book: Book, results: Results) -> None:
    sheet = book.sheet("Data", [16, 20, 20, 7, 31, 11, 15, 15, 15])
    titles = ("Scenario", "Strategy", "Cohort", "Age", "Measure", "Statistic", "Value")
    columns = [*map(Column, titles), Column("95% from"), Column("95% to")]
    rows = list(islice(tidy_rows(results), _MOST_DATA_ROWS + 1))
    if len(rows) > _MOST_DATA_ROWS:
        sheet.note(f"There are over {_MOST_DATA_ROWS:,} figures. Export them as CSV.")
        return
    sheet.header(Table("", columns, rows[:1]))
    measures = BY_AGE | BY_COHORT | BY_CASE | OF_INSURER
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
