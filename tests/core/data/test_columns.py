"""The rules that every reader keeps."""

import pytest

from core.data.columns.account import SKIP, Account
from core.data.columns.choosing import choose_column, choose_table
from core.data.columns.heading import Units, read_heading, units_in
from core.data.columns.picking import pick_rows, with_answer
from core.data.grids.grid import Row
from core.data.questions import Question
from core.errors import InputError


@pytest.mark.parametrize(
    ("text", "name", "asides", "units"),
    [
        ("Deaths (expected)", "deaths", ("expected",), Units()),
        ("Balance (cents)", "balance", (), Units(multiple=0.01)),
        ("Balance £'000", "balance", (), Units(multiple=1e3, currency="£")),
        ("Value ($m)", "value", (), Units(multiple=1e6, currency="$")),
        ("balance_kEUR", "balance", (), Units(multiple=1e3)),
        ("qx (per 100,000)", "qx", (), Units(per=100_000)),
        ("qx per 1 000", "qx", (), Units(per=1000)),
        ("Return%", "return", (), Units(per=100)),
        ("Exposure [in months]", "exposure", (), Units(time="months")),
        ("Age (as at 30 June 2019)", "age", (), Units(as_at="30 june 2019")),
        ("Age (at entry)", "age", ("at", "entry"), Units()),
        ("q(x)", "qx", (), Units()),
        ("Sex (M/F)", "sex", ("m", "f"), Units()),
        ("Percentile", "percentile", (), Units()),
        ("S&P 1500", "sp1500", (), Units()),
        ("Russell 2000", "russell2000", (), Units()),
        ("Russell 1000", "russell1000", (), Units()),
    ],
)
def test_a_heading_keeps_every_qualifier(text, name, asides, units):
    heading = read_heading(text)
    assert (heading.name, heading.asides, heading.units) == (name, asides, units)


def test_a_row_of_units_and_a_title_qualify_a_heading_that_is_silent():
    heading = read_heading("Balance (cents)", "loan, EUR")
    assert heading.unexplained() == ["loan"]
    title, _ = units_in("All figures in thousands, as at 2019-06-30")
    assert heading.units.within(title) == Units(multiple=0.01, currency="EUR", as_at="2019-06-30")


def test_of_two_likely_columns_neither_is_taken_unasked():
    headings = ["Amount", "Name", "Total", "total"]

    def chosen(likely, **answers):
        return choose_column("a.csv", "the balance", "x", headings, likely, answers)

    assert (chosen([2]), chosen([]), chosen([2], x="none")) == (2, None, None)
    assert (chosen([0, 2], x="amount"), chosen([0], x="4")) == (0, 3)
    with pytest.raises(Question, match=r"--x Amount or --x 3 \(Total\)"):
        chosen([0, 2])
    with pytest.raises(Question, match="has no column 'Sum'"):
        chosen([0], x="Sum")


def test_of_two_tables_neither_is_taken_unasked():
    tables = {"Staff": 1, "Retired": 2}
    assert choose_table("a.xlsx", "members", tables, {"table": "retired"}) == "Retired"
    with pytest.raises(Question, match="--table Staff or --table Retired"):
        choose_table("a.xlsx", "members", tables, {})


def test_labels_pick_rows_and_a_wrong_one_lists_those_there():
    rows = [Row(n, cells) for n, cells in enumerate([["A", "x=1"], ["B", "x=1"], ["B", "y"]])]
    answers = with_answer(with_answer({"where": "Land=A"}, "where", "2=x=1"), "where", "Land=b")
    picked = pick_rows("a.csv", ["Land", "Kind"], rows, answers)
    assert picked.rows == [rows[1]]
    assert picked.notes[0] == "Only the rows with 'x=1' under 'Kind' are read: 2 of 3."
    with pytest.raises(Question, match='--where "Land=A" or --where "Land=B"'):
        pick_rows("a.csv", ["Land", "Kind"], rows, {"where": "Land=C"})
    with pytest.raises(InputError, match="one of: Land, Kind"):
        pick_rows("a.csv", ["Land", "Kind"], rows, {"where": "Country=A"})


def test_every_column_is_named_as_read_or_passed_over():
    rows, roles = (Row(2, ["1", "70", "x", ""]),), (SKIP, "age", SKIP, SKIP)
    account = Account((), ("Id", "Alter", "", ""), rows, roles, {"age": "Age"})
    assert account.sentences() == ["Read: age from 'Alter'.", "Passed over: 'Id' and column 3."]
