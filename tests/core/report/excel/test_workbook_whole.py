"""A report with an analysis, an illustration and a currency, written once."""

import openpyxl
import pytest

from core.analysis.exploring.methods import explore
from core.analysis.simulation import simulate
from core.report.excel.workbook import write_workbook
from core.report.pages.illustration import illustration_page
from core.report.pages.inputs.design import outset_exhibit
from core.report.pages.run.headlines import headlines
from core.report.pages.run.series import view_of
from core.report.tidy import tidy_rows
from core.study.editing.applying import with_settings
from core.study.storage.file import open_study
from tests.children import ROOT

SAMPLE = ROOT / "tests" / "formats" / "study-format-1-every-section.toml"


@pytest.fixture(scope="module")
def study():
    return open_study(SAMPLE)


@pytest.fixture(scope="module")
def results(study):
    """Run before the analysis and the illustration were asked for, as the window allows."""
    return simulate(study.model_copy(update={"analyses": (), "illustration": None}))


@pytest.fixture(scope="module")
def finding(study):
    return explore(study, study.analyses[0])


@pytest.fixture(scope="module")
def path(study, results, finding, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.xlsx"
    write_workbook(results, path, [finding], illustration_page(study))
    return path


@pytest.fixture(scope="module")
def book(path):
    return openpyxl.load_workbook(path)


def text_of(sheet):
    return "\n".join(str(cell) for row in sheet.values for cell in row if cell is not None)


def test_the_workbook_restores_its_study_and_the_same_digits(study, results, path):
    restored = open_study(path)
    assert restored == study
    assert repr(list(tidy_rows(simulate(restored)))) == repr(list(tidy_rows(results)))


def test_the_contents_link_to_every_other_sheet(book):
    links = [cell.hyperlink.location for cell in book["Contents"]["A"] if cell.hyperlink]
    assert book.sheetnames[:2] == ["Summary", "Contents"]
    assert links == [f"'{name}'!A1" for name in book.sheetnames if name != "Contents"]


def test_an_analysis_cannot_take_the_name_of_a_fixed_sheet(book):
    assert (book["Data"]["A1"].value, book["Data 2"]["A1"].value) == ("Scenario", "Data")


def test_the_summary_stands_alone(book, results):
    text = text_of(book["Summary"])
    assert "200 members aged 85, and £10,000,000 paid in" in text
    assert "The fee is 0.5% a year." in text
    assert "512 paths, seed 7, Lifepool" in text
    assert "Sweep: Income at 90, 10th percentile. The highest result" in text
    for each in headlines(view_of(results)):
        assert set(each) <= set(text.splitlines())


def test_every_sheet_has_a_footer_in_which_an_ampersand_is_no_code(book):
    for sheet in book:
        assert sheet.oddFooter.left.text.startswith("=Every section && ")
        assert sheet.oddFooter.right.text == "&A, page &P of &N"


def test_every_numeric_assumption_has_a_unit(book):
    rows = [row for row in book["Assumptions"].values if isinstance(row[1], int | float)]
    assert len(rows) > 30
    assert [row[0] for row in rows if not row[2]] == []
    assert ("Contribution", 50_000, "£ each") in [row[:3] for row in rows]


def test_the_currency_is_shown_with_money_alone(book, study):
    assert "Income (£ a year, per survivor)" in text_of(book["Income"])
    assert "£" not in text_of(book["Survivors"])
    assert "you put £20,000 into" in text_of(book["Illustration"])
    assert [each.figure[0] == "£" for each in outset_exhibit(study, 0).headlines] == [1, 0, 0]


def test_charts_leave_off_only_the_last_payment_of_a_withdrawal_rate(study, results):
    assert view_of(results).charted_ages()[-1] == 95
    drawn = view_of(simulate(with_settings(study, [("scheme.withdrawal_rate", 0.05)])))
    assert (drawn.charted_ages()[-1], drawn.charted_ages(95)[-1]) == (94, 95)


def test_another_currency_leaves_a_finding_fresh(study, finding):
    changed = with_settings(study, [("report.currency", "CHF")])
    assert finding.question.is_answered_for(changed, study.analyses[0])
