"""A declaration's figures, against sums by hand."""

import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy.stats import chi2

from core.analysis.declaration.checks import FaultyRows
from core.analysis.declaration.declaring import declare
from core.analysis.declaration.request import Request
from core.analysis.outset import cohort_outset
from core.data.questions import Question
from core.errors import InputError
from tests.children import ROOT
from tests.mixed_pools import cohort, pool, spouse, timing
from tests.payrolls import payroll

OPENS, CLOSES = date(2027, 12, 31), date(2028, 12, 31)
BASES = {"male": "men", "female": "women"}
TOGETHER = {"scheme.sharing": "common-adjustment"}


def member(born="1948-12-31", income=1000, **more):
    """One born in a leap year is a whole number of years old at the close."""
    return {"born": born, "sex": "male", "income": income, "start": "2020-01-01"} | more


def asked(changes=None, assets=10_000, rate=0.05, **more):
    return Request(
        pool([cohort("plain")], TOGETHER | (changes or {})),
        BASES,
        OPENS,
        CLOSES,
        assets,
        rate,
        **more,
    )


def declared(rows, changes=None, **more):
    return declare(payroll(rows), asked(changes, **{"trusts_assets": True} | more))


def factor(age, terms=None, changes=None):
    study = pool([cohort("A", terms or {}, age=age)], TOGETHER | (changes or {}))
    return 100 / cohort_outset(study, 0).starting_income


def test_every_income_moves_by_the_assets_over_the_value_of_the_living():
    rows = [member(), member("1956-12-31", 3000), member(income=500, died="2028-06-01")]
    made = declared(rows, timing(12, 1), assets=40_000)
    value = 1000 * factor(80, changes=timing(12, 1)) + 3000 * factor(72, changes=timing(12, 1))
    assert 1 + made.adjustment == pytest.approx(40_000 / value, rel=1e-12)
    assert made.ids == ["0000", "0001"]
    assert made.new_incomes.tolist() == [round(each * 40_000 / value, 2) for each in (1000, 3000)]
    assert made.funding_ratio == pytest.approx(1, rel=1e-12)


def test_a_value_is_linear_between_whole_ages_of_both_lives():
    made = declared([member("1948-09-30", spouse_born="1952-06-30", share=0.6)])
    one, other = ((CLOSES - date(*day)).days / 365.25 % 1 for day in ((1948, 9, 30), (1952, 6, 30)))
    corners = [[factor(age, spouse(her)) for her in (76, 77)] for age in (80, 81)]
    expected = np.array([1 - one, one]) @ corners @ [1 - other, other]
    assert made.owed.annuities[0] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("kind", [True, "full", "scheduled", "capital-access"])
@pytest.mark.parametrize("is_couple", [False, True])
def test_a_joiner_with_money_back_is_worth_what_was_paid(kind, is_couple):
    is_couple &= kind is not True
    changes = timing(12, 1) | {"scheme.money_back": kind}
    row = member(income=100 / factor(80, spouse(76) if is_couple else {}, changes), refund=100)
    row |= {"start": CLOSES} | ({"spouse_born": "1952-12-31", "share": 0.6} if is_couple else {})
    owed = declared([row, member()], changes).owed
    assert row["income"] * owed.annuities[0] + owed.reserves[0] == pytest.approx(100, rel=1e-9)


def test_a_guarantee_goes_on_to_an_estate_until_it_ends():
    rows = [member(died="2026-03-01", guaranteed_to="2030-12-31"), member()]
    made = declared(rows)
    assert made.owed.annuities[0] == pytest.approx(1 + 1 / 1.05)
    assert made.notes == ["Guarantees that go on to an estate: 1."]
    assert made.experience[0].members == 1


@pytest.mark.parametrize("rule", ["group", "common-adjustment"])
def test_a_joiner_shares_for_the_time_since_joining(rule):
    rows = [member(), member(start="2028-07-01"), member(start=CLOSES)]
    made = declared(rows, {"scheme.sharing": rule} | timing(12, 1), assets=25_000, rate=0.2)
    whole, half, none = made.reviewed.incomes / 1000
    assert none == pytest.approx(1, rel=1e-12)
    assert half == pytest.approx(whole**0.5, rel=1e-12 if rule != "group" else 0.003)
    assert 1 + made.adjustment == pytest.approx(whole)
    assert made.value == pytest.approx(25_000, rel=1e-12)


@pytest.mark.parametrize("rule", ["group", "common-adjustment"])
def test_a_spouse_who_takes_over_is_counted_once_with_or_without_a_row_of_her_own(rule):
    rows = [member(died="2028-05-01", spouse_born="1952-12-31", share=0.6), member()]
    widow = member("1952-12-31", 600, sex="female", start="2028-05-02", id="W")
    implied, listed = (declared(each, {"scheme.sharing": rule}) for each in (rows, [*rows, widow]))
    assert (implied.ids, listed.ids) == (["0000", "0001"], ["W", "0001"])
    assert implied.old_incomes.tolist() == listed.old_incomes.tolist() == [600, 1000]
    assert implied.new_incomes.tolist() == listed.new_incomes.tolist()
    assert implied.causes == pytest.approx(listed.causes)


def test_where_assets_are_as_the_causes_say_nothing_is_left_unexplained():
    rows = [member(), member("1956-12-31", 3000), member(income=500, died="2028-06-01")]
    opening = declared([r | {"died": None} for r in rows]).survival[0]
    incomes, values = np.array([1000, 3000, 500]), np.array([factor(80), factor(72), factor(80)])
    worth = incomes @ (1 + opening * values / 1.05)
    earlier = asked().study
    lighter = {"mortality.men.b1": -11.9, "scheme.smoothing_years": 3}
    assets = (1.04 * worth - incomes.sum()) * 1.08
    made = declared(rows, lighter, assets=assets, rate=0.08, funding_ratio=1.04, previous=earlier)
    assert made.causes.markets == pytest.approx(1.08 / 1.05)
    assert made.causes.deaths == pytest.approx(
        incomes @ (opening * values) / (incomes @ values - 500 * values[2])
    )
    assert made.causes.brought_forward > 1.04 > 1 > made.causes.basis
    assert made.causes.other == pytest.approx(1, abs=1e-5)
    full = math.prod(made.causes) / made.causes.smoothing
    assert 1 + made.adjustment == pytest.approx(full ** (1 / 3), rel=1e-12)
    assert made.funding_ratio == pytest.approx(full ** (2 / 3), rel=1e-12)
    assert made.warnings == []
    short = declared(
        rows, lighter, assets=0.97 * assets, rate=0.08, funding_ratio=1.04, previous=earlier
    )
    assert short.warnings[0].startswith("-3.0% of the adjustment has no known cause")


def test_what_a_change_would_do_is_what_declaring_with_it_does():
    rows = [member(), member("1956-12-31", 3000)]
    made = declared(rows, assets=40_000)
    earlier, changes = made.request.study, {"scheme.assumed_interest": 0.06}
    lighter = {"mortality.men.a": 0.002 * 0.9, "mortality.men.b1": -11.8 + math.log(0.9)}
    found = {each.change: each.adjustment for each in made.what_ifs}
    for name, change in {"Assumed interest of 6%": changes, "Mortality 10% lower": lighter}.items():
        assert found[name] == pytest.approx(
            declared(rows, change, assets=40_000, previous=earlier).adjustment, rel=1e-9
        )


def test_deaths_are_set_against_those_expected_with_poisson_intervals():
    rows = [member(died="2028-06-01" if n < 9 else None) for n in range(100)]
    rows += [member("1956-12-31", 4000, sex="female") for _ in range(50)]
    made = declared(rows)
    whole, *parts = made.experience
    assert [(each.sex, each.ages) for each in parts] == [
        ("female", None),
        ("female", (70, 74)),
        ("male", None),
        ("male", (75, 79)),
    ]
    chance = 1 - math.exp(-made.request.study.mortality["men"].hazards(79, 1, 1)[0])
    men = parts[2].by_count
    assert (men.actual, men.expected) == (9, pytest.approx(100 * chance))
    exact = [chi2.ppf(0.025, 18) / 2, chi2.ppf(0.975, 20) / 2]
    assert [men.ratio.low * men.expected, men.ratio.high * men.expected] == pytest.approx(
        exact, rel=1e-9
    )
    assert parts[2].by_income.ratio == pytest.approx(men.ratio)
    assert whole.by_income.ratio.value < whole.by_count.ratio.value


def test_every_faulty_row_is_listed_and_none_is_named():
    rows = [
        member(id="007"),
        member(id="007"),
        member(died="2027-06-01"),
        member(died="2029-01-01"),
        member("1850-01-01"),
        member("1920-01-01"),
        member(income=0),
        member(start="2029-02-01"),
        member(start="2028-06-01", died="2028-03-01"),
        member(),
    ]
    with pytest.raises(FaultyRows) as caught:
        declared(rows)
    causes = [
        "one row",
        "one row",
        "before the period",
        "after the close",
        "not from 0 to",
        "older than 100",
        "not above zero",
        "after the close",
        "before the start",
    ]
    assert [each.line for each in caught.value.faults] == list(range(2, 11))
    assert all(part in each.cause for part, each in zip(causes, caught.value.faults, strict=True))
    assert "9 rows must be mended first.\nLines 2, 3: " in str(caught.value)
    assert not any(secret in str(caught.value) for secret in ("007", "1850", "1920"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"net_return": 7}, "for 7%, give 0.07"),
        ({"funding_ratio": 103}, "for 103%, give 1.03"),
        ({"opens": CLOSES}, "must close after it opens"),
        ({"assets": 12 * 7000}, "look monthly.*--trust-assets"),
        ({"assets": 7}, "in thousands"),
        ({"bases": {"female": "women"}}, "which basis is for male members.*--male men"),
        ({"bases": {"male": "other"}}, 'has no basis "other"'),
    ],
)
def test_an_input_that_cannot_be_right_is_refused(change, message):
    rows, request = payroll([member()]), asked(assets=7000)
    assert abs(declare(rows, request).adjustment) < 0.15
    with pytest.raises(InputError, match=message):
        declare(rows, replace(request, **change))


def test_refunds_of_no_known_kind_are_asked_about():
    with pytest.raises(Question, match="--money-back full"):
        declared([member(refund=3000)])
    assert declared([member(refund=3000)], money_back="full").reserve > 0


def test_the_case_of_the_manual_comes_out_as_it_does_on_paper():
    table = {"model": "life-table", "first_age": 80, "qx": [0.22] * 20}
    terms = {"mortality.men": table, "scheme.max_age": 94, "scheme.assumed_interest": 0.04}
    rows = [member("1940-12-31", 12_000), member("1940-12-31", 8000, died="2028-04-01")]
    rows += [member("1936-12-31", 10_000), member("1936-12-31", 6000)]
    made = declared(rows, terms, assets=85_323, rate=0.07)
    at_88, at_92 = (sum(0.75**k for k in range(95 - age)) for age in (88, 92))
    living = 12_000 * at_88 + 16_000 * at_92
    deaths = 0.78 * (living + 8000 * at_88) / living
    assert 1 + made.adjustment == pytest.approx(85_323 / living, rel=1e-12)
    assert made.causes[:6] == pytest.approx([1, 1.07 / 1.04, deaths, 1, 1, 1], rel=1e-12)
    assert made.causes.other == pytest.approx(1, abs=1e-5)
    page = (ROOT / "docs" / "declaring.md").read_text(encoding="utf-8")
    shown = [f"{each:,.2f}" for each in (*made.new_incomes, living, living + 8000 * at_88)]
    shown += [f"{each:.5f}" for each in (1 + made.adjustment, *made.causes[1:3], at_88)]
    assert [each for each in shown if each not in page] == []
