"""What a retiree is told of his own terms and his choices is written only where it is true."""

import numpy as np
import pytest

from core.analysis.illustration import illustrate
from core.analysis.variants import Job
from core.engine.as_assumed import as_assumed
from core.report.pages.illustration import illustration_exhibit
from tests.core.analysis.test_choices import FULL, GUARANTEE, LOW, SAVER, SPOUSE, fund, joint
from tests.core.report.pages.sentence_rows import Sentence, all_text, each_of
from tests.studies import static

_OUTLOOKS = {}


def case(*terms, **settings):
    return terms, settings


def study(asked):
    return fund(*asked[0], **asked[1])


def outlook(asked):
    if (key := repr(asked)) not in _OUTLOOKS:
        _OUTLOOKS[key] = illustrate(study(asked), Job(1))
    return _OUTLOOKS[key]


def of_page(asked):
    return all_text(illustration_exhibit(outlook(asked)))


def near(one, other):
    return bool(np.allclose(one, other, rtol=3e-3, atol=1e-9))


def income(asked):
    return outlook(asked).income[:, 1]


def estate(asked):
    return outlook(asked).estate[:, 1]


def widowed(asked, row=0):
    spouse = outlook(asked).spouse_income
    return 0.0 if spouse is None else spouse[row, 1] / income(asked)[row]


def has_spouse(asked):
    return widowed(asked, 15) > 0


def saves(asked):
    """On one's own, cash alone would add 4%."""
    return outlook(asked).estate_alone[1, 1] > 1.05 * outlook(asked).estate_alone[0, 1]


def after_crash(asked, crash=0.3):
    incomes = as_assumed(study(asked), crash).incomes[:, 0]
    return incomes / incomes[0]


def is_scaled_down(asked):
    found = outlook(asked)
    return 0 < found.estate[1, 0] < 0.9 * (100 - found.income[0, 1]) and found.estate[0, 1] > 99


def any_offer(holds):
    return lambda asked: any(map(holds, outlook(asked).choices))


PLAIN, COUPLE, SURE, BACK = case({}), case(SPOUSE), case(GUARANTEE), case(FULL)
SCHEDULED, ACCESS = case({"money_back": "scheduled"}), case({"money_back": "capital-access"})
HIGH, LOWER = {"assumed_interest": 0.07}, {"assumed_interest": 0.02}
RICH, WILD = {"market__cash_rate": 0.1}, {"strategies": [static(4.0)], "run__paths": 200}
TOGETHER, SAVING = {"scheme__sharing": "common-adjustment"}, case(SAVER)
WHOLE, REAL = {"death_benefit": 1.0}, {"market__inflation_rate": 0.02, "report__real_terms": True}
TO_CASH, RISKY = static(0.5, cash_from_age=80), {"run__paths": 50}
OLDER_FIRST = ({"age": 75}, {})
CLOCKS = [
    case(*OLDER_FIRST, illustration__cohort=1, strategies=[TO_CASH | {"clock": clock}], **RISKY)
    for clock in ("own", "first-cohort")
]
NOT_OPEN = case({}, FULL | {"mortality": "light", "age": 20}, **LOW)
LONELY = {"scheme__deaths": "random", "run__paths": 20}

OWN_TERMS = [
    ("your spouse gets 60% of your income", lambda s: near(widowed(s), 0.6), COUPLE, PLAIN),
    ("When you have both died", has_spouse, COUPLE, PLAIN, "When you die"),
    ("Your spouse's income", has_spouse, COUPLE, PLAIN),
    ("Left to your spouse", has_spouse, COUPLE, PLAIN),
    ("What is left to your spouse or estate", has_spouse, COUPLE, PLAIN),
    ("Your spouse would then get what is left, and no pension", has_spouse, COUPLE, PLAIN),
    ("with nothing for your spouse", has_spouse, COUPLE, PLAIN, "more likely gone than not"),
    ("If your spouse dies first, that does not raise", has_spouse, COUPLE, SURE),
    (
        "Your spouse is taken to be 55 when you join",
        lambda s: near(income(s)[0], 100 / joint(65, 55)),
        *(case(SPOUSE, illustration__spouse_age=55), COUPLE, "taken to be 62"),
    ),
    (
        "Nothing is paid before you would have been 65",
        lambda s: income(s)[0] == 0,
        *(case(SAVER | SPOUSE), COUPLE),
    ),
    ("from 65", lambda s: income(s)[0] == 0, case(SAVER | GUARANTEE), SURE),
    (
        "You pay for these terms with a lower starting income",
        lambda s: income(s)[0] < 0.9 * income(PLAIN)[0],
        *(COUPLE, PLAIN),
    ),
    (
        "Your full income is paid for at least 10 years from age 65",
        lambda s: estate(s)[9] > 0 == estate(s)[10],
        *(SURE, PLAIN, "goes to the other members"),
    ),
    (
        "adds up the guaranteed payments still to come",
        lambda s: near(estate(s)[3], 7 * income(s)[3]),
        *(SURE, BACK),
    ),
    (
        "your spouse, or else your estate, gets the rest",
        lambda s: near(widowed(s), 1),
        *(case(SPOUSE | GUARANTEE), SURE, "sooner, your estate gets the rest"),
    ),
    (
        "only if your spouse has died too",
        lambda s: has_spouse(s) and estate(s)[0] > 0,
        *(case(SPOUSE | FULL), COUPLE),
    ),
    (
        "stops when the guaranteed years end",
        lambda s: estate(s)[-1] > 1.5 * income(s)[-1],
        case({"guarantee_years": 12}, scheme__max_age=75),
        case({"guarantee_years": 11}, scheme__max_age=75),
        "the pool would then pay you nothing",
    ),
    (
        "less all the income paid, even if that is more than your account",
        lambda s: near(estate(s)[3], 100 - income(s)[:3].sum()),
        *(case(FULL, **RICH), case({"money_back": "scheduled"}, **RICH)),
    ),
    (
        "less your starting income for each year paid",
        lambda s: near(estate(s)[3], 100 - 3 * income(s)[0]),
        *(case({"money_back": "scheduled"}, **RICH), case(FULL, **RICH)),
    ),
    # Life expectancy to 100 is 9.25 years.
    (
        "would be about 70. That then drops to half, and runs down to nothing by about 74",
        lambda s: near(estate(s)[[4, 5, 10]], [100, 100 * (1 - 5 / 9.254), 0]),
        *(ACCESS, BACK),
    ),
    (
        "but no more than your account",
        lambda s: 0 < outlook(s).estate[1, 0] < 50 and study(s).has_fixed_refunds is False,
        *(case({"money_back": True}, **WILD), case(FULL, **WILD)),
    ),
    (
        "can be scaled down",
        is_scaled_down,
        case(FULL, **WILD),
        case({"death_benefit": 0.5}, **WILD),
    ),
    (
        "by more than the fund has lost",
        lambda s: after_crash(s)[1] < 0.69,
        SCHEDULED,
        case({}, FULL),
    ),
    (
        "Members' money back does not fall",
        lambda s: after_crash(s)[1] < 0.69,
        *(case({}, FULL, **TOGETHER), case({}, SPOUSE, **TOGETHER)),
    ),
    (
        "further cuts can follow",
        lambda s: after_crash(s)[2] < 0.99 * after_crash(s)[1],
        *(BACK, SCHEDULED),
    ),
    (
        "the average for couples like you",
        lambda s: estate(s)[5] < 49.9,
        *(case(SAVER | SPOUSE | FULL), case(SAVER | FULL)),
    ),
    (
        "your estate gets 50% of your account",
        lambda s: near(estate(s)[0], 50),
        case({"death_benefit": 0.5}, {}),
        case({"death_benefit": 0.0}, {}, scheme__death_benefit=0.5),
        "not to your estate",
    ),
    (
        "do not expect to gain from others' deaths",
        lambda s: near(estate(s)[1], outlook(s).estate_alone[1, 1]),
        *(case(WHOLE, {}), case({}, WHOLE), "helps to pay those who live on"),
    ),
    (
        "or members living longer, push it down",
        lambda s: near(income(s)[10], income(s)[0]) is False,
        case(WHOLE, {}, mortality__basis__experience=0.5),
        case(WHOLE, WHOLE, mortality__basis__experience=0.5),
    ),
    (
        "It allows for the fund earning 7% a year",
        lambda s: near(income(s)[10], income(s)[0]),
        *(case(HIGH, market__cash_rate=0.07), case({}, market__cash_rate=0.07), "earning 4%"),
    ),
    (
        "starts higher, and falls by about 2.8% a year",
        lambda s: near(income(s)[1] / income(s)[0], 0.972) and income(s)[0] > income(PLAIN)[0],
        *(case(HIGH), case(LOWER), "starts lower, and rises by about 2.0% a year"),
    ),
    (
        "from your own rate is not held back",
        lambda s: income(s)[1] < 0.98 * income(s)[0],
        *(case(HIGH, scheme__max_cut=0.01), case({}, scheme__max_cut=0.01, scheme__fee_rate=0.015)),
    ),
    ("if you keep paying in", saves, SAVING, case({"first_payment_age": 70})),
    ("paying in the same amounts", saves, SAVING, case(SAVER, illustration__age=66)),
    (
        'put 50 into the pool "Untitled study". You add 55 at 61, and 10% more on each birthday up '
        "to 64.",
        lambda s: near(outlook(s).estate_alone[1, 1], 50 * 1.04 + 55),
        case(SAVER | {"contribution_growth": 0.1}, illustration__sum=50),
        *(SAVING, "You add 10 at 61, and the same on each birthday up to 64."),
    ),
    (
        "You add 10 at 64.",
        lambda s: saves(s) and income(s)[2] > 0,
        *(case(SAVER | {"age": 63}), case(SAVER | {"age": 64})),
    ),
    (
        "(as paid, not in today's money)",
        lambda s: near(outlook(s).estate_alone[1, 1], 20.4 / 1.02),
        *(case(SAVER, **REAL), SAVING),
    ),
    (
        "invested apart, in a fund that holds 50% in shares",
        lambda s: np.ptp(outlook(s).income[5]) > 1,
        case({"strategy": {"kind": "constant", "equity": 0.5}}, {}, **RISKY),
        case({}, {"strategy": {"kind": "constant", "equity": 0.5}}, **RISKY),
        "holds only cash",
    ),
    (
        "only cash once you are 80",
        lambda s: outlook(s).cut[10] > 0,
        *(*CLOCKS, "only cash once you are 70"),
    ),
    (
        "You are the youngest",
        lambda s: min(life.age for life in study(s).cohorts[1].lives) > 65,
        case({"members": 1}, {"age": 75}, **LONELY),
        case({"members": 1}, {"age": 75} | SPOUSE, **LONELY),
    ),
]
CHOICES = [
    ("Your choices, side by side", lambda s: study(s).has_options, case({}, FULL), case({}, {})),
    (
        "60% to your spouse (illustrated)",
        has_spouse,
        *(COUPLE, case({}, SPOUSE), "For your life only (illustrated)"),
    ),
    ("Your spouse gets, a year", any_offer(lambda o: o.spouse_income[1] > 0), COUPLE, SURE),
    ("Estate's money runs out", any_offer(lambda o: o.estate[1] > 0), SURE, COUPLE),
    ("By age 75", any_offer(lambda o: o.estate[9] > 0 == o.estate[10]), SURE, COUPLE),
    (
        "Not while you are paid",
        any_offer(lambda o: o.estate.all()),
        *(case({"death_benefit": 0.5}), BACK),
    ),
    (
        "Paid only once you have both died",
        any_offer(lambda o: o.estate[1] * o.spouse_income[1] > 0),
        *(case(SPOUSE | FULL), case(SPOUSE, FULL)),
    ),
    (
        "Higher start (7% assumed)",
        any_offer(lambda o: o.income[0] > 1.01 * income(PLAIN)[0]),
        *(case(HIGH), case(LOWER), "Lower start (2% assumed)"),
    ),
    (
        "A choice that starts higher grows less",
        any_offer(lambda o: o.income[10] < 0.99 * o.income[0]),
        *(case({}, HIGH), SURE),
    ),
    ("as it falls due, not as one sum", any_offer(lambda o: o.kind.guarantee_years), SURE, BACK),
    (
        "During those years a spouse gets all of it",
        any_offer(lambda o: o.spouse_income[1] == o.income[1]),
        *(case(SPOUSE | GUARANTEE), case(SPOUSE, GUARANTEE)),
    ),
    (
        "Money back in full makes cuts deeper and longer",
        lambda s: after_crash(s)[2] < 0.99 * after_crash(s)[1],
        *(BACK, SCHEDULED),
    ),
    (
        "Estates also get a last share",
        lambda s: estate(s)[0] > 0,
        *(case({}, HIGH, scheme__sharing="overlay"), case({}, HIGH)),
    ),
    (
        '"Money back in full" is not offered, as at your age the money back would take too much',
        any_offer(lambda o: np.isnan(o.income[0])),
        *(NOT_OPEN, case({}, FULL)),
    ),
    (
        "The table leaves out 1 less common choice.",
        lambda s: len(study(s).cohorts) + 1 > len(outlook(s).choices),
        *(case(*({"guarantee_years": n + 1} for n in range(count))) for count in (8, 7)),
    ),
]


@each_of([Sentence(words, of_page, *rest) for words, *rest in OWN_TERMS + CHOICES])
def test_a_sentence_about_terms_is_written_only_where_it_is_true(sentence):
    sentence.check()


def test_the_table_of_choices_has_the_figures_of_each():
    couple = float(f"{100 / joint(65, 62):.3g}")
    rows = illustration_exhibit(outlook(case({}, SPOUSE))).tables[1].rows
    assert rows[1] == ["60% to your spouse", couple, couple, pytest.approx(0.6 * couple, abs=0.01)]
    assert illustration_exhibit(outlook(NOT_OPEN)).tables[1].rows[1][1:] == ["Not offered", None]
