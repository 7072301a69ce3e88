"""Each sentence of a declaration's pages: where it is true, and where it must not appear."""

from datetime import date
from functools import cache

import numpy as np
import pytest

from core.report.pages.declaration import declaration_exhibit
from core.report.pages.declared_deaths import deaths_exhibit
from core.report.pages.declared_inputs import inputs_exhibit
from tests.core.report.pages.sentence_rows import Sentence, all_text, each_of
from tests.declarations import (
    APART,
    CLOSES,
    COUPLE,
    JOINERS,
    LIMITED,
    SMOOTHED,
    declared,
    member,
    members,
    study,
)

USUAL, OWN_RATE = members(40, 2), [*members(), member(interest=0.08)]
REFUNDS = members(12, refund=6000)
POOLS = {
    "usual": (USUAL, {}, {"rate": 0.15}),
    "apart": (USUAL, APART, {}),
    "many deaths": (members(40, 15), {}, {}),
    "no deaths": (members(), {}, {}),
    "young": ([member("1966-01-01")] * 5, {}, {}),
    "joiners": (USUAL + JOINERS, {}, {}),
    "joiners apart": (USUAL + JOINERS, APART, {}),
    "joiners only": (members(start="2028-04-01"), {}, {}),
    "eleven months": (members(40), {}, {"opens": date(2029, 1, 31), "closes": date(2029, 12, 31)}),
    "rise": (USUAL, SMOOTHED, {"rate": 0.2}),
    "cut": (USUAL, SMOOTHED, {"rate": -0.2}),
    "all held": (members(40, 4), LIMITED, {"rate": 0.09, "funding_ratio": 1.04}),
    "surplus": (USUAL, {}, {"funding_ratio": 1.05}),
    "deficit": (USUAL, {}, {"funding_ratio": 0.95}),
    "dearer": (USUAL, {}, {"previous": study({"scheme.assumed_interest": 0.06})}),
    "cheaper": (USUAL, {}, {"previous": study({"scheme.assumed_interest": 0.04})}),
    "own rate": (OWN_RATE, {}, {}),
    "own rate apart": (OWN_RATE, APART, {}),
    "accounts": (members(account=9000), APART | SMOOTHED, {}),
    "no refund paid": (REFUNDS, {}, {}),
    "refunds paid": (members(12, 4, refund=6000), {}, {}),
    "couples": (members(**COUPLE), {}, {}),
    "tiny": ([member(income=7777), member(income=5555, died="2028-05-01")], {}, {}),
    "one band": (members(20, 5, born="1948-12-31", sex="male"), {}, {}),
}


@cache
def made(name):
    rows, changes, more = POOLS[name]
    return declared(rows, changes, **more)


@cache
def text(name):
    pages = declaration_exhibit, deaths_exhibit, inputs_exhibit
    return all_text(*(page(made(name)) for page in pages))


def said(words, holds, true_of, false_of, opposite=""):
    return Sentence(words, text, lambda name: holds(made(name)), true_of, false_of, opposite)


def is_alike(d, among=slice(None)):
    return np.ptp((d.new_incomes / d.old_incomes)[among]) < 5e-5


def has_joiners(d):
    return d.payroll.starts.max() > d.request.opens.toordinal()


def released(d):
    return d.members.incomes @ (d.expected_annuities - d.before.annuities)


def dearer_by(d):
    return d.members.incomes @ (d.owed.annuities - d.before.annuities)


def has_own_rate(d):
    return np.isfinite(d.payroll.interests).any()


def deaths(d):
    return np.count_nonzero(d.payroll.deaths)


def expected(d):
    return (1 - d.survival[0]).sum()


def largest(d):
    return max(d.causes._asdict().items(), key=lambda each: abs(each[1] - 1))[0]


BEFORE_JOINERS = slice(-len(JOINERS))
SENTENCES = [
    said("For every member.", is_alike, "usual", "apart", "Averaged by income. It runs from"),
    said("For every member.", is_alike, "joiners only", "own rate"),
    said("For every member.", is_alike, "eleven months", "joiners"),
    said(
        "For all who were members throughout.",
        lambda d: is_alike(d, BEFORE_JOINERS),
        "joiners",
        "joiners apart",
        "Averaged by income, over those who were members throughout.",
    ),
    said("Joined in the period", has_joiners, "joiners", "eleven months"),
    said("The total of 38 incomes", lambda d: len(d.ids) == 38, "usual", "tiny"),
    said("Amounts are left out", lambda d: len(d.ids) < 5, "tiny", "young"),
    said(
        "Assets, less the refund reserve, over",
        lambda d: d.payroll.refunds.any(),
        "no refund paid",
        "usual",
        "Assets over the value",
    ),
    said(
        'The largest cause is "Markets"',
        lambda d: largest(d) == "markets",
        "usual",
        "many deaths",
        'The largest cause is "Deaths"',
    ),
    said(
        "Apart from smoothing and limits, the largest",
        lambda d: largest(d) == "smoothing",
        "all held",
        "rise",
    ),
    said(
        "With no smoothing or limit, the adjustment would be +",
        lambda d: d.funding_ratio > 1.001,
        "rise",
        "usual",
    ),
    said(
        "Held back for later years.",
        lambda d: d.value < d.request.assets,
        "rise",
        "cut",
        "Paid beyond what the assets support",
    ),
    said(
        "The surplus with which",
        lambda d: d.request.funding_ratio > 1,
        "surplus",
        "deficit",
        "The deficit with which",
    ),
    said(
        "A return of 15.00%, against the 5.00% assumed",
        lambda d: not has_own_rate(d),
        "usual",
        "own rate",
        "against each member's assumed interest",
    ),
    said("Members' own rates of interest move", has_own_rate, "own rate", "usual"),
    said(
        "5% a year or at a member's own rate",
        lambda d: not d.request.is_together,
        "own rate apart",
        "own rate",
    ),
    said(
        "Deaths released more value",
        lambda d: released(d) > 0,
        "many deaths",
        "no deaths",
        "Deaths released less value",
    ),
    said(
        "Incomes cost more on the new basis",
        lambda d: dearer_by(d) > 0,
        "dearer",
        "cheaper",
        "Incomes cost less",
    ),
    said(
        "No change of basis alters",
        lambda d: dearer_by(d) == 0,
        "usual",
        "dearer",
        "that of the previous study",
    ),
    said('Tables headed "Previously"', lambda d: d.request.previous is not None, "dearer", "usual"),
    said(
        "money back was more than it needed",
        lambda d: deaths(d) < expected(d),
        "no refund paid",
        "refunds paid",
        "money back was less than it needed",
    ),
    said('"women" for women', lambda d: len(set(d.payroll.sexes)) == 2, "usual", "young"),
    said("No member died", lambda d: not deaths(d), "no deaths", "usual", "2 members died"),
    said("against under 0.1 expected", lambda d: expected(d) < 0.1, "young", "usual"),
    said(
        "Chance seldom gives such a gap",
        lambda d: deaths(d) > expected(d) + 3 * expected(d) ** 0.5,
        "many deaths",
        "usual",
        "Chance alone can explain that.",
    ),
    said("Spouses' deaths are not counted", lambda d: d.payroll.shares.any(), "couples", "usual"),
    said(
        "Deaths by income are left out",
        lambda d: 0 < deaths(d) < 3,
        "usual",
        "many deaths",
        "Deaths, by yearly income",
    ),
    said(
        "Rows are left out",
        lambda d: any(e.members < 5 for e in d.experience),
        "many deaths",
        "one band",
    ),
    said(
        "Opening accounts",
        lambda d: d.payroll.accounts is not None,
        "accounts",
        "apart",
        "Opening funding ratio",
    ),
]


@each_of(SENTENCES)
def test_a_sentence_appears_where_it_is_true_and_not_where_it_is_false(sentence):
    sentence.check()


def test_a_tiny_pool_shows_no_amount_that_is_one_persons():
    tiny = made("tiny")
    for amount in (7777, 5555, tiny.new_incomes[0], tiny.request.assets):
        assert str(int(amount)) not in text("tiny")
        assert f"{amount:,.0f}" not in text("tiny")


def test_no_subtraction_of_rows_gives_the_income_of_a_lone_death():
    bands = {"1948-12-31": 4, "1943-12-31": 3, "1953-12-31": 1}
    rows = [row for born, dead in bands.items() for row in members(10, dead, born=born, sex="male")]
    by_income = deaths_exhibit(declared(rows)).tables[1]
    shown = {row[0]: row[2] for row in by_income.rows}
    assert len(shown) == 3
    lost = shown.pop("All") - sum(amount for name, amount in shown.items() if name != "Men")
    assert lost > 3 * 1000


def test_those_who_joined_on_the_closing_day_were_expected_no_death():
    estate = member(died="2026-01-01", guaranteed_to="2037-12-31")
    rows = [estate, member(start=CLOSES, income=10)]
    assert "No member died, and no death was expected." in deaths_exhibit(declared(rows)).findings


def test_the_tables_give_the_declarations_own_figures():
    d = made("cut")
    causes, position, changes = declaration_exhibit(d).tables
    assert np.prod([1 + row[1] for row in causes.rows[:-1]]) == pytest.approx(1 + d.adjustment)
    figures = dict(position.rows)
    assert changes.rows[0][2] == pytest.approx(
        figures["Assets"] / figures["Value of the old incomes"] - 1
    )
