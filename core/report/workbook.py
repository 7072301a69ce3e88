"""The Excel report."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from openpyxl.styles import Alignment

from core.analysis.findings import Finding
from core.analysis.measures import BY_AGE, BY_CASE, BY_COHORT, COMPONENTS, OF_INSURER
from core.analysis.results import CaseResults, Results
from core.report.assumptions import assumption_tables, spec_table
from core.report.basis_exhibits import basis_exhibit
from core.report.book import Book
from core.report.design_figures import membership_figure
from core.report.exhibit import Exhibit, joined
from core.report.fairness_exhibit import fairness_exhibit
from core.report.finding_exhibits import finding_exhibit
from core.report.history_exhibits import history_exhibits
from core.report.illustration_exhibit import IllustrationPage, illustration_page
from core.report.insurer_exhibit import insurer_exhibit
from core.report.ratio_exhibit import ratio_exhibit
from core.report.result_exhibits import has_risk_sources, risk_exhibit, shares_exhibit
from core.report.result_figures import fan_figure
from core.report.result_tables import by_age_table, run_line
from core.report.series import view_of
from core.report.summary_exhibit import findings_table, summary_exhibit
from core.report.table import Column, Table
from core.report.terms_exhibit import has_terms, terms_exhibit
from core.report.tidy import tidy_rows
from core.report.two_group_exhibit import two_group_exhibit
from core.study.carried import SHEET, carried_rows
from core.study.file import study_text
from core.study.model import Study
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
_ABOUT = {
    "Shares of income": "How much of income is principal, interest and mortality credits.",
    "Income": "A surviving member's yearly income at each age, and its range.",
    "Changes and cuts": "How much income moves in a year, and the chance of a cut.",
    "Account": "What stands in a surviving member's account at each age.",
    "Death benefit": "What an estate would get at each age.",
    "Survivors": "How many members are alive, and the chance that none is.",
} | {name: f"Income, in part. {BY_AGE[key].meaning}" for key, name in COMPONENTS.items()}
_SUMS = ("certainty_equivalent_income", "lifetime_fees")
_RESERVED = ("Summary", "Contents", "Data", SHEET)


class _Page(NamedTuple):
    name: str
    about: str
    exhibit: Exhibit


def write_workbook(
    results: Results,
    path: Path,
    findings: Iterable[Finding] = (),
    illustration: Exhibit | None = None,
) -> None:
    """Without an `illustration`, that of the results' own study is worked out."""
    findings = list(findings)
    illustration = illustration or illustration_page(results.study)
    book = Book(results.study.name, _RESERVED)
    contents = [("Summary", "The scheme, its income and the main findings, in plain words.")]
    shown = []
    for name, about, exhibit in _pages(results, findings, illustration):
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


def _pages(results: Results, findings: list[Finding], illustration: Exhibit) -> Iterator[_Page]:
    study = results.study

    def page(exhibit: Exhibit, about: str, name: str = "", money: bool = False) -> _Page:
        if money and study.report.currency:
            notes = [*exhibit.notes, f"Amounts are in {study.report.currency}."]
            exhibit = replace(exhibit, notes=notes)
        return _Page(name or exhibit.title, about, exhibit)

    def whose(case: CaseResults) -> str:
        return f": {results.case_title(case)}." if len(results.cases) > 1 else "."

    assumptions = Exhibit("Assumptions", tables=list(assumption_tables(study, every_unit=True)))
    yield page(assumptions, "Every assumption of the run, with its unit and meaning.")
    yield page(
        Exhibit("Membership", [membership_figure(study)]), "The members expected in each year."
    )
    for exhibit in _by_age(results):
        yield page(exhibit, _ABOUT.get(exhibit.title, f"{exhibit.title}, by age."))
    if len(results.cases) > 1:
        view = view_of(results)
        yield page(ratio_exhibit(view, view.key_ages()), "Each case against the reference case.")
    for case in list(filter(has_terms, results.cases))[:_MOST_COHORTS]:
        about = f"What fees and smoothing do to income{whose(case)}"
        yield page(terms_exhibit(results, case), about, "Fees and smoothing", money=True)
    for finding in findings:
        question = finding.question
        about = f"{question.analysis.label}: {question.title}."
        exhibit = finding_exhibit(finding)
        if exhibit.findings:  # "The result" must be named where the sentence stands alone.
            exhibit = replace(
                exhibit, findings=[f"{about} {exhibit.findings[0]}", *exhibit.findings[1:]]
            )
        yield page(exhibit, about, money=not question.measure.is_percent)
    fairness = joined([fairness_exhibit(results, case) for case in results.cases[:_MOST_COHORTS]])
    if all(len(case.cohorts) == 1 for case in results.cases):
        fairness = replace(fairness, figures=())  # One bar compares nothing.
    yield page(fairness, "Whether each cohort gets back the value of what it pays in.")
    for case in [case for case in results.cases if case.insurer][:_MOST_COHORTS]:
        about = f"The pool beside an insured annuity{whose(case)}"
        yield page(insurer_exhibit(results, case), about, "Pool or insurer", money=True)
    if len(study.cohorts) > 1 or study.report.two_groups != TwoGroups():
        groups = study.report.two_groups
        tables = [spec_table(groups.label, groups, study.report)]
        about = "Who gains when two unlike groups share a pool: an example apart from this scheme."
        yield page(replace(two_group_exhibit(groups), tables=tables), about, "Two groups")
    yield page(illustration, "One page to hand to a member.", "Illustration")
    for exhibit in history_exhibits(study):
        yield page(exhibit, f"From the market history: {exhibit.title}.", money=True)
    for name in study.used_bases():
        exhibit = basis_exhibit(name, study.mortality[name], study.interest)
        yield page(exhibit, f'The mortality basis "{name}".', "Mortality")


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
        sheet.put(0, label)
        sheet.put(1, value).alignment = Alignment(horizontal="left")
        sheet.put(2, " ")  # Or the text would spill across the screen.
        sheet.row += 1


def write_exhibits(title: str, exhibits: Iterable[Exhibit], path: Path) -> None:
    book = Book(title)
    for exhibit in exhibits:
        book.add(exhibit, exhibit.title.partition(":")[0])
    book.save(path)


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
    sheet = book.sheet("Data", [16, 20, 20, 7, 31, 11, 15, 15, 15, 24])
    titles = ("Scenario", "Strategy", "Cohort", "Age", "Measure", "Statistic", "Value")
    columns = [*map(Column, titles), Column("95% from"), Column("95% to"), Column("Unit")]
    rows = list(islice(tidy_rows(results), _MOST_DATA_ROWS + 1))
    if len(rows) > _MOST_DATA_ROWS:
        sheet.note(f"There are over {_MOST_DATA_ROWS:,} figures. Export them as CSV.")
        return
    sheet.header(Table("", columns, [(*rows[0], "")]))
    measures = BY_AGE | BY_COHORT | BY_CASE | OF_INSURER
    for row in rows:
        measure = measures[row.measure]
        for index, value in enumerate(row._replace(measure=measure.title)):
            cell = sheet.put(index, "" if value is None else value)
            if isinstance(value, float):
                cell.number_format = "0.000%" if measure.is_percent else "#,##0.0000"
        symbol = results.study.report.currency * (measure.is_money or row.measure in _SUMS)
        real = ", real" * (results.is_real and (measure.is_money or row.measure == "income_change"))
        sheet.put(len(row), f" {symbol} {measure.unit}{real}".replace("  ", " "))
        sheet.row += 1
    sheet.freeze(1, 1)
    sheet.sheet.auto_filter.ref = sheet.sheet.dimensions
