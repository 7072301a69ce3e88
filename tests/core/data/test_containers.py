"""Workbooks, folders and archives."""

import gzip
import io
import zipfile

import openpyxl
import pytest

from core.data.grids import sources
from core.data.mortality import read_mortality, read_populations
from core.data.observations import available_kinds, available_populations, observe
from core.data.questions import Question
from core.errors import InputError


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def archive(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, text in files.items():
            packed.writestr(name, text)
    return content.getvalue()


def hmd(subject, figure, ages=("65", "66"), country="Utopia"):
    rows = "".join(f"2000 {age} {figure}\n" for age in ages)
    return f"{country}, {subject}\tLast modified: 01 Jan 2024\n\nYear Age Male\n{rows}"


COUNTRY = {
    "UTO/STATS/Deaths_5x1.txt": hmd("Deaths (period 5x1)", 99, ["65-69"]),
    "UTO/STATS/Deaths_1x1.txt": hmd("Deaths (period 1x1)", 10),
    "UTO/STATS/Exposures_1x1.txt": hmd("Exposure to risk (period 1x1)", 1000),
    "UTO/STATS/cMx_1x1.txt": hmd("Death rates (cohort 1x1)", 0.5),
    "UTO/STATS/Births.txt": "Utopia, Births (1-year)\n\nYear Female Male Total\n2000 1 2 3\n",
    "UTO/readme.txt": "Please cite us.",
    "UTO/notes.pdf": "%PDF",
    "__MACOSX/UTO/._Deaths_1x1.txt": "\0",
}


def test_sheets_are_told_apart_by_their_names_and_notes_are_passed_over(read):
    header = ["Year", "Age", "Male"]
    file = read(
        workbook(
            About=[["Our experience"]],
            Deaths=[[], [None, *header], [None, 2000, 65, 1.234]],
            Exposures=[header, ["2000", "65", "1234,5"]],
        ),
        "book.xlsx",
    )
    found = observe([file], "male")
    assert (found.deaths.item(), found.exposure.item()) == (1.234, 1234.5)
    assert "About" in file.notes[-1]


def test_of_overlapping_periods_a_fit_gets_those_that_tile(read):
    sheets = {f"{y}-{y + 2}": [["age", "qx"], [65, y / 1e5]] for y in range(2013, 2018)}
    file = read(workbook(**sheets), "book.xlsx")
    assert file.series[0].years.tolist() == [2013, 2014, 2015, 2016, 2017]
    found = observe([file], "unspecified")
    assert (found.years.tolist(), found.year_widths.tolist()) == ([2014, 2017], [3, 3])
    assert found.probabilities.tolist() == [[0.02014, 0.02017]]
    assert "overlap" in found.warnings[0]


def test_sheets_that_differ_only_by_name_are_populations(read):
    content = workbook(North=[["Age", "qx"], [65, 0.01]], South=[["Age", "qx"], [65, 0.02]])
    with pytest.raises(Question, match="--population North or --population South"):
        read(content)
    assert read(content, population="South").series[0].values.item() == 0.02


def test_lines_left_whole_in_the_first_column_are_split(read):
    lines = [[line] for line in hmd("Deaths (period 1x1)", 10).splitlines()]
    assert read(workbook(Sheet1=lines)).describe() == "Utopia: deaths, 2000, ages 65-66"


def test_a_fault_in_a_sheet_names_it_and_its_row(read):
    content = workbook(Good=[["Age", "mx"], [65, 0.1]], Bad=[[], ["Age", "qx"], [65, -1]])
    with pytest.raises(InputError, match="sheet 'Bad', row 3: '-1' is negative"):
        read(content)


@pytest.mark.parametrize("packed", [True, False])
def test_a_country_s_download_gives_its_finest_tables(tmp_path, packed):
    path = tmp_path / "UTO.zip"
    path.write_bytes(archive(COUNTRY))
    if not packed:
        zipfile.ZipFile(path).extractall(path := tmp_path / "unpacked")
    file = read_mortality(path)
    assert available_kinds([file], "male") == ("period", "cohort")
    period, cohort = observe([file], "male"), observe([file], "male", kind="cohort")
    assert (period.rates.tolist(), cohort.rates.tolist()) == ([[0.01]] * 2, [[0.5]] * 2)
    assert period.source == "Deaths_1x1.txt, Exposures_1x1.txt"
    assert "period data was used" in period.warnings[0]
    assert all(name in " ".join(file.notes) for name in ("Births.txt", "Deaths_5x1.txt"))


def test_a_damaged_member_is_not_replaced_by_a_coarser_one(read):
    damaged = {"UTO/STATS/Deaths_1x1.txt": hmd("Deaths (period 1x1)", -10)}
    with pytest.raises(InputError, match=r"Deaths_1x1\.txt, line 4: '-10' is negative"):
        read(archive(COUNTRY | damaged))


def test_several_countries_are_picked_by_name_or_code(tmp_path):
    for code, country, rate in (("UTO", "Utopia", 0.1), ("ERE", "Erewhon", 0.2)):
        text = hmd("Death rates (period 1x1)", rate, country=country)
        (tmp_path / f"{code}.Mx_1x1.txt.gz").write_bytes(gzip.compress(text.encode()))
    everything = [read_populations(tmp_path)]
    assert available_populations(everything) == ("Erewhon", "Utopia")
    with pytest.raises(Question):
        observe(everything, "male")
    assert observe(everything, "male", "Utopia").rates[0, 0] == 0.1
    assert read_mortality(tmp_path, {"population": "ere"}).populations == ["Erewhon"]


@pytest.mark.parametrize(
    "pack",
    [
        lambda text: text,
        lambda text: gzip.compress(text.encode()),
        lambda text: archive({"a.txt": text}),
        lambda text: archive({"xl/workbook.xml": text}),
        lambda text: archive({f"{name}.txt": text[:900_000] for name in "abc"}),
    ],
)
def test_whatever_unpacks_beyond_the_limit_is_refused(read, monkeypatch, pack):
    monkeypatch.setattr(sources, "FILE_LIMIT", sources.MB)
    monkeypatch.setattr(sources, "TOTAL_LIMIT", 2 * sources.MB)
    with pytest.raises(InputError, match=r"limit of [12] MB"):
        read(pack(" " * (sources.MB + 1)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (archive({"notes.pdf": "%PDF"}), "holds no text"),
        (archive({"a.txt": "Hello", "b.txt": "<html>Sign in"}), "login page"),
        (archive(COUNTRY)[:-30], "cannot be unpacked"),
        (archive({"xl/workbook.xml": "<"}), "damaged workbook"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx"),
        ("<?xml version='1.0'?><data/>", "not a Society of Actuaries table"),
        ("<XTbML><Table>", "damaged XML"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_container_of_nothing_usable_is_refused(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)
