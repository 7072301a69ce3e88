"""Terms that are refused before a run, each beside the nearest study that is allowed."""

import pytest

from core.study.checking import InvalidStudy, dotted
from tests.mixed_pools import GLIDE, LATER, SAVING, cohort, pool, spouse
from tests.studies import static

OVERLAY, COMMON = {"scheme.sharing": "overlay"}, {"scheme.sharing": "common-adjustment"}
OPTIMAL = {
    "scheme.assumed_interest": "optimal",
    "preferences": {"risk_aversion": 3, "time_preference": 0.02},
}
WITHDRAWING = {"scheme.withdrawal_rate": 0.1}
FULL, GUARANTEE = {"money_back": "full"}, {"guarantee_years": 5}
MERTON = {"strategy": {"kind": "merton"}}

# The terms of "Ours", the study's settings, the value blamed, the reason, and a cure.
REFUSALS = {
    "a guarantee and money back": (
        GUARANTEE | FULL, {}, "cohorts.0.guarantee_years",
        'gives "Ours" a guarantee and money back', {"cohorts.0.money_back": False},
    ),
    "money back and a death benefit": (
        {"money_back": True, "death_benefit": 0.2}, {}, "cohorts.0.money_back",
        "money back and a death benefit", {"cohorts.0.death_benefit": 0},
    ),
    "a guarantee and the scheme's death benefit": (
        GUARANTEE, {"scheme.death_benefit": 0.2}, "cohorts.0.guarantee_years",
        "a death benefit from the scheme", {"cohorts.0.death_benefit": 0},
    ),
    "the scheme's fixed refund and death benefit": (
        {}, {"scheme.money_back": "scheduled", "scheme.death_benefit": 0.2}, "scheme.money_back",
        "only one of them", {"scheme.money_back": True},
    ),
    "a spouse and money back up to the account": (
        spouse() | {"money_back": True}, {}, "cohorts.0.money_back",
        "which their spouses' pensions need", {"cohorts.0.money_back": "full"},
    ),
    "a spouse and the scheme's death benefit": (
        spouse(), {"scheme.death_benefit": 0.2}, "scheme.death_benefit",
        "which their spouses' pensions need", {"cohorts.0.spouse.share": 0},
    ),
    "capital access for savers": (
        SAVING | {"money_back": "capital-access"}, {}, "cohorts.0.money_back",
        "pay in every year", {"cohorts.0.yearly_contribution": 0},
    ),
    "a withdrawal rate and a spouse": (
        spouse(), WITHDRAWING, "scheme.withdrawal_rate",
        "cannot price the spouse's pension", {"cohorts.0.spouse.share": 0},
    ),
    "a withdrawal rate and a guarantee": (
        GUARANTEE, WITHDRAWING, "scheme.withdrawal_rate",
        "cannot price the guarantee", {"cohorts.0.guarantee_years": 0},
    ),
    "a withdrawal rate and a fixed refund": (
        FULL, WITHDRAWING, "scheme.withdrawal_rate",
        "cannot price the money back", {"cohorts.0.money_back": True},
    ),
    "a withdrawal rate and an own interest": (
        {"assumed_interest": 0.07}, WITHDRAWING, "scheme.withdrawal_rate",
        "cannot price the own assumed interest", {"scheme.assumed_interest": 0.07},
    ),
    "an overlay and a spouse": (
        spouse(), OVERLAY, "scheme.sharing", "cannot price the spouse's pension", COMMON,
    ),
    "an overlay and a guarantee": (
        GUARANTEE, OVERLAY, "scheme.sharing", "cannot price the guarantee", COMMON,
    ),
    "an overlay and a fixed refund": (
        FULL, OVERLAY, "scheme.sharing", "cannot price the money back",
        {"cohorts.0.money_back": True},
    ),
    "one adjustment and own investments": (
        {"strategy": GLIDE}, COMMON, "scheme.sharing", "needs one fund for all", OVERLAY,
    ),
    "one adjustment and own clocks": (
        {}, COMMON | {"strategies": [GLIDE | {"name": "Glide", "clock": "own"}]}, "scheme.sharing",
        "needs one fund for all", {"strategies.0.clock": "first-cohort"},
    ),
    "one adjustment and unlike benefits that are not priced": (
        {},
        COMMON | {
            "cohorts": [cohort("death benefit"), cohort("plain")],
            "scheme.price_death_benefit": False,
        },
        "scheme.sharing", "make all pay for the estates of some",
        {"cohorts.1.death_benefit": 0.4},
    ),
    "a full refund at no interest": (
        FULL, {"scheme.assumed_interest": 0}, "cohorts.0.money_back",
        "has no price", {"cohorts.0.assumed_interest": 0.04},
    ),
    "a refund at no interest of the scheme's, under one adjustment": (
        FULL | {"assumed_interest": 0.04}, COMMON | {"scheme.assumed_interest": 0},
        "cohorts.0.money_back", "has no price", {"scheme.sharing": "group"},
    ),
    "a refund that takes over three quarters": (
        FULL | {"age": 99}, {"scheme.assumed_interest": 1e-5, "scheme.max_age": 110},
        "cohorts.0.money_back", "at most 75% can be set aside", {"scheme.assumed_interest": 1e-3},
    ),
    "a spouse at the last age": (
        spouse(100), {}, "cohorts.0.spouse.age",
        "must be below the age of the last payment, 100", {"cohorts.0.spouse.age": 99},
    ),
    "a spouse on no basis": (
        spouse(mortality="wives"), {}, "cohorts.0.spouse.mortality",
        "no basis of that name", {"cohorts.0.spouse.mortality": "women"},
    ),
    "a spouse too young for the pricing basis": (
        spouse(59, priced_on="table"), {}, "cohorts.0.spouse.priced_on",
        'the spouses of "Ours" live from 59', {"cohorts.0.spouse.age": 60},
    ),
    "a spouse's basis dated after the start": (
        spouse(mortality="cbd"), {"run.start_year": 2019}, "run.start_year",
        '"cbd" is dated 2020', {"run.start_year": 2020},
    ),
    "saving with no wait": (
        {"yearly_contribution": 10}, {}, "cohorts.0.yearly_contribution",
        "paid at once", {"cohorts.0.first_payment_age": 81},
    ),
    "paying nothing in": (
        LATER | {"contribution": 0}, {}, "cohorts.0.contribution",
        "unless there is a yearly contribution", {"cohorts.0.yearly_contribution": 10},
    ),
    "own investments rebalanced within a step": (
        {"strategy": static(0.5, rebalances_per_year=4)}, {},
        "cohorts.0.strategy.rebalances_per_year", "allow at most 1", {"market.steps_per_year": 4},
    ),
    "own investments that need preferences": (
        MERTON, {}, "cohorts.0.strategy.kind", "preferences",
        {"preferences": OPTIMAL["preferences"]},
    ),
    "an optimal interest and a spouse": (
        spouse(), OPTIMAL, "scheme.assumed_interest",
        "is for single lives", {"cohorts.0.spouse.share": 0},
    ),
    "an insurer and a guarantee": (
        GUARANTEE, {"insurer": {"capital": 0.1}}, "insurer",
        "is for one life and one sum", {"cohorts.0.guarantee_years": 0},
    ),
    "an unknown kind of money back": (
        {"money_back": "half"}, {}, "cohorts.0.money_back",
        '"full", "scheduled" or "capital-access"', {"cohorts.0.money_back": "scheduled"},
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", REFUSALS)
def test_terms_are_refused_with_the_reason_and_allowed_once_it_is_gone(name):
    terms, settings, key, reason, cure = REFUSALS[name]
    with pytest.raises(InvalidStudy) as refusal:
        pool([cohort("Ours", terms)], settings)
    [problem] = refusal.value.problems
    assert dotted(problem.key) == key
    assert reason in problem.cause
    pool([cohort("Ours", terms)], settings | cure)
