"""Each kind of file gives the same cells, and no small one takes much memory."""

import gc
import sys
from datetime import date, time
from pathlib import Path
from struct import pack

import pytest

from core.data.grids import sources, text, workbook
from core.data.grids.grid import Exact, Unsuitable
from core.data.grids.sources import open_sources
from core.data.grids.surveys import xlsx as xlsx_survey
from core.data.grids.text import text_grid
from core.errors import InputError
from core.study.storage.file import holds_study
from tests import workbooks as made
from tests.children import in_child
from tests.workbooks import WRITERS, cells_of, edited, ods_cell, ods_of_rows, ods_row

TABLE = cells_of([["Age", "qx"], [65, 0.0125], [66, 0.014]])
ROWS = [(1, ["Age", "qx"]), (2, ["65", "0.0125"]), (3, ["66", "0.014"])]


def rows_of(content):
    return [tuple(row) for row in workbook.sheet_grids(Path("book"), content)[0].rows]


@pytest.fixture
def only_calamine(monkeypatch):
    monkeypatch.delattr(workbook, "_by_openpyxl")


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_workbook_saved_by_libreoffice_keeps_its_cells_and_their_places(kind, only_calamine):
    (source,) = open_sources(Path(__file__).with_name("samples") / f"libreoffice.{kind}")
    members, old = source.grids()
    assert members.rows == [
        (2, ["", "Invented members"]),
        (4, ["", "Name", "Born", "Seen", "At", "Balance", "Share"]),
        (5, ["", "Zoë 山田", "1951-03-04", "2020-01-31 16:30:00", "09:30:00", "1234.5", "#DIV/0!"]),
        (6, ["", "Ana", "1949-12-31", "", "", "800", "#N/A"]),
    ]
    assert (members.sheet, members.notes) == ("Members", ())
    assert (old.sheet, old.notes, old.rows) == ("Old", ("The sheet is hidden.",), [(1, ["0.125"])])


@pytest.mark.parametrize("kind", WRITERS)
def test_numbers_are_told_from_text_and_errors_from_blanks(kind, only_calamine):
    cells = {(1, 0): "#REF!", (1, 2): 1.234, (1, 3): "1.234", (3, 4): "#DIV/0!"}
    rows = rows_of(WRITERS[kind](cells))
    assert rows == [(2, ["#REF!", "", "1.234", "1.234"]), (4, ["", "", "", "", "#DIV/0!"])]
    assert [isinstance(cell, Exact) for cell in rows[0][1]] == [False, False, True, False]


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("holder", ["", "folder", "zip"])
def test_a_workbook_is_read_alone_in_a_folder_and_in_an_archive(tmp_path, kind, holder):
    path = tmp_path / f"table.{kind}"
    path.write_bytes(WRITERS[kind](TABLE))
    assert not holds_study(path)
    if holder == "zip":
        (tmp_path / "all.zip").write_bytes(made.zipped({path.name: path.read_bytes()}))
    (source,) = open_sources({"": path, "folder": tmp_path, "zip": tmp_path / "all.zip"}[holder])
    assert source.grids()[0].rows == ROWS


def test_an_xls_file_gives_way_to_the_copy_saved_beside_it(tmp_path):
    (tmp_path / "table.xls").write_bytes(made.xls(TABLE))
    (tmp_path / "table.csv").write_text("Age,qx\n65,0.5\n")
    (source,) = open_sources(tmp_path)
    assert source.grids()[0].notes[0].startswith("table.xls was passed over for table.csv")


@pytest.mark.parametrize(
    ("content", "cells"),
    [
        (made.xlsx(cells_of([[date(1871, 1, 31), 4.5]])), ["1871-01-31", "4.5"]),
        (made.xlsx(cells_of([[time(9, 30), -1, True, 1]])), ["09:30:00", "-1", "True", "1"]),
        (made.xlsx(cells_of([["=1+1", 2]])), ["", "2"]),
        (edited(made.xlsx({(0, 0): 7}), b">7<", b">90071992547409931<"), ["90071992547409931"]),
        (edited(made.xlsx(cells_of([[1, 2]])), b'<c r="B1"', b"<c"), ["1", "2"]),
    ],
    ids=["before 1900", "time and truth", "no stored value", "long number", "no address"],
)
def test_unusual_cells_of_an_xlsx_workbook_are_kept(content, cells):
    assert rows_of(content) == [(1, cells)]


def test_an_error_is_found_wherever_the_unpacked_pieces_end(monkeypatch, only_calamine):
    content = made.xlsx(cells_of([['t="e"', "#N/A"]] * 3))
    for size in range(1, 40, 3):
        monkeypatch.setattr(xlsx_survey, "_CHUNK", size)
        assert rows_of(content) == [(line, ['t="e"', "#N/A"]) for line in (1, 2, 3)]


def test_a_chart_on_an_xls_sheet_adds_no_cells_and_hides_none():
    chart = made.substream(0x20, made.biff(0x205, pack("<HHHBB", 1, 0, 0, 0x2A, 1)))
    after = made.biff(0x205, pack("<HHHBB", 3, 0, 0, 0x17, 1))
    assert rows_of(made.xls(TABLE, more=chart + after)) == [*ROWS, (4, ["#REF!"])]


def test_repeated_ods_rows_and_cells_are_spelled_out():
    content = ods_of_rows(ods_row(ods_cell(1, 2) + ods_cell("#N/A", 2), 2))
    assert rows_of(content) == [(line, ["1", "1", "#N/A", "#N/A"]) for line in (1, 2)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (made.compound("EncryptedPackage", b"secret"), "password-protected"),
        (made.xls(TABLE, settings=made.biff(0x2F, bytes(6))), "password-protected"),
        (ods_of_rows("", "<manifest:encryption-data/>"), "password-protected"),
        (made.compound("WordDocument", b"Dear member"), "no workbook"),
        (made.xls(TABLE)[:3000], "damaged workbook"),
        (edited(made.ods(TABLE), b"</table:table>", b""), "damaged workbook"),
        (made.xlsb(TABLE, more=b"\x05\x7f"), "damaged workbook"),
        (made.xlsb(TABLE, more=b"\x0d\x08" + bytes(8)), "short form"),
        *((WRITERS[kind]({}), "is empty") for kind in WRITERS),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_workbook_that_cannot_be_read_says_why_and_is_passed_over_among_others(content, cause):
    with pytest.raises(Unsuitable, match=cause):
        rows_of(content)


@pytest.mark.parametrize("kind", WRITERS)
def test_each_kind_has_the_same_limits(tmp_path, monkeypatch, kind):
    path = tmp_path / f"table.{kind}"
    path.write_bytes(WRITERS[kind](cells_of([[65, 0.5]] * 300)))
    monkeypatch.setattr(workbook, "CELL_LIMIT", 599)
    with pytest.raises(InputError, match="limit of 599 cells"):
        open_sources(path)[0].grids()
    monkeypatch.setattr(sources, "FILE_LIMIT", 10_000)
    with pytest.raises(InputError, match="limit of 0 MB"):
        open_sources(path)


def read_in_little_memory(contents):
    """Calamine would end this process if it tried to allocate any of these rectangles."""
    import resource
    import signal

    import openpyxl  # noqa: F401
    import python_calamine  # noqa: F401

    room = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize() + 2**28
    resource.setrlimit(resource.RLIMIT_AS, (room, room))
    signal.alarm(120)
    outcomes = {}
    for name, content in contents.items():
        try:
            outcomes[name] = [(line, cells[-2:]) for line, cells in rows_of(content)]
        except InputError as error:
            outcomes[name] = str(error)
    return outcomes


@pytest.mark.skipif(sys.platform != "linux", reason="limits a process's memory as Linux does")
def test_a_small_file_that_spans_a_vast_sheet_is_read_or_refused_in_little_memory():
    far, vast = TABLE | {(99_999, 16_383): 1}, 2**31 - 1
    wordy = {(row, 0): "x" * 30_000 for row in range(20_000)}
    blanks = ods_row(ods_cell(None, vast), vast)
    cases = {
        "far xlsx": (made.xlsx(far), [*ROWS, (100_000, ["", "1"])]),
        "far xlsb": (made.xlsb(far), "sheet 'Data' reaches to XFD100000"),
        "far ods": (made.ods(far), "sheet 'Data' reaches to XFD100000"),
        "far xls": (made.xls(TABLE | {(65_535, 255): 1}), "sheet 1 reaches to IV65536"),
        "endless xlsx": (edited(made.xlsx(TABLE), b'"B3"', b'"B3000000000"'), "20,000,000 cells"),
        "large xlsx": (edited(made.xlsx(TABLE), b"A1:B3", b"A1:XFD1048576"), ROWS),
        "small xlsx": (edited(made.xlsx(TABLE), b"A1:B3", b"A1:A1"), ROWS),
        "large xlsb": (made.xlsb(TABLE, declared=(vast, 16_383)), ROWS),
        "large xls": (made.xls(TABLE, declared=(vast, 65_534)), ROWS),
        "blank ods": (ods_of_rows(ods_row(ods_cell(1)) + blanks), [(1, ["1"])]),
        "full ods": (ods_of_rows(ods_row(ods_cell(1, 16_384), 2**20)), "20,000,000 cells"),
        "repeated ods": (ods_of_rows(ods_row(ods_cell(1, 19), 2**20)), "blank or repeated"),
        "wordy ods": (ods_of_rows(ods_row(ods_cell("x" * 30_000), 20_000)), "characters"),
        "wordy xls": (made.xls(wordy), "characters"),
        "wordy xlsb": (made.xlsb(wordy), "characters"),
    }
    outcomes = in_child(read_in_little_memory, {name: case[0] for name, case in cases.items()})
    for name, (_, expected) in cases.items():
        found = outcomes[name]
        assert expected in found if isinstance(expected, str) else found == expected, (name, found)


def test_shared_text_in_an_xlsx_workbook_counts_at_each_use(monkeypatch):
    content = (Path(__file__).with_name("samples") / "libreoffice.xlsx").read_bytes()
    content = edited(content, b">Ana<", b">" + b"a" * 1000 + b"<")
    monkeypatch.setattr(workbook, "TEXT_LIMIT", 999)
    monkeypatch.delattr(workbook, "_by_calamine")
    assert rows_of(content)[-1][1][1] == "a" * 1000


def test_a_cell_that_recurs_is_stored_once():
    lines = text_grid(Path("list.csv"), "1,Female\n2,Female\n").rows
    sheet = rows_of(made.xlsx(cells_of([[1, "Female"], [2, "Female"]])))
    assert lines[0][1][1] is lines[1][1][1]
    assert sheet[0][1][1] is sheet[1][1][1]


def test_lines_keep_their_numbers_across_blocks_and_wrapped_cells(monkeypatch):
    monkeypatch.setattr(text, "_BLOCK", 3)
    rows = text_grid(Path("list.csv"), '1,"a\nb",2\n\n3,c"d,4\n5,e,6').rows
    assert rows == [(1, ["1", "a b", "2"]), (4, ["3", 'c"d', "4"]), (5, ["5", "e", "6"])]


def test_a_table_at_the_limit_of_rows_may_have_headings(monkeypatch):
    monkeypatch.setattr(text, "ROW_LIMIT", 5)
    assert len(text_grid(Path("paths.csv"), "Path,Year\n" + "1,2\n" * 5).rows) == 6
    with pytest.raises(InputError, match="limit of 5 lines"):
        text_grid(Path("paths.csv"), "1,2\n" * 2000)


@pytest.mark.parametrize("is_on", [True, False])
def test_the_collector_is_left_as_it_was(is_on):
    was_on = gc.isenabled()
    (gc.enable if is_on else gc.disable)()
    try:
        rows_of(made.ods(TABLE))
        assert gc.isenabled() == is_on
    finally:
        (gc.enable if was_on else gc.disable)()
