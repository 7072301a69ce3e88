import re
import subprocess
import sys
import tomllib
from functools import cache

import numpy as np
import pytest
from pymort import MortXML

from core.data.observations import observe
from core.mortality.library import entries, search
from core.mortality.library.catalogue import TABLES
from core.mortality.projection import life_values
from core.study.editing.applying import check_study
from core.study.editing.tables import as_table
from core.study.storage.examples import open_example
from core.study.storage.file import parse_study, study_text
from tests.children import ROOT
from tests.make_bases import COUNTRIES, FITTED, fitted_files, hmd_files

pytestmark = pytest.mark.filterwarnings(
    "ignore:(read|open)_text is deprecated", "ignore::DeprecationWarning:pymort"
)

ENTRIES = {entry.name: entry for entry in entries()}
FITTED_NAMES = [
    f"{country}-{sex}-{model}"
    for country in ("usa", "uk", "australia")
    for sex in ("female", "male")
    for model in ("lee-carter", "cbd")
]
# What the SOA's own name and description must say, where our title does not say it in their words.
THEIR_WORDS = {
    "Annuity 2000": r"Annuity 2000 - ",
    "1983 IAM (Table a)": r"1983 IAM - .*Table “a”",
    "GAM-94 Static": r"1994 GAM Static",
    "RP-2000 Healthy Annuitant": r"RP-2000 .*Aggregate . Healthy Annuitant.*Base Year 2000",
    "RP-2014 Healthy Annuitant": r"RP-2014 Rates-Total Dataset-Healthy Annuitant",
    "Pri-2012 Retiree": r"Pri-2012 \w+ Retiree Pri-2012 Amount",
    "PubG-2010 General Retiree": r"PubG-2010 \w+ Retiree Pub-2010 Amount-weighted General",
    "PubT-2010 Teachers Retiree": r"PubT-2010 \w+ Retiree Pub-2010 Amount-weighted Teachers",
    "PubS-2010 Safety Retiree": r"PubS-2010 \w+ Retiree Pub-2010 Amount-weighted Safety",
    "CPM-2014 Composite": r"CPM2014 Composite",
    "CPM-2014 Public": r"CPM2014 Public",
    "CPM-2014 Private": r"CPM2014 Private",
    "SAPS S1 All Pensioners": r"S1P[MF]A .*All Pensioners",
    "PCA00 Combined Pensioners": r"PC[MF]A00 Pensioners Combined",
    "Scale CPM-B": r"CPM Improvement Scale B ",
}

soa_file = cache(MortXML.from_id)


@cache
def basis(name):
    return ENTRIES[name].load()


def raw(identity, part=0):
    return soa_file(identity).Tables[part].Values["vals"]


def projected_q(name, age, year):
    force = basis(name).hazards(age, 1, 1, elapsed=year - basis(name).year)[0]
    return -np.expm1(-force)


def expectancy(name, improving=False):
    return life_values(basis(name), 65, 0.0, improving).expectancy


def names(text):
    return {entry.name for entry in search(text)}


def test_names_and_titles_tell_entries_apart():
    assert len(ENTRIES) == len({entry.title for entry in entries()}) == len(entries())


def test_listing_imports_nothing_slow():
    code = (
        "import sys; from core.mortality.library import search; assert search('annuitant');"
        "print(*{'pymort', 'pandas', 'scipy'} & set(sys.modules))"
    )
    root = ROOT
    assert not subprocess.check_output([sys.executable, "-c", code], cwd=root).strip()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("United Kingdom MEN cbd", {"uk-male-cbd"}),
        ("australian women lee carter", {"australia-female-lee-carter"}),
        ("U.S. male Cairns-Blake-Dowd", {"usa-male-cbd"}),
        ("rp2014 female", {"rp-2014-mp-2014-female"}),
        ("scale G males", {"iam-1983-g-male"}),
        ("S1PMA male", {"saps-s1-male"}),
        ("briere", {"us-female-2013"}),
        ("Oliv", {"us-male-1915"}),
        ("canada cbd", set()),
    ],
)
def test_search_knows_synonyms_and_abbreviations(text, expected):
    assert names(text) == expected


def test_blank_search_lists_everything():
    assert search("  ") == list(entries())


@pytest.mark.parametrize(("word", "sex"), [("male", "male"), ("men", "male"), ("women", "female")])
def test_search_by_sex_finds_that_sex_alone(word, sex):
    assert names(word) == {name for name in ENTRIES if basis(name).fit.sex == sex}


def test_search_by_country_finds_each_entry_once():
    found = [name for country in ("US", "UK", "Australia", "Canada") for name in names(country)]
    assert sorted(found) == sorted(ENTRIES)


@pytest.mark.parametrize("name", ENTRIES)
def test_entry_is_plausible_and_survives_in_a_study(name):
    loaded = basis(name)
    low, high = {"female": (19.5, 25), "male": (16.5, 23)}[loaded.fit.sex]
    if name == "us-male-1915":
        low, high = 13.5, 15.5
    assert low < expectancy(name) < high
    gain = expectancy(name, improving=True) - expectancy(name)
    assert 0.5 < gain < 2.5 if loaded.has_trend else gain == 0
    assert loaded.fit.source
    assert loaded.fit.observed is None
    assert loaded.covered_ages().stop > 120 or "ends at 95" in ENTRIES[name].description

    table = as_table(open_example("target-volatility"))
    table["mortality"][name] = loaded
    assert parse_study(study_text(check_study(table)), name).mortality[name] == loaded


def test_paper_basis_is_that_of_its_example():
    example = open_example("target-volatility").mortality["us-male-1915"]
    assert basis("us-male-1915").model_copy(update={"fit": example.fit}) == example


@pytest.mark.parametrize("name", FITTED_NAMES)
def test_fitted_basis_is_sound_and_credited(name):
    record = basis(name).fit
    assert record.converged
    assert not record.warnings
    assert record.years[1] < 2020
    assert record.indices
    assert "CC BY 4.0" in record.source
    assert record.edition in ENTRIES[name].description
    if basis(name).model == "lee-carter":
        assert min(basis(name).bx) >= 0
        assert record.closed_from == record.ages[1] + 1


def leaves(value, path=()):
    if isinstance(value, dict | list):
        parts = value.items() if isinstance(value, dict) else enumerate(value)
        return {k: v for key, part in parts for k, v in leaves(part, (*path, key)).items()}
    return {path: value}


def test_shipped_bases_equal_a_fresh_fit(real_data):
    shipped = {path.stem: tomllib.loads(path.read_text("utf-8")) for path in FITTED.iterdir()}
    assert leaves(shipped) == {
        path: pytest.approx(value, rel=1e-6) if isinstance(value, float) else value
        for path, value in leaves(fitted_files(real_data / "hmd")).items()
    }


@pytest.mark.parametrize("code", COUNTRIES)
def test_fitted_expectancy_is_near_the_last_year_observed(real_data, code):
    for sex in ("female", "male"):
        data = observe(hmd_files(real_data / "hmd", code), sex)
        rates = data.rates[(data.ages >= 65) & (data.ages < 106)][:, data.years == 2019].ravel()
        observed = 0.5 + np.exp(-np.cumsum(rates)).sum()
        for model in ("lee-carter", "cbd"):
            assert abs(expectancy(f"{COUNTRIES[code].lower()}-{sex}-{model}") - observed) < 0.35


def assert_is(identity, part, title, sex):
    about = soa_file(identity).ContentClassification
    table = soa_file(identity).Tables[part].MetaData
    text = f"{about.TableName} {about.TableDescription} {table.TableDescription}"
    assert re.search(THEIR_WORDS.get(title, rf"{re.escape(title)}\b"), text)
    assert set(re.findall(r"\b(female|male)", text.lower())) == {sex}
    assert table.ScalingFactor == 0


@pytest.mark.parametrize("sex", ["female", "male"])
@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.name)
def test_published_table_is_what_it_claims(table, sex):
    name, identity = f"{table.name}-{sex}", table.identities.of(sex)
    assert_is(identity, table.part, table.title, sex)
    if table.country != "UK":
        assert re.search(rf"\b({table.year}|{table.year - 1900})\b", table.title)
    rates = raw(identity, table.part)
    assert [projected_q(name, age, table.year) for age in rates.index] == pytest.approx([*rates])
    assert basis(name).qx[-1] == 1
    assert basis(name).has_trend == (table.scale is not None)
    if table.scale:
        assert_is(table.scale.identities.of(sex), 0, table.scale.title, sex)
        scale = raw(table.scale.identities.of(sex))
        assert not np.any(scale.loc[scale.index.get_level_values(0).max()])


@pytest.mark.parametrize(
    ("loaded", "basic"),
    [
        ("iam-2012-period-g2", "iam-2012-basic-g2"),
        ("annuity-2000", "annuity-2000-basic"),
        ("gam-94-aa", "up-94-aa"),
    ],
)
def test_the_table_said_to_have_a_margin_is_the_lighter(loaded, basic):
    assert expectancy(f"{loaded}-male") > expectancy(f"{basic}-male")
    assert "carries a valuation margin" in ENTRIES[f"{loaded}-male"].description
    assert "no valuation margin" in ENTRIES[f"{basic}-male"].description


def test_an_open_table_is_closed_visibly():
    table = basis("iam-2012-basic-g2-male")
    assert table.qx[120:] == (0.4, 1)
    assert any("q = 1 at age 121" in warning for warning in table.fit.warnings)


@pytest.mark.parametrize(
    ("name", "table", "scale", "age", "year", "years"),
    [
        ("iam-2012-period-g2-male", 2585, 2583, 85, 2030, 18),
        ("iam-1983-g-female", 829, 908, 72, 2000, 17),
        ("rp-2000-aa-male", 1595, 924, 76, 2025, 25),
        ("rp-2000-bb-female", 1598, 1512, 91, 2001, 1),
    ],
)
def test_a_scale_by_age_compounds_yearly(name, table, scale, age, year, years):
    by_hand = raw(table)[age] * (1 - raw(scale)[age]) ** years
    assert projected_q(name, age, year) == pytest.approx(by_hand, rel=1e-12)


def test_no_improvement_above_the_last_age_of_g2():
    assert projected_q("iam-2012-basic-g2-female", 107, 2050) == pytest.approx(raw(2582)[107])


@pytest.mark.parametrize(
    ("name", "table", "scale", "years"),
    [
        ("rp-2014-mp-2014-male", (3123, 1), 3135, [2015]),
        ("pri-2012-mp-2020-female", (3533, 0), 3609, range(2013, 2027)),
        ("pubt-2010-mp-2020-male", (3390, 0), 3610, [*range(2011, 2037), 2036, 2036, 2036]),
        ("cpm-2014-b-female", (2791, 0), 2799, [*range(2015, 2031), 2030]),
    ],
)
@pytest.mark.parametrize("age", [60, 88])
def test_a_scale_by_year_takes_each_years_rate_and_then_holds_the_last(
    name, table, scale, years, age
):
    by_hand = raw(*table)[age] * np.prod([1 - raw(scale)[age, year] for year in years])
    assert projected_q(name, age, years[0] - 1 + len(years)) == pytest.approx(by_hand, rel=1e-12)


def test_an_mp_rate_leads_into_its_year():
    """The SOA's own factor from 2006 to 2014 settles which years' rates apply."""
    product = np.prod([1 - raw(3135)[65, year] for year in range(2007, 2015)])
    assert raw(3139)[65] == pytest.approx(product, rel=1e-9)
