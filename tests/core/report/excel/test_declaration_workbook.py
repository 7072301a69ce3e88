"""A declaration's workbook: what trustees may see, and formulas that give what was declared."""

import re
import shutil
import subprocess
from zipfile import ZipFile

import numpy as np
import pytest
from openpyxl import load_workbook

from core.errors import InputError
from core.report.excel import checking
from core.report.excel.declaration import write_declaration
from core.study.storage.carried import carried_text
from tests.declarations import (
    APART,
    JOINERS,
    LIMITED,
    SMOOTHED,
    WITH_TERMS,
    declared,
    member,
    members,
    study,
)

OFFICE = shutil.which("soffice")
MIXED = [*members(dead=1), *WITH_TERMS, *JOINERS, member("1929-06-30")]
REVISED = {"funding_ratio": 0.96, "previous": study({"scheme.assumed_interest": 0.06})}
POOLS = {
    "plain": (members(dead=2), {}, {}),
    "smoothed": (members(dead=2), SMOOTHED, {"rate": -0.1}),
    "mixed": (MIXED, {}, REVISED),
    "capped": (MIXED, LIMITED, {"rate": 0.2}),
    "limit gives way": (MIXED, LIMITED, {"rate": -0.3}),
    "joiners only": (members(start="2028-04-01"), {}, {}),
}
CASES = [(name, rule) for name in POOLS for rule in ("common-adjustment", "group")]


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder, found = tmp_path_factory.mktemp("checking"), {}
    for number, (name, rule) in enumerate(CASES):
        rows, changes, more = POOLS[name]
        made = declared(rows, changes | {"scheme.sharing": rule}, unexplained=0.003, **more)
        write_declaration(made, folder / f"{number}.xlsx", checking=True)
        found[name, rule] = made, folder / f"{number}.xlsx"
    return found


def totals(book):
    rows = book["Checking"].iter_rows(min_row=6, max_col=4, values_only=True)
    return {title: cells for title, *cells in rows if isinstance(cells[0], int | float)}


def columns(book):
    return {
        title: cells for title, *cells in book["Members"].iter_cols(min_row=3, values_only=True)
    }


def assert_as_declared(made, book):
    sums, by_member = totals(book), columns(book)
    assert sums["Adjustment"][0] == pytest.approx(made.adjustment, abs=1e-12)
    assert sums["Funding ratio to carry forward"][0] == pytest.approx(made.funding_ratio, rel=1e-12)
    causes = [cells[0] for title, cells in sums.items() if title.startswith("Cause")]
    assert np.prod(causes) == pytest.approx(1 + made.adjustment, rel=1e-12)
    assert sums["Cause: deaths"][0] == pytest.approx(made.causes.deaths, rel=1e-12)
    assert by_member["New income"] == pytest.approx(made.reviewed.incomes * made.drawn, rel=1e-12)
    for worked, stated, difference in sums.values():
        if stated is not None:
            assert (worked, difference) == (pytest.approx(stated, rel=1e-12, abs=1e-12), 0)


@pytest.mark.parametrize("case", CASES, ids=" ".join)
def test_the_formulas_carry_the_declarations_values(books, case):
    made, path = books[case]
    assert_as_declared(made, load_workbook(path, data_only=True))
    formulas = load_workbook(path)
    assert all(cell.startswith("=") for cell in columns(formulas)["New income"])
    live = {row[0] for row in formulas["Checking"].values if str(row[1]).startswith("=")}
    assert live >= {"Adjustment", "Cause: markets", "Cause: deaths", "Cause: basis"}
    assert len(live & {"Gain to share", "Check of that gain"}) == 1


@pytest.mark.skipif(OFFICE is None, reason="needs LibreOffice")
def test_libreoffice_works_out_the_same_values_from_the_formulas_alone(books, tmp_path):
    tried = [books[case] for case in CASES if case[0] in ("plain", "capped")]
    for _, path in tried:
        with ZipFile(path) as whole, ZipFile(tmp_path / path.name, "w") as bare:
            for name in whole.namelist():
                bare.writestr(name, re.sub(rb"</f><v>[^<]*</v>", b"</f>", whole.read(name)))
    assert set(columns(load_workbook(tmp_path / "0.xlsx", data_only=True))["New income"]) == {None}
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    names = [path.name for _, path in tried]
    command = [OFFICE, profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", *names]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=170)
    for made, path in tried:
        assert_as_declared(made, load_workbook(tmp_path / "out" / path.name, data_only=True))


def all_xml(path):
    with ZipFile(path) as parts:
        return "".join(parts.read(name).decode() for name in parts.namelist())


def test_personal_data_come_only_on_request_and_the_workbook_says_which_it_is(tmp_path):
    made = declared([*members(), member(id="=00731", income=98765.43)])
    write_declaration(made, path := tmp_path / "a.xlsx")
    assert load_workbook(path).sheetnames == [
        "Declaration",
        "Deaths",
        "Inputs",
        "Contents",
        "Chart data",
    ]
    assert not re.search(r"=00731|98,?765|1948", all_xml(path).replace(".1948", ""))
    assert "holds no personal data" in all_xml(path)
    write_declaration(made, path, checking=True)
    book = load_workbook(path)
    assert [(c.value, c.data_type) for c in book["Members"]["A"][-2:]] == [
        ("0011", "s"),
        ("=00731", "s"),
    ]
    for name in ("Contents", "Checking", "Members"):
        assert "holds personal data" in book[name]["A2"].value


def test_it_is_not_taken_for_a_report_that_carries_a_study(books):
    with pytest.raises(InputError, match="carries no study"):
        carried_text(books[CASES[0]][1].read_bytes(), "a.xlsx")


def test_a_list_longer_than_a_sheet_is_refused_only_the_checking_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(checking, "MOST_MEMBERS", 11)
    made, path = declared(members(12), APART), tmp_path / "a.xlsx"
    with pytest.raises(InputError, match=r"has 12 members.*Leave out the checking sheet"):
        write_declaration(made, path, checking=True)
    assert not path.exists()
    write_declaration(made, path)
    assert path.exists()


def test_each_bar_of_the_waterfall_spans_its_cause_even_across_zero(tmp_path):
    made = declared(members(40, 1), funding_ratio=0.96, rate=0.15, unexplained=-0.2)
    write_declaration(made, tmp_path / "a.xlsx")
    book = load_workbook(tmp_path / "a.xlsx")
    front, data = book["Declaration"], book["Chart data"]
    assert (front.page_setup.fitToHeight, front.page_setup.orientation) == (1, "portrait")
    [chart] = front._charts
    assert (chart.grouping, chart.overlap) == ("stacked", 100)
    tops, spans = np.zeros((2, 6)), []
    for series in chart.series:  # As a spreadsheet stacks them: up from zero, and down.
        for place, (cell,) in enumerate(
            data[series.val.numRef.f.partition("!")[2].replace("$", "")]
        ):
            if cell.value:
                start = tops[int(cell.value < 0), place]
                tops[int(cell.value < 0), place] += cell.value
                spans += [(place, start), (place, start + cell.value)] * (not series.spPr.noFill)
    causes = made.causes
    levels = np.cumprod([1, *causes[:4], causes.other]) - 1
    assert levels[1] < 0 < levels[2]
    expected = {n: levels[n : n + 2] for n in (0, 1, 2, 4)} | {5: [0, made.adjustment]}
    for place, ends in expected.items():
        drawn = [level for at, level in spans if at == place]
        assert [min(drawn), max(drawn)] == pytest.approx(sorted(ends))
