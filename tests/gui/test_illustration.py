import re

from openpyxl import load_workbook
from PySide6.QtGui import QImage, QPainter

from core.analysis.illustration import illustrate
from core.commands import run_command
from core.report.exhibit import Exhibit
from core.report.pages.illustration import illustration_exhibit
from core.study.storage.file import open_study
from gui.pdf import write_pdf
from gui.printing import HEIGHT, WIDTH, paint_page
from tests.core.analysis.test_choices import FULL, GUARANTEE, SAVER, SPOUSE, fund
from tests.studies import example


def is_one_a4_page(path):
    content = path.read_bytes()
    return len(re.findall(rb"/Type /Page\b", content)) == 1 and b"[0 0 595.0" in content


def test_a_member_is_illustrated_saved_and_exported_without_a_new_run(user, tmp_path):
    user.window.document.replace(example({"run.paths": 200, "scheme.max_age": 90}), None)
    user.run()
    user.click("Illustration")
    user.type("Member's age", "95")
    user.wait()
    assert user.sees("allow 0 to 89")
    assert not user.button("Save as PDF…").isEnabled()
    assert not user.sees("Spouse's age")
    user.type("Member's age", "70")
    user.type("Sum paid in", "250000")
    user.choose("Invested in", "Static 70%")
    user.wait()
    assert not user.window.document.results_are_stale
    page = user.field("Illustration page").exhibit
    assert re.match("At age 70 you put 250,000 ", page.findings[0])
    for name, button in (("a.pdf", "Save as PDF…"), ("a.xlsx", "Export"), ("a.toml", "Save")):
        user.export(tmp_path / name, button)
    assert is_one_a4_page(tmp_path / "a.pdf")
    assert open_study(tmp_path / "a.toml").illustration.strategy == 1
    sheet = load_workbook(tmp_path / "a.xlsx")["Illustration"]
    assert sheet.page_setup.fitToHeight == 1
    assert {page.findings[0], *page.notes} <= {cell.value for cell in sheet["A"]}


def test_the_command_writes_the_page(application, tmp_path):
    command = ["run", "--example", "open-pool", "--paths", "100", "--pdf", str(tmp_path / "a.pdf")]
    assert run_command([*command, "--set", "illustration.cohort=9"], write_pdf) == 2
    assert not list(tmp_path.iterdir())
    assert run_command(command, write_pdf) == 0
    assert is_one_a4_page(tmp_path / "a.pdf")


def test_long_names_shrink_the_page_and_leave_its_margins_clear(application):
    names = dict.fromkeys(("name", "cohorts.0.name", "strategies.0.name"), "W" * 200)
    page = illustration_exhibit(illustrate(example(names | {"run.paths": 100})))
    image = QImage(WIDTH, HEIGHT, QImage.Format.Format_RGB32)
    image.fill("white")
    blank = image.copy()
    with QPainter(image) as painter:
        assert paint_page(painter, Exhibit("Short")) == 1
        assert 0.7 < paint_page(painter, page) < 1
    for margin in ((0, HEIGHT - 140, WIDTH, 140), (WIDTH - 140, 0, 140, HEIGHT)):
        assert image.copy(*margin) == blank.copy(*margin)


def test_choices_follow_the_spouses_age_into_the_pdf_and_the_workbook(user, tmp_path):
    user.window.document.replace(fund(SAVER | SPOUSE | FULL, GUARANTEE), None)
    user.run()
    user.click("Illustration")
    user.type("Spouse's age", "50")
    user.wait()
    preview = user.field("Illustration page")
    choices = preview.exhibit.tables[1]
    assert "Your spouse is taken to be 50" in choices.note
    assert [page.tables for page in preview.pages] == [preview.exhibit.tables[:1], [choices]]
    for name, button in (("a.pdf", "Save as PDF…"), ("a.xlsx", "Export"), ("a.toml", "Save")):
        user.export(tmp_path / name, button)
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "a.pdf").read_bytes())) == 2
    assert open_study(tmp_path / "a.toml").illustration.spouse_age == 50
    sheet = load_workbook(tmp_path / "a.xlsx")["Illustration"]
    assert {choices.note, *(row[0] for row in choices.rows)} <= {cell.value for cell in sheet["A"]}
