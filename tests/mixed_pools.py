"""Small pools whose members have their own terms, and the ways to run them."""

import random
from types import SimpleNamespace

import numpy as np

from core.engine.batch import Simulator
from core.engine.plan import plan_scenario
from core.engine.pool.record import RECORDED
from core.engine.pool.totals import TOTALS
from core.study.bootstrap import Replayed
from core.study.checking import InvalidStudy
from core.study.editing.applying import with_settings
from tests.random_pools import BASES
from tests.reference.plain_study import plain_study
from tests.studies import CASH, lognormal, static, trace

RATE = 0.05
AGES = range(60, 112)
MORTALITY = {
    "men": {"model": "gompertz-makeham", "a": 0.002, "b1": -11.8, "b2": 0.11},
    "women": {"model": "gompertz-makeham", "a": 0.001, "b1": -13.1, "b2": 0.12},
    "table": BASES["table"] | {"first_age": 60, "qx": [0.006 * 1.09 ** (x - 60) for x in AGES]},
    "cbd": BASES["cbd"],
    "lee-carter": {
        "model": "lee-carter", "year": 2018, "first_age": 60, "k": -1.0, "drift": -0.8,
        "volatility": 1.5, "ax": [-5.1 + 0.095 * (x - 60) for x in AGES],
        "bx": [0.035 - 0.0004 * (x - 60) for x in AGES],
    },
}  # fmt: skip
GLIDE = {"kind": "glide-path", "points": [[76, 0.9], [88, 0.2]], "cash_from_age": 90}
AS_ASSUMED = {"strategies": [CASH], "market.cash_rate": RATE, "run.paths": 1}


def spouse(age=78, mortality="women", **more):
    return {"spouse": {"age": age, "mortality": mortality, "share": 0.6} | more}


LATER = {"first_payment_age": 83}
SAVING = LATER | {"yearly_contribution": 30, "contribution_growth": 0.03}
OF_ACCOUNTS = {
    "plain": {},
    "own interest": {"assumed_interest": 0.08},
    "death benefit": {"death_benefit": 0.4},
    "money back": {"money_back": True},
    "saver": SAVING | {"contribution": 0},
    "saver with money back": SAVING | {"money_back": True},
}
"""The terms that every sharing rule allows."""
TERMS = OF_ACCOUNTS | {
    "younger spouse": spouse(),
    "older spouse": spouse(86, share=1),
    "guarantee": {"guarantee_years": 5.5},
    "guarantee past the last age": {"guarantee_years": 21.5},
    "deferred guarantee with a spouse": LATER | spouse() | {"guarantee_years": 4},
    "full refund": {"money_back": "full"},
    "scheduled refund": {"money_back": "scheduled"},
    "capital access": {"money_back": "capital-access"},
    "full refund with a spouse": spouse() | {"money_back": "full"},
    "capital access with a spouse": LATER | spouse(84) | {"money_back": "capital-access"},
    "saver with a full refund": SAVING | {"money_back": "full"},
    "saving couple with a schedule": SAVING | spouse() | {"money_back": "scheduled"},
    "saver with a guarantee": SAVING | {"guarantee_years": 3},
    "own interest with a spouse": spouse() | {"assumed_interest": 0.02},
    "own interest with a full refund": {"assumed_interest": 0.07, "money_back": "full"},
    "own interest with a schedule": LATER | {"assumed_interest": 0.07, "money_back": "scheduled"},
}


def cohort(name, terms=None, **more):
    """Members with the terms of that name in TERMS, unless others are given."""
    plain = {"name": name, "members": 40, "age": 80, "contribution": 100, "mortality": "men"}
    return plain | (TERMS[name] if terms is None else terms) | more


def allowed_under(rule):
    return [cohort(name) for name in (OF_ACCOUNTS if rule == "overlay" else TERMS)]


def pool(cohorts, changes=None):
    """An endless pool, paid yearly, with values changed by dotted key."""
    scheme = {"scheme.assumed_interest": RATE, "scheme.max_age": 100}
    scheme |= {"scheme.price_death_benefit": True}
    table = {"cohorts": cohorts, "mortality": MORTALITY, "market": lognormal()}
    table |= {"strategies": [static(0.6)], "run.paths": 64}
    study = plain_study({})
    return with_settings(study, (table | scheme | (changes or {})).items())


def timing(payments, reviews):
    return {"scheme.payments_per_year": payments, "scheme.reviews_per_year": reviews}


def crashed(study, fall, period=0):
    """Let every fund earn the assumed interest, but lose `fall` besides in one period."""
    per_year = study.scheme.payments_per_year
    returns = np.full(study.years * per_year, np.log1p(study.interest) / per_year)
    returns[period] += np.log1p(-fall)
    level = {"cash_rate": study.interest, "drift": 0.07, "steps_per_year": per_year}
    market = Replayed(**level, variance=0.03, equity=returns.tolist(), cash=returns.tolist())
    return study.model_copy(update={"market": market})


def random_mix(seed, changes=None, bases=tuple(MORTALITY)):
    """Draw studies until one is allowed. Every intake is followed."""
    draw = random.Random(seed).choice
    while True:
        rule = draw(["group", "group", "common-adjustment", "common-adjustment", "overlay"])
        cohorts = []
        for number in range(draw([2, 3, 4])):
            terms, age = dict(draw(allowed_under(rule))), draw([74, 80, 82])
            if "spouse" in terms:
                terms |= spouse(draw([76, 81, 95]), draw(bases), share=draw([0, 0.5, 1]))
            if rule != "common-adjustment":
                terms["strategy"] = draw([None, None, None, GLIDE | {"clock": "own"}])
            terms |= {"name": f"Cohort {number}", "age": age, "members": draw([2, 6, 500])}
            terms |= {"mortality": draw(bases), "priced_on": draw([None, None, *bases])}
            cohorts.append(terms | {"joins_in_year": draw([0, 0, 2]) * (number > 0)})
        payments, reviews = draw([(1, 1), (2, 2), (2, 1), (4, 1), (4, 2)])
        settings = timing(payments, reviews) | {
            "scheme.sharing": rule,
            "scheme.max_age": draw([96, 98]),
            "scheme.deaths": draw(["random", "random", "expected"]),
            "scheme.valuation": draw(["projected", "current", "fixed"]),
            "scheme.fee_rate": draw([0, 0.01]),
            "scheme.price_death_benefit": draw([True, False]),
            "scheme.smoothing_years": draw([1, 1, 4]),
            "scheme.max_cut": draw([None, None, 0.03]),
            "run.seed": seed,
        }
        try:
            return pool(cohorts, settings | (changes or {}))
        except InvalidStudy:
            continue


def played(study, batch=0):
    """Run one of the engine's batches. Figures are by year from the outset, and path."""
    plan = plan_scenario("Base", study)
    object.__setattr__(plan, "has_totals", True)
    simulator = Simulator([plan])
    simulator.run(batch)
    case = simulator.cases[0][0]
    incomes = case.record.money[RECORDED.index("income")]
    return SimpleNamespace(
        totals=dict(zip(TOTALS, case.totals, strict=True)),
        incomes={e.intake: dict(enumerate(incomes[e.rows], e.year)) for e in plan.followed},
        members={
            e.intake: dict(enumerate(case.record.survivors[e.rows], e.year)) for e in plan.followed
        },
        states=None if case.futures is None else case.futures.states,
    )


def growths(study):
    """Return each intake's growth by period and path, from a plain pool in the same market."""
    found, by_intake = {}, []
    for index, year in study.intakes():
        own, first = study.cohorts[index], study.cohorts[0]
        strategy = own.strategy or study.strategies[0]
        age = own.age - year if strategy.clock == "own" else first.age - first.joins_in_year
        if (strategy, age) not in found:
            changes = {"cohorts.0.age": age, "run.years": study.years, "run.seed": study.run.seed}
            changes["scheme.payments_per_year"] = study.scheme.payments_per_year
            alone = (strategy.model_copy(update={"clock": "first-cohort"}),)
            plain = plain_study(changes).model_copy(
                update={"market": study.market, "strategies": alone}
            )
            found[strategy, age] = trace(plain).growth
        by_intake.append(found[strategy, age])
    return by_intake
