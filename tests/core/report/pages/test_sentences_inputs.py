"""What is said of members, assumptions, ratios and two groups is written only where it is true."""

from datetime import date
from fractions import Fraction
from itertools import product
from math import comb
from types import SimpleNamespace

import numpy as np

from core.analysis.results.presentation import presented
from core.analysis.simulation import simulate
from core.data.grids.grid import Row
from core.data.members.reading import MemberList, Rejection
from core.data.members.table import MemberTable
from core.report.pages.inputs.assumptions import (
    assumption_tables,
    differences_text,
    parameter_table,
    spec_table,
)
from core.report.pages.inputs.member_list import file_table, proposal_exhibit, rejected_table
from core.report.pages.inputs.two_groups import two_group_exhibit
from core.report.pages.run.ratios import ratio_exhibit
from core.report.pages.run.series import view_of
from core.study.member_lists.grouping import Choices
from core.study.member_lists.proposal import propose
from core.study.parts.analyses import Search
from core.study.parts.member_import import Bands
from core.study.parts.report import Report
from core.study.parts.two_groups import TwoGroups
from tests.core.report.pages.sentence_rows import Sentence, all_text, each_of, table_text
from tests.reference.plain_study import plain_study
from tests.studies import CASH, static


def of_groups(pair):
    keys = [f"{key}_{group}" for group in "ab" for key in ("members", "survival", "contribution")]
    return all_text(two_group_exhibit(TwoGroups(**dict(zip(keys, pair[0] + pair[1], strict=True)))))


def second_payments(own, other):
    """Sum over every outcome, exactly: what a member of `own` expects, and expects if alive."""
    (n, p, paid), (m, r, other_paid) = ((a, *map(Fraction, map(str, b))) for a, *b in (own, other))
    w, v, alive, estate = paid / (1 + p), other_paid / (1 + r), 0, 0
    for i, j in product(range(n), range(m + 1)):
        chance = comb(n - 1, i) * p**i * (1 - p) ** (n - 1 - i)
        chance *= comb(m, j) * r**j * (1 - r) ** (m - j)
        alive += chance * (n * p * w + m * r * v) * w / ((i + 1) * w + j * v)
        estate += chance * p * w * (i + j == 0)
    return p * alive + (1 - p) * estate, alive


def gain(own, other):
    p, paid = (Fraction(str(each)) for each in own[1:])
    return (second_payments(own, other)[0] + paid / (1 + p)) / paid - 1


def gain_if_alive(own, other):
    equals = (other[0], *own[1:])
    return (second_payments(own, other)[1] - second_payments(own, equals)[1]) / own[2]


POOR, RICH, FRAIL = (10, 0.9, 1), (1, 0.9, 10), (10, 0.05, 1)
BALANCED = (1, 0.8, 3.6), (1, 0.2, 1.2)
GROUPS = [
    Sentence(words, of_groups, *rest)
    for words, *rest in [
        (
            "Group B subsidises group A: on average it gives up 0.238 of the 10 that it pays in",
            lambda g: round(float(10 * gain(*g[::-1])), 3) == -0.238,
            *((POOR, RICH), (RICH, POOR), "Group A subsidises group B"),
        ),
        ("Neither group subsidises", lambda g: gain(*g) == 0, (POOR, POOR), (POOR, RICH)),
        ("each member expects the contribution", lambda g: gain(*g) == 0, BALANCED, (POOR, FRAIL)),
        (
            "B: expected gain | −2.38%",
            *(lambda g: round(float(gain(*g[::-1])), 4) == -0.0238, (POOR, RICH), (RICH, POOR)),
        ),
        (
            "B: given survival | −2.64%",
            lambda g: round(float(gain_if_alive(*g[::-1])), 4) == -0.0264,
            *((POOR, RICH), (RICH, POOR)),
        ),
        (
            "Group B's two gains differ in sign",
            *(lambda g: gain(*g[::-1]) * gain_if_alive(*g[::-1]) < 0, (POOR, FRAIL), (POOR, RICH)),
        ),
    ]
]


def listing(ages=(70, 70), balances=(100, 100), rejected=(), dated=None, add=False, **settings):
    return SimpleNamespace(**locals())


def of_members(given):
    count = len(given.ages)
    members = MemberList(
        *("list", np.arange(count), np.array(given.ages, float), np.ones(count, int)),
        *(np.array(given.balances, float), np.zeros(count)),
        *([Rejection(9, "No age.", each) for each in given.rejected], [], [], given.dated),
    )
    choices = Choices({"male": "basis"}, bands=Bands(age_band=5, balance_bands=1))
    proposal = propose(members, plain_study(given.settings), choices, given.add)
    return all_text(proposal_exhibit(proposal)) + table_text(rejected_table(members))


def of_file(rows):
    return file_table(MemberTable(None, ["Age"], [Row(n, ["70"]) for n in range(rows)], [])).note


def effective_size(given):
    return sum(given.balances) ** 2 / sum(each**2 for each in given.balances)


def held(given):
    return sum(each for each in given.rejected if each > 0)


POUNDS = {"report.currency": "£"}
MEMBERS = [
    Sentence(words, of_members, *rest)
    for words, *rest in [
        (
            'strategies are those of the study\'s first cohort, "Men 60", aged 60 at the outset',
            *(lambda g: not g.add, listing((80, 60)), listing((80, 60), add=True)),
            '"Members", aged 65 at the outset',
        ),
        (
            "Men 70 (2) | 2 | 70",
            *(lambda g: g.settings, listing(add=True, **{"cohorts.0.name": "Men 70"}), listing()),
        ),
        (
            "Men 70–74 | 2 | 73",
            lambda g: round(np.average(g.ages, weights=g.balances)) == 73,
            *(listing((70, 74), (100, 300)), listing((70, 74), (300, 100))),
        ),
        (
            "like 498.8 equal members, but the list like 340.0, so they understate",
            *(
                lambda g: round(effective_size(g), 1) == 340,
                listing((70,) * 200_000, (1e9,) * 340 + (1,) * 199_660),
                listing(balances=(100, 900)),
            ),
        ),
        (
            "own age and balance: 2",
            *(lambda g: len(set(g.ages)) == 2, listing((60, 80)), listing(), "in 1 cohort\n"),
        ),
        ("as at 2030-06-30", lambda g: g.dated, listing(dated=date(2030, 6, 30)), listing()),
        (
            "with 40.00 in readable, positive balances",
            *(lambda g: held(g) == 40, listing(rejected=(40, -5, np.nan)), listing()),
            "every member was taken",
        ),
        ("balances come to 40.00", lambda g: held(g) == 40, listing(rejected=(40, -5)), listing()),
        ("Total balance | £200.00", lambda g: g.settings, listing(**POUNDS), listing()),
    ]
] + [Sentence("Showing 105 of 200 rows", of_file, lambda rows: rows > 105, 200, 103, "103 of 103")]


def of_differences(changes):
    return "\n".join(differences_text(plain_study(PAIR | POUNDS), changed(changes)))


def changed(changes):
    return plain_study(PAIR | POUNDS | changes)


def of_assumptions(changes):
    study = plain_study(changes)
    tables = [*assumption_tables(study, every_unit=True), parameter_table(study.mortality["basis"])]
    return "\n".join(map(table_text, tables))


def of_search(currency):
    search = Search.model_construct(name="Best", least_income=500.0)
    return table_text(spec_table("", search, Report(currency=currency)))


def improving(first, last):
    return {"mortality.basis.improvement": np.linspace(first, last, 131).tolist()}


def first_improvement(changes):
    return changes["mortality.basis.improvement"][0]


OLD, YOUNG = (
    {"name": name, "members": 10, "age": age, "contribution": 100, "mortality": "basis"}
    for name, age in (("Old", 80), ("Young", 60))
)
PAIR = {"cohorts": [OLD, YOUNG]}
ASSUMPTIONS = [
    Sentence(
        "It is the same as the base",
        of_differences,
        lambda c: changed(c).cohorts == changed({}).cohorts,
        *({}, {"cohorts": [YOUNG, OLD]}, "differs from the base in something not listed"),
    ),
    Sentence(
        "Contribution: £250 each (base: £100 each)",
        of_differences,
        lambda c: changed(c).cohorts[0].contribution == 250,
        *({"cohorts": [OLD | {"contribution": 250}, YOUNG]}, {}),
    ),
    Sentence(
        "q(x): 131 values: first 0.1, last 1 (other values)",
        of_differences,
        lambda c: changed(c).mortality["basis"].qx[70] != 0.1,
        {"mortality.basis.qx": [0.1] * 70 + [0.3] * 60 + [1], "scheme.fee_rate": 0.01},
        {"scheme.fee_rate": 0.01},
    ),
    *(
        Sentence(
            f"131 values: first 2, last 0.5 {unit}",
            *(of_assumptions, lambda c: first_improvement(c) == 0.02),
            *(improving(0.02, 0.005), improving(0.005, 0.02)),
        )
        for unit in ("| % a year", "(% a year)")
    ),
    Sentence("| £ each |", of_assumptions, bool, POUNDS, {}, "| money each |"),
    Sentence("| £ a year |", of_search, bool, "£", "", "| money a year |"),
]


def comparing(changes=None, scenario=None, cohorts=None):
    settings = {"run.paths": 500, "run.years": 3, "strategies": [static(0.5)]}
    if scenario:
        settings["scenarios"] = [{"name": "Other", "set": scenario}]
    return settings | (changes or {}), cohorts


def viewed(given):
    return view_of(presented(simulate(plain_study(given[0]))), given[1])


def of_ratios(given):
    return all_text(ratio_exhibit(viewed(given), [67]))


def paths_move_together(given):
    one, other = (each.cohort.sample.incomes[-1] for each in viewed(given).series)
    return np.corrcoef(one, other)[0, 1] > 0.9


def is_deflated(given):
    base, other = (each.cohort.measures["income"].value[-1, 0] for each in viewed(given).series)
    return other < 0.9 * base


FEE, INFLATION = {"scheme.fee_rate": 0.01}, {"market.inflation_rate": 0.1}
TWO_CASES = {"strategies": [static(0.5), CASH]}
RATIOS = [
    Sentence(words, of_ratios, *rest)
    for words, *rest in [
        (
            "the random numbers that the cases share",
            *(paths_move_together, comparing(scenario=FEE), comparing(scenario={"run.seed": 2})),
            "Another seed widens those of Other",
        ),
        (
            "Real income as a ratio to Base",
            is_deflated,
            *(comparing({"report.real_terms": real}, INFLATION) for real in (True, False)),
            "Income as a ratio to Base: each",
        ),
        (
            "Tick or add a case",
            lambda g: len(viewed(g).results.cases) == 1,
            *(comparing(), comparing(scenario={"cohorts.0.name": "New"}, cohorts=["New"])),
            "has none of the cohorts shown",
        ),
        (
            'There is no case "Cash" any more, so these ratios are to "Static 50%"',
            lambda g: CASH not in g[0]["strategies"],
            comparing({"strategies": [static(0.5), static(1)], "report.reference_case": "Cash"}),
            comparing(TWO_CASES | {"report.reference_case": "Cash"}),
            "as a ratio to Cash",
        ),
    ]
]


@each_of(GROUPS + MEMBERS + ASSUMPTIONS + RATIOS)
def test_a_sentence_is_written_only_where_it_is_true(sentence):
    sentence.check()
