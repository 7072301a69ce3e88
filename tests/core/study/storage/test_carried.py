import io

import openpyxl
import pytest

from core.errors import InputError
from core.study.storage.carried import SHEET, carried_rows, carried_text
from core.study.storage.file import open_study, study_text
from tests.children import ROOT
from tests.studies import example

FORMATS = ROOT / "tests" / "formats"
TEXT = study_text(example()) + "# " + "long " * 4000


def workbook(rows, name=SHEET):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.title = name
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


def test_a_study_with_every_section_of_format_1_opens():
    study = open_study(FORMATS / "study-format-1-every-section.toml")
    assert study.scenarios[0].unset == ("scheme.fee_rate",)
    assert (study.analyses[0].inputs[0].steps, study.illustration.age) == (3, 86)
    assert (study.scheme.money_back, study.scheme.smoothing_years) == (True, 3)
    assert (len(study.history.log_returns), study.member_imports[0].rejected) == (32, 2)


def test_a_workbook_in_layout_1_opens():
    expected = open_study(FORMATS / "study-format-1-every-section.toml")
    assert open_study(FORMATS / "workbook-layout-1.xlsx") == expected


def test_awkward_text_is_stored_as_plain_characters_within_the_cell_limit():
    text = " =1+1\r\n\t_x000D_ %41 | \uffff\x01 é😀 " * 3000
    rows = carried_rows(text)
    for _, part in rows[2:]:
        assert part.isascii()
        assert part.isprintable()
        assert "_x" not in part
        assert len(part) < 32_767
    assert carried_text(workbook(rows), "report") == text


ROWS = carried_rows(TEXT)
EDITED = ("Part 1", ROWS[2][1].replace("1000", "2000"))


@pytest.mark.parametrize(
    ("rows", "name", "cause"),
    [
        (ROWS, "Other", "carries no study"),
        ([], SHEET, "edited or cut short"),
        (ROWS[:-1], SHEET, "edited or cut short"),
        ([*ROWS[:2], EDITED, *ROWS[3:]], SHEET, "edited or cut short"),
        ([("Layout", 2), *ROWS[1:]], SHEET, "layout 2.*newer Lifepool"),
        (carried_rows("format = 2"), SHEET, "format 2.*newer Lifepool"),
    ],
)
def test_a_workbook_without_a_whole_study_is_refused(tmp_path, rows, name, cause):
    (tmp_path / "r.xlsx").write_bytes(workbook(rows, name))
    with pytest.raises(InputError, match=f"r.xlsx: .*{cause}"):
        open_study(tmp_path / "r.xlsx")


def test_a_damaged_or_misnamed_workbook_is_refused(tmp_path):
    (tmp_path / "r.XLSX").write_bytes(workbook(ROWS)[:-200])
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        open_study(tmp_path / "r.XLSX")
    (tmp_path / "r.toml").write_bytes(workbook(ROWS))
    with pytest.raises(InputError, match=r"end its name in \.xlsx"):
        open_study(tmp_path / "r.toml")
