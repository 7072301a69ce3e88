"""Verdicts on the insurer and on smoothing, and notes of what a chart leaves off."""

from core.analysis.simulation import simulate
from core.report.pages.run.by_age import shares_exhibit
from core.report.pages.run.fairness import fairness_exhibit
from core.report.pages.run.insurer import insurer_exhibit
from core.report.pages.run.series import view_of
from core.report.pages.run.terms import terms_exhibit
from tests.core.report.pages.sentence_rows import Sentence, all_text, each_of
from tests.reference.plain_study import plain_study
from tests.studies import static

INSURED = {"preferences": {"risk_aversion": 5, "time_preference": 0}, "insurer": {"capital": 10}}
FINITE = INSURED | {"scheme.deaths": "random", "run.paths": 500}


def pages(settings):
    results = simulate(plain_study(settings), threads=1)
    of_case = (insurer_exhibit, terms_exhibit, fairness_exhibit)
    shares = shares_exhibit(view_of(results, results.cohort_names()), [65])
    return all_text(shares, *(page(results, results.cases[0]) for page in of_case))


def last_survivors(settings):
    """Those expected at the last age that counts: a tenth die each year."""
    return 1000 * 0.9 ** (settings.get("preferences.last_age", 130) - 65)


def cohorts(count):
    one = {"members": 10, "age": 65, "contribution": 1, "mortality": "basis"}
    return {"cohorts": [one | {"name": f"C{n}"} for n in range(count)], "scheme.max_age": 67}


def riding(equity):
    fund = static(equity, rebalances_per_year=1)
    return INSURED | {"strategies": [fund], "run.paths": 2000, "scheme.max_age": 70}


SENTENCES = [
    Sentence(
        "Too close to call",
        pages,
        lambda s: "insurer.loading" not in s,  # With nothing uncertain, the two pay the same.
        INSURED,
        INSURED | {"insurer.loading": 0.01},
        "Members prefer the pool",
    ),
    Sentence(
        "There is no verdict",
        pages,
        lambda s: last_survivors(s) < 2,
        FINITE | {"cohorts.0.members": 10},
        FINITE | {"preferences.last_age": 80, "insurer.loading": -0.05},
        "Members prefer the insurer",
    ),
    Sentence(
        "no payment falls in the years counted",
        pages,
        lambda s: s["preferences.last_age"] < s["cohorts.0.first_payment_age"],
        INSURED | {"cohorts.0.first_payment_age": 70, "preferences.last_age": 69},
        INSURED | {"cohorts.0.first_payment_age": 70, "preferences.last_age": 70},
    ),
    Sentence(
        "members may have no income",
        pages,
        lambda s: s["strategies"][0]["equity"] > 1,
        riding(5.0),
        riding(0.1),
    ),
    Sentence(
        "Only the first 6 are charted",
        pages,
        lambda s: len(s["cohorts"]) > 6,
        *map(cohorts, (7, 6)),
    ),
]


@each_of(SENTENCES)
def test_a_verdict_is_written_only_where_it_is_true(sentence):
    sentence.check()


def test_the_finding_on_smoothing_puts_each_chance_of_a_cut_on_its_own_side():
    # Cash earns 10% less than assumed. Unsmoothed, that is a cut in each year.
    settings = {"scheme.assumed_interest": 0.1, "market.cash_rate": -0.01, "run.years": 2}
    assert "averages 0.0% a year, against 100.0% without" in pages(
        settings | {"scheme.smoothing_years": 4, "run.cut": 0.09}
    )
    assert "With smoothing" not in pages(settings)
