"""Changing a study by dotted key: on the command line, and in its scenarios."""

import pytest

from core.errors import InputError
from core.study.checking import InvalidStudy
from core.study.editing.applying import check_study, scenario_studies, with_settings
from core.study.editing.changes import remove_entry
from core.study.editing.tables import as_table, parse_setting
from core.study.storage.file import open_study
from tests.children import ROOT
from tests.studies import BASIS, example, static

EVERY_SECTION = ROOT / "tests" / "formats" / "study-format-1-every-section.toml"


def with_scenario(**scenario):
    return example({"scenarios": [{"name": "Other", **scenario}]})


def test_settings_take_toml_values_and_bare_words():
    texts = ["run.quantiles=[0.5]", "scheme.deaths=expected", 'name="5"', f"{BASIS}.a=1e-3"]
    study = example(dict(map(parse_setting, texts)))
    assert (study.run.quantiles, study.scheme.deaths, study.name) == ((0.5,), "expected", "5")
    assert study.mortality["us-male-1915"].a == 0.001


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("cohorts.3.age=70", "no entry 3"),
        ("run.paths.x=1", "single value"),
        ("run.paths", "KEY=VALUE"),
    ],
)
def test_a_setting_that_points_nowhere_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        example(dict([parse_setting(text)]))


@pytest.mark.parametrize(
    ("key", "value", "title"),
    [
        (("history", "added_yield"), 0.5, "Dividend yield to add"),
        (("member_imports", 0, "members"), 0, "Members imported"),
        (("analyses", 0, "outcome", "age"), 200, "At age"),
        (("report", "two_groups", "members_a"), 0, "Members in group A"),
    ],
)
def test_a_refused_value_is_placed_at_its_own_field(key, value, title):
    with pytest.raises(InvalidStudy) as refusal:
        with_settings(open_study(EVERY_SECTION), [(".".join(map(str, key)), value)])
    assert [(each.key, each.title) for each in refusal.value.problems] == [(key, title)]


def test_a_scenario_that_the_base_has_outgrown_is_refused_in_the_windows_words():
    study = with_scenario(set={"strategies.0.target": 0.1})
    with pytest.raises(InvalidStudy) as refusal:
        with_settings(study, [("strategies.0", static(0.5))])
    (problem,) = refusal.value.problems
    assert (problem.key, problem.title) == (("scenarios", 0, "set"), 'Scenario "Other"')
    assert 'the strategy "Static 50%", Target volatility does not apply to Static' in problem.cause
    assert "strategies.0" not in problem.cause
    assert "strategies.0.target" in str(problem)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("cohorts.0.age", 120, 'for the cohort "Men aged 65", Age at entry is 120'),
        ("mortality.gone.experience", 0.9, 'changes the basis "gone", which the study does not'),
        ("market.short_rate.speed", 1, "changes the short rate, which the study does not have"),
        ("run.quantiles", [0.5], "belongs to the whole study"),
    ],
)
def test_a_faulty_scenario_names_the_part_once(key, value, words):
    with pytest.raises(InvalidStudy) as refusal:
        with_scenario(set={key: value})
    (problem,) = refusal.value.problems
    assert words in problem.cause


def test_unsetting_what_the_base_lacks_changes_nothing():
    studies = scenario_studies(with_scenario(unset=["history.first_year"]))
    assert studies["Other"] == example()


@pytest.mark.parametrize(
    "changes",
    [
        {"strategies.0.cash_from_age": 80, "strategies.1.equity": 0.3},
        {"strategies": {"0": {"cash_from_age": 80}, "1": {"equity": 0.3}}},
    ],
    ids=["quoted keys", "unquoted keys"],
)
def test_a_scenario_follows_its_strategy_when_an_earlier_one_is_removed(changes):
    table = as_table(with_scenario(set=changes))
    remove_entry(table, "strategies", 0)
    (strategy,) = scenario_studies(check_study(table))["Other"].strategies
    assert (strategy.name, strategy.equity, strategy.cash_from_age) == ("Static 70%", 0.3, None)
