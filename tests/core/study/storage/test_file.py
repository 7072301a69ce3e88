from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.study.storage.examples import example_names, open_example
from core.study.storage.file import open_study, parse_study, save_study, study_text
from core.study.warnings import study_warnings
from tests.children import ROOT
from tests.studies import example, lognormal, static

FORMATS = ROOT / "tests" / "formats"
TEXT = study_text(example())
names = st.text(st.characters(min_codepoint=32, exclude_categories=["Cs"]), min_size=1).filter(
    str.strip
)


@given(names, names, st.floats(1e-6, 1e12), st.floats(-0.2, 0.5), st.integers(0, 2**63 - 1))
def test_a_study_survives_its_file_whole(name, basis, contribution, interest, seed):
    study = example(
        {
            "name": name,
            "cohorts.0.name": name,
            "cohorts.0.contribution": contribution,
            "cohorts.0.mortality": basis,
            "mortality": {basis: {"model": "gompertz-makeham", "a": 0, "b1": -9, "b2": 0.08}},
            "scheme.assumed_interest": interest,
            "run.seed": seed,
            "market": lognormal(),
            "strategies.1": static(0.5, cash_from_age=80),
        }
    )
    assert parse_study(study_text(study), "file") == study


@pytest.mark.parametrize("name", example_names())
def test_each_example_saves_and_opens(name, tmp_path):
    save_study(open_example(name), tmp_path / "study.toml")
    assert open_study(tmp_path / "study.toml") == open_example(name)


def test_a_study_saved_in_format_1_opens():
    study = open_study(FORMATS / "study-format-1.toml")
    basis = study.mortality[study.cohorts[0].mortality]
    assert (basis.experience, basis.fit.cohort, basis.fit.ages) == (0.9, 1915, (50, 100))
    assert (study.scheme.death_benefit, study.run.years) == (0.2, 30)
    assert [strategy.cash_from_age for strategy in study.strategies] == [85, None]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_hand_edited_study_opens(tmp_path, encoding, line_end):
    (tmp_path / "s.toml").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert open_study(tmp_path / "s.toml") == example()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("format = 1", "format = 2", ["format 2", "newer Lifepool"]),
        ("format = 1", "", ["format = 1"]),
        ("members = 1000", "members = 1,000", ["line", "not valid TOML"]),
        ("members = 1000", "members = 0", ["cohorts.0.members", "at least 1"]),
        ("members = 1000", "members = true", ["cohorts.0.members", "whole number"]),
        ("members = 1000", "members = 10.5", ["10.5", "whole number"]),
        ("members = 1000", "", ["cohorts.0.members", "missing"]),
        ("age = 65", "age = 110", ["cohorts.0.age", "below the age of the last payment"]),
        ("a = 0.0051", "a = nan", ["mortality.us-male-1915.a", "finite"]),
        ("equity = 0.7", "equity = 70", ["strategies.1.equity", "7000%", "0.05 means 5%"]),
        ("equity = 0.7", "equty = 0.7", ["strategies.1.equty", "Change it to equity"]),
        ('"heston"', '"garch"', ["market.model", "heston, lognormal"]),
        ('"Static 70%"', '"Target 12%"', ["strategies.1.name", "used twice"]),
        ('mortality = "us-male-1915"', 'mortality = "uk"', ['"uk"', "us-male-1915"]),
        ("payments_per_year = 52", "payments_per_year = 5", ["1, 2, 4, 12, 26 or 52"]),
        ("0.9]", "90]", ["run.quantiles", "between 0% and 100%"]),
    ],
)
def test_a_refusal_names_the_file_the_place_and_the_way_out(old, new, words):
    assert old in TEXT
    with pytest.raises(InputError) as refusal:
        parse_study(TEXT.replace(old, new), "pool.toml")
    assert [word for word in ["pool.toml", *words] if word not in str(refusal.value)] == []


def test_a_code_page_is_refused_by_line(tmp_path):
    (tmp_path / "s.toml").write_bytes(TEXT.replace("Target vol", "Zürich vol").encode("cp1252"))
    with pytest.raises(InputError, match=r"line 2.*UTF-8"):
        open_study(tmp_path / "s.toml")


def test_the_feller_condition_draws_a_warning_only_when_it_fails():
    assert study_warnings(example()) == []
    assert "Feller" in study_warnings(example({"market.sigma": 0.35}))[0]


@pytest.mark.parametrize(
    ("obstacle", "words"),
    [
        (mock.patch("core.study.storage.file.SIZE_LIMIT", 100), "would not open again"),
        (mock.patch("os.access", return_value=False), "read-only"),
        (mock.patch("os.fsync", side_effect=OSError(28, "No space left")), "No space left"),
        (mock.patch("pathlib.Path.replace", side_effect=OSError(13, "In use")), "In use"),
    ],
)
def test_a_save_that_cannot_succeed_says_why_and_leaves_the_old_file(tmp_path, obstacle, words):
    (path := tmp_path / "study.toml").write_text("old")
    study = example({})
    with obstacle, pytest.raises(InputError, match=words):
        save_study(study, path)
    assert [each.read_text(encoding="utf-8") for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("value", "kind"), [('"1"', "text"), ("1.0", "a decimal number"), ("true", "true or false")]
)
def test_a_format_of_the_wrong_type_is_named_as_that(value, kind):
    with pytest.raises(InputError, match=f"s.toml: format is {kind}, but must be a whole number"):
        parse_study(f"format = {value}", "s.toml")
