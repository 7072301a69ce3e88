"""What the Summary and the pages of results say is written only where it is true."""

from copy import deepcopy

import numpy as np

from core.analysis.results.presentation import presented
from core.analysis.simulation import simulate
from core.report.exhibit import Exhibit
from core.report.pages.caveats import cash_path
from core.report.pages.run.fairness import fairness_exhibit
from core.report.pages.run.insurer import insurer_exhibit
from core.report.pages.run.series import view_of
from core.report.pages.run.tables import reading_note
from core.report.pages.run.terms import terms_exhibit
from core.report.pages.summary import findings_table, summary_exhibit
from tests.core.report.pages.sentence_rows import Sentence, all_text, each_of, table_text
from tests.reference.plain_study import level_mortality, plain_study
from tests.studies import CASH, figures, static

_RUNS = {}


def pool(settings):
    """A tenth die each year, and cash earns just the assumed interest, so income is level."""
    return plain_study(deepcopy({"market.cash_rate": 0.0} | settings))


def ran(settings):
    if (key := repr(settings)) not in _RUNS:
        _RUNS[key] = presented(simulate(pool(settings), threads=1))
    return _RUNS[key]


def cohort(name, age=65, members=1000, contribution=100, **more):
    own = {"name": name, "age": age, "members": members, "contribution": contribution}
    return own | {"mortality": "basis"} | more


def trending(drift=-1e-6, **more):
    moves = {"a1": 0, "a2": drift, "sigma1": 0, "sigma2": 0, "rho": 0, "below_zero": "floor"}
    level = {"model": "stochastic-gompertz-makeham", "y1": 0.001, "y2": 6e-5, "c": 1.09}
    return level | moves | more


def rows(writer, table):
    return [Sentence(words, writer, *rest) for words, *rest in table]


def at(settings, measure, age, cohort=0, case=0):
    return figures(ran(settings).cases[case], measure, age, cohort)


def kept(settings, age=85, cohort=0):
    return at(settings, "income", age, cohort)[0] / at(settings, "income", 65, cohort)[0]


def of_summary(settings):
    return all_text(summary_exhibit(ran(settings)))


def earns_credits(settings):
    """Without credits or interest, the account falls by just what is paid."""
    left = at(settings, "account", 65)[0] - at(settings, "income", 65)[0]
    return at(settings, "account", 66)[0] > left + 1e-6


def pays_estates(settings):
    return at(settings, "death_benefit", 65)[0] > 0


def shows(title):
    return lambda settings: title in ran(settings).cases[0].statistic_titles


HALF, WHOLE = {"scheme.death_benefit": 0.5}, {"scheme.death_benefit": 1.0}
OVERLAY, REAL = (
    {"scheme.sharing": "overlay"},
    {"report.real_terms": True, "market.inflation_rate": 0.02},
)
RISKY = {"strategies": [static(0.5)], "run.paths": 200, "scheme.max_age": 100}
BY_PATH = RISKY | {"run.weighting": "path"}
SHORT, FEE = {"run.years": 10}, {"scheme.fee_rate": 0.01}
EMPTIED = {"scheme.withdrawal_rate": [[65, 0.1]], "scheme.max_age": 100}
RUINED = RISKY | {"strategies": [static(5.0, rebalances_per_year=1)]}
LATER = {"cohorts": [cohort("A"), cohort("B", joins_in_year=5)]}
QUARTERLY = FEE | {"scheme.payments_per_year": 4, "scheme.max_age": 100}
YEARLY_REVIEW = QUARTERLY | {"scheme.reviews_per_year": 1}
CAPPED, BANDED = FEE | {"scheme.max_cut": 0.005}, FEE | {"scheme.dead_band": 0.02}
RISING = {"market.cash_rate": 0.02}
UNLIKE = {
    "mortality.light": level_mortality(0.05),
    "cohorts": [cohort("A", age=85), cohort("B", mortality="light")],
    "scheme.max_age": 100,
}
SLOW = UNLIKE | FEE | {"scheme.smoothing_years": 5}
COMMON = {"scheme.sharing": "common-adjustment"}


def first_change(settings, cohort=0):
    income = ran(settings).cases[0].cohorts[cohort].measures["income"].value[:, 0]
    return income[1] / income[0] - 1


def move_as_one(settings):
    return np.isclose(first_change(settings, 0), first_change(settings, 1), atol=1e-6)


def pays_a_fixed_income_all_year(settings):
    """The fee would lower an income that was reset, so the year's outgo would be less."""
    fund = simulate(pool(settings), threads=1, fund=True).cases[0].fund
    fixed = 1000 * at(settings, "income", 65)[0] * np.mean(0.9 ** (np.arange(4) / 4))
    return np.isclose(fund.measures["income_paid"].value[0, 0], fixed, rtol=1e-5)


def cuts_beyond_the_limit_in_the_end(settings):
    income = ran(settings).cases[0].cohorts[0].measures["income"].value[:, 0]
    limit = pool(settings).scheme.max_cut
    return limit is not None and (income[1:] / income[:-1]).min() < 1 - limit - 1e-4


OF_REVIEWS = rows(
    of_summary,
    [
        (
            "reviewed once a year, and is fixed in between",
            pays_a_fixed_income_all_year,
            *(YEARLY_REVIEW, QUARTERLY, "reset at every payment"),
        ),
        ("One adjustment applies to all", move_as_one, SLOW | COMMON, SLOW, "can differ by cohort"),
        ("fewer as the pool's members age", move_as_one, SLOW | COMMON, SLOW, "fewer late in life"),
        ("keep cuts within 0.5% a year", lambda s: kept(s, 66) > 0.9949, CAPPED, FEE),
        ("That is no guarantee", cuts_beyond_the_limit_in_the_end, CAPPED, FEE),
        (
            "keep rises within 1% a year",
            lambda s: kept(s, 66) < 1.0101,
            *(RISING | {"scheme.max_rise": 0.01}, RISING),
        ),
        (
            "leave income alone while it is within 2%",
            lambda s: abs(first_change(s)) < 1e-6,
            BANDED,
            FEE,
        ),
        ("Typical members", lambda s: pool(s).is_fund, UNLIKE, {}, "On joining"),
    ],
)
SUMMARY = rows(
    of_summary,
    [
        ("helps to pay those who live on", earns_credits, HALF, WHOLE, "leave nothing to those"),
        ("returns and with deaths", earns_credits, {}, WHOLE),
        ("Estates share in what the dead leave, as", pays_estates, OVERLAY, {}),
        ("as survivors do", earns_credits, OVERLAY, OVERLAY | WHOLE),
        (
            "an estate gets 50% of the account",
            lambda s: at(s, "death_benefit", 65)[0] == 50,
            HALF,
            {},
        ),
        ("what was paid in less the income had", pays_estates, {"scheme.money_back": True}, {}),
        (
            "Others join later",
            lambda s: ran(s).cases[0].cohorts[-1].year > 0,
            LATER,
            {},
            "Nobody joins",
        ),
        (
            "It opens with 1,000 members aged 65, and 100,000 paid in",
            lambda s: ran(s).cases[0].cohorts[0].year == 0,
            *(LATER, {"cohorts.0.joins_in_year": 2}, "Its members join after the outset"),
        ),
        ("it falls 64% by age 85", lambda s: round(1 - kept(s), 2) == 0.64, HALF, {}),
        ("income as paid falls 64%", lambda s: kept(s) < 0.95**20 - 0.01, HALF | REAL, HALF),
        (
            "over 99% by age 100",
            lambda s: 0 < kept(s, 100) < 0.005,
            WHOLE | {"mortality.basis": level_mortality(0.15)},
            WHOLE,
        ),
        (
            'the income of "B", the worst hit',
            lambda s: kept(s, 99, 1) < kept(s, 99, 0),
            *(
                OVERLAY
                | {
                    "mortality.light": level_mortality(0.02),
                    "cohorts": [cohort("A", mortality=a), cohort("B", mortality=b)],
                }
                for a, b in (("light", "basis"), ("basis", "light"))
            ),
            'the income of "A", the worst hit',
        ),
        (
            "It is a set share of the member's account",
            lambda s: np.isclose(at(s, "income", 98)[0], 0.1 * at(s, "account", 98)[0]),
            *(EMPTIED, {"scheme.max_age": 100}, "It allows for a return of 0% a year"),
        ),
        ("The fee is 1% a year", lambda s: kept(s) < 0.83, FEE, {}, "There is no fee"),
        (
            "Changes are spread over about 3 years",
            lambda s: kept(s, 66) > 0.993,
            *(FEE | {"scheme.smoothing_years": 3}, FEE),
        ),
        (
            "The run ends after 10 years",
            lambda s: ran(s).cases[0].cohorts[0].ages[-1] == 75,
            SHORT,
            {},
        ),
        (
            "with inflation since the outset taken out",
            lambda s: np.isclose(kept(s), 1.02**-20),
            REAL,
            {},
        ),
        (
            "inflation, which alone moves real income -2.0%",
            lambda s: round(kept(s, 66) - 1, 3) == -0.02,
            REAL,
            {},
        ),
        (
            "The report compares 2 ways",
            lambda s: len(ran(s).cases) == 2,
            *({"strategies": [CASH, static(0.5)]}, {}, "The fund follows the strategy"),
        ),
        (
            'These are the terms of "Base"',
            lambda s: ran(s).cases[-1].scenario != "Base",
            *({"scenarios": [{"name": "Dear", "set": FEE}]}, {}),
        ),
        (
            "below the median",
            shows("Median"),
            {},
            {"run.quantiles": [0.25]},
            "25% of the outcomes lie below the 25th",
        ),
        (
            "one in ten below the 10th",
            shows("10th percentile"),
            {},
            {"run.quantiles": [0.05, 0.5]},
            "5% below the 5th",
        ),
        ("this is the mean", lambda s: not shows("Median")(s), {"run.quantiles": [0.25]}, {}),
        (
            "If things go badly",
            lambda s: at(s, "income", 85)[1] < at(s, "income", 85)[0],
            RISKY,
            RISKY | {"run.quantiles": [0.9]},
        ),
        (
            "half of the outcomes are higher",
            lambda s: at(s, "income", 85)[3] > 1.01 * at(s, "income", 85)[2],
            RISKY,
            {},
            "this is the median",
        ),
        (
            "a 10% chance of less than this",
            lambda s: at(s, "income", 85)[1] < 0.99 * at(s, "income", 85)[2],
            RISKY,
            {},
            "the paths do not differ",
        ),
        (
            "At least 10% of the outcomes give no income",
            lambda s: at(s, "no_income_probability", 85)[0] >= 0.1,
            RUINED,
            RISKY,
        ),
        (
            "Of the paths with a survivor, 10% give less",
            lambda s: ran(s).study.run.weighting == "path",
            BY_PATH,
            RISKY,
            "Weighted by surviving member",
        ),
        (
            "more equity on average earns more",
            lambda s: at(s, "income", 85, case=1)[0] > at(s, "income", 85)[0],
            *(
                RISKY | {"strategies": [CASH, static(0.5)], "market.drift": d}
                for d in (0.07, -0.03)
            ),
        ),
        (
            "Income that starts later is what it will be",
            lambda s: at(s, "income", 65)[0] == 0,
            {"cohorts.0.first_payment_age": 70},
            {},
        ),
        (
            "averages over members' lives",
            lambda s: ran(s).cases[0].cohorts[0].ages[-1] == 130,
            {},
            SHORT,
            "in the first 10 years only",
        ),
    ],
)


def of_pages(settings):
    results, case = ran(settings), ran(settings).cases[-1]
    return all_text(
        *(page(results, case) for page in (fairness_exhibit, terms_exhibit, insurer_exhibit))
    )


def value_of_income(settings, place):
    """At no interest, with no estates, a member's gain is all that is paid less the 100."""
    found = ran(settings).cases[-1].cohorts[place].measures
    alive = found["survivors"].value[:, 0]
    return np.nansum(alive / alive[0] * found["income"].value[:, 0]) - 100


def advantage(settings):
    return ran(settings).cases[0].figures["insurer_advantage"].value


TWO = {
    "mortality.light": level_mortality(0.05),
    "cohorts": [cohort("A"), cohort("B", mortality="light")],
}
UNISEX = TWO | {"cohorts.1.priced_on": "basis"}
INSURED = {
    "preferences": {"risk_aversion": 2, "time_preference": 0.0, "last_age": 80},
    "insurer": {"capital": 1.0, "curves": False},
    "scheme.max_age": 90,
    "run.paths": 200,
}
LOADED, CHEAP = (INSURED | {"insurer.loading": each} for each in (0.05, -0.05))
GROWN = {"scenarios": [{"name": "Alone", "set": {"cohorts": [cohort("A")]}}]}
PAGES = rows(
    of_pages,
    [
        ("money moves from A", lambda s: value_of_income(s, 0) < -1e-6, UNISEX, TWO),
        (
            "do not die by the basis that prices them",
            lambda s: value_of_income(s, 1) > 1e-6,
            UNISEX,
            TWO,
        ),
        (
            "All members are alike",
            lambda s: len(ran(s).cases[0].cohorts) == 1,
            {},
            TWO,
            "no subsidy shows",
        ),
        (
            "Alone. All members are alike",
            lambda s: len(ran(s).cases[0].cohorts) > 1,
            TWO | GROWN,
            GROWN,
        ),
        (
            "Lifetime fees",
            lambda s: ran(s).cases[0].cohorts[0].ages[-1] == 130,
            FEE,
            FEE | SHORT,
            "Fees so far",
        ),
        ("no fee and no smoothing", lambda s: np.isclose(kept(s), 1), {}, FEE),
        (
            "Members prefer the pool: at its loading of 5%, they value the annuity 4.762% below",
            lambda s: np.isclose(advantage(s), 1 / 1.05 - 1),
            LOADED,
            CHEAP,
            "Members prefer the insurer",
        ),
        (
            "Add the members' preferences",
            lambda s: "insurer_advantage" not in ran(s).cases[0].figures,
            {k: v for k, v in INSURED.items() if k != "preferences"},
            LOADED,
            "That counts income to age 80",
        ),
    ],
)


@each_of(SUMMARY + OF_REVIEWS + PAGES)
def test_a_sentence_about_a_run_is_written_only_where_it_is_true(sentence):
    sentence.check()


def test_a_note_gives_the_weighting_of_a_reference_case_that_is_not_shown():
    results = ran({"scenarios": [{"name": "Papers", "set": {"run.weighting": "path"}}]})
    view = view_of(results, cases=[0])
    assert "by path" not in reading_note(view, "income")
    assert "Papers is weighted by path" in reading_note(view, "income", results.cases[1])


def test_only_some_figures_are_called_rough_when_one_case_has_paths_enough():
    results = ran({"scenarios": [{"name": "Many", "set": {"run.paths": 200}}]})
    assert "From age 65 some figures are rough" in reading_note(view_of(results), "income")
    assert "From age 65 the figures are rough" in reading_note(
        view_of(results, cases=[0]), "income"
    )
    assert "rough" not in reading_note(view_of(results, cases=[1]), "income")


def test_cash_is_said_to_move_toward_its_long_run_rate():
    def said(mean):
        rate = {"speed": np.log(2) / 5, "mean": float(np.log1p(mean)), "volatility": 0.01}
        return cash_path(
            pool(
                {
                    "market.cash_rate": 0.03,
                    "market.short_rate": rate | {"speed": float(rate["speed"])},
                }
            ).market
        )

    assert (
        said(0.05) == "3.0% a year at first, and to climb toward 5.0%, getting halfway in 5 years"
    )
    assert "fall toward 1.0%" in said(0.01)
    assert said(0.03) == "about 3.0% a year, with ups and downs"


def test_the_summary_says_that_a_sheet_has_more_only_if_findings_are_left_off():
    def text(count):
        return table_text(findings_table([("Sheet", Exhibit("", findings=["Found."] * count))]))

    assert text(3).count("Found.") == text(4).count("Found.") == 3
    assert "The sheet has more" in text(4)
    assert "The sheet has more" not in text(3)
