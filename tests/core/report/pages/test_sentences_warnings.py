"""A warning, or a sentence about the starting year, is written only where it is true."""

from datetime import date

import pytest

from core.analysis.cautions import cautions, why_withheld
from core.analysis.results.cases import Withheld
from core.study.calendar import start_sentence
from core.study.editing.applying import scenario_studies
from tests.core.report.pages.sentence_rows import each_of
from tests.core.report.pages.test_sentences_summary import (
    FEE,
    LATER,
    RISKY,
    RUINED,
    SHORT,
    WHOLE,
    at,
    cohort,
    earns_credits,
    pool,
    ran,
    rows,
    trending,
)
from tests.reference.plain_study import level_mortality
from tests.studies import static

NOW = date.today().year


def before_the_run(settings):
    study = pool(settings)
    return "\n".join([start_sentence(study), *cautions(scenario_studies(study))])


def last_year(settings):
    return max(
        c.year + len(c.ages) - 1 for c in ran(settings | {"run.years": 200}).cases[0].cohorts
    )


def dated(age, **more):
    return {"mortality.basis": trending(-1e-7, year=NOW - age), "scheme.max_age": 100} | more


def years_of(settings):
    return {basis.year for basis in pool(settings).mortality.values()}


def dies_out_of_use(settings):
    """The Gompertz factor, 6e-5, reaches zero within the 35 years."""
    return 6e-5 + 35 * pool(settings).mortality["basis"].a2 < 0


def share_of_the_last(settings):
    *_, last = cohorts = pool(settings).cohorts
    return last.contribution / sum(each.members * each.contribution for each in cohorts)


def giants(count):
    large = [cohort(f"Large {n}", members=1, contribution=1e6) for n in range(count)]
    return {"cohorts": [cohort("Small"), *large]}


def fitted(**record):
    return {"mortality.basis.fit": {"source": "A test", **record}}


STATIC = {"mortality.basis.year": NOW - 10}
MIXED = {
    "mortality.other": trending(-1e-7, year=NOW - 1),
    "cohorts": [cohort("A"), cohort("B", mortality="other")],
}
VANISHING = {"mortality.basis": trending(-3e-6), "scheme.max_age": 100}
PRICED_APART = VANISHING | {"mortality.level": level_mortality(0.1), "cohorts.0.priced_on": "level"}
INSURED = {"insurer": {"capital": 0.1}}
BEFORE = rows(
    before_the_run,
    [
        (
            "too few for the outermost percentile",
            lambda s: s["run.paths"] < 5 * 10,
            {"run.paths": 49},
            {"run.paths": 50},
        ),
        (
            "Use 72 or more",
            lambda s: s["run.paths"] * 0.07 < 5,
            *({"run.paths": n, "run.quantiles": [0.07]} for n in (71, 72)),
        ),
        (
            "so rare a default",
            lambda s: s["run.paths"] < 5 * 200,
            *(INSURED | {"run.paths": n} for n in (999, 1000)),
        ),
        (
            "but the last payment is after 70",
            lambda s: last_year(s) == 70,
            FEE | SHORT | LATER,
            FEE | SHORT,
            "is after 65",
        ),
        (
            "fees cover only part of their lives",
            lambda s: ran(s).cases[0].cohorts[0].ages[-1] < 130,
            FEE | SHORT,
            FEE,
        ),
        (
            "loses everything if equity falls by about 20%",
            lambda s: at(s, "account", 85)[1] == 0,
            RUINED,
            RISKY,
        ),
        (
            'Payments stop at 80, which 21% of "Members"',
            lambda s: round(at(s, "survivors", s["scheme.max_age"])[0], -1) == 210,
            {"scheme.max_age": 80},
            {"scheme.max_age": 110},
        ),
        (
            "is too large for the pool to carry",
            lambda s: share_of_the_last(s) > 0.5,
            giants(1),
            giants(0),
        ),
        ("cannot pay matching mortality credits", earns_credits, giants(1), giants(1) | WHOLE),
        (
            "There is 1 more such warning.",
            lambda s: len(s["cohorts"]) - 1 == 4 + 1,
            giants(5),
            giants(6),
            "There are 2 more such warnings",
        ),
        (
            "did not converge",
            lambda s: not pool(s).mortality["basis"].fit.converged,
            fitted(converged=False),
            fitted(converged=True),
        ),
        (
            "its mortality is extrapolated",
            lambda s: pool(s).mortality["basis"].fit.ages[0] > 65,
            fitted(ages=[70, 99]),
            fitted(ages=[60, 99]),
        ),
        ("falls to zero at age", dies_out_of_use, VANISHING, dated(0)),
        (
            "their annuity factor is not credible",
            lambda s: at(s, "income", 65)[0] < 10,
            VANISHING,
            PRICED_APART,
            "their survival is not",
        ),
        (
            "is drawn again",
            lambda s: "redrawn_share" in ran(s).cases[0].figures,
            *(
                {"mortality.basis": trending(below_zero=rule, sigma2=1e-6), "scheme.max_age": 90}
                for rule in ("redraw", "floor")
            ),
        ),
        (
            f"The pool starts in {NOW}.",
            lambda s: pool(s).elapsed(pool(s).mortality["basis"]) == 5,
            dated(5, **{"run.start_year": NOW}),
            dated(5),
            f"is taken to start in {NOW - 5}",
        ),
        (
            "misses the trend of the 3 years since",
            lambda s: NOW - min(years_of(s)) > 2,
            dated(3),
            dated(2),
        ),
        (
            "its mortality is undated",
            lambda s: years_of(s) == {None},
            {},
            STATIC,
            "has no trend to bring it up to date",
        ),
        (
            "each starts from its own year",
            lambda s: len(years_of(s)) > 1,
            dated(0) | MIXED,
            dated(1) | MIXED,
        ),
        (
            "is now set to 60%",
            lambda s: pool(s).strategies[0].equity != 0.5,
            {"strategies": [static(0.6, name="Static 50%")]},
            {"strategies": [static(0.5)]},
        ),
        (
            'changes nothing for "Cash"',
            lambda s: at(s, "income", 85)[0] == at(s, "income", 85, case=1)[0],
            *(
                {"scenarios": [{"name": "Fee", "set": {"scheme.fee_rate": fee}}]}
                for fee in (0.0, 0.01)
            ),
        ),
    ],
)
AVERSE = {"preferences": {"risk_aversion": 3, "time_preference": 0.0}}
FINITE = AVERSE | {
    "mortality.basis": level_mortality(0.25),
    "scheme.deaths": "random",
    "run.paths": 200,
}
AFTER = rows(
    lambda settings: "\n".join(ran(settings).warnings),
    [
        ("can be left with no income", lambda s: at(s, "income", 85)[1] == 0, RUINED, RISKY),
        (
            "the certainty-equivalent income is 0",
            lambda s: at(s, "income", 85)[1] == 0,
            RUINED | AVERSE,
            RISKY | AVERSE,
        ),
        (
            "The certainty equivalent is withheld",
            lambda s: "certainty_equivalent_income" not in ran(s).cases[0].cohorts[0].figures,
            *(FINITE, FINITE | {"preferences.last_age": 75}),
        ),
    ],
)


@each_of(BEFORE + AFTER)
def test_a_warning_is_given_only_where_it_is_true(sentence):
    sentence.check()


@pytest.mark.parametrize(
    ("found", "way_out"),
    [
        ([("survivors", 95), ("survivors", 90)], "count income up to age 90."),
        ([("survivors", 95), ("ruin", None)], "Borrow less, or give members other income."),
        ([("futures", None)], "take less risk, or give members other income."),
    ],
)
def test_the_way_out_of_a_withheld_figure_serves_every_case(found, way_out):
    assert why_withheld([Withheld(*each) for each in found]).endswith(way_out)
