import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.data.mortality import read_mortality
from core.data.questions import Question
from core.errors import InputError

TITLE = "Île Verte, Deaths (period 1x1), \tLast modified: 03 Feb 2025;  Methods Protocol: v6 (2017)"
HEADER = ["Year", "Age", "Female", "Male", "Total"]
ROWS = [
    ["2000", "99", "1200.50", "800.25", "2000.75"],
    ["2000", "100+", "30.00", ".", "."],
    ["2001", "99", "1100.00", "700.00", "1800.00"],
    ["2001", "100+", "20.00", "0.00", "20.00"],
]
MALE = [[800.25, 700], [np.nan, 0]]


def table(separator="   ", rows=(HEADER, *ROWS), title=TITLE):
    return "\n".join([*([title, ""] if title else []), *map(separator.join, rows)]) + "\n"


def labels(file):
    return [(one.sex, one.kind, one.quantity) for one in file.series]


def test_an_hmd_file_gives_a_series_for_each_sex(read):
    file = read(table())
    male = file.series[1]
    assert labels(file) == [(sex, "period", "deaths") for sex in ("female", "male", "total")]
    assert (male.population, male.edition, male.open_age) == ("Île Verte", "03 Feb 2025", 100)
    assert (male.ages.tolist(), male.years.tolist()) == ([99, 100], [2000, 2001])
    np.testing.assert_array_equal(male.values, MALE)
    assert file.describe() == "Île Verte: deaths, 2000-2001, ages 99-100+"
    assert file.notes == ()


FORMS = {
    "commas": table(","),
    "semicolons": table(";"),
    "tabs": table("\t"),
    "bars": table("|"),
    "decimal commas": table(";").replace(".50", ",50").replace(".25", ",25").replace(".0", ",0")
    .replace(".75", ",75"),
    "thousands marks": table("\t").replace("1200", "1,200").replace("1100", "1\u00a0100"),
    "quoted": table(",", [[f'"{cell}"' for cell in row] for row in (HEADER, *ROWS)]),
    "R row names": table(" ", [HEADER, *([f'"{n}"', *row] for n, row in enumerate(ROWS))]),
    "pandas index": table(",", [["", *HEADER], *([f"{n}", *row] for n, row in enumerate(ROWS))]),
    "columns and rows reversed": table(",", [row[::-1] for row in (HEADER, *ROWS[::-1])]),
    "upper case": table().upper(),
    "NA": table(",").replace(",.", ",NA"),
    "footnote": table(",") + "\nSource: our own records\n",
    "row of sums": table(",") + "Total,398,2350.5,1500.25,3820.75\n",
    "stray byte": table(",").replace("Protocol", "Protocole révisé à").encode() + b"\xff",
    "CRLF": table().replace("\n", "\r\n"),
    "CR": table().replace("\n", "\r"),
    **{code: table().encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
}  # fmt: skip


@pytest.mark.parametrize("form", FORMS)
def test_the_way_a_table_was_saved_does_not_change_it(read, form):
    female, male, _ = read(FORMS[form]).series
    assert (male.population.casefold(), male.quantity) == ("île verte", "deaths")
    np.testing.assert_array_equal(female.values, [[1200.5, 1100], [30, 20]])
    np.testing.assert_array_equal(male.values, MALE)


def test_a_long_table_is_split_by_sex_and_quantity(read):
    file = read("Year,Sex,Age,Deaths,Exposure\n2000,M,65,12,1000\n2000,f,65,7,900\n")
    assert {(one.sex, one.quantity): one.values.item() for one in file.series} == {
        ("male", "deaths"): 12,
        ("male", "exposure"): 1000,
        ("female", "deaths"): 7,
        ("female", "exposure"): 900,
    }


def test_a_life_table_gives_rates_and_probabilities_but_no_deaths_or_exposures(read):
    file = read("Year,Age,mx,qx,lx,dx,ex\n2000,65,0.02,0.0198,80000,1584,17.2\n", "fltper.csv")
    assert labels(file) == [("female", "period", "rate"), ("female", "period", "probability")]
    assert [one.values.item() for one in file.series] == [0.02, 0.0198]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("USA.Exposures_1x1.txt", ("period", "exposure")),
        ("cExposures_1x1.txt", ("cohort", "exposure")),
        ("DEATHS.CSV", ("period", "deaths")),
    ],
)
def test_without_a_title_the_name_decides_and_a_note_says_so(read, name, expected):
    file = read(table(title=""), name)
    assert labels(file)[0][1:] == expected
    assert any("file's name" in note for note in file.notes)


def test_the_title_outranks_a_hint_and_a_hint_outranks_the_name(read):
    titled = read(table(), "Exposures.txt", quantity="exposure")
    assert titled.series[0].quantity == "deaths"
    assert "'exposure' was not used" in titled.notes[0]
    assert read(table(title=""), "Exposures.txt", quantity="deaths").series[0].quantity == "deaths"


COHORT_SHAPED = "Year,Age,Deaths\n" + "".join(
    f"{born},{age},5\n" for born in range(1930, 1940) for age in range(70, 2020 - born)
)


@pytest.mark.parametrize(
    ("content", "name", "hint"),
    [
        (table(title=""), "data.txt", "quantity"),
        (table(title=""), "deaths_and_exposures.txt", "quantity"),
        (table(title=""), "mortality_rates.txt", "quantity"),
        (table(",", ROWS, ""), "deaths.csv", "columns"),
        ("Country,Year,Age,mx\nA,2000,65,0.01\nB,2000,65,0.02\n", "data.csv", "population"),
        (COHORT_SHAPED, "data.csv", "kind"),
        ("Year;Age;Deaths\n2000;65;1.234\n", "data.csv", "decimal"),
        ("Year,Age,Deaths,Population\n2000,65,4,300\n", "data.csv", "quantity"),
        ("Age,Rate\n65,0.01\n66,0.02\n", "data.csv", "quantity"),
        ("Age,qx\n60,0.01\n65,0.02\n70,0.03\n", "data.csv", "columns"),
        ('"",2000,2001,2002\n1,5,6,7\n2,6,7,8\n', "deaths.csv", "columns"),
    ],
)
def test_an_unclear_file_asks_a_question_whose_answer_reads_it(read, content, name, hint):
    with pytest.raises(Question) as raised:
        read(content, name)
    error = raised.value
    assert error.key == hint
    assert f"--{hint}" in str(error)
    assert "--" not in error.question
    answer = "rate" if content.startswith("Age,Rate") else next(iter(error.choices))
    assert read(content, name, **{hint: answer}).series


def test_either_answer_about_the_years_is_obeyed(read):
    for kind in ("cohort", "period"):
        assert read(COHORT_SHAPED, kind=kind).series[0].kind == kind


def test_a_correction_outranks_the_title(read):
    (one, *_) = read(table(), quantity="exposure", kind="cohort", overrule="yes").series
    assert (one.quantity, one.kind) == ("exposure", "cohort")


def test_a_population_is_picked_in_any_letter_case(read):
    file = read("Country,Year,Age,mx\nA,2000,65,0.01\nB,2000,65,0.02\n", population="b")
    assert (file.series[0].population, file.series[0].values.item()) == ("B", 0.02)


def test_age_110_without_its_plus_is_still_the_open_group(read):
    assert read("Year,Age,mx\n2000,109,0.6\n2000,110,0.7\n").series[0].open_age == 110
    assert read("Year,Age,mx\n2000,88,0.1\n2000,89,0.2\n").series[0].open_age is None


def test_sexes_that_do_not_add_up_are_doubted(read):
    assert "age 99 in 2001" in read(table().replace("1800.00", "180")).doubts[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (table().replace("800.25", "-800.25"), "line 4: '-800.25' is negative"),
        (table().replace("800.25", "8oo"), "line 4: '8oo' is not a number"),
        (table().replace("800.25", "1e999"), "line 4: '1e999' is not a number"),
        (table(";").replace("800.25", "800,25"), "line 4: .* another decimal mark"),
        (table().replace("800.25", ""), "line 4: has 4 cells"),
        (table(",").replace("800.25", "800,25"), "line 4: has 6 cells"),
        (table().replace("2001", "2000"), "line 6: .* duplicate of line 4"),
        (table().replace("   99", "   99+"), "line 4: the open age group"),
        (table(title="Probability of death"), "line 4: .* probability above 1"),
        (table(title="Death rates"), "not per cent or per thousand"),
        (TITLE + "\nYear Age Exposure\n2000 65 10\n", "title says deaths, but the columns"),
        ("Year;Age;Deaths\n2000;65;1.234\n", "line 2: .* 1.234 or 1234"),
        ("Year,Age,Deaths,Population\n2000,65,4,300\n", "head count"),
        ("Year,Age,Deaths,deaths\n2000,65,4,5\n", "columns 3 and 4"),
        ("Year,Age,Deaths\n", "no table"),
        ("Age,qx\n65,0.01\nsixty-six,0.02\n67,0.03\n", "line 3: 'sixty-six' is not an age"),
        ("Age,qx\n65,#DIV/0!\n66,0.02\n", "line 2: '#DIV/0!' is not a number"),
        ("Age,Deaths\n0,5\n04-Jan,2\n09-May,1\n", "line 3: .* is a date"),
        ("Age,Deaths\n60-69,5\n65-74,2\n", "line 2: .* overlaps"),
        ("Year,Age,Cohort,Deaths\n2000,65,1950,4\n", "line 2: nobody born in 1950"),
        ("Year,Age,Cohort,mx\n2000,65,1935,0.1\n2000,65,1934,0.1\n", "only deaths and exposures"),
        ("Country,Year,Week,Sex,D0_14,D15_64\nAUS,2015,1,m,17,358\n", "weekly"),
        ("Year Age ASFR\n2000 12- 0.0001\n2000 13 0.0002\n", "fertility"),
        ("Utopia, Live births by year and age\nYear Age Total\n2000 20 15\n", "fertility"),
        ("Year,Age,ex\n2000,65,17.2\n", "life expectancy"),
        ("Improvement scale\nAge,2020,2021,2022\n65,0.01,0.01,0.01\n", "improvement scale"),
        ("Year,Age,log mx\n2000,65,4.2\n", "No column is headed deaths"),
        (",,Males,,,Females\nAge,mx,qx,lx,mx,qx\n65,.2,.2,9,.1,.1\n", "which columns 'Males'"),
        ("Year,Age,YearInterval,Lexis,Deaths\n2000,65,1,TL,4\n", "input database"),
        ("<!DOCTYPE html><title>Sign in</title>", "login page"),
        (b"PK\x03\x04\x00", "zip"),
        ("\n \n", "empty"),
    ],
)
def test_what_cannot_be_read_right_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(InputError, match=f"data.txt.*{cause}"):
        read(content)


@given(st.lists(st.tuples(st.integers(0, 330), st.text('09,;.+-" \n\tAx', max_size=3)), max_size=4))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path_factory, edits):
    text = table(",")
    for position, patch in edits:
        text = text[:position] + patch + text[position + 2 :]
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_text(text, encoding="utf-8")
    try:
        series = read_mortality(path).series
    except InputError:
        return
    assert all(np.nanmin(one.values) >= 0 for one in series)
