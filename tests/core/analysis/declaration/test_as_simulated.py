"""What was designed is what is declared: year after year on one path of a simulation."""

import math
from datetime import date, timedelta

import numpy as np
import pytest

from core.analysis.declaration import checks, members, request
from core.analysis.declaration.declaring import declare
from core.analysis.declaration.request import Request
from tests.mixed_pools import MORTALITY, cohort, growths, played, pool, spouse, timing
from tests.payrolls import payroll

OUTSET, PATH, YEARS = date(2027, 7, 1), 3, 8
SEXES = {"men": "male", "women": "female"}
LIMITS = {"scheme.smoothing_years": 4, "scheme.max_cut": 0.03, "scheme.dead_band": 0.01}
TRENDING = {"mortality.men": MORTALITY["table"], "run.start_year": 2027}


@pytest.fixture
def whole_years(monkeypatch):
    """With years of 365 days, ages are whole on every review, as they are in a simulation."""
    for module in (checks, members, request):
        monkeypatch.setattr(module, "DAYS_A_YEAR", 365)
    return lambda year: OUTSET + timedelta(round(365 * year))


def calendar(year):
    return OUTSET.replace(year=OUTSET.year + year)


def first_rows(study, run, day):
    rows = []
    for place, each in enumerate(study.cohorts):
        income, terms = run.incomes[place][0][PATH], study.terms(each)
        row = {"cohort": place, "born": day(-each.age), "sex": SEXES[each.mortality]}
        row |= {"income": income, "start": day(0), "size": 1, "account": each.contribution}
        if terms.spouse:
            row |= {"spouse_born": day(-terms.spouse.age), "share": terms.spouse.share}
        if terms.guarantee_years:
            row["guaranteed_to"] = day(terms.guarantee_years)
        if terms.money_back:
            row |= {"refund": each.contribution, "starting_income": income}
        if terms.own_interest is not None:
            row["interest"] = terms.own_interest
        rows += [row | {"id": f"{place}-{n}"} for n in range(each.members)]
    return rows


def declared_path(study, day, kill, carry=lambda row, _: row):
    """Return the path's own figures and the declarations. `kill` marks each year's deaths."""
    run, per_year = played(study), study.scheme.payments_per_year
    growth = growths(study)[0][:, PATH].reshape(-1, per_year).prod(axis=1)
    rows, funding, found = first_rows(study, run, day), 1.0, []
    bases = {sex: name for name, sex in SEXES.items()}
    for year in range(1, YEARS + 1):
        rows = kill(rows, run, year)
        assets = run.totals["assets"][year, PATH]
        asked = Request(
            study, bases, day(year - 1), day(year), assets, growth[year - 1] - 1, funding
        )
        made = declare(payroll(rows), asked)
        funding, new = made.funding_ratio, made.reviewed
        kept = (rows[n] | {"income": new.incomes[n], "account": new.accounts[n]} for n in made.paid)
        rows = [carry(row, year) for row in kept]
        found.append(made)
    return {key: each[1 : YEARS + 1, PATH] for key, each in run.totals.items()}, found


def as_drawn(day):
    def kill(rows, run, year):
        left = {place: each[year][PATH] for place, each in run.members.items()}
        for row in rows:
            left[row["cohort"]] -= 1
            row["died"] = day(year) - timedelta(100) if left[row["cohort"]] < 0 else None
        return rows

    return kill


SINGLES = [
    cohort("Men", {}),
    cohort("Women", {}, age=72, mortality="women", contribution=300, members=25),
    cohort("own interest", age=76),
]


@pytest.mark.parametrize("rule", ["group", "common-adjustment"])
@pytest.mark.parametrize(
    "terms",
    [
        {},
        LIMITS,
        TRENDING | {"scheme.valuation": "current"},
        TRENDING | {"scheme.death_benefit": 0.3},
    ],
)
def test_declarations_give_a_paths_adjustments_and_their_causes(rule, terms, whole_years):
    study = pool(SINGLES, {"scheme.sharing": rule, "scheme.deaths": "random"} | terms)
    path, made = declared_path(study, whole_years, as_drawn(whole_years))
    assert np.ptp(path["adjustment"]) > 0.03
    for key, figures in {
        "adjustment": [1 + each.adjustment for each in made],
        "funding_ratio": [each.funding_ratio for each in made],
        "adjustment_markets": [each.causes.markets for each in made],
        "adjustment_deaths": [each.causes.deaths for each in made],
        "adjustment_basis": [each.causes.basis for each in made],
    }.items():
        np.testing.assert_allclose(figures, path[key], rtol=1e-9, err_msg=key)
    for each in made:
        assert math.prod(each.causes) == pytest.approx(1 + each.adjustment, rel=1e-12)


@pytest.mark.parametrize("terms", [{}, LIMITS])
def test_on_the_real_calendar_and_paid_monthly_they_differ_only_by_leap_days(terms):
    changes = {"scheme.sharing": "common-adjustment", "scheme.deaths": "random"} | timing(12, 1)
    path, made = declared_path(pool(SINGLES, changes | terms), calendar, as_drawn(calendar))
    # An age is out by at most 0.75 of a day, and ä falls by under 8% a year.
    np.testing.assert_allclose(
        [1 + each.adjustment for each in made], path["adjustment"], rtol=3.3e-4
    )


def as_expected(study, day):
    """Split each row by who dies. A row stands for `size` memberships, and its sums are theirs."""

    def split(rows, column, born, sex, year):
        for row in rows:
            if born not in row or row.get(column):
                yield row
                continue
            name = next(name for name, each in SEXES.items() if each == row.get(sex, "female"))
            basis, age = study.mortality[name], (day(year - 1) - row[born]).days // 365
            lives = math.exp(-basis.experience * basis.hazards(age, 1, 1)[0])
            for share, death in ((lives, None), (1 - lives, day(year) - timedelta(100))):
                sums = {k: row[k] * share for k in SUMS if k in row}
                yield row | sums | {column: death, "id": row["id"] + "ad"[bool(death)]}

    def kill(rows, _, year):
        for row in (each for each in rows if "refund" in each):
            pace = row[
                "income" if study.cohorts[row["cohort"]].money_back == "full" else "starting_income"
            ]
            row["refund"] = max(row["refund"] - pace, 0)
        rows = split(
            split(rows, "died", "born", "sex", year),
            "spouse_died",
            "spouse_born",
            "spouse_sex",
            year,
        )
        return list(rows)

    def carry(row, year):
        is_guaranteed = row.get("guaranteed_to", OUTSET) > day(year)
        if not row.get("died") or is_guaranteed:
            return row
        own = {key: row[key] * row["share"] for key in ("income",)}
        gone = ("died", "spouse_born", "share", "spouse_died")
        return (
            {k: v for k, v in row.items() if k not in gone}
            | own
            | {"born": row["spouse_born"], "sex": "female"}
        )

    return kill, carry


SUMS = ("income", "refund", "starting_income", "account")
OPTIONS = {
    "a spouse": spouse(),
    "a guarantee and a spouse": spouse(84) | {"guarantee_years": 4},
    "a full refund": {"money_back": "full"},
    "a schedule": {"money_back": "scheduled", "assumed_interest": 0.07},
    "a full refund that drifts": {"money_back": "full", "assumed_interest": 0.07},
}


@pytest.mark.parametrize("rule", ["group", "common-adjustment"])
@pytest.mark.parametrize("option", OPTIONS)
def test_members_with_options_get_what_the_simulation_gives_them(rule, option, whole_years):
    cohorts = [cohort("Plain", {}, members=1), cohort(option, OPTIONS[option], members=1, age=76)]
    changes = {"scheme.sharing": rule, "mortality.men.experience": 1.3}
    study = pool(cohorts, changes | {"mortality.women.experience": 0.8})
    path, made = declared_path(study, whole_years, *as_expected(study, whole_years))
    np.testing.assert_allclose(
        [each.reserve for each in made], path["refund_reserve"], rtol=1e-9, atol=1e-9
    )
    np.testing.assert_allclose(
        [1 + each.adjustment for each in made], path["adjustment"], rtol=1e-9
    )
    for each in made:
        assert each.value + each.reserve == pytest.approx(each.request.assets, rel=1e-12)
