"""The report's printed pages as a PDF."""

import re

import pytest
from PySide6.QtGui import QImage, QPainter

from core.commands import run_command
from core.report.exhibit import Booklet, Exhibit
from core.report.table import Column, Table
from gui.pdf import write_pdf
from gui.printing import HEIGHT, WIDTH, paginate, paint_page
from tests.core.report.excel.test_as_excel_reads import FIGURES
from tests.studies import example


def page_count(path):
    return len(re.findall(rb"/Type /Page\b", path.read_bytes()))


def blank_page():
    image = QImage(WIDTH, HEIGHT, QImage.Format.Format_RGB32)
    image.fill("white")
    return image


def test_the_command_writes_a_funds_report_on_a_few_pages(application, tmp_path):
    command = ["run", "--example", "rich-and-poor", "--paths", "100"]
    assert run_command([*command, "--report-pdf", str(tmp_path / "a.pdf")], write_pdf) == 0
    assert 8 <= page_count(tmp_path / "a.pdf") <= 12


def test_the_window_exports_the_report(user, tmp_path):
    user.window.document.replace(example({"run.paths": 100, "scheme.max_age": 80}), None)
    user.run()
    user.will_pick(tmp_path / "a.pdf")
    next(each for each in user.button("Export").menu().actions() if "PDF" in each.text()).trigger()
    user.wait()
    assert page_count(tmp_path / "a.pdf") > 3


def test_tables_that_do_not_fit_go_on_to_another_page(application):
    tables = [Table(name, [Column("Row")], [[n] for n in range(40)]) for name in "AB"]
    booklet = Booklet("Summary", pages=[Exhibit("Long", tables=tables)], handout=Exhibit("Last"))
    image = blank_page()
    with QPainter(image) as painter:
        pages = [page for page, _ in paginate(painter, booklet)]
    assert [page.title for page in pages] == ["Summary", "Long", "Long, continued", "Last"]
    assert [table for page in pages for table in page.tables] == tables


@pytest.mark.parametrize("figure", FIGURES, ids=lambda each: each.title)
def test_every_kind_of_chart_is_drawn_within_the_margins(application, figure):
    image, blank = blank_page(), blank_page()
    with QPainter(image) as painter:
        paint_page(painter, Exhibit("Page", [figure]), "page")
    plot = (150, 450, WIDTH - 300, 350)
    assert image.copy(*plot) != blank.copy(*plot)
    for margin in ((0, 0, 140, HEIGHT), (WIDTH - 140, 0, 140, HEIGHT), (0, 1100, WIDTH, 1800)):
        assert image.copy(*margin) == blank.copy(*margin)
