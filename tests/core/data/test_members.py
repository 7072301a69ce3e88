from datetime import date

import pytest

from core.data.members.births import exact_age
from core.data.members.reading import read_members
from core.data.members.table import find_table, open_grids
from core.data.questions import Question
from core.errors import InputError
from tests.member_lists import VALUATION, write_members


@pytest.fixture
def read(tmp_path):
    def read(text, answers=None):
        (path := tmp_path / "list.csv").write_text(text, encoding="utf-8")
        return read_members(find_table(open_grids(path), answers or {}), answers or {}, VALUATION)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "age,sex,balance\n65,M,1234.5\n70,F,20000",
        'Scheme members\n\nID,Gender,Fund value (£),Current age\nID-1,male,"£1,234.50",65\n'
        'ID-2,Female,"£20,000.00",70\nTotal,,"£21,234.50",',
        "Geschlecht;Geburtsdatum;Guthaben\nm;31.12.1960;1.234,50 €\nw;31.12.1955;20.000,00 €",
        "DOB\tSex\tAccount_Balance\n12/31/60\tM\t1234.5\n12/31/55\tF\t20000",
        "Age,Birth date,Sex,Pot\n1,31 Dec 1960,M,1234.5\n2,31-Dec-55,F,20000",
        "Age,Sex,UK balance at 31/12/2000\n65,M,1234.5\n70,F,20000",
        "DOB,Sex,Balance\n22281,M,1234.5\n19551231,F,20000",
    ],
)
def test_layouts_give_the_same_members(read, text):
    members = read(text)
    assert members.ages.tolist() == [65, 70]
    assert members.sexes.tolist() == [1, 0]
    assert members.balances.tolist() == [1234.5, 20000]
    assert not members.rejected
    assert not members.warnings


def test_a_workbook_with_date_cells_reads_as_its_csv(tmp_path):
    text, book = (
        read_members(find_table(open_grids(write_members(tmp_path / name, 50)), {}), {}, VALUATION)
        for name in ("list.csv", "list.xlsx")
    )
    assert len(book.ages) == 50
    assert (text.ages == book.ages).all()
    assert (text.balances == book.balances).all()


@pytest.mark.parametrize(
    ("text", "key", "answer", "member"),
    [
        ("dob,sex,balance\n01/07/1960,M,5", "dates", "mdy", (65.98, 1, 5)),
        ("dob,sex,balance\n31 Dec 24,M,5", "century", "old", (101, 1, 5)),
        ("age,sex,balance\n65,1,5", "male-code", "2", (65, 0, 5)),
        ("edad,sexo,saldo\n65,M,5\n66,H,5", "male-code", "h", (65, 0, 5)),
        ("age;sex;balance\n65;M;1.234", "decimal", "comma", (65, 1, 1234)),
        ("age,sex,balance (£000)\n65,M,5", "balance-unit", "1000", (65, 1, 5000)),
        ("age;sex;balance (£1,000s)\n65;M;5", "balance-unit", "1000", (65, 1, 5000)),
        ("age,sex,fund value k\n65,M,5", "balance-unit", "1000", (65, 1, 5000)),
        ("age,sex,balance (EUR mn)\n65,M,5", "balance-unit", "1000000", (65, 1, 5e6)),
        ("age,sex,old balance,new balance\n65,M,5,6", "balance-column", "new balance", (65, 1, 6)),
        ("age,balance\n65,5", "sex-column", "none", (65, 2, 5)),
    ],
)
def test_what_is_open_is_asked(read, text, key, answer, member):
    with pytest.raises(Question) as asked:
        read(text)
    assert asked.value.key == key
    assert answer in asked.value.choices
    found = read(text, {key: answer})
    assert (round(found.ages[0], 2), found.sexes[0], found.balances[0]) == member


def test_a_list_without_headings_keeps_its_first_row(read):
    members = read("65,M,5\n70,F,6", {"age-column": "1", "sex-column": "2", "balance-column": "3"})
    assert members.lines.tolist() == [1, 2]


def test_each_faulty_row_is_listed_by_line(read):
    rows = {
        "65,M,100.5,": None,
        ",M,100,": "age is missing",
        "65,Q,100,": "sex is 'Q'",
        "65,M,0,": "balance is '0'",
        "65,M,(20),": "balance is '(20)'",
        "65,M,lots,": "balance is 'lots'",
        "65,M,1,065,": "more cells",
        "65,M,100,soon": "retirement age",
        "-1,F,100,": "age is '-1'",
        "60,F,7,67": None,
    }
    members = read("\n".join(["age,sex,balance,retirement age", *rows]))
    causes = {each.line: each.cause for each in members.rejected}
    assert members.lines.tolist() == [2, 11]
    assert all(words in causes[line] for line, words in enumerate(rows.values(), 2) if words)


def test_a_total_is_no_member_and_is_checked(read):
    members = read("id,age,balance\nID-1,60,5\nID-2,70,5\nTotal,65,99", {"sex-column": "none"})
    assert members.balances.tolist() == [5, 5]
    assert "99.00" in members.warnings[0]


def test_mixed_currencies_are_refused(read):
    with pytest.raises(InputError, match="one currency"):
        read("age,sex,balance\n65,M,£5\n65,M,€5")


def test_a_leap_day_birthday_falls_on_28_february():
    assert exact_age(date(1960, 2, 29), date(2025, 2, 28)) == 65
