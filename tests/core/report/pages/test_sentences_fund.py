"""What is said of the whole fund is written only where it is true."""

import numpy as np
import pytest

from core.report.pages.fund import exhibits
from core.report.pages.fund.headlines import fund_headlines
from core.report.pages.fund.view import fund_view
from core.report.pages.run.fairness import fairness_exhibit
from tests.core.report.pages.sentence_rows import all_text, each_of
from tests.core.report.pages.test_sentences_summary import REAL, RISKY, cohort, ran, rows
from tests.reference.plain_study import level_mortality

PAGES = (
    exhibits.adjustment_exhibit,
    exhibits.index_exhibit,
    exhibits.money_exhibit,
    exhibits.causes_exhibit,
)


def two(**more):
    return {"cohorts": [cohort("A", **more), cohort("B", age=60, **more)]}


def scenario(**settings):
    return {"scenarios": [{"name": "Other", "set": settings}]}


def text(settings):
    pages = [page(fund_view(ran(settings))) for page in PAGES]
    figures = (each for page in pages for each in page.figures)
    labels = [f"{each.caption} {getattr(each, 'y_title', '')}" for each in figures]
    return "\n".join([all_text(*pages), *labels])


def values(settings, measure, case=0):
    return ran(settings).cases[case].fund.measures[measure].value


def widest(cause):
    def holds(settings):
        causes = ("markets", "deaths", "basis", "other")
        ends = {each: values(settings, f"adjustment_{each}")[10, [1, -1]] for each in causes}
        return np.ptp(ends[cause]) > max(np.ptp(ends[each]) for each in causes if each != cause)

    return holds


def is_paid(settings, case=0):
    return np.nan_to_num(values(settings, "income_paid", case)[:, 0]) > 0


def levels(settings):
    return ran(settings).cases[0].quantiles


def breaks_limit_only_late(settings):
    chance, members = (values(settings, k)[:, 0] for k in ("limit_broken_probability", "members"))
    return np.nansum(chance) > 0 == np.nansum(chance[members >= members[0] / 20])


SURE, FUND = two(), RISKY | two()
TINY = RISKY | two(members=8) | {"scheme.deaths": "random", "strategies.0.equity": 0.0}
DEFERRED, LATE = RISKY | two(first_payment_age=70), RISKY | two(joins_in_year=3)
NEVER = DEFERRED | {"run.years": 3}
SMOOTH = FUND | {"scheme.sharing": "common-adjustment", "scheme.smoothing_years": 3}
DATED = FUND | {"run.start_year": 2030, "mortality.basis.year": 2030}
NO_MEDIAN, ONLY_HIGH = (FUND | {"run.quantiles": each} for each in ([0.05, 0.95], [0.9]))
SHORTER = FUND | scenario(**{"run.years": 4})
LIMITED = SURE | {"scheme.max_cut": 0.0194, "scheme.assumed_interest": 0.02}
TIGHT = LIMITED | {"scheme.max_cut": 0.001, "scheme.assumed_interest": 0.08}
SENTENCES = rows(
    text,
    [
        ("Adjustment in 2031", lambda s: "run.start_year" in s, DATED, FUND, "in year 1 "),
        ("Adjustment in year 5", lambda s: is_paid(s).argmax() == 5, DEFERRED, FUND),
        ("Adjustment in year 4", lambda s: values(s, "members")[2, 0] == 0, LATE, FUND),
        ("Income by year 4", lambda s: len(values(s, "members", -1)) == 5, SHORTER, FUND),
        ("futures lie from", lambda s: np.ptp(values(s, "adjustment")[1]) > 1e-6, FUND, SURE),
        ("90% of futures lie", lambda s: np.ptp(levels(s)) > 0.85, NO_MEDIAN, FUND, "80% of"),
        ("The median", lambda s: 0.5 in levels(s), FUND, NO_MEDIAN, "The mean"),
        ("Bar: median", lambda s: 0.5 in levels(s), FUND, NO_MEDIAN, "or to the mean"),
        ("Whiskers", lambda s: len(levels(s)) > 1, FUND, ONLY_HIGH),
        ("Worst fall", lambda s: levels(s)[0] < 0.5, FUND, ONLY_HIGH),
        ("The worst fall is from", lambda s: levels(s)[0] < 0.5, FUND, ONLY_HIGH),
        (
            "In 10% of futures, income dips",
            lambda s: values(s, "lowest_index")[10, 1] < 0.999,
            FUND,
            SURE,
            "In 90% of futures or more, income never dips",
        ),
        ("Of over 2%", lambda s: s.get("run.cut") == 0.02, FUND | {"run.cut": 0.02}, FUND),
        (
            "over 5% or 2%, by case",
            lambda s: len({each.study.run.cut for each in ran(s).cases}) > 1,
            FUND | scenario(**{"run.cut": 0.02}),
            SHORTER,
        ),
        ("| Base. Of over", lambda s: len(ran(s).cases) > 1, SHORTER, FUND, "| Of over"),
        ("As paid, not real", lambda s: ran(s).is_real, FUND | REAL, FUND),
        ("Chance of a cut as paid", lambda s: ran(s).is_real, FUND | REAL, FUND),
        ("Assets (real)", lambda s: ran(s).is_real, FUND | REAL, FUND),
        (
            "Assets (millions)",
            lambda s: values(s, "assets")[0, 0] > 1e7,
            two(contribution=100_000),
            SURE,
        ),
        (
            "funding ratio is always 100%",
            lambda s: np.allclose(values(s, "funding_ratio"), 1),
            FUND,
            SMOOTH,
            "Funding ratio",
        ),
        ("No income is paid", lambda s: not is_paid(s).any(), NEVER, DEFERRED, "always 100%"),
        (
            "no year in which all of them adjust",
            lambda s: is_paid(s).any() and not is_paid(s, -1).any(),
            DEFERRED | scenario(**{"run.years": 3}),
            NEVER,
            "No income is paid",
        ),
        ("of 1 at the outset", lambda s: is_paid(s)[0], FUND, DEFERRED, "paid are left out"),
        ("come from markets", widest("markets"), FUND, TINY),
        ("come from deaths", widest("deaths"), TINY, FUND),
        ("widest swings", lambda s: np.ptp(values(s, "adjustment")[10]) > 1e-6, FUND, SURE),
        (
            "After the years charted, the chance that a limit",
            breaks_limit_only_late,
            LIMITED,
            TIGHT,
        ),
        ("Contributions", lambda s: values(s, "contributions")[1:-1].any(), LATE, FUND),
    ],
)


@each_of(SENTENCES)
def test_a_sentence_on_the_fund_is_written_only_where_it_holds(sentence):
    sentence.check()


def test_headlines_give_the_known_fall_of_a_fund_that_earns_less_than_it_assumes():
    view = fund_view(ran(SURE | {"scheme.assumed_interest": 0.1}))
    fall = 1 - 1.1**-10
    expected = ["-9.1%", "100.0%", f"-{fall:.1%}", f"{fall:.1%}"]
    assert [each.figure for each in fund_headlines(view)] == expected
    [row] = exhibits.adjustment_exhibit(view).tables[0].rows
    assert row[1:] == pytest.approx([1 / 1.1 - 1, 1, -fall, -fall, -fall, fall], abs=1e-3)


def test_a_sure_fund_charts_no_rounding_error():
    assert exhibits.adjustment_exhibit(fund_view(ran(SURE))).figures[0].extent() == (0, 0)


def test_causes_leave_out_a_case_that_has_ended():
    [bars] = exhibits.causes_exhibit(fund_view(ran(SHORTER)), 8).figures
    assert [each.name for each in bars.series] == ["Base"]


def test_the_fairness_chart_has_a_point_and_interval_for_each_of_many_cohorts():
    bases = ("basis", "other")
    cohorts = [
        cohort(f"Group {n}", age=60 + n // 4, members=5, mortality=bases[n % 2]) for n in range(44)
    ]
    settings = {"mortality.other": level_mortality(0.2), "scheme.deaths": "random"}
    results = ran(RISKY | settings | {"cohorts": cohorts})
    [figure] = fairness_exhibit(results, results.cases[0]).figures
    assert len(set(figure.x)) == 44
    for n in range(2):
        points, low, high = (each.y for each in figure.lines[3 * n : 3 * n + 3])
        drawn = np.isfinite(points)
        gains = [each.gains["group"].by_rule for each in results.cases[0].cohorts[n::2]]
        assert list(zip(points[drawn], low[drawn], high[drawn], strict=True)) == gains
        assert figure.x[drawn].round().tolist() == [each["age"] for each in cohorts[n::2]]


def test_charts_of_changes_start_with_the_first_change():
    for settings in (FUND, DEFERRED):
        figure = fund_view(ran(settings)).figure("adjustment")
        assert figure.x[0] == np.argmax(is_paid(settings)) + 1
        assert np.isfinite(figure.bands[0].low[0])


@pytest.mark.parametrize("rule", ["common-adjustment", "group"])
@pytest.mark.parametrize("reviews", [1, 4])
def test_a_lag_is_told_only_where_it_hands_good_returns_to_the_young(reviews, rule):
    terms = {
        "payments_per_year": 4,
        "reviews_per_year": reviews,
        "sharing": rule,
        "assumed_interest": -0.05,
    }
    cohorts = {"cohorts": [cohort("Young", age=60), cohort("Old", age=80)]}
    results = ran(SURE | cohorts | {f"scheme.{key}": value for key, value in terms.items()})
    case = results.cases[0]
    gain = case.cohorts[0].gains[rule].by_rule.value
    is_told = "Income lags" in all_text(fairness_exhibit(results, case))
    assert is_told == (gain > 1e-6) == (reviews == 1 and rule == "common-adjustment")
