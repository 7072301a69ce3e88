"""What the report says of a pool that is already running at the outset."""

from functools import cache

from core.analysis.declaration.ahead import look_ahead
from core.analysis.outset import cohort_outset, designed_fall
from core.report.pages.illustration import _paying_in
from core.report.pages.illustration_terms import plain_terms
from core.report.pages.inputs.design import outset_exhibit
from core.report.pages.inputs.key_assumptions import key_assumptions
from core.report.pages.options import estate_sentence
from core.report.pages.summary import _members
from core.study.illustrated import member_of
from tests.core.report.pages.sentence_rows import Sentence, all_text, each_of
from tests.declarations import SMOOTHED, declared, members
from tests.mixed_pools import cohort, pool

RATIO = "scheme.opening_funding_ratio"
POOLS = {
    "new": ({}, {}),
    "short": ({}, {RATIO: 0.9}),
    "ahead": ({}, {RATIO: 1.1}),
    "whole refund": ({"money_back": "full"}, {}),
    "part refund": ({"money_back": "full", "refund_due": 40}, {}),
    "part capped": ({"money_back": True, "refund_due": 40}, {}),
    "spent": ({"money_back": True, "refund_due": 0}, {}),
}


@cache
def study(name):
    terms, changes = POOLS[name]
    return pool([cohort("A", terms)], SMOOTHED | changes)


@cache
def text(name):
    own, member = study(name), member_of(study(name))
    pages = all_text(key_assumptions(own), outset_exhibit(own, 0, with_engine=False))
    return "\n".join(
        [_members(own), estate_sentence(own), pages, _paying_in(member), *plain_terms(member)]
    )


def said(words, holds, true_of, false_of, opposite=""):
    return Sentence(words, text, lambda name: holds(study(name)), true_of, false_of, opposite)


def is_overpaid(own):
    outset = cohort_outset(own, 0)
    return outset.starting_income * outset.annuity_factor > 100 + 1e-9


def is_partly_paid(own):
    return 0 < own.cohorts[0].refundable_share < 1


SENTENCES = [
    said(
        "90.0% funded at the outset, so incomes start above",
        is_overpaid,
        "short",
        "ahead",
        "110.0% funded at the outset, so incomes start below",
    ),
    said("funded at the outset", is_overpaid, "short", "new"),
    said("4,000 of assets", is_overpaid, "short", "new", "4,000 paid in"),
    said(
        "Opening account each", is_partly_paid, "part refund", "whole refund", "Contribution each"
    ),
    said("of the opening account", is_overpaid, "short", "new", "of the contribution"),
    said("you have 100 in the pool", is_overpaid, "short", "new", "you put 100 into the pool"),
    said("Money back still due", is_partly_paid, "part refund", "whole refund"),
    said("starts from the sum still due", is_partly_paid, "part refund", "whole refund"),
    said(
        "the 40 of money back that is still due less all the income paid from now on",
        is_partly_paid,
        "part refund",
        "whole refund",
        "what you put in less all",
    ),
    said(
        "the 40 of money back that is still due less the income paid from now on",
        is_partly_paid,
        "part capped",
        "spent",
        "your account goes to the other members",
    ),
    said("You pay for this", is_partly_paid, "part capped", "spent"),
]


@each_of(SENTENCES)
def test_a_sentence_appears_where_it_is_true_and_not_where_it_is_false(sentence):
    sentence.check()


def test_a_deficit_that_is_looked_ahead_from_is_named_as_the_cause_of_the_fall():
    made = declared(members(), SMOOTHED, rate=-0.1)
    fall = designed_fall(look_ahead(made), 0)
    assert fall.causes == [f"the pool opens only {made.funding_ratio:.1%} funded"]
    # A cut that is put off must be deeper, since the old are overpaid meanwhile.
    assert max(fall.by_age.values()) > 1 - made.funding_ratio > 0.1
    assert designed_fall(study("ahead"), 0) is None
