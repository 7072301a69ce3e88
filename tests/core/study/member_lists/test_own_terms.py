"""Spouses, guarantees and option codes, from a list's cells to a study's cohorts."""

import numpy as np
import pandas as pd
import pytest

import lifepool
from core.api.members import import_members
from core.data.members.roles import role_of
from core.data.questions import Question
from core.errors import InputError
from core.report.pages.inputs.assumptions import assumption_tables
from core.study.editing.applying import with_settings
from core.study.promise import price_of
from core.study.storage.file import open_study, save_study
from tests.studies import example

pytestmark = pytest.mark.filterwarnings("ignore::core.api.calling.LifepoolWarning")

COUPLES = "Age,Sex,Balance,Spouse age,Spouse sex,Spouse share\n"
CODED = "Age,Sex,Balance,Spouse age,Spouse sex,Option\n70,M,5,67,F,J\n70,M,5,67,F,s\n"
GOMPERTZ = {"model": "gompertz-makeham", "a": 0.0, "b2": 0.1}
STUDY = with_settings(
    example(),
    [
        *(
            (f"mortality.{name}", GOMPERTZ | {"b1": b1})
            for name, b1 in (("women", -11.3), ("men", -10.9))
        ),
        ("scheme.payments_per_year", 1),
        ("scheme.assumed_interest", 0.04),
        ("run.years", None),
    ],
)


@pytest.fixture
def imported(tmp_path):
    def imported(text, settings=(), **flags):
        (path := tmp_path / "list.csv").write_text(text, encoding="utf-8")
        flags = {"female": "women", "male": "men", "valuation_date": "2026-12-31"} | flags
        return import_members(with_settings(STUDY, settings), path, **flags)

    return imported


def spouses(result):
    return [
        c.spouse and (c.spouse.age, c.spouse.mortality, c.spouse.share)
        for c in result.study.cohorts
    ]


def says(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("role", "headings"),
    {
        "spouse-birth": "Spouse's DOB|DOB (spouse)|PARTNER_BIRTH_DATE|Reversionary date of birth",
        "spouse-age": "Spouse age|Age of partner|Age [2nd life]|SpAge",
        "spouse-sex": "SpouseSex|Gender (partner)|Spouse sex (M/F)",
        "spouse-share": "Spouse %|Reversion|Reversionary percentage|Dependant's pension (%)",
        "guarantee": "Guarantee (years)|Guaranteed until|Months certain|Guarantee end date",
        "option": "Option|Product code|Plan",
        "": "Spouse retirement age|Spouse age (gap)|DOB (spouse, if any)|Guarantee (start date)"
        "|Spouse pension (£)|Sex (beneficiary)|Spouse name",
    }.items(),
)
def test_headings_have_their_roles(role, headings):
    assert {each: role_of(each) for each in headings.split("|")} == dict.fromkeys(
        headings.split("|"), role
    )


@pytest.mark.parametrize(
    "text",
    [
        COUPLES + "70,M,5,67,F,60\n75,F,5,,,",
        COUPLES + "70,M,5,67,F,0.6\n75,F,5,74,M,0",
        COUPLES.replace(",", ";") + "70;M;5;67;F;0,6\n75;F;5;n/a;-;",
        "DOB (spouse),Sex (spouse),Reversion,Age,Sex,Pot\n31/12/1959,F,60%,70,M,5\n,,,75,F,5",
        "Member,,,Spouse,,\nAge,Sex,Pot,DOB,Sex,Share\n70,M,5,1959-12-31,F,3/5\n75,F,5,,,",
        "DOB,Sex,Pot,Partner DOB,Partner sex,Partner %\n"
        "12/31/1956,M,5,12/01/1959,F,60\n12/31/1951,F,5,,,",
    ],
)
def test_layouts_give_the_same_couple_and_single_life(imported, text):
    result = imported(text)
    assert [(c.age, c.mortality) for c in result.study.cohorts] == [(70, "men"), (75, "women")]
    assert spouses(result) == [(67, "women", 0.6), None]
    assert not result.warnings


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("67,,60", "sex is missing"),
        ("67,F,", "share is missing"),
        ("67,F,1", "1% or 100%"),
        ("67,F,160", "from 0% to 100%"),
        (",F,60", "no spouse's age"),
        ("6,F,60", "from 16"),
        ("125,F,60", "below the age of the last payment"),
    ],
)
def test_an_unclear_spouse_rejects_the_row(imported, row, cause):
    result = imported(f"{COUPLES}70,M,5,67,F,60\n70,M,5,{row}")
    assert result.rejected["line"].tolist() == [3]
    assert cause in result.rejected["cause"][0]


@pytest.mark.parametrize(
    ("row", "flag", "answer", "spouse"),
    [
        ("67,,60", "spouse-sex", "opposite", (67, "women", 0.6)),
        ("67,,60", "spouse-sex", "same", (67, "men", 0.6)),
        ("67,F,", "spouse-share", "50%", (67, "women", 0.5)),
        ("67,F,1", "share-unit", "fraction", (67, "women", 1)),
        ("67,2,60", "male-code", "1", (67, "women", 0.6)),
        (",,60", "without-spouse-age", "single", None),
    ],
)
def test_what_most_rows_leave_open_is_passed_over_until_answered(
    imported, row, flag, answer, spouse
):
    text = f"{COUPLES}70,M,5,{row}"
    result = imported(text)
    assert spouses(result) == [None]
    assert says(result, "passed over")
    assert says(result, f"--{flag}")
    with pytest.raises(Question, match=f"--{flag}"):
        imported(text, spouse_age_column="Spouse age")
    assert spouses(imported(text, **{flag.replace("-", "_"): answer})) == [spouse]


def test_spouses_can_be_declined_without_a_warning(imported):
    result = imported(COUPLES + "70,M,5,67,F,60", spouse_age_column="none")
    assert (spouses(result), result.warnings) == ([None], ())


@pytest.mark.parametrize(
    ("heading", "cell", "flags", "years"),
    [
        ("Guarantee (years)", "7.5", {}, 7.5),
        ("Guarantee months", "30", {}, 2.5),
        ("Guarantee", "10", {}, 10),
        ("Guarantee", "120", {}, 10),
        ("Guarantee", "18 months", {}, 1.5),
        ("Guarantee", "24", {}, 0),
        ("Guarantee", "24", {"guarantee_unit": "months"}, 2),
        ("Guarantee end date", "2031-03-31", {}, 4),
        ("Guarantee end date", "2031-03-31", {"guarantee_rounding": "months"}, 4.25),
        ("Guaranteed until", "31/12/45", {"dates": "dmy"}, 19),
        ("Guarantee end date", "2020-01-01", {}, 0),
    ],
)
def test_a_guarantee_is_read_in_years(imported, heading, cell, flags, years):
    result = imported(f"Age,Sex,Balance,{heading}\n70,M,5,{cell}", **flags)
    assert result.study.cohorts[0].guarantee_years == years
    assert says(result, "--guarantee-unit") == (cell == "24" and not flags)


def test_an_end_date_counts_from_a_deferred_first_payment(imported):
    result = imported("Age,Sex,Balance,NRA,Guarantee ends\n60,M,5,65,2041-12-31")
    assert result.study.cohorts[0].guarantee_years == 10


def test_codes_are_passed_over_until_mapped_and_then_all_must_be(imported):
    assert says(imported(CODED), "The column 'Option' is passed over")
    with pytest.raises(Question, match=r"'S' \(1\).*--option"):
        imported(CODED, options={"J": {"spouse_share": 0.6}})


def test_codes_give_terms_that_the_study_records(imported, tmp_path):
    options = [
        "J:spouse_share=60%,money_back=scheduled",
        "S:none",
        "G:guarantee_years=10,assumed_interest=0.06",
        "7:death_benefit=25%",
    ]
    result = imported(CODED + "70,M,5,,,G\n70,M,5,,,7.0\n70,M,5,,,J", option=options)
    assert {
        c.name: (c.spouse and c.spouse.share, *result.study.terms(c)[1:])
        for c in result.study.cohorts
    } == {
        "Men 70, spouse 60%, money back on a fixed schedule": (0.6, 0, "scheduled", 0, None),
        "Men 70": (None, 0, False, 0, None),
        "Men 70, 10 years guaranteed, interest 6%": (None, 10, False, 0, 0.06),
        "Men 70, death benefit 25%": (None, 0, False, 0.25, None),
    }
    assert result.rejected["line"].tolist() == [6]
    save_study(result.study, path := tmp_path / "out.toml")
    shown = next(t for t in assumption_tables(open_study(path)) if "Member list" in t.title)
    assert "'G' (1): 10 years guaranteed, interest 6%" in shown.as_text()


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("J", "once for each code"),
        ("J:share=1", "no term share"),
        ("J:spouse_share=60", "from 0% to 100%"),
        ("J:guarantee_years=5,money_back=full", "only one"),
    ],
)
def test_faulty_terms_of_a_code_are_refused(imported, option, cause):
    with pytest.raises(InputError, match=cause):
        imported(CODED, option=[option, "S:none"])


def test_a_share_that_differs_from_its_codes_rejects_the_row(imported):
    text = COUPLES.replace("\n", ",Plan\n") + "70,M,5,67,F,60,J\n70,M,5,67,F,50,J"
    assert imported(text, options={"J": {"spouse_share": 0.6}}).rejected["line"].tolist() == [3]


def test_the_widest_bands_never_mix_terms(imported):
    rows = ["67,F,60,", "69,F,60,", "67,M,60,", "67,F,50,", "67,F,60,5", ",,,5", ",,,"]
    text = COUPLES.replace("\n", ",Guarantee years\n") + "\n".join(f"70,M,5,{r}" for r in rows)
    result = imported(text, age_band=130, balance_bands=1)
    assert [c.members for c in result.study.cohorts] == [2, 1, 1, 1, 1, 1]
    record = result.study.member_imports[0]
    assert (record.couples, record.guaranteed, record.largest_spouse_shift) == (5, 2, 1)


def test_the_spouses_age_keeps_the_income_that_their_mean_age_would_raise(imported):
    def income(result):
        study = result.study
        return sum(c.members * price_of(study, c, 0).income for c in study.cohorts)

    def couples(*ages):
        return imported(COUPLES + "\n".join(f"70,M,5,{age},F,100" for age in ages))

    exact = income(couples(60)) + income(couples(100))
    assert abs(income(couples(60, 100)) / exact - 1) < 0.005
    assert income(couples(80, 80)) / exact - 1 > 0.03


def test_half_couples_at_most_double_the_cohorts():
    random = np.random.default_rng(1)
    ages, is_single = random.uniform(60, 95, 1500), random.random(1500) < 0.5
    frame = pd.DataFrame(
        {
            "Age": ages,
            "Sex": random.choice(["F", "M"], 1500),
            "Balance": random.lognormal(12, 0.5, 1500),
            "Spouse age": np.where(is_single, np.nan, ages + random.uniform(-6, 6, 1500)),
        }
    )
    flags = {"female": "women", "male": "men", "spouse_sex": "opposite", "spouse_share": 0.6}
    record = lifepool.import_members(STUDY, frame, **flags).study.member_imports[0]
    assert record.couples == (~is_single).sum()
    assert 45 < record.cohorts <= 90


def test_too_many_terms_are_refused_with_a_way_out(imported):
    text = "Age,Sex,Balance,Guarantee months\n" + "".join(f"70,M,5,{n}\n" for n in range(240))
    with pytest.raises(Question, match=r"240 different sets of terms.*--guarantee-rounding years"):
        imported(text)
    assert len(imported(text, guarantee_rounding="years").study.cohorts) == 21


def test_a_horizon_that_is_the_first_cohorts_is_lengthened_for_a_young_spouse(imported):
    redrawn = example(name="open-pool").mortality["australia-male-2007"].model_dump(mode="json")
    study = imported(COUPLES + "70,F,5,,,\n72,F,5,55,M,60", [("mortality.women", redrawn)]).study
    assert study.redraws
    assert study.years == study.scheme.max_age - 55


def test_one_pricing_basis_and_the_horizon_cover_spouses(imported):
    study = imported(COUPLES + "70,F,5,,,\n72,F,5,55,M,60", priced_on="women").study
    assert (study.cohorts[1].spouse.mortality, study.cohorts[1].spouse.pricing) == ("men", "women")
    assert study.years == study.scheme.max_age - 55


@pytest.mark.parametrize(
    ("kind", "refunds"),
    [(True, [True, False, False, True]), ("full", ["full", "full", False, True])],
)
def test_the_schemes_money_back_goes_to_those_who_can_have_it(imported, kind, refunds):
    rows = "65,M,5,,,,\n66,M,5,63,F,60,\n67,M,5,,,,5\n102,M,5,,,,"
    text = COUPLES.replace("\n", ",Guarantee years\n") + rows
    scheme = {"money_back": kind, "max_age": 120, "assumed_interest": 1e-4, "payments_per_year": 12}
    result = imported(text, [(f"scheme.{key}", value) for key, value in scheme.items()])
    assert [result.study.terms(c).money_back for c in result.study.cohorts] == refunds
    assert says(result, "Members with a guarantee do not get the scheme's money back")


def test_terms_that_the_scheme_cannot_price_are_refused_only_if_asked_for(imported):
    text, overlay = COUPLES + "70,M,5,67,F,60", [("scheme.sharing", "overlay")]
    result = imported(text, overlay)
    assert spouses(result) == [None]
    assert says(result, "cannot price the spouse's pension")
    with pytest.raises(InputError, match="cannot price the spouse's pension"):
        imported(text, overlay, spouse_share=0.6)


def test_model_points_give_the_cohorts_and_figures_of_their_members_one_by_one(imported):
    random, points = np.random.default_rng(2), []
    for age, count in zip(random.uniform(60, 90, 120), random.integers(1, 30, 120), strict=True):
        spouse = f"{age - random.uniform(0, 9):.1f},F,60,J" if count % 2 else ",,,S"
        points.append((f"{age:.1f},M,{random.lognormal(11, 0.8):.0f},{spouse}", count))
    points.append(("70,M,9000000,,,,S", 1))
    headings = COUPLES.replace("\n", ",Plan")
    flags = {"options": {"J": {"spouse_share": 0.6}, "S": {}}, "age_band": 10, "balance_bands": 3}
    counted = [f"{headings},Lives", *(f"{row},{count}" for row, count in points)]
    single = [headings, *(row for row, count in points for _ in range(count))]
    short, long = (
        imported("\n".join(lines), balance_per="member", **flags).study
        for lines in (counted, single)
    )
    assert short.cohorts == long.cohorts
    assert short.member_imports == long.member_imports
    assert any("one large balance" in cohort.name for cohort in short.cohorts)


def test_keywords_pick_rows_and_the_result_counts_the_dead(imported):
    text = "Age,Sex,Pot,Scheme,Died\n70,M,5,A,\n71,M,6,B,\n72,M,7,C,\n73,M,8,A,Y"
    result = imported(text, where=["Scheme=A", "Scheme=C"])
    assert (result.summary, result.left_out) == (
        "2 members, 12; 1 left out as deceased; 1 row not picked",
        {"deceased": 1},
    )
