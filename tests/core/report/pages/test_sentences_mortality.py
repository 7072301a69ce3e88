"""What is said of a basis and of a fit is written where it is true, and only there."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from core.data.observations import Observations
from core.mortality.fitting.calibration import FitRequest, calibrate
from core.mortality.fitting.warnings import fit_warnings
from core.report.pages.inputs import basis as basis_exhibits
from core.report.pages.inputs import fit as fit_exhibits
from tests.core.report.pages.sentence_rows import Sentence, all_text, each_of
from tests.reference.plain_study import plain_study

LAW = {"model": "gompertz-makeham", "a": 0.001, "b1": -10, "b2": 0.1}
TABLE = {"model": "life-table", "first_age": 60, "qx": [0.1] * 70}
STILL = {"model": "cbd", "mean_age": 75, "k": [-3, 0.1], "drift": [0, 0]}
STILL["covariance"] = [[0, 0], [0, 0]]
WANDERING = STILL | {"covariance": [[0.001, 0], [0, 0]]}
IMPROVING = STILL | {"drift": [-0.02, 0], "year": 2005}
LEE_CARTER = {"model": "lee-carter", "first_age": 60, "ax": [-3] * 70, "bx": [0.1] * 70}
LEE_CARTER |= {"k": 0, "drift": -1, "volatility": 0}


def of_basis(table):
    basis = plain_study({"scheme.max_age": 100}, table).mortality["basis"]
    return all_text(
        basis_exhibits.basis_exhibit("basis", basis, 0.03), basis_exhibits.parameters_exhibit(basis)
    )


def drifts(table):
    return np.any(table.get("drift", 0))


def wanders(table):
    return np.any(table.get("covariance", 0))


def level_expectancy(table):
    force = -np.log1p(-table["qx"][0])
    return -np.expm1(-force * (60 + len(table["qx"]) - 65)) / force


def fitted_to(**record):
    return LAW | {"fit": record}


BASES = [
    Sentence(words, of_basis, *rest)
    for words, *rest in [
        ("mortality never improves", lambda t: not drifts(t), STILL, IMPROVING),
        ("as likely to rise as to fall", wanders, WANDERING, STILL, "never improves"),
        (
            "the mortality of those born in 1930",
            lambda t: t.get("fit") == {"cohort": 1930},
            *(fitted_to(cohort=1930), LAW, "never improves"),
        ),
        ("moves from year to year", drifts, IMPROVING, STILL, "varies by age or year"),
        ("varies by age or year", lambda t: not wanders(t), STILL, WANDERING),
        ("A cohort's figures follow the trend", drifts, IMPROVING, STILL),
        ("Survival from age 50, with no improvement", drifts, IMPROVING, STILL),
        *(
            (words, lambda t: t["year"] == 2005, IMPROVING, IMPROVING | {"year": 2015})
            for words in ("those aged 65 in 2005", "death rates in 2005", "factors in 2005")
        ),
        ("Members die at 80% of them", lambda t: "experience" in t, LAW | {"experience": 0.8}, LAW),
        (
            "leave out the basis's noise",
            lambda t: "noise" in t,
            *(LEE_CARTER | {"noise": [0.05] * 70}, LEE_CARTER),
        ),
        (
            "at 3.00%, counted up to age 100",
            lambda t: t["first_age"] + len(t["qx"]) == 100,
            *(TABLE | {"qx": [0.1] * 40}, TABLE, "up to age 130"),
        ),
        (
            "65 | 9.48",
            lambda t: 9.48 <= level_expectancy(t) < 9.49,
            TABLE,
            TABLE | {"qx": [0.2] * 70},
        ),
        (
            "Kannisto, from 90",
            lambda t: "closed_from" in t["fit"],
            *(fitted_to(ages=[60, 89], closed_from=90), fitted_to(ages=[60, 89]), "Extrapolated"),
        ),
    ]
]


class Case(NamedTuple):
    """Deaths that follow a known law exactly, but for the stated flaws, and how they are fitted."""

    request: FitRequest = FitRequest(ages=(60, 94), years=(2000, 2009))
    trend: float = -0.02
    width: int = 1
    factor: float = 1.0
    """On the deaths at age 70: in every year, or only in `year`."""
    year: int | None = None
    exposed: bool = True
    kind: str = "period"

    def asking(self, **changes):
        return self._replace(request=replace(self.request, **changes))


def observed(case):
    ages = np.arange(60, 95, case.width)
    years = np.arange(1990, 2024) if case.kind == "period" else np.arange(1900, 1931)
    rates = 0.001 + np.exp(-10 + 0.09 * (ages[:, None] + case.width / 2))
    rates = rates * np.exp(case.trend * (years - years[0]))
    rates[ages == 70, years == case.year if case.year else slice(None)] *= case.factor
    exposure = np.where(np.isnan(rates), np.nan, 1e5)
    counts = (rates * exposure, exposure) if case.exposed else (None, None)
    widths = np.full(len(ages), case.width)
    return Observations("Here", "male", case.kind, ages, years, *counts, rates, age_widths=widths)


@cache
def fitted(case):
    return calibrate(observed(case), case.request)


def warnings(case):
    return "\n".join(fitted(case).warnings)


def maps(case):
    fit = fitted(case)
    return all_text(fit_exhibits.data_exhibit(fit), fit_exhibits.residuals_exhibit(fit))


def models(case):
    return all_text(fit_exhibits.comparison_exhibit(observed(case), fitted(case)))


def back_test(case):
    return all_text(fit_exhibits.back_test_exhibit(observed(case), fitted(case), 3))


def settling(converged):
    fit = fitted(PLAIN)
    return " ".join(
        fit_warnings(fit.request, fit.cells, replace(fit.estimate, converged=converged))
    )


def missing(case):
    return np.isnan(observed(case).rates).sum()


def deathless(case):
    return np.sum(observed(case).rates == 0)


def years_used(case):
    request = case.request
    if request.cohort is None:
        return set(range(request.years[0], request.years[1] + 1)) - request.left_out
    return set(range(request.cohort + request.ages[0], request.cohort + request.ages[1] + 2))


def bump_at_70(case):
    """The rate at 70 over the geometric mean of those on either side."""
    before, at, after = observed(case).rates[10 // case.width - 1 :][:3].sum(axis=1)
    return at / np.sqrt(before * after)


def rises(case):
    rates = observed(case).rates
    return (rates[:, -1] > rates[:, 0]).all()


def has_rates_above(case):
    return case.request.ages[1] + 1 in fitted(case).basis.covered_ages()


PLAIN = Case()
GAP, NO_DEATHS = Case(factor=np.nan, year=2003), Case(factor=0, year=2003)
TRENDED = PLAIN.asking(model="cbd")
BORN_1931 = PLAIN.asking(years=None, cohort=1931, ages=(60, 85))
GROUPED_BIRTHS = Case(width=5, kind="cohort").asking(years=None, cohort=1928)
SHORT_TABLE = PLAIN.asking(model="life-table", ages=(60, 62))
FITS = [
    Sentence(
        "1 of 350 cells have no data or no exposure and were left out (ages 70; years 2003)",
        *(warnings, missing, GAP, PLAIN),
    ),
    Sentence(
        "have no data or no exposure",
        warnings,
        missing,
        BORN_1931._replace(factor=np.nan),
        BORN_1931.asking(left_out=frozenset({2001})),
    ),
    Sentence(
        "(ages 70-74; years 2003)", warnings, lambda c: c.width == 5, GAP._replace(width=5), GAP
    ),
    Sentence("1 of 350 cells have no deaths. They count", warnings, deathless, NO_DEATHS, PLAIN),
    Sentence(
        "too few or too many for this method, and were left out (ages 70",
        warnings,
        deathless,
        *(each.asking(model="lee-carter", method="svd") for each in (Case(factor=0), PLAIN)),
    ),
    Sentence(
        "The fit ends at age 84",
        *(warnings, lambda c: c.request.ages[1] < 85),
        *(PLAIN.asking(ages=(60, 84)), PLAIN.asking(ages=(60, 85))),
    ),
    Sentence(
        "is extrapolated",
        *(warnings, has_rates_above, PLAIN.asking(ages=(60, 84)), SHORT_TABLE, "not in the basis"),
    ),
    *(
        Sentence(
            f"includes {words}, when COVID-19", warnings, lambda c: 2020 in years_used(c), *two
        )
        for words, *two in [
            (
                "2020",
                PLAIN.asking(years=(2015, 2020)),
                PLAIN.asking(years=(2015, 2020), left_out=frozenset({2020})),
            ),
            ("2020-2021", BORN_1931.asking(ages=(60, 89)), BORN_1931),
            ("2020-2022", GROUPED_BIRTHS, GROUPED_BIRTHS.asking(cohort=1924)),
        ]
    ),
    Sentence(
        "rest on only 8 moves",
        warnings,
        lambda c: len(years_used(c)) - 1 == 8,
        *(TRENDED.asking(left_out=frozenset({2004})), TRENDED.asking(years=(1990, 2009))),
    ),
    Sentence(
        "rising, not improving, for ever at ages 60-94",
        *(warnings, rises, TRENDED._replace(trend=0.01), TRENDED),
    ),
    Sentence("did not converge", settling, lambda converged: not converged, False, True),
    *(
        Sentence(
            f"years together, is more than 25% from the fitted curve at ages {ages}.",
            *(warnings, lambda c: bump_at_70(c) > 1.25),
            *(Case(factor=1.6, width=width), Case(factor=1.2, width=width)),
        )
        for ages, width in (("70", 1), ("70-74", 5))
    ),
    Sentence(
        "Of 350 cells, 349 show a rate. Blank cells: 1 missing or left out, 0 without deaths",
        *(maps, missing, GAP, NO_DEATHS, "0 missing or left out, 1 without deaths"),
    ),
    Sentence("Diagonal stripes", maps, lambda c: c.request.cohort is None, PLAIN, BORN_1931),
    Sentence("It has no trend", maps, lambda c: c.request.model != "cbd", PLAIN, TRENDED),
    *(
        Sentence(words, writer, lambda c: c.exposed, PLAIN, Case(exposed=False), opposite)
        for words, writer, opposite in [
            ("Deviance residuals", maps, "Log of observed over fitted"),
            ("All on the Poisson likelihood", models, "there is no likelihood to compare"),
        ]
    ),
    Sentence(
        "Fitted to 2000-2006, tested on 2007-2009",
        back_test,
        lambda c: years_used(c) == set(range(2000, 2010)),
        *(TRENDED, TRENDED.asking(left_out=frozenset({2000, 2008}))),
        "Fitted to 2001-2006, tested on 2007, 2009",
    ),
    Sentence(
        "holds out the last 3 calendar years, and needs more",
        *(back_test, lambda c: len(years_used(c)) <= 3, PLAIN.asking(years=(2000, 2002)), PLAIN),
    ),
]


@each_of(BASES + FITS)
def test_a_sentence_is_written_only_where_it_is_true(sentence):
    sentence.check()
