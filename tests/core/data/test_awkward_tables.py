"""Tables as offices, actuarial bodies and funds write them: each is read right, or asked about."""

import random
import re

import numpy as np
import pytest

from core.commands import run_command
from core.data.mortality import read_populations
from core.data.observations import observe
from core.data.questions import Question
from core.errors import InputError
from tests.core.data.test_containers import workbook

Q, M, NONE = "probability", "rate", "unspecified"


def cells(file):
    return {
        (one.population, one.sex, one.quantity, int(one.years[year]), int(one.ages[age])): round(
            float(one.values[age, year]), 9
        )
        for one in file.series
        for age, year in np.argwhere(~np.isnan(one.values))
    }


@pytest.fixture
def read_all(tmp_path):
    def read_all(content, name="data.csv", **answers):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_populations(path, answers)

    return read_all


def asked(read, content, **answers):
    with pytest.raises(Question) as raised:
        read(content, **answers)
    assert f"--{raised.value.key}" in str(raised.value)
    return raised.value


def by_sex(year=0, population=NONE):
    figures = {("male", 70): 0.02, ("male", 71): 0.025, ("female", 70): 0.01, ("female", 71): 0.015}
    return {(population, sex, Q, year, age): q for (sex, age), q in figures.items()}


def long_rows(template, **labels):
    """A line for each indicator, sex and age. `q` labels the probabilities of `by_sex`."""
    lines = []
    for label, figures in ((labels["l"], (90000, 88200) * 2), (labels["q"], by_sex().values())):
        for (_, sex, _, _, age), figure in zip(by_sex(), figures, strict=True):
            lines.append(template.format(label=label, sex=labels[sex], age=age, figure=figure))
    return "\n".join(lines) + "\n"


PUBLISHED = {
    "qx beside qy": (by_sex(), "x,qy,qx\n70,0.01,0.02\n71,0.015,0.025\n"),
    "lx beside ly": (by_sex(), "x;lx;ly\n70;80000;80000\n71;78400;79200\n72;76440;78012\n"),
    "ABS, a row of units": (
        by_sex(2021),
        "Life Tables, Southland, 2021-2023\n,Males,,,Females,,\nAge,lx,qx,Lx,lx,qx,Lx\n"
        "years,no.,rate,no.,no.,rate,no.\n70,8000,0.02,7920,9000,0.01,8955\n"
        "71,7840,0.025,7742,8910,0.015,8843\n© Commonwealth of Southland 2024\n",
    ),
    "Destatis, a table": (
        by_sex(2019),
        "Sterbetafel (Periodensterbetafel): Südland;;;;;;\n;weiblich;;;männlich;;\n"
        ";Überlebende [l(x)];Sterbewahrscheinlichkeit [q(x)];;"
        "Überlebende [l(x)];Sterbewahrscheinlichkeit [q(x)];\n"
        ";Anzahl;Ziffer;Ziffer;Anzahl;Ziffer;Ziffer\n2019/21;;;;;;\n"
        "70 Jahre;90000;0,01;e;80000;0,02;e\n71 Jahre;89100;0,015;e;78400;0,025;e\n"
        "__________\n© Statistisches Amt, 2024\n",
    ),
    "Destatis, a flat file": (
        by_sex(2019),
        "statistics_label;time;2_variable_attribute_label;3_variable_attribute_code;"
        "3_variable_attribute_label;value;value_unit;value_variable_label\n"
        + long_rows(
            "Sterbetafeln;2019/21;{sex};ALT0{age};{age} Jahre;{figure};Anzahl;{label}",
            l="Überlebende [l(x)]",
            q="Sterbewahrscheinlichkeit [q(x)]",
            male="männlich",
            female="weiblich",
        ).replace("0.", "0,"),
    ),
    "Eurostat, packed": (
        by_sex(2022, "ZZ"),
        "freq,indic_de,sex,age,geo\\TIME_PERIOD\t2021 \t2022 \n"
        + long_rows(
            "A,{label},{sex},Y{age},ZZ\t: \t{figure} ep",
            l="SURVIVORS",
            q="PROBDEATH",
            male="M",
            female="F",
        ),
    ),
    "Eurostat, SDMX": (
        by_sex(2022, "ZZ"),
        "DATAFLOW,indic_de,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
        + long_rows(
            "ESTAT:DEMO(1.0),{label},{sex},Y{age}:{age} years,ZZ,2022,{figure},p",
            l="LIFEXP:Life expectancy at given exact age (ex)",
            q="PROBDEATH:Probability of dying between exact ages (qx)",
            male="M:Males",
            female="F:Females",
        ),
    ),
    "Statistics Canada": (
        by_sex(2019, "Southland"),
        "# Exported: 2024-05-06\n"
        "REF_DATE,GEO,Age group,Sex,Element,UOM,SCALAR_FACTOR,VECTOR,VALUE,DECIMALS\n"
        + long_rows(
            "2019/2021,Southland,{age} years,{sex},{label},Number,units,v{age}{sex},{figure},5",
            l="Margin of error of the death probability (m.e.(qx))",
            q="Death probability between age x and x+1 (qx)",
            male="Males",
            female="Females",
        ),
    ),
    "OECD, codes beside labels": (
        by_sex(2022, "ZZZ"),
        "REF_AREA,Measure,AGE,Age,SEX,Sex,TIME_PERIOD,Time period,OBS_VALUE,Observation value\n"
        + long_rows(
            "ZZZ,{label},Y{age},{age} years,{sex},2022,,{figure},",
            l="Life expectancy",
            q="Probability of dying",
            male="M,Male",
            female="F,Female",
        ),
    ),
    "INSEE": (
        by_sex(),
        "Âge;Hommes;;Femmes;\n;Survivants S(x) à l'âge x;Quotient de mortalité pour 100 000;"
        "Survivants S(x) à l'âge x;Quotient de mortalité pour 100 000\n"
        "70 ans;80 000;2 000;90 000;1 000\n71 ans;78 400;2 500;89 100;1 500\nChamp : France\n",
    ),
    "CBS": (
        by_sex(2022),
        "Geslacht;Leeftijd (op 31 december);Perioden;Sterftekans (kans);"
        "Levenden (tafelbevolking) (aantal);Overledenen (tafelbevolking) (aantal)\n"
        "Mannen;70 jaar;2022;0,02;80000;1600\nMannen;71 jaar;2022;0,025;78400;1960\n"
        "Vrouwen;70 jaar;2022;0,01;90000;900\nVrouwen;71 jaar;2022;0,015;89100;1337\nBron: CBS\n",
    ),
    "INE": (
        by_sex(2022),
        "Sexo;Edad;Funciones;Periodo;Total\n"
        + long_rows(
            "{sex};{age} años;{label};2022;{figure}",
            l="Supervivientes",
            q="Riesgo de muerte",
            male="Hombres",
            female="Mujeres",
        ).replace("0.", "0,"),
    ),
    "UN WPP": (
        by_sex(2023, "Southland"),
        "LocID,ISO3_code,Location,Variant,Time,MidPeriod,SexID,Sex,AgeGrp,AgeGrpStart,qx,px,Lx\n"
        + "".join(
            f"9,ZZZ,Southland,Medium,2023,2023.5,1,{sex},{age},{age},{q},{1 - q},7000\n"
            for (_, sex, _, _, age), q in by_sex().items()
        ),
    ),
    "a title per 100,000": (
        by_sex(2024),
        '"Mortality rates (qx) per 100,000"\nage,2024 M,2024 F\n70,2000,1000\n71,2500,1500\n',
    ),
    "a footer of figures": (
        by_sex(),
        "Age,Male qx,Female qx\n70,0.02,0.01\n71,0.025,0.015\nLife expectancy at 70,14.2,16.9\n"
        "Notes\n1,Graduated by formula,\n",
    ),
    "margins beside the rates": (
        by_sex(),
        "Age,Male qx lower 95% CI,Male qx,Female qx,Female qx (s.e.) error,Lapse rate\n"
        "70,0.01,0.02,0.01,0.001,0.1\n71,0.02,0.025,0.015,0.001,0.1\n",
    ),
}


@pytest.mark.parametrize("form", PUBLISHED)
def test_a_published_table_is_read_with_no_question(read, form):
    expected, content = PUBLISHED[form]
    assert cells(read(content)) == expected


@pytest.mark.parametrize(
    "content",
    [
        'Age,"qx per 100,000"\n70,2000\n71,2500\n',
        "Age,1000qx\n70,20\n71,25\n",
        "Age,qx (%)\n70,2%\n71,2.5%\n",
        "Age,qx\n,per 1 000\n70,20\n71,25\n",
        "Age x,Survivors lx,Deaths dx,Probability of death (per thousand) qx\n"
        "70,90000,1800,20\n71,88200,2205,25\n",
        "x,lx\n70,80000\n71,78400\n72,76440\n",
        "Probability of death per 1,000\nAge,Value\n70,20\n71,25\n",
        "Age,Lx\n70,100000\n71,98000\n72,95550\n",
        "Age,Indicator,Unit,Value\n70,qx,per 1000,20\n71,qx,per 1000,25\n70,ex,years,14\n",
        ",Probability of dying between ages x and x + 1,Number surviving to age x,"
        "Person-years lived between ages x and x + 1\nAge (years),qx,lx,Lx\n"
        '70–71,0.02,"80,000","79,200"\n71–72,0.025,"78,400","77,420"\nSOURCE: Our office.,,,\n',
    ],
)
def test_scaled_rates_and_survivors_give_probabilities_per_person(read, content):
    assert cells(read(content)) == {(NONE, NONE, Q, 0, 70): 0.02, (NONE, NONE, Q, 0, 71): 0.025}


def test_a_scale_that_the_file_does_not_state_is_asked_for(read):
    content = "Age,qx\n70,20\n71,250\n"
    assert [*asked(read, content).choices] == ["1000", "10000", "100000"]
    assert read(content, per="1000").series[0].values.tolist() == [[0.02], [0.25]]


def test_survivors_in_groups_close_where_none_is_left(read):
    (one,) = read("Age,lx\n90,1000\n95,400\n100,0\n105,0\n").series
    assert (one.values.tolist(), one.age_widths.tolist()) == ([[0.6], [1]], [5, 5])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Age,lx\n70,500\n71,600\n", "survivors rise from age 70"),
        ("Age,lx,Deaths\n70,500,9\n71,420,8\n", "not the differences of 'lx'"),
        ("Age,Basis,Deaths\n70,Expected,31.5\n", "'Basis' marks deaths as expected"),
        ("Age,Deaths,Exposure (amounts)\n70,20,9e6\n", "other than the plain exposure"),
        ("Age,1-qx\n70,0.98\n", "No column is headed deaths"),
        (",,Males,,Females\nAge,Active,Retired,Active,Retired\n70,.1,.2,.1,.2\n", "stands over"),
        ("Age at entry,qx\n70,0.02\n71,0.03\n", "'Age at entry' is not the age"),
        ("Age,Measure,Value\n70,Life expectancy,14\n", "but 'Life expectancy'"),
    ],
)
def test_figures_that_only_look_like_mortality_are_not_read(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        "Age,Deaths (expected),Exposure,Actual\n70,31.5,1000,20\n",
        "Age,Observed deaths,Predicted deaths,Central exposure,A/E\n70,20,31.5,1000,0.63\n",
        ",,Expected,Actual\nAge,Exposure,Deaths,Deaths\n70,1000,31.5,20\n",
        "Age,Deaths,Exposure (months)\n70,20,12000\n",
        "Age,Exp deaths,Act deaths,Exposure (x1000)\n70,31.5,20,1\n",
        "Age,Deaths (E),Deaths (A),Exposure (k)\n70,31.5,20,1\n",
        "Age,Deaths,Person-days\n70,20,365250\n",
        "Age,Deaths,Exposure\n,,'000\n70,20,1\n",
        "Exposure is in member-months\nAge,Deaths,Exposure\n70,20,12000\n",
        "Age,COVID deaths,Deaths,Exposure (12 months to June),Cause of death\n70,3,20,1000,Any\n",
        "Age,Deaths,Mid-year population\n70,20,1000\n",
        "Age,Item,Value\n70,Expected deaths,31.5\n70,Actual deaths,20\n70,Exposure,1000\n",
    ],
)
def test_a_fund_s_experience_gives_actual_deaths_and_years_lived(read, content):
    found = observe([read(content)], NONE)
    assert (found.deaths.item(), found.exposure.item()) == (20, 1000)


@pytest.mark.parametrize(
    "content",
    ["Age,Deaths (expected)\n70,31.5\n", "Expected deaths\nAge,2021,2022,2023\n70,31,32,33\n"],
)
def test_expected_deaths_alone_are_never_taken_for_deaths(read, content):
    assert [one.quantity for one in read(content).series] == ["expected"]


def test_of_two_counts_that_could_be_meant_either_can_be_chosen(read):
    content = "Age,Exposure,Deaths (registry),Deaths (payroll)\n70,1000,20,18\n"
    question = asked(read, content)
    assert "'Deaths (registry)' or 'Deaths (payroll)'" in question.question
    found = [observe([read(content, columns=each)], NONE).deaths for each in question.choices]
    assert [each.item() for each in found] == [20, 18]


def test_a_qualifier_that_is_not_understood_is_doubted_or_asked_about(read):
    assert "'Deaths (cancer)'" in read("Age,Exposure,Deaths (cancer)\n70,1000,5\n").doubts[0]
    assert "'Cancer deaths'" in asked(read, "Age,Exposure,Cancer deaths\n70,1000,5\n").question


def test_thousands_in_a_title_may_not_be_those_of_the_deaths(read):
    content = "Our members (in thousands)\nAge,Deaths,Exposure\n70,20,1.5\n"
    lives, _ = asked(read, content).choices
    found = observe([read(content, columns=lives)], NONE)
    assert (found.deaths.item(), found.exposure.item()) == (20, 1500)


CHOICES_OF_TABLE = {
    "under the sexes": ",Males,,Females,\nAge,Active,Retired,Active,Retired\n"
    "70,0.01,0.02,0.005,0.01\n71,,0.025,,0.015\n",
    "over the sexes": ",Active,,Retired,\nAge,Male,Female,Male,Female\n"
    "70,0.01,0.005,0.02,0.01\n71,,,0.025,0.015\n",
    "loaded beside basic": ",Active Male,,Active Female,,Retired,\nAge,qx,AAx,qy,AAy,Male,Female\n"
    "70,0.01,0.015,0.005,0.005,0.02,0.01\n71,,0.015,,0.005,0.025,0.015\n",
    "in brackets": "Age,qx (Active),qy (Active),qx (Retired),qy (Retired)\n"
    "70,0.01,0.005,0.02,0.01\n71,,,0.025,0.015\n",
    "each with its ages": "Active,,,,Retired,,\nAge,Male,Female,,Age,Male,Female\n"
    "70,0.01,0.005,,70,0.02,0.01\n,,,,71,0.025,0.015\n",
    "one below the other": "Active\nAge,Male,Female\n70,0.01,0.005\n"
    "Retired\nAge,Male,Female\n70,0.02,0.01\n71,0.025,0.015\n",
    "on sheets": workbook(
        Active=[["Age", "Male", "Female"], [70, 0.01, 0.005]],
        Retired=[["Age", "Male", "Female"], [70, 0.02, 0.01], [71, 0.025, 0.015]],
    ),
    "on a sheet for each sex": workbook(
        **{
            "Active M": [["Age", "qx"], [70, 0.01]],
            "Active F": [["Age", "qx"], [70, 0.005]],
            "Retired M": [["Age", "qx"], [70, 0.02], [71, 0.025]],
            "Retired F": [["Age", "qx"], [70, 0.01], [71, 0.015]],
        }
    ),
}


@pytest.mark.parametrize("form", CHOICES_OF_TABLE)
def test_several_tables_are_populations_to_choose_from(read, form):
    content = CHOICES_OF_TABLE[form]
    assert [*asked(read, content, quantity=Q).choices] == ["Active", "Retired"]
    assert cells(read(content, quantity=Q, population="retired")) == by_sex(0, "Retired")


def test_tables_keep_the_years_and_orders_in_their_names(read_all):
    file = read_all(
        ";DAV 2004 R 1. Ordnung;;DAV 2004 R 2. Ordnung;;Trend;\nAlter;qx;qy;qx;qy;Männer;Frauen\n"
        "70;0,01;0,005;0,02;0,01;0,03;0,03\n71;0,02;0,01;0,025;0,015;0,03;0,03\n"
    )
    assert file.populations == ["DAV 2004 R 1 Ordnung", "DAV 2004 R 2 Ordnung"]
    assert by_sex(0, file.populations[1]).items() <= cells(file).items()
    assert "Columns left out: Trend Männer, Trend Frauen." in file.notes


def test_an_experience_in_money_alone_is_one_by_amounts(read):
    found = cells(read("Age,Deaths (£),Exposure (£)\n70,2000,90000\n71,2100,80000\n"))
    assert sorted(value for key, value in found.items() if key[-1] == 70) == [2000, 90000]
    assert "--columns" in str(asked(read, "Age,Deaths,Exposure (£)\n70,20,9e6\n71,21,8e6\n"))


def test_a_named_column_keeps_its_headings_scale_where_its_figures_need_it(read):
    for cell, expected in (("9.5", 0.0095), ("0.0095", 0.0095)):
        file = read(f"Age,qx (per thousand)\n70,{cell}\n", columns="age,probability")
        assert list(cells(file).values()) == [expected]


def test_lives_and_amounts_are_two_experiences(read):
    content = (
        "Age,Deaths (lives),Deaths (amounts),Exposure (lives),Exposure (amounts)\n"
        "70,20,9000,1000,600000\n"
    )
    assert [*asked(read, content).choices] == ["lives", "amounts"]
    assert observe([read(content, population="lives")], NONE).rates.item() == 0.02


def test_sheets_m_and_f_are_sexes_and_contents_are_passed_over(read):
    content = workbook(
        Overview=[["Tables"], [1, 1950], [2, 1951]],
        F=[["Alter", 2024], [70, 0.01], [71, 0.015]],
        M=[["Alter", 2024], [70, 0.02], [71, 0.025]],
    )
    file = read(content, quantity=Q)
    assert cells(file) == by_sex(2024)
    assert "Overview" in file.notes[-1]


def test_a_sheet_for_each_year_of_birth_is_one_table(read):
    sheets = {
        f"Table {n}": [
            [f"Male Cohort Life Table, Year of Birth {1950 + n}"],
            ["Age", "qx"],
            [70, q],
        ]
        for n, q in enumerate((0.02, 0.019))
    }
    (one,) = read(workbook(Contents=[[1, 1950], [2, 1951]], **sheets), quantity=Q).series
    assert (one.kind, one.years.tolist()) == ("cohort", [1950, 1951])
    assert one.values.tolist() == [[0.02, 0.019]]


@pytest.mark.parametrize(
    "content",
    [
        "x,q[x],q[x]+1,qx+2,x+2\n68,0.008,0.012,0.02,70\n69,0.009,0.013,0.025,71\n",
        "[x],q[x],q[x]+1,qx+2\n68,0.008,0.012,0.02\n69,0.009,0.013,0.025\n",
        "x,q[x],q[x-1]+1,qx\n70,0.008,0.012,0.02\n71,0.009,0.013,0.025\n",
        "x,l[x],l[x]+1,lx+2\n68,82000,81000,80000\n69,80500,79500,78400\n70,79000,78000,76440\n",
        "Values of qx\nAge x,Duration 0,Duration 1,Durations 2+\n"
        "70,0.008,0.012,0.02\n71,0.009,0.013,0.025\n",
        "Values of 1000 qx\nIssue Age,1,2,3,Ult.,Att. Age\n67,5,8,12,20,70\n68,6,9,13,25,71\n",
        "qx\nIssue Age,1,2,3,Ultimate\n67,0.005,0.008,0.012,0.02\n68,0.006,0.009,0.013,0.025\n",
    ],
)
def test_a_select_table_gives_its_ultimate_rates_at_their_attained_ages(read, content):
    file = read(content)
    assert cells(file) == {(NONE, NONE, Q, 0, 70): 0.02, (NONE, NONE, Q, 0, 71): 0.025}
    assert "Only its ultimate part is used" in file.doubts[0]


def test_ultimate_rates_whose_age_is_unclear_are_asked_about(read):
    content = "qx\nAge,Duration 0,Duration 1,Ultimate\n70,0.008,0.012,0.02\n"
    answers = asked(read, content).choices
    assert [read(content, columns=each).series[0].ages.item() for each in answers] == [70, 72]


def experience(*years):
    return "Year,Age,Deaths,Exposure\n" + "".join(f"{year},70,20,1000\n" for year in years)


@pytest.mark.parametrize(
    "years", [("1998-99", "1999-00"), ("1998/99", "1999/00"), ("FY1998-1999", "FY1999-2000")]
)
def test_financial_years_are_single_years_that_all_count(read, years):
    found = observe([read(experience(*years))], NONE)
    assert (found.years.tolist(), found.year_widths.tolist()) == ([1998, 1999], [1, 1])


def test_a_fit_up_to_the_end_of_the_last_financial_year_uses_every_cell(tmp_path, capsys):
    years = ("2016-17", "2017-18", "2018-19")
    rows = (f"{year},{70 + n},{200 * 1.1**n:.0f},10000" for year in years for n in range(6))
    (path := tmp_path / "a.csv").write_text("\n".join(["Year,Age,Deaths,Exposure", *rows]))
    flags = ["--model", "gompertz-makeham", "--years", "2016-2019"]
    assert run_command(["calibrate", str(path), *flags]) == 0
    assert re.search(r"Cells used +18\n", capsys.readouterr().out)


def test_pairs_of_years_are_kept_where_they_tile_and_asked_about_where_they_do_not(read):
    assert read(experience("2010-11", "2012-13")).series[0].year_widths.tolist() == [2, 2]
    content = experience("2010-2011", "2011-2012")
    answers = asked(read, content).choices
    assert [read(content, periods=each).series[0].year_widths[0] for each in answers] == [1, 2]


@pytest.mark.parametrize(
    "last",
    ["85+", "Y_GE85", "85 years and over", "85 Jahre und mehr", "85 ans ou plus", "85 y más"],
)
def test_a_marked_last_age_is_an_open_group(read, last):
    assert read(f"Age,mx\n84,0.08\n{last},0.2\n").series[0].open_age == 85


def test_an_open_group_that_is_also_given_by_single_ages_is_left_out(read):
    (one,) = read("age,mx\nY84,0.08\nY85,0.09\nY86,0.1\nY_GE85,0.2\nY_GE87,0.3\n").series
    assert (one.values[:, 0].tolist(), one.open_age) == ([0.08, 0.09, 0.1, 0.3], 87)


def test_the_who_s_indicators_give_rates_and_probabilities_by_age_group(read):
    rows = [
        f"{label},{ages} years,{figure},{figure / 2}"
        for label, figure in (
            ("nMx - age-specific death rate between ages x and x+n", 0.02),
            ("nqx - probability of dying between ages x and x+n", 0.1),
            ("ndx - number of people dying between ages x and x+n", 8000),
            ("nLx - person-years lived between ages x and x+n", 400000),
        )
        for ages in ("70-74", "75-79")
    ]
    file = read("\n".join([",,2021,2021", "Indicator,Age Group,Male,Female", *rows]))
    assert {key[1:]: value for key, value in cells(file).items() if key[-1] == 70} == {
        ("male", M, 2021, 70): 0.02,
        ("male", Q, 2021, 70): 0.1,
        ("female", M, 2021, 70): 0.01,
        ("female", Q, 2021, 70): 0.05,
    }
    assert file.series[0].age_widths.tolist() == [5, 5]


BY_STATUS = "Age,Status,qx\n70,Active,0.01\n71,Active,0.015\n70,Retired,0.02\n71,Retired,0.025\n"


def test_a_column_of_few_labels_picks_rows(read):
    assert [*asked(read, BY_STATUS).choices] == ["Status=Active", "Status=Retired"]
    assert read(BY_STATUS, where="status=retired").series[0].values.tolist() == [[0.02], [0.025]]


def test_a_pick_that_names_no_column_of_any_sheet_is_refused(read):
    content = workbook(A=[["Age", "qx"], [70, 0.01]], B=[["Age", "mx"], [70, 0.01]])
    with pytest.raises(InputError, match="names no column"):
        read(content, where="Status=Retired")


def test_inspect_names_each_column_as_read_or_left_out(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text(BY_STATUS)
    assert run_command(["inspect", str(path), "--where", "Status=Retired"]) == 0
    output = capsys.readouterr().out
    assert "age from 'Age' and probability q from 'qx'" in output
    assert "Only the rows with 'Retired' under 'Status'" in output


@pytest.mark.parametrize(
    ("male", "female", "doubt"),
    [
        (lambda q: q / 100, lambda q: q / 200, "Check their unit"),
        (lambda q: 0.1 - q, lambda q: 0.09 - q, "fall with age"),
        (lambda q: q / 2, lambda q: q, "not swapped"),
    ],
)
def test_absurd_rates_are_doubted(read, male, female, doubt):
    def table(male, female):
        usual = {age: 0.01 * 1.1 ** (age - 65) for age in range(60, 85)}
        rows = (f"{age},{male(q):.8f},{female(q):.8f}" for age, q in usual.items())
        return "\n".join(["Age,Male qx,Female qx", *rows])

    assert doubt in read(table(male, female)).doubts[0]
    assert read(table(lambda q: q, lambda q: q / 2)).doubts == ()


UNRELATED = {
    "Remark": ("checked", "to do"),
    "Row": ("1", "2"),
    "Lapse rate": ("0.05", "0.04"),
    "Mean pension (£)": ("12000", "11000"),
    "Cause of death": ("Any", "Any"),
    "Source": ("Deaths register", "Deaths register"),
    "Male salary": ("41000", "42000"),
}
PLAIN_TABLES = [
    "x,qx,qy\n70,0.02,0.01\n71,0.025,0.015",
    "x,lx\n70,80000\n71,78400",
    "Age,Exposure (months),Deaths (expected),Actual\n70,12000,31.5,20\n71,6000,16,12",
    "Year,Age,Male,Female\n2014/15,70,0.02,0.01\n2015/16,70,0.025,0.015",
    "Age,qx (Active),qx (Retired)\n70,0.01,0.02\n71,0.015,0.025",
    "Age,Element,Sex,Value\n70,Survivors (lx),M,9000\n70,Death probability (qx),M,0.02",
    "x,q[x],q[x]+1,qx+2,x+2\n68,0.008,0.012,0.02,70\n69,0.009,0.013,0.025,71",
]


@pytest.mark.parametrize("seed", range(len(PLAIN_TABLES)))
def test_neither_an_unrelated_column_nor_the_order_of_columns_changes_a_reading(read_all, seed):
    chance, content = random.Random(seed), PLAIN_TABLES[seed]
    expected = cells(read_all(content, quantity=Q))
    for _ in range(12):
        columns = [*zip(*(line.split(",") for line in content.split("\n")), strict=True)]
        columns += [(name, *UNRELATED[name]) for name in chance.sample(sorted(UNRELATED), 2)]
        chance.shuffle(columns)
        changed = "\n".join(map(",".join, zip(*columns, strict=True)))
        assert cells(read_all(changed, quantity=Q)) == expected, changed
