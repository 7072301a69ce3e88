import csv
import zipfile

import openpyxl
import pytest

from core.analysis.simulation import simulate
from core.report.excel.workbook import write_workbook
from core.report.tidy import tidy_rows, write_csv
from tests.studies import example, figures

FORMULA = '=HYPERLINK("x")'


@pytest.fixture(scope="module")
def results():
    names = {"name": FORMULA, "strategies.0.name": FORMULA, "cohorts.0.name": "<Men> & \uffff"}
    return simulate(
        example(names | {"run.paths": 600, "cohorts.0.members": 20, "scheme.death_benefit": 0.2})
    )


@pytest.fixture(scope="module")
def path(results, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.xlsx"
    write_workbook(results, path)
    return path


@pytest.fixture(scope="module")
def book(path):
    return openpyxl.load_workbook(path)


def row_starting(sheet, first):
    return next(row for row in sheet.iter_rows() if row[0].value == first)


def test_the_workbook_opens_on_its_summary_and_has_a_sheet_for_each_result(book):
    assert book.active.title == "Summary"
    assert {"Assumptions", "Income", "Account", "Death benefit", "Survivors", "Data"} <= set(
        book.sheetnames
    )


def test_results_are_real_numbers_with_formats(book, results):
    cells = row_starting(book["Income"], 80)[1:9]
    expected = [*figures(results.cases[0], "income", 80), *figures(results.cases[1], "income", 80)]
    assert [cell.value for cell in cells] == pytest.approx(expected, rel=1e-14)
    assert {cell.number_format for cell in cells} <= {"#,##0.00", "#,##0.000"}


def test_assumptions_have_their_titles_values_and_units(book):
    _, value, unit, *_ = row_starting(book["Assumptions"], "Death benefit")
    assert (value.value, value.number_format, unit.value) == (0.2, "0%", "of account")
    assert row_starting(book["Assumptions"], "Payments")[1].value == "Weekly"


def test_the_data_sheet_holds_every_figure(book, results):
    values = [row[6] for row in book["Data"].iter_rows(min_row=2, values_only=True)]
    assert values == pytest.approx([row.value for row in tidy_rows(results)], rel=1e-14)


def test_charts_are_native_and_read_the_results(book, results, path):
    assert not [name for name in zipfile.ZipFile(path).namelist() if "media" in name]
    (chart,) = book["Income"]._charts
    sheet, cells = chart._charts[1].series[0].val.numRef.f.split("!")
    medians = [cell.value for (cell,) in book[sheet.strip("'")][cells.replace("$", "")]]
    assert medians[15] == pytest.approx(figures(results.cases[0], "income", 80)[2])


def test_names_stay_text(book, results, tmp_path):
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == FORMULA} == {"s"}
    assert not [cell for cell in cells if cell.data_type == "f"]
    write_csv(results, tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8") as file:
        assert next(csv.DictReader(file))["strategy"] == f"'{FORMULA}"


def test_a_long_table_keeps_its_header_on_the_screen_and_can_be_filtered(book):
    header = row_starting(book["Income"], "Age")[0].row
    assert header < 10
    assert book["Income"].freeze_panes == f"A{header + 1}"
    assert book["Income"].auto_filter.ref == f"A{header}:I{book['Income'].max_row}"
