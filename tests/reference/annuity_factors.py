"""Annuity factors, read off a study's first income, against published tables."""

import csv
import math

from core.analysis.simulation import simulate
from tests.reference.comparison import Difference, Row, Section, Table, as_printed, within
from tests.reference.plain_study import CONTRIBUTION, plain_study
from tests.reference.reading import mean_at

STANDARD_ULTIMATE = {20: "19.9664", 60: "14.9041", 65: "13.5498", 67: "12.9542", 100: "2.7156"}
STANDARD_QUARTERLY = {20: "19.588", 80: "8.167"}
ILLUSTRATIVE = {20: "16.5133", 30: "15.8561", 35: "15.3926", 40: "14.8166"}
JOINT_LIFE = {(60, 70): "7.5563", (61, 71): "7.28853", (40, 40): "13.60357"}
LAST_SURVIVOR = {(50, 60): "14.2178"}
SOCIAL_SECURITY = "forms/ssa_PerLifeTables_M_Hist_TR2020.csv"

WITHIN_THE_YEAR = Difference(
    "Monthly factors from a life table",
    "The published factor is the yearly one less 11/24, which is Woolhouse's formula to two terms. "
    "Lifepool sums every instalment, and comes out lower for two reasons. The formula leaves out "
    "a term of about (force of mortality + force of interest) / 12. And Lifepool holds a table's "
    "force level within each year of age, which puts deaths a little earlier than a rising force "
    "would. The gap grows with age.",
)


def _makeham(a, b, c):
    return {"model": "gompertz-makeham", "a": a, "b1": math.log(b), "b2": math.log(c)}


def _factor(basis, interest, age, payments=1, last_age=130, spouse_age=None):
    scheme = {"assumed_interest": interest, "payments_per_year": payments, "max_age": last_age}
    changes = {"cohorts.0.age": age, "scheme": scheme, "run.years": 1}
    if spouse_age is not None:
        changes["cohorts.0.spouse"] = {"age": spouse_age, "mortality": "basis"}
    study = plain_study(changes, basis)
    return CONTRIBUTION / mean_at(simulate(study).cases[0], "income", age).value


def standard_ultimate(_):
    basis = _makeham(0.00022, 2.7e-6, 1.124)
    for name, payments, table in (
        ("Yearly", 1, STANDARD_ULTIMATE),
        ("Quarterly", 4, STANDARD_QUARTERLY),
    ):
        for age, figure in table.items():
            ours = _factor(basis, 0.05, age, payments)
            yield Row(f"{name}, at {age}", ours, published=as_printed(figure))


def illustrative(_):
    basis = _makeham(0.0007, 0.00005, 10**0.04)
    for age, figure in ILLUSTRATIVE.items():
        yield Row(f"Yearly, at {age}", _factor(basis, 0.06, age), published=as_printed(figure))


def two_lives(_):
    basis = _makeham(0.0007, 0.00005, 10**0.04)
    for (age, other), figure in (JOINT_LIFE | LAST_SURVIVOR).items():
        name, ours = "Last survivor", _factor(basis, 0.06, age, spouse_age=other)
        if (age, other) in JOINT_LIFE:
            name = "Joint life"
            ours = _factor(basis, 0.06, age) + _factor(basis, 0.06, other) - ours
        yield Row(f"{name}, at {age} and {other}", ours, published=as_printed(figure))


def social_security(trial):
    lines = (trial.data / SOCIAL_SECURITY).read_text(encoding="utf-8").splitlines()[4:]
    table = [row for row in csv.DictReader(lines) if row["Year"] == "2017"]
    basis = {"model": "life-table", "first_age": 0, "qx": [float(row["q(x)"]) for row in table]}
    for age in (0, 30, 65, 80, 90, 100):
        ours = _factor(basis, 0.023, age, last_age=119)
        yield Row(f"Yearly, at {age}", ours, published=within(table[age]["a(x)"], "0.0001"))
    for age in (65, 90):
        monthly = within(f"{float(table[age]['12a(x)']) / 12:.3f}", "0.001")
        ours = _factor(basis, 0.023, age, 12, last_age=119)
        yield Row(f"Monthly, at {age}", ours, published=monthly.unless(WITHIN_THE_YEAR))


SECTION = Section(
    "Annuity factors",
    "The value of 1 a year for life, paid in advance. Ours is the contribution over the first "
    "income of a study.",
    (
        Table(
            "Standard Ultimate Life Table at 5%",
            standard_ultimate,
            "The Society of Actuaries' table: Makeham's law with A = 0.00022, B = 0.0000027 and "
            "c = 1.124. Yearly values are as the `actuarialmath` guide and exam study notes give "
            "them. Quarterly ones are Dickson, Hardy and Waters's Table 5.1, as the tests of "
            "LifeContingencies.jl quote it.",
        ),
        Table(
            "Illustrative Life Table at 6%",
            illustrative,
            "The Society's earlier table: Makeham's law with A = 0.0007, B = 0.00005 and "
            "c = 10^0.04.",
        ),
        Table(
            "Two lives on the Illustrative Life Table at 6%",
            two_lives,
            "The last-survivor factor is that of a couple whose spouse draws the whole income. "
            "The joint-life factor is the two single ones less that. Published values are as the "
            "tests of the R package lifecontingencies quote them.",
        ),
        Table(
            "US Social Security period table at 2.3%",
            social_security,
            "Males in 2017, from the 2020 Trustees Report. The study takes the table's own q(x). "
            "Those are rounded, so a factor may miss by one in its last place.",
            files=(SOCIAL_SECURITY,),
        ),
    ),
)
