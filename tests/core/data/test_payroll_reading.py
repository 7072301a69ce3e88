"""A payroll is read right, or asked about. No row is lost."""

import random
from dataclasses import fields
from datetime import date

import numpy as np
import pytest
from openpyxl import Workbook

from core.data.grids.sources import pasted
from core.data.members.payroll import NO_DATE
from core.data.members.payroll_reading import (
    QUESTIONS,
    find_payroll,
    payroll_account,
    read_payroll,
)
from core.data.members.payroll_roles import PAYROLL
from core.data.members.table import open_grids
from core.data.questions import Question

CLOSES = date(2025, 12, 31)
PLAIN = {
    "id": ["007", "0080", "9"],
    "date_of_birth": ["1950-03-14", "1948-11-02", "1959-01-05"],
    "sex": ["F", "M", "F"],
    "income": ["12000.50", "8000", "9600"],
    "start_date": ["2016-04-01", "2014-01-01", "2025-06-01"],
    "date_of_death": ["", "2025-08-20", ""],
}
TERMS = {
    "spouse_date_of_birth": ["1949-07-21", "1951-02-03", ""],
    "spouse_sex": ["M", "F", ""],
    "spouse_date_of_death": ["2025-03-04", "", ""],
    "spouse_share": ["60%", "0.5", ""],
    "guarantee_end": ["2026-04-01", "", ""],
    "refund_due": ["", "", "150000"],
    "starting_income": ["11000", "7000", "9600"],
    "account": ["170000", "90000", "160000"],
    "assumed_interest": ["", "5%", "0.035"],
}


def table(columns, answers=(), before="", after=""):
    lines = [columns, *zip(*columns.values(), strict=True)]
    text = before + "".join(";".join(line) + "\n" for line in lines) + after
    return find_payroll(pasted(text).grids(), dict(answers))


def read(columns, before="", after="", **answers):
    answers = {key.replace("_", "-"): answer for key, answer in answers.items()}
    assert set(answers) <= set(QUESTIONS)
    return read_payroll(table(columns, answers, before, after), answers, CLOSES)


def asked(columns, **others):
    with pytest.raises(Question) as caught:
        read(columns, **others)
    assert caught.value.key in QUESTIONS
    return caught.value


def without(name, columns=PLAIN):
    return {heading: cells for heading, cells in columns.items() if heading != name}


def days(ordinals):
    return ["" if day == NO_DATE else str(date.fromordinal(day)) for day in ordinals]


def test_a_clean_list_is_read_whole_and_asks_nothing():
    found = read(PLAIN | TERMS | {"Surname": ["Ash", "Birch", "Cole"]})
    assert (found.ids, found.lines.tolist()) == (PLAIN["id"], [2, 3, 4])
    dated = (found.births, found.starts, found.deaths, found.spouse_births, found.spouse_deaths)
    assert [days(each) for each in (*dated, found.guarantee_ends)] == [
        cells for name, cells in (PLAIN | TERMS).items() if "date" in name or "end" in name
    ]
    assert (found.sexes.tolist(), found.spouse_sexes[:2].tolist()) == ([0, 1, 0], [1, 0])
    assert found.incomes.tolist() == [12000.5, 8000, 9600]
    assert (found.shares.tolist(), found.refunds.tolist()) == ([0.6, 0.5, 0], [0, 0, 150000])
    assert (found.starting_incomes[0], found.accounts[1]) == (11000, 90000)
    np.testing.assert_array_equal(found.interests, [np.nan, 0.05, 0.035])
    assert found.faults == found.warnings == []
    assert all(repr(name) in found.notes[0] for name in PLAIN | TERMS)
    assert found.notes[1] == "Passed over: 'Surname'."


@pytest.mark.parametrize("seed", range(12))
def test_the_order_of_columns_changes_nothing(seed):
    draw = random.Random(seed)
    extras = {
        "Name": ["Ash", "Birch", "Cole"],
        "Status": ["Alive", "Deceased", "Deceased"],
        "NI number": ["AB1", "AB2", "AB3"],
        "Date of last letter": ["2025-01-15", "", "2024-02-16"],
        "New income": ["1", "2", "3"],
    }
    columns = [*(PLAIN | TERMS).items(), *draw.sample(list(extras.items()), 3)]

    def outcome():
        try:
            found = read(dict(draw.sample(columns, len(columns))))
        except Question as question:
            return question.key, list(question.choices)
        return {f.name: getattr(found, f.name) for f in fields(found) if f.name != "notes"}

    np.testing.assert_equal(outcome(), outcome())


HEADINGS = {
    "id": "Member No|member_id|Policy number|Identifier|Pensioner ID",
    "income": "Pension|Annuity|Annual payment|old_income|yearly_income|Pension (£ p.a.)"
    "|Current annual pension|Income per year|AnnualPension|Income before adjustment",
    "start": "Commencement|Date joined|Joined|entry_date|Pension start date|start|Date of entry"
    "|Commencement date|Income start|First payment date|Retirement date",
    "death": "DOD|Died|death_date|death|Date of death (if any)",
    "spouse-birth": "Spouse DOB|spouse_birth_date|Partner's date of birth|spouse_birth",
    "spouse-death": "Spouse DOD|spouse_death|Date of death (spouse)|Spouse died",
    "spouse-share": "Reversion %|Spouse's pension (%)|spouse_share",
    "guarantee-end": "Guaranteed until|End of guarantee|guarantee_end_date|Guarantee expiry",
    "refund": "Refund|Refund still due|Money back outstanding",
    "starting-income": "Initial pension|Original annual income|Income at start",
    "account": "Account|Opening balance",
    "interest": "Hurdle rate|AIR|Assumed interest (%)",
    "": "Spouse's name|State pension|Spouse's start date|Salary|Pension type|Hire date",
}


def test_usual_headings_have_their_roles():
    wanted = {each: role for role, headings in HEADINGS.items() for each in headings.split("|")}
    assert {each: PAYROLL.meaning(each).taken_for for each in wanted} == wanted


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("Monthly pension", 12),
        ("MONTHLYPENSION", 12),
        ("Pension (p.m.)", 12),
        ("income_per_fortnight", 26),
        ("Bi-weekly payment", 26),
        ("Weekly income", 52),
        ("Pension p.a.", 1),
    ],
)
def test_an_income_is_made_yearly_by_its_heading(heading, times):
    found = read(without("income") | {heading: ["100", "200", "300"]})
    assert found.incomes.tolist() == [100 * times, 200 * times, 300 * times]
    assert any(f"multiplied by {times}" in note for note in found.notes) == (times > 1)


def test_an_income_whose_period_is_open_is_asked_about():
    assert asked(without("income") | {"Payment": PLAIN["income"]}).key == "income-per"
    assert asked(PLAIN, before="Monthly pensions\n").key == "income-per"
    mixed = PLAIN | {"Frequency": ["Monthly", "Annual", "Now and then"]}
    assert "row" in asked(mixed).choices
    found = read(mixed, income_per="row")
    assert (found.incomes.tolist(), found.faults[0].line) == ([144006, 8000], 4)
    assert read(mixed, income_per="year").incomes[0] == 12000.5


def test_a_rival_or_scaled_income_is_asked_about():
    assert list(asked(PLAIN | {"new_income": ["1", "2", "3"]}).choices) == ["income", "new_income"]
    assert asked(without("income") | {"Net pension": PLAIN["income"]}).key == "income-column"
    scaled = without("income") | {"Income (£000)": ["12", "8", "9"]}
    assert asked(scaled).key == "income-unit"
    assert read(scaled, income_unit="1000").incomes[0] == 12000


@pytest.mark.parametrize(
    ("heading", "cell", "cause"),
    [
        ("id", "", "identifier is missing"),
        ("id", "1.23457E+11", "rounded the identifier"),
        ("date_of_birth", "1959-02-30", "birth cannot be read"),
        ("date_of_birth", "1959", "birth cannot be read"),
        ("date_of_birth", "1900-01-01", "birth is missing"),
        ("sex", "", "sex is missing"),
        ("income", "", "income is missing"),
        ("income", "tbc", "income cannot be read"),
        ("start_date", "", "start date is missing"),
        ("date_of_death", "?", "death cannot be read"),
        ("date_of_death", "Yes", "death cannot be read"),
        ("spouse_share", "4800", "share is not from"),
        ("refund_due", "some", "due cannot be read"),
        ("assumed_interest", "high", "interest cannot be read"),
        ("Status", "Deceased", "no date of death"),
        ("Status", "D", "no date of death"),
        ("Status", "Transferred out", "no exits but death"),
        ("Deceased", "Y", "no date of death"),
    ],
)
def test_a_row_that_cannot_be_read_is_a_fault_on_its_line(heading, cell, cause):
    columns = PLAIN | TERMS | {"Status": ["A", "D", "A"], "Deceased": ["N", "Y", "N"]}
    found = read(columns | {heading: [*columns[heading][:2], cell]})
    ((line, said),) = found.faults
    assert (line, found.ids) == (4, ["007", "0080"])
    assert cause in said
    assert "1959" not in said


def test_a_totals_row_is_noted_and_checked():
    found = read(PLAIN, after="Total;;;29600.50;;\n")
    assert (len(found.ids), found.faults, found.warnings) == (3, [], [])
    assert "not members: line 5" in found.notes[-1]
    assert "no row is missing" in read(PLAIN, after="Total;;;39600.50;;\n").warnings[0]
    assert read(PLAIN, after="Total;;F;500;2020-01-01;\n").faults[0].line == 5


def test_one_column_settles_the_order_of_all_dates():
    unsettled = PLAIN | {
        "date_of_birth": ["03/04/1950", "02/11/1948", "05/01/1959"],
        "start_date": ["01/04/2016", "01/01/2014", "01/06/2025"],
    }
    assert asked(unsettled).key == "dates"
    assert "1950" not in str(asked(unsettled))
    for died, born in (("20/08/2025", "1950-04-03"), ("08/20/2025", "1950-03-04")):
        assert days(read(unsettled | {"date_of_death": ["", died, ""]}).births)[0] == born


def test_dates_that_a_spreadsheet_may_have_swapped_are_warned_of():
    half_read = PLAIN | {
        "date_of_birth": ["14/03/1950", "1948-02-11", "1959-05-01"],
        "date_of_death": ["", "20/08/2025", ""],
    }
    assert "swapped" in read(half_read).warnings[0]
    assert read(half_read | {"date_of_death": PLAIN["date_of_death"]}).warnings == []


def test_years_of_two_digits_take_the_century_that_suits_the_column():
    short = PLAIN | {
        "date_of_birth": ["14-Mar-50", "02-Nov-24", "05-Jan-59"],
        "Guarantee ends": ["01-Apr-35", "", "01-Apr-19"],
    }
    assert asked(short).key == "century"
    found = read(short, century="old")
    assert days(found.births) == ["1950-03-14", "1924-11-02", "1959-01-05"]
    assert days(found.guarantee_ends) == ["2035-04-01", "", "2019-04-01"]


def test_placeholders_are_no_death_but_a_date_that_resembles_one_is():
    found = read(PLAIN | {"date_of_death": ["9999-12-31", "42999", "00/00/0000"]})
    assert (days(found.deaths), found.faults) == (["", "2017-09-21", ""], [])
    found = read(PLAIN | {"date_of_death": ["1900-01-01", "1825-08-20", ""]})
    assert days(found.deaths) == ["", "1825-08-20", ""]


def test_missing_start_dates_are_asked_about_and_may_mean_throughout():
    assert "members throughout" in asked(without("start_date")).choices["none"]
    found = read(without("start_date"), start_column="none")
    assert (found.starts < date(2020, 12, 30).toordinal()).all()
    assert (found.starts > found.births).all()


def test_with_no_heading_for_deaths_it_asks_about_other_dates_or_warns():
    living = without("date_of_death")
    assert "nobody is taken to have died" in read(living).warnings[0]
    assert asked(living | {"Kuolinpäivä": PLAIN["date_of_death"]}).key == "death-column"


def test_what_a_spouse_lacks_is_asked_for():
    couples = PLAIN | {"Spouse DOB": TERMS["spouse_date_of_birth"]}
    assert asked(couples).key == "spouse-share"
    assert asked(couples, spouse_share="60%").key == "spouse-sex"
    found = read(couples, spouse_share="60%", spouse_sex="opposite")
    assert (found.shares.tolist(), found.spouse_sexes[:2].tolist()) == ([0.6, 0.6, 0], [1, 0])
    unborn = PLAIN | TERMS | {"spouse_share": ["60", "50", "50"]}
    assert asked(unborn).key == "without-spouse-age"
    assert read(unborn, without_spouse_age="single").shares.tolist() == [0.6, 0.5, 0]


@pytest.mark.parametrize(
    ("heading", "cells", "key"),
    [
        ("Guarantee", ["10", "", "5"], "guarantee-end-column"),
        ("Spouse age", ["70", "", ""], "spouse-birth-column"),
        ("Date of leaving", ["2025-05-05", "", ""], "leaving-column"),
        ("Account", ["90000001", "90000002", "90000003"], "account-column"),
        ("Hurdle rate", ["4", "0.04", ""], "interest-unit"),
    ],
)
def test_a_column_that_could_change_what_is_owed_is_asked_about(heading, cells, key):
    assert asked(PLAIN | {heading: cells}).key == key


def test_a_first_member_is_never_taken_for_headings():
    rows = "A1;1950-03-14;F;£1200;2016-04-01\nA2;1951-03-14;M;£900;2017-04-01\n"
    found = find_payroll(pasted(rows).grids(), {})
    assert (len(found.rows), any(found.headings)) == (2, False)


def test_the_account_is_there_while_a_question_is_open():
    account = payroll_account(table(PLAIN | {"Pension": ["1", "2", "3"]}), {"sex-column": "lost"})
    assert account.roles == ("id", "birth", "sex", "skip", "start", "death", "skip")


def test_a_workbooks_identifiers_are_read_as_they_are_shown(tmp_path):
    book = Workbook()
    book.active.append(list(PLAIN))
    shown = [("007", "@"), (80, "000000"), (9, '"M"000\\-00'), (12, "General")]
    for place, (value, number_format) in enumerate(shown, 2):
        book.active.append([value, date(1950, 1, place), "F", 1000, date(2020, 1, 1)])
        book.active.cell(place, 1).number_format = number_format
    book.save(tmp_path / "list.xlsx")
    found = read_payroll(find_payroll(open_grids(tmp_path / "list.xlsx"), {}), {}, CLOSES)
    assert found.ids == ["007", "000080", "M000-09", "12"]
