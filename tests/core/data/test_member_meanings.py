"""Qualifiers, rival columns, and columns that change what a member list's rows mean."""

import random

import numpy as np
import pytest

from core.data.members.reading import read_members
from core.data.members.table import find_table, open_grids
from core.data.questions import Question
from core.report.pages.inputs.member_list import summary_line
from tests.member_lists import VALUATION


@pytest.fixture
def read(tmp_path):
    def read(text, on=VALUATION, **answers):
        (path := tmp_path / "list.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        answers = {key.replace("_", "-"): answer for key, answer in answers.items()}
        return read_members(find_table(open_grids(path), answers), answers, on)

    return read


def doubts(members):
    return " ".join([*members.warnings, *map(str, members.questions)])


@pytest.mark.parametrize(
    "text",
    [
        "Age,Sex,Balance (cents)|68,M,4000050|73,F,9000000",
        "Alter;Geschlecht;Guthaben in Cent|68;m;4000050|73;w;9000000",
        "Age,Sex,Fund value|years,,pence|68,M,4000050|73,F,9000000",
        "Age,Sex,Balance (dollars and cents)|68,M,40000.50|73,F,90000",
        "Our 5,000 members hold £412 million|Age,Sex,Balance|68,M,40000.50|73,F,90000",
        "Age,Sex,Loan balance,Market value|68,M,700,40000.5|73,F,0,90000",
        "Age,Sex,Balance (spouse),Balance,Salary|68,M,700,40000.5,1|73,F,0,90000,2",
        "Edad,Sexo,Saldo (préstamo),Saldo|68,V,700,40000.5|73,M,0,90000",
        ",,Loan,Savings|Age,Sex,Balance,Balance|68,M,700,40000.5|73,F,0,90000",
        "Age,Sex,Balance,Pot|68,M,40000.5,40000.5|73,F,90000,90000",
        "Age (at entry),Age,Sex,Pot|31,68,M,40000.5|36,73,F,90000",
        "Age,Sex,Pot,DOB (nominee)|68,M,40000.5,1990-01-01|73,F,90000,1992-01-01",
        "Age (months),Sex,Pot|816,M,40000.5|876,F,90000",
        "Age at 31/12/2025,Sex,Pot|68,M,40000.5|73,F,90000",
        "Printed on 15/08/2021|Age,Sex,Pot|68,M,40000.5|73,F,90000|Source: the payroll system",
        "Leeftijd,Geslacht,Saldo|68,M,40000.5|73,V,90000",
        "Âge,Sexe,Solde|68,H,40000.5|73,F,90000",
        "Wiek,Płeć,Saldo|68,M,40000.5|73,K,90000",
        "Età,Sesso,Montante|68,U,40000.5|73,D,90000",
        "Age,Sex (2=male; 1=female),Pot|68,2,40000.5|73,1,90000",
        "DOB,Sex,Pot|31121957,M,40000.5|31121952,F,90000",
        "DOB,Sex,Pot|311257,M,40000.5|311252,F,90000",
        "Age,Sex,Pot,Status,Ccy,Scheme|68,M,40000.5,Retired,GBP,A|73,F,90000,Deferred,£,A",
        "Age,Sex,Pot,Cover,Marital status|68,M,40000.5,Death,S|73,F,90000,TPD,W",
        "Age,Sex,Pot,Date of death|68,M,40000.5,9999-12-31|73,F,90000,2026-02-01",
        "Age,Sex,Pot,Status,Date left|68,M,40000.5,Deferred,2001-01-31|73,F,90000,Active,",
        "No,Age,Sex,Pot|1,68,M,40000.5|2,73,F,90000",
    ],
)
def test_a_clear_list_is_read_with_no_question_or_warning(read, text):
    members = read(text)
    assert members.ages.tolist() == [68, 73]
    assert members.sexes.tolist() == [1, 0]
    assert members.balances.tolist() == [40000.5, 90000]
    assert (doubts(members), members.rejected, members.left_out) == ("", [], {})


@pytest.mark.parametrize(
    ("text", "named", "answer", "member"),
    [
        ("Age (at joining),Sex,Pot|31,M,7", "(at joining)", {"age-column": "1"}, (31, 1, 7)),
        ("Age,Sex,Loan balance|68,M,7", "'Loan balance'", {"balance-column": "3"}, (68, 1, 7)),
        ("Age,Sex,Amount,Account total|68,M,5,7", "Amount", {"balance-column": "4"}, (68, 1, 7)),
        ("Age,Sex,Amount,Frequency|68,M,7,Weekly", "Amount", {"balance-column": "3"}, (68, 1, 7)),
        ("Age,Sex,Gender,Pot|68,F,M,7", "Gender", {"sex-column": "Gender"}, (68, 1, 7)),
        ("In $000|Age,Sex,Pot|68,M,7|70,F,5", "$000", {"balance-unit": "1000"}, (68, 1, 7000)),
        ("Age,Sex,Pot|68,M,7|Cifras en miles", "miles", {"balance-unit": "1000"}, (68, 1, 7000)),
        ("Age,Sex,Pot (p)|68,M,700", "(p)", {"balance-unit": "0.01"}, (68, 1, 7)),
        ("Age,Sex,Pot|68,V,7|70,M,5", "M and V", {"male-code": "V"}, (68, 1, 7)),
        ("Age,Sex,Pot|68,F,7|70,N,5", "F and N", {"male-code": "f"}, (68, 1, 7)),
        ("Age,Sex,Lives,Pot|68,M,4,28", "'Lives'", {"balance-per": "row"}, (68, 1, 7)),
        ("Age,Sex,Pot,X|68,M,7,GBP|70,F,5,JPY|70,F,5,EUR",
         "one currency", {"where": "X=GBP"}, (68, 1, 7)),
        ("ID,Age,Sex,Pot,Year|4,67,M,5,2024|4,68,M,7,2025", "several dates",
         {"where": "Year=2025"}, (68, 1, 7)),
    ],
)  # fmt: skip
def test_what_could_mean_two_things_is_asked_by_name(read, text, named, answer, member):
    with pytest.raises(Question) as asked:
        read(text)
    assert named in str(asked.value)
    assert f"--{next(iter(answer))}" in str(asked.value)
    found = read(text, **answer)
    assert (found.ages[0], found.sexes[0], found.balances[0]) == member


@pytest.mark.parametrize(
    ("heading", "cells", "flag", "answer"),
    [
        ("Market value", "8,9", "balance-column", "Pot"),
        ("Status", "A,D", "where", "Status=A\nStatus=D"),
        ("Section", "Main,Top-up", "where", "Section=Main\nSection=Top-up"),
        ("Termination date", "2020-01-31,", "leaving-column", "none"),
        ("Kuolinpäivä", "31.1.2020,", "death-column", "none"),
        ("Weight", "40,12", "count-column", "none"),
    ],
)
def test_a_column_that_may_matter_is_warned_of_until_answered(read, heading, cells, flag, answer):
    text = "Age,Sex,Pot,{}|68,M,5,{}|73,F,6,{}".format(heading, *cells.split(","))
    members = read(text)
    assert members.balances.tolist() == [5, 6]
    assert heading in doubts(members)
    assert f"--{flag}" in doubts(members)
    assert not doubts(read(text, **{flag: answer}))


@pytest.mark.parametrize(
    "text",
    [
        "Age at 30/06/2020,Sex,Pot,Spouse age|60,M,5,58",
        "Alter (30.06.2020),Sex,Pot,Spouse age|60,M,5,58",
        "Members as at 30 June 2020|Age,Sex,Pot,Spouse age|60,M,5,58",
        "Age,Sex,Pot,Valuation date,Spouse age|60,M,5,2020-06-30,58",
    ],
)
def test_ages_at_an_old_date_are_brought_to_the_valuation_date(read, text):
    members = read(text)
    assert members.ages[0] == pytest.approx(65.5, abs=0.01)
    assert members.stated.rows[0].spouse_age == pytest.approx(63.5, abs=0.01)
    assert "as at 2020-06-30" in doubts(members)
    undated = read(text, on=None)
    assert undated.ages[0] == 60
    assert "--valuation-date" in doubts(undated)


@pytest.mark.parametrize("cell", ["03/1955", "Mar 1955", "1955-03", "195503", "031955", "Mar-55"])
def test_a_month_of_birth_stands_for_its_middle(read, cell):
    assert read(f"DOB,Sex,Pot|{cell},M,5").ages[0] == pytest.approx(70 + 291 / 365)


def test_a_date_without_separators_may_have_lost_its_leading_zero(read):
    members = read("DOB,Sex,Pot|3071955,M,5", dates="dmy")
    assert members.ages[0] == pytest.approx(70 + 181 / 365)


@pytest.mark.parametrize(
    ("heading", "cells", "left_out"),
    [
        ("Status", "Pensioner,Deceased,Transferred out", {"deceased": 1, "no longer members": 1}),
        ("Kategori", ",verstorben,décédé", {"deceased": 2}),
        ("Date of death", ",03/04/2025,2024", {"deceased": 2}),
        ("Sterbedatum", "00.00.0000,14.02.2025,15.02.2025", {"deceased": 2}),
        ("Deceased?", "N,Y,yes", {"deceased": 2}),
        ("Alive", "1,0,0", {"deceased": 2}),
        ("Exit date", ",2024-05-31,2025-05-31", {"no longer members": 2}),
    ],
)
def test_the_dead_and_those_who_left_are_left_out_and_counted(read, heading, cells, left_out):
    text = "Age,Sex,Pot,{}|68,M,5,{}|73,F,6,{}|75,F,,{}".format(heading, *cells.split(","))
    members = read(text)
    assert (members.balances.tolist(), members.left_out, members.rejected) == ([5], left_out, [])


def test_a_date_of_death_that_cannot_be_read_rejects_its_row(read):
    members = read("Age,Sex,Pot,DOD|68,M,5,|73,F,6,last spring")
    assert [each.line for each in members.rejected] == [3]


def test_one_line_says_what_the_list_gives(read):
    text = "Age,Sex,Lives,Total pot,Status|68,M,2981,412600000,|73,F,19,5,Dead|?,F,1,5,"
    line = "2,981 members, 412.6 million; 19 left out as deceased; 1 row rejected"
    assert summary_line(read(text)) == line


def test_a_members_rows_are_added_up_and_die_together(read):
    rows = "07,68,M,Bonds,30,|08,73,F,Bonds,5,|07,68,M,Shares,70,|07,68,M,Total,100,"
    members = read(f"Member no,Age,Sex,Fund,Pot,Died|{rows}|08,73,F,Cash,6,Y|7,68,M,Cash,9,")
    assert (members.balances.tolist(), members.left_out) == ([100, 9], {"deceased": 1})
    assert "'Member no' repeats" in doubts(members)


def test_an_identifier_that_different_people_share_joins_nobody(read):
    members = read("ID,Age,Sex,Pot|XX,68,M,5|XX,68,M,6|XX,73,F,7")
    assert members.balances.tolist() == [5, 6, 7]
    assert "repeat an earlier 'ID'" in doubts(members)


def test_a_row_for_each_fund_is_noticed_without_an_identifier(read):
    rows = [f"195{n}-01-01,M,{fund},5000" for n in range(3) for fund in ("Cash", "Bonds")]
    assert "another 'Fund'" in doubts(read("|".join(["DOB,Sex,Fund,Pot", *rows])))


def test_a_retirement_date_gives_the_age_of_the_first_payment(read):
    members = read("DOB,Sex,Pot,NRD|20/05/1965,M,5,20/05/32|20/05/1950,F,5,20/05/15|1/1/1960,F,5,")
    assert members.retirement_ages.round(1).tolist() == [67, 65, 0]
    undated = read("Age,Sex,Pot,Retirement date|60,M,5,2032-05-20", on=None)
    assert "'Retirement date' is passed over" in doubts(undated)


@pytest.mark.parametrize(
    ("heading", "figures"), [("Mean balance", (3000, 2000)), ("Total balance", (3600000, 16000))]
)
def test_a_model_point_stands_for_its_members(read, heading, figures):
    text = 'Age,Sex,No. of members,{}|68,M,"1,200",{}|73,F,8,{}|75,F,2.5,9'
    members = read(text.format(heading, *figures))
    assert (members.heads.tolist(), members.balances.tolist()) == ([1200, 8], [3000, 2000])
    assert "number of members is '2.5'" in members.rejected[0].cause


@pytest.mark.parametrize(
    ("ages", "pots", "words"),
    [
        ((66, 70, 75), (80, 120, 300), "typical balance is 120.00"),
        ((66, 70, 75), (8e6, 12e6, 30e6), "not in cents"),
        ((26, 30, 35), (8e4, 9e4, 1e5), "paid from age 30"),
        ((97, 99, 101), (8e4, 9e4, 1e5), "aged 99"),
        ((66,) * 7, (1e4,) * 6 + (6e4,), "equals all the others"),
    ],
)
def test_an_absurd_result_is_queried(read, ages, pots, words):
    rows = (f"{age},M,{pot:.0f}" for age, pot in zip(ages, pots, strict=True))
    assert words in doubts(read("|".join(["Age,Sex,Pot", *rows])))


def test_every_column_is_named_as_read_or_passed_over(read):
    assert read("Surname,Age,Sex,Pot,Loan balance|Ito,68,M,5,1").notes[:2] == [
        "Read: age from 'Age', sex from 'Sex' and balance from 'Pot'.",
        "Passed over: 'Surname' and 'Loan balance'.",
    ]


def test_neither_order_nor_an_unrelated_column_changes_a_reading(read):
    draw = random.Random(19)
    unrelated = {
        "Surname": ["Ito", "Mort", "Dead"],
        "Salary (£000)": ["31", "45.5"],
        "Date joined": ["01/02/1990", ""],
        "Age at entry": ["25", "31"],
        "Loan balance": ["0", "1500"],
        "Smoker": ["Y", "N"],
        "Postcode": ["M1", "F2"],
    }
    optional = {
        "Member ID": ["1", "2", *map(str, range(10, 60))],
        "Status": ["Pensioner", "Pensioner", "Deceased", "Exited"],
        "Retirement date": ["2031-01-15", ""],
        "Number of members": ["1", "4", "30"],
    }

    def reading(columns):
        lines = zip(*([name, *cells] for name, cells in columns), strict=True)
        found = read("|".join(map(",".join, lines)))
        figures = found.ages, found.sexes, found.balances, found.retirement_ages, found.heads
        return np.array(figures).tolist(), found.left_out, [r[:2] for r in found.rejected]

    def drawn(kinds):
        return [(name, draw.choices(cells, k=8)) for name, cells in kinds]

    for _ in range(40):
        own = {
            "DOB": ["1950-03-14", "1962-11-30"],
            "Sex": ["M", "F"],
            "Total balance (cents)": ["4000050", "900000", "x"],
        }
        columns = drawn([*own.items(), *draw.sample(list(optional.items()), draw.randrange(5))])
        more = columns + drawn(draw.sample(list(unrelated.items()), draw.randrange(4)))
        draw.shuffle(more)
        assert reading(more) == reading(columns)
