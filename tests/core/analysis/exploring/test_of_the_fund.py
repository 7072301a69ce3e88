import csv

import numpy as np
import pytest

from core.analysis.exploring.findings import pose
from core.analysis.simulation import simulate
from core.commands import run_command
from core.errors import InputError
from core.study.editing.applying import with_settings
from core.study.editing.inputs import numeric_inputs
from core.study.editing.proposals import proposed_analysis, proposed_range
from core.study.parts.analyses import Sweep, Tornado
from core.study.storage.file import save_study
from tests.core.analysis.exploring.test_exploration import answer, study_with
from tests.studies import lognormal, static

FUND = {
    "cohorts": [
        {"name": name, "members": 100, "age": age, "contribution": 100, "mortality": "us-male-1915"}
        for name, age in (("Young", 65), ("Old", 75))
    ],
    "strategies": [static(0.5)],
    "market": lognormal(),
    "scheme.payments_per_year": 1,
    "scheme.sharing": "common-adjustment",
    "scheme.max_cut": 0.05,
    "run.quantiles": [0.1, 0.25],
    "run.paths": 1000,
    "run.years": 20,
}
INDEX = {"measure": "income_index", "percentile": 0.1, "year": 10}
SMOOTHING = {"key": "scheme.smoothing_years", "low": 1, "high": 5, "steps": 3}
QUARTERLY = {"scheme.payments_per_year": 4, "market.steps_per_year": 4}


def asking(kind, inputs=(SMOOTHING,), outcome=INDEX, settings=(), **terms):
    return study_with(kind, inputs, outcome, FUND | dict(settings), **terms)


def alone(study, trial):
    return simulate(with_settings(study, trial.settings.items())).cases[0]


@pytest.mark.parametrize(
    ("outcome", "column"),
    [
        (INDEX, 1),
        ({"measure": "assets", "year": 10}, 0),
        (INDEX | {"measure": "cut_probability"}, 0),
    ],
)
def test_a_sweep_of_the_fund_gives_what_separate_runs_give(outcome, column):
    study = asking("sweep", outcome=outcome)
    trials = answer(study).trials
    assert len({each.outcome.value for each in trials}) == 3
    for trial in trials:
        expected = alone(study, trial).fund.measures[outcome["measure"]].at(10, column)
        assert trial.outcome == pytest.approx(expected, rel=1e-6)


def test_a_chance_with_an_age_stays_that_of_the_cohort_asked_about():
    study = asking(
        "sweep", outcome={"measure": "cut_probability", "age": 80, "year": 9, "cohort": 1}
    )
    for trial in answer(study).trials:
        expected = alone(study, trial).cohorts[1].measures["cut_probability"].at(5, 0)
        assert trial.outcome == pytest.approx(expected)


@pytest.mark.parametrize(
    ("limit", "measure", "column"),
    [
        ("greatest_cut", "cut_probability", 0),
        ("greatest_breach", "limit_broken_probability", 0),
        ("least_funding_ratio", "funding_ratio", 2),
        ("least_index", "lowest_index", 2),
    ],
)
def test_a_search_is_limited_by_the_funds_worst_year(limit, measure, column):
    """The best mean needs all equity, which each limit rules out."""
    equity = {"key": "strategies.0.equity", "low": 0.1, "high": 1, "steps": 3}
    aim, sign = {"measure": "income_paid", "year": 10}, -1 if column else 1

    def worst(case):
        return np.nanmax(sign * case.fund.measures[measure].value[:11, column])

    bound = worst(simulate(asking("sweep")).cases[0])
    study = asking("search", [equity], aim, limit_percentile=0.25, **{limit: sign * float(bound)})
    finding = answer(study)
    assert 0.4 < finding.winner.settings[equity["key"]] <= 0.5
    for trial in finding.trials[:3]:
        found = sign * trial.worst[limit] if limit in trial.worst else trial.cut.value
        assert found == pytest.approx(worst(alone(study, trial)), rel=1e-6)


def test_only_reviews_that_divide_the_payments_are_tried():
    reviews = {"key": "scheme.reviews_per_year", "low": 1, "high": 12}
    finding = answer(asking("sweep", [reviews], settings=QUARTERLY))
    assert [each.settings[reviews["key"]] for each in finding.trials] == [1, 2, 4]
    assert not finding.warnings


@pytest.mark.parametrize("kind", [Sweep, Tornado])
def test_the_proposed_range_of_each_term_of_a_review_moves_the_fund(kind):
    known = numeric_inputs(asking("sweep", settings=QUARTERLY))
    for name in ("reviews_per_year", "dead_band", "max_rise", "max_cut", "smoothing_years"):
        ends = proposed_range(kind, known[f"scheme.{name}"]).model_dump()
        finding = answer(asking("tornado", [ends], settings=QUARTERLY))
        low, high = (each.outcome.value for each in finding.trials)
        assert low != high


@pytest.mark.parametrize("kind", ["sweep", "tornado", "search", "pool-size"])
def test_a_funds_proposed_analysis_asks_about_the_fund(kind):
    study = asking("sweep")
    finding = answer(with_settings(study, [("analyses", [proposed_analysis(kind, study)])]))
    assert finding.question.is_of_fund
    assert len({each.outcome.value for each in finding.trials}) > 2


@pytest.mark.parametrize(
    ("kind", "outcome", "terms", "words"),
    [
        ("sweep", {"measure": "assets"}, {}, "Give the year"),
        ("sweep", {"measure": "cut_probability"}, {}, "Give the age, or a year"),
        ("search", {"measure": "fees", "year": 5}, {}, "Choose one of"),
        ("search", INDEX, {"least_income": 5}, "needs an aim of a cohort"),
        ("search", {"age": 80}, {"least_index": 0.5}, "needs an aim of the fund"),
        (
            "sweep",
            {"measure": "limit_broken_probability", "year": 5},
            {"settings": {"scheme.max_cut": None}},
            "needs a greatest rise or cut",
        ),
    ],
)
def test_a_question_that_does_not_fit_is_refused(kind, outcome, terms, words):
    study = asking(kind, outcome=outcome, **terms)
    with pytest.raises(InputError, match=words):
        pose(study, study.analyses[0])


def test_a_year_beyond_the_horizon_is_refused():
    with pytest.raises(InputError, match="another result or year"):
        answer(asking("sweep", outcome=INDEX | {"year": 21}))


def test_the_csv_has_the_funds_result(tmp_path):
    save_study(study := asking("sweep"), path := tmp_path / "fund.toml")
    out = tmp_path / "a.csv"
    assert run_command(["run", str(path), "--analyses-csv", str(out)]) == 0
    rows = csv.DictReader(out.read_text(encoding="utf-8").splitlines())
    expected = [each.outcome.value for each in answer(study).trials]
    assert [float(row["value"]) for row in rows] == pytest.approx(expected)
