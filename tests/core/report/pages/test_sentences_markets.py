"""What is said of a market, a history and its replay is written only where it is true."""

import math
import re
from datetime import date

import numpy as np
import pytest

from core.analysis.markets.estimation import fit_heston, market_from_history, premium_warning
from core.errors import InputError
from core.report.pages.inputs.history import history_exhibit, replay_or_reason
from core.study.bootstrap import bootstrap_returns, bootstrap_warnings
from core.study.parts.history import History
from core.study.parts.market import Heston
from core.study.parts.scheme import FREQUENCIES
from tests.core.report.pages.sentence_rows import Sentence, all_text, each_of
from tests.histories import heston, monthly, weekly
from tests.reference.plain_study import plain_study
from tests.studies import lognormal, static

ZIGZAG = [0.05, -0.04]
"""Monthly log returns: a mean of 6% a year, and a volatility of 15.6%."""
YEARS_10, YEARS_31 = monthly(ZIGZAG * 60), monthly(ZIGZAG * 186)
WITH_CASH = monthly(ZIGZAG * 60, cash_log_returns=[0.004] * 120)
LEFT_OUT = YEARS_10 | {"dividends": "excluded"}


def daily(years, seed, **market):
    series = heston(years, seed, **market)
    days, returns = np.diff(series.dates).tolist(), series.equity.tolist()
    return weekly(1) | {"frequency": "daily", "days": days, "log_returns": returns}


def of_history(table):
    return all_text(history_exhibit(History(**table)))


def years(table):
    return sum(table["days"]) / 365.25


def compounds_at(table, key="log_returns"):
    force = sum(table.get(key, [0])) / years(table) + table.get("added_yield", 0)
    return f"{math.expm1(force):.2%}"


def quarterly_volatility(table):
    return np.reshape(table["log_returns"], (-1, 3)).sum(axis=1).std() * 2


def squares_go_together(table):
    squares = np.square(table["log_returns"])
    return np.corrcoef(squares[1:], squares[:-1])[0, 1] > 3 / math.sqrt(len(squares))


def loose(table):
    fit = fit_heston(History(**table).series())
    return {key for key in ("kappa", "sigma") if fit[key].error / fit[key].value > 0.5}


CLUSTERED, EVEN = daily(40, 3), daily(12, 3, sigma=0)
HALVING = monthly([*ZIGZAG * 20, math.log(0.5)], dividends="excluded", added_yield=0.2)
HISTORIES = [
    Sentence(words, of_history, *rest)
    for words, *rest in [
        (
            "120 monthly returns from 1980-01-01 to 1990-01-01, compounding at 6.18% a year",
            *(lambda t: compounds_at(t) == "6.18%", YEARS_10, LEFT_OUT | {"added_yield": 0.03}),
            "9.42% a year, with 3.00% added to equity for dividends",
        ),
        (
            "and cash at 4.92%",
            *(lambda t: compounds_at(t, "cash_log_returns") == "4.92%", WITH_CASH, YEARS_10),
        ),
        ("10.0 years say little about the drift", lambda t: years(t) < 30, YEARS_10, YEARS_31),
        (
            "as a yearly rate, is 9.0% from quarterly",
            *(lambda t: round(quarterly_volatility(t), 3) == 0.09, YEARS_31, monthly([0.01] * 372)),
        ),
        (
            "leaves out dividends, so its replay and any drift taken from it are too low",
            *(lambda t: not t.get("added_yield"), LEFT_OUT, LEFT_OUT | {"added_yield": 0.03}),
        ),
        (
            "may leave out dividends. If so,",
            *(lambda t: t["dividends"] == "unknown", YEARS_10 | {"dividends": "unknown"}, YEARS_10),
        ),
        ("prices are averages", lambda t: "averaged" in t, YEARS_10 | {"averaged": True}, YEARS_10),
        (
            "The index moves -50% in the period to 1983-06-01",
            *(lambda t: t["log_returns"][40] == math.log(0.5), HALVING, YEARS_10),
        ),
        ("needs 10 years or more", lambda t: years(t) < 10, HALVING, CLUSTERED),
        ("do not clearly cluster", lambda t: not squares_go_together(t), EVEN, CLUSTERED),
        ("Any crashes weigh heavily on κ", squares_go_together, CLUSTERED, EVEN),
        ("Heston's κ only loosely", lambda t: loose(t) == {"kappa"}, daily(11, 11), CLUSTERED),
    ]
]


def studied(changes):
    settings = {"history": YEARS_10, "market": lognormal(steps=12), "strategies": [static(1)]}
    return plain_study(settings | changes)


def of_replay(changes):
    return all_text(replay_or_reason(studied(changes)))


def outcome(changes):
    table = replay_or_reason(studied(changes)).tables[0]
    return dict(zip((each.title for each in table.columns), table.rows[0], strict=True))


def income_follows_the_index(changes):
    """With no interest assumed, it does so exactly if deaths are as priced and there is no fee."""
    row = outcome(changes)
    return row["Last income"] / row["First income"] == pytest.approx(math.exp(0.6), rel=1e-4)


def birthday(changes, age):
    cohort = studied(changes).cohorts[0]
    return date(1980 + cohort.joins_in_year + age - cohort.age, 1, 1)


YOUNG = {"name": "Young", "members": 10, "age": 50, "contribution": 100, "mortality": "basis"}
OLD = YOUNG | {"name": "Members", "age": 96}
OLD_FIRST = {"cohorts": [OLD, YOUNG], "scheme.max_age": 100, "run.years": 10}
GLIDE = {"name": "Glide", "kind": "glide-path", "points": [[50, 1], [100, 0]]}
REPLAYS = [
    Sentence(words, of_replay, *rest)
    for words, *rest in [
        (
            '"Members" have their own investments',
            *(lambda c: not income_follows_the_index(c), {"cohorts.0.strategy": static(0)}, {}),
        ),
        (
            'The funds charted are those of "Members"',
            lambda c: "clock" in c["strategies"][0],
            *(OLD_FIRST | {"strategies": [each]} for each in (GLIDE | {"clock": "own"}, GLIDE)),
        ),
        (
            "Cash earns what it did then",
            *(lambda c: "history" in c, {"history": WITH_CASH}, {}, "a level 2.00% a year"),
        ),
        (
            "Members die as the study's bases expect",
            *(income_follows_the_index, {}, {"mortality.basis.experience": 0.8}),
            "actual / expected share",
        ),
        (
            "and before the fee",
            lambda c: (
                outcome(c)["Return a year"] == pytest.approx(math.expm1(0.06), rel=1e-4)
                and not income_follows_the_index(c)
            ),
            *({"scheme.fee_rate": 0.01}, {}),
        ),
        (
            'The replay ends before "Members" are first paid, at 76',
            lambda c: birthday(c, c["cohorts.0.first_payment_age"]).year > 1990,
            *({"cohorts.0.first_payment_age": 76}, {"cohorts.0.first_payment_age": 75}),
            "First income | Lowest income | Last income",
        ),
        (
            'for a member of "Members", on birthdays from age 70 to 75',
            *(lambda c: 70 in c.values(), {"cohorts.0.first_payment_age": 70}, {}, "age 65 to 75"),
        ),
        (
            'to 1990-01-01, in 12 market steps a year. "Members" are followed from age 96 on '
            "1980-01-01 to 100 on 1984-01-01",
            lambda c: birthday(c, 100) == date(1984, 1, 1),
            *(OLD_FIRST, OLD_FIRST | {"cohorts": [OLD | {"joins_in_year": 2}, YOUNG]}),
            "from age 96 on 1982-01-01 to 100 on 1986-01-01",
        ),
        (
            "the study takes 52 market steps a year, and a monthly history cannot be split",
            *(lambda c: c.get("market.steps_per_year", 12) > 12, {"market.steps_per_year": 52}, {}),
        ),
    ]
]


def bootstrap(drift=0.072, volatility=0.156, **more):
    return {"market": lognormal(volatility, 12, drift=drift) | {"model": "bootstrap"} | more}


def of_bootstrap(changes):
    try:
        return "\n".join(bootstrap_warnings(studied(changes)))
    except InputError as error:
        return str(error)


def moved(changes):
    """How far the returns that are drawn lie from the history's, in drift and in volatility."""
    drawn, own = bootstrap_returns(studied(changes)), np.array(ZIGZAG)
    drift = 12 * math.log(np.exp(drawn).mean() / np.exp(own).mean())
    return round(drift, 2), round(math.sqrt(12) * (drawn.std() - own.std()), 2)


BOOTSTRAPS = [
    Sentence(words, of_bootstrap, *rest)
    for words, *rest in [
        (
            "drift from 7.2% to 5.0% a year.",
            *(lambda c: moved(c) == (-0.02, 0), bootstrap(drift=0.05), bootstrap()),
        ),
        (
            "volatility from 15.6%",
            *(lambda c: moved(c)[1], bootstrap(volatility=0.2), bootstrap(drift=0.05)),
        ),
        (
            "draws on only 10.0 years",
            lambda c: years(c.get("history", YEARS_10)) < 30,
            *(bootstrap(), bootstrap() | {"history": YEARS_31}),
        ),
        (
            "10.0 years of history hold fewer than 5 blocks",
            lambda c: years(YEARS_10) / c["market"]["block_years"] < 5,
            *(bootstrap(block_years=2.1), bootstrap(block_years=1.9)),
        ),
        (
            "returns never vary",
            lambda c: len(set(c.get("history", YEARS_10)["log_returns"])) == 1,
            *(bootstrap() | {"history": monthly([0.01] * 120)}, bootstrap()),
        ),
        (
            "the study has no market history",
            *(lambda c: "history" in c, bootstrap() | {"history": None}, bootstrap()),
        ),
    ]
]

USUAL = {"cash_rate": 0, "drift": 0.07, "kappa": 2, "theta": 0.04, "sigma": 0.2, "rho": 0}


def of_heston(changes):
    return "\n".join(Heston(**{"steps_per_year": 12} | USUAL | changes).warnings(1))


def reaches_zero(changes):
    """The variance's long-run law is a gamma, whose density is infinite at 0 below a shape of 1."""
    market = USUAL | changes
    return 2 * market["kappa"] * market["theta"] / market["sigma"] ** 2 < 1


def swings_wider(changes):
    """Set monthly Euler steps beside the exact long-run variance of the variance."""
    kappa, theta, sigma = ((USUAL | changes)[key] for key in ("kappa", "theta", "sigma"))
    stepped = sigma**2 * theta / 12 / (1 - (1 - kappa / 12) ** 2)
    return stepped > 4 / 3 * sigma**2 * theta / (2 * kappa)


def of_premium(changes):
    return premium_warning(studied({"history": WITH_CASH, "market.drift": 0.072} | changes))


def of_estimating(table):
    try:
        return str(market_from_history(studied({"history": table}), "heston"))
    except InputError as error:
        return str(error)


RISING_CASH = {"market.short_rate": {"speed": 0.2, "mean": 0.05, "volatility": 0.05}}
ONE_ROUGH_HALF = np.random.default_rng(1).standard_normal(10_000) * np.repeat([0.002, 0.02], 5000)
MARKETS = [
    Sentence(
        "The variance can reach zero", of_heston, reaches_zero, {"sigma": 0.41}, {"sigma": 0.39}
    ),
    Sentence("0.16 is below σ² = 0.160001", of_heston, reaches_zero, {"sigma": 0.400001}, {}),
    Sentence("only 12 market steps a year", of_heston, swings_wider, {"kappa": 7}, {"kappa": 5}),
    Sentence("swings more widely", of_heston, swings_wider, {"kappa": 7}, {"kappa": 7, "theta": 0}),
    Sentence(
        "is 7.2% in the study, but was 2.4% in the history, when cash earned 4.9% a year",
        of_premium,
        lambda c: abs(math.log1p(c["market.cash_rate"]) - 12 * 0.004) > 0.005,
        *({"market.cash_rate": 0}, {"market.cash_rate": 0.049}),
    ),
    Sentence("at the study's outset", of_premium, bool, RISING_CASH, {}, "in the study"),
    Sentence(
        "No credible Heston parameters match this history. Try more years, or daily returns",
        of_estimating,
        lambda t: t["frequency"] != "daily",
        weekly(1) | {"days": [7] * 10_000, "log_returns": ONE_ROUGH_HALF.tolist()},
        CLUSTERED | {"days": CLUSTERED["days"][:10_000], "log_returns": ONE_ROUGH_HALF.tolist()},
        "Try more years.",
    ),
]


@each_of(HISTORIES + REPLAYS + BOOTSTRAPS + MARKETS)
def test_a_sentence_is_written_only_where_it_is_true(sentence):
    sentence.check()


def test_the_replays_mean_equity_counts_every_year_alike():
    changes = {"strategies": [static(1, cash_from_age=68)]}
    assert outcome(changes)["Mean equity over time"] == pytest.approx(3 / 10)


@pytest.mark.parametrize("payments", FREQUENCIES)
def test_the_steps_advised_for_a_daily_history_are_accepted(payments):
    history = History(**EVEN)
    advised = int(re.search(r"to (\d+) a year or fewer", history.step_fault(366))[1])
    market = Heston(steps_per_year=advised, **USUAL)
    assert history.step_fault(payments * market.steps_per_period(payments)) is None


def test_averaging_takes_about_a_fifth_off_volatility_and_makes_returns_trend():
    prices = np.random.default_rng(1).standard_normal(21 * 20_000).cumsum().reshape(-1, 21)
    averaged, closing = np.diff(prices.mean(axis=1)), np.diff(prices[:, -1])
    assert 1 - averaged.std() / closing.std() == pytest.approx(0.2, abs=0.025)
    assert np.corrcoef(averaged[1:], averaged[:-1])[0, 1] > 0.2
    assert "by about a fifth" in of_history(YEARS_10 | {"averaged": True})
