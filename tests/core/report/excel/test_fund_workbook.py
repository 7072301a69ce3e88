"""The report of a fund with more cohorts than it follows by age."""

import re
import shutil
import subprocess

import openpyxl
import pytest

from core.analysis.simulation import simulate
from core.report.excel import data
from core.report.excel.workbook import write_workbook
from core.report.pages.fund.headlines import fund_headlines
from core.report.pages.fund.view import fund_view
from core.report.pages.overview import summary_tables
from core.report.tidy import fund_rows
from tests.reference.plain_study import plain_study
from tests.studies import static

OFFICE = shutil.which("soffice")
COHORTS = [
    {"name": f"Aged {age}", "age": age, "members": age, "contribution": 100, "mortality": "basis"}
    for age in range(80, 89)
]
PRINTED = [
    *("Summary", "Contents", "Adjustments", "Assets and outgo", "Causes", "Typical members"),
    *("Fairness", "Fees and smoothing", "Key assumptions", "Illustration"),
]


@pytest.fixture(scope="module")
def study():
    run = {"run.paths": 200, "run.start_year": 2030, "strategies": [static(0.5)]}
    return plain_study(run | {"cohorts": COHORTS, "scheme.max_age": 95, "scheme.fee_rate": 0.01})


@pytest.fixture(scope="module")
def results(study):
    return simulate(study, typical_only=True)


@pytest.fixture(scope="module")
def path(results, tmp_path_factory):
    path = tmp_path_factory.mktemp("fund") / "fund.xlsx"
    write_workbook(results, path)
    return path


@pytest.fixture(scope="module")
def book(path):
    return openpyxl.load_workbook(path)


def cells(book):
    return {sheet.title: list(sheet.values) for sheet in book}


def test_the_summary_and_the_terminal_lead_with_the_fund(book, results):
    said = {str(c).replace("\N{MINUS SIGN}", "-") for row in book["Summary"].values for c in row}
    headlines = fund_headlines(fund_view(results))
    assert "2031" in headlines[0].title
    assert {part for each in headlines for part in each} <= said
    outlook, members, *_ = summary_tables(results)
    assert "2031" in outlook.columns[1].group
    assert [row[0] for row in members.rows] == results.typical_names()


def test_a_typical_members_row_has_her_own_figures(results):
    name, age, paid, start, later, *incomes = summary_tables(results)[1].rows[-1]
    [cohort] = [each for each in results.cases[0].cohorts if each.name == name]
    income = cohort.measures["income"].value
    assert (name, paid) == (f"Aged {age}", 100)
    assert [start, *incomes] == pytest.approx([income[0, 0], *income[later - age, 1:]], rel=1e-6)


def test_only_the_body_prints_and_the_detail_stays_in_view_behind_it(book):
    assert book.sheetnames[: len(PRINTED)] == PRINTED
    for sheet in book:
        is_printed = sheet.title in PRINTED
        assert sheet.sheet_state == "visible"
        assert sheet.print_area == ("" if is_printed else f"'{sheet.title}'!$ZZ$1")
        assert sheet.page_setup.fitToHeight == 1 if is_printed else not sheet.print_title_rows
    for name in ("Assumptions", "Income", "Gains by cohort", "Data", "Fund data"):
        assert book[name].auto_filter.ref


@pytest.mark.skipif(not OFFICE, reason="needs LibreOffice")
def test_libreoffice_prints_a_page_for_each_sheet_of_the_body(path):
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    command = [OFFICE, profile, "--headless", "--convert-to", "pdf", "--outdir", path.parent, path]
    subprocess.run(command, capture_output=True, check=True, timeout=300)
    pages = re.findall(rb"/Type ?/Page\b", path.with_suffix(".pdf").read_bytes())
    assert len(pages) == len(PRINTED)


def test_the_workbook_is_the_same_when_every_cohort_was_followed(study, results, book, tmp_path):
    whole = simulate(study)
    assert whole.follows_all
    assert not results.follows_all
    write_workbook(whole, tmp_path / "whole.xlsx")
    assert cells(openpyxl.load_workbook(tmp_path / "whole.xlsx")) == cells(book)


def test_data_has_the_typical_cohorts_by_age_and_every_cohorts_own_figures(book, results):
    rows = list(book["Data"].values)[1:]
    assert {row[2] for row in rows if row[3]} == set(results.typical_names())
    assert {row[2] for row in rows if row[2] and not row[3]} == {each["name"] for each in COHORTS}


def test_fund_data_has_every_figure_by_calendar_year(book, results):
    rows, expected = list(book["Fund data"].values)[1:], list(fund_rows(results))
    assert [row[2] for row in rows] == [2030 + each.year for each in expected]
    assert [row[6] for row in rows] == pytest.approx([each.value for each in expected], rel=1e-14)


def test_data_that_is_too_long_is_cut_with_a_note(book, results, monkeypatch, tmp_path):
    monkeypatch.setattr(data, "MOST_ROWS", 10)
    write_workbook(results, tmp_path / "cut.xlsx")
    _, *rows, _, note = openpyxl.load_workbook(tmp_path / "cut.xlsx", read_only=True)["Data"].values
    whole = list(book["Data"].values)[1:]
    assert [row for row in rows if not row[3]] == [row for row in whole if not row[3]]
    assert sum(bool(row[3]) for row in rows) == 10
    assert f"{len(whole) - len(rows):,} later figures by age are left off" in note[0]


def test_the_key_assumptions_list_the_cohorts_in_one_table(book):
    names = [row[0] for row in book["Key assumptions"].values]
    assert names[names.index("Cohort") + 1 :] == [each["name"] for each in COHORTS]
