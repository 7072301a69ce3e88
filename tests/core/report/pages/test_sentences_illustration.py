"""What a member and the designer are told is written only where it is true."""

import numpy as np
import pytest

from core.analysis.illustration import illustrate
from core.analysis.outset import designed_fall
from core.analysis.variants import Job
from core.report.pages.illustration import illustration_exhibit
from core.report.pages.inputs.design import outset_exhibit
from tests.core.report.pages.sentence_rows import all_text, each_of
from tests.core.report.pages.test_sentences_summary import (
    FEE,
    HALF,
    OVERLAY,
    REAL,
    RISKY,
    RUINED,
    SHORT,
    WHOLE,
    at,
    cohort,
    earns_credits,
    kept,
    pays_estates,
    pool,
    rows,
    trending,
)
from tests.reference.plain_study import level_mortality

_OUTLOOKS = {}


def outlook(settings):
    if (key := repr(settings)) not in _OUTLOOKS:
        _OUTLOOKS[key] = illustrate(pool(settings), Job(1))
    return _OUTLOOKS[key]


def of_page(settings):
    return all_text(illustration_exhibit(outlook(settings)))


def middle(settings, age):
    return outlook(settings).income[age - 65, 1]


def outlives_the_rest(settings):
    """The others' last payment comes at least five years before the member's."""
    member, *others = pool(settings).cohorts
    return all(each.age - each.joins_in_year >= member.age + 5 for each in others)


PRICED = {"scheme.price_death_benefit": True}
SMALL = {"scheme.deaths": "random", "scheme.max_age": 100, "run.paths": 200}
DEFERRED, TO_80 = {"cohorts.0.first_payment_age": 70}, {"scheme.max_age": 80}
YOUNG, OLD, FOLLOWED = (
    SMALL | {"cohorts": [cohort("Me", members=1), cohort("Rest", age, joins_in_year=year)]}
    for age, year in ((75, 0), (60, 0), (75, 20))
)
CLIMBING, FALLING = (
    {"market.cash_rate": 0.02, "market.short_rate": {"speed": 0.2, "mean": mean, "volatility": 0.0}}
    for mean in (0.05, 0.0)
)
PAGE = rows(
    of_page,
    [
        (
            "keep cuts within 0.5% a year. That is no guarantee",
            lambda s: middle(s, 66) > 0.9949 * middle(s, 65),
            *({"scheme.fee_rate": 0.01, "scheme.max_cut": 0.005}, {"scheme.fee_rate": 0.01}),
        ),
        (
            "reviewed once a year, and is fixed in between",
            lambda s: pool(s).scheme.payments_per_review > 1,
            {"scheme.payments_per_year": 4, "scheme.reviews_per_year": 1},
            {"scheme.payments_per_year": 4},
        ),
        ("helps to pay those who live on", earns_credits, HALF, WHOLE, "leave nothing to those"),
        ("a last share of what members who die", earns_credits, OVERLAY, OVERLAY | WHOLE),
        (
            "your estate gets a last share",
            lambda s: outlook(s).estate.any(),
            OVERLAY,
            {},
        ),
        (
            "goes to the other members, not to your estate",
            lambda s: not pays_estates(s),
            {},
            HALF,
            "your estate gets 50% of your account",
        ),
        (
            "unless none is left",
            lambda s: at(s, "extinction_probability", 90)[0] > 0.1,
            SMALL | {"cohorts.0.members": 5},
            SMALL,
        ),
        (
            "with a lower starting income",
            lambda s: middle(s, 65) < 0.9 * middle({}, 65),
            HALF | PRICED,
            HALF,
            "a lower income later on",
        ),
        (
            "or members living longer, push it down",
            lambda s: kept(s | {"mortality.basis.experience": 0.5}) < 0.99 * kept(s),
            *({}, WHOLE | PRICED),
        ),
        # Ten payments of a tenth empty savings that earn nothing.
        (
            "runs out by about 74",
            lambda s: 10 * middle(s, 65) > 100 > 9 * middle(s, 65),
            {},
            WHOLE | PRICED,
            "likely to last to 93",
        ),
        (
            "Your chance of living that long is 39%",
            lambda s: round(outlook(s).alive[9], 2) == round(0.9**9, 2),
            {},
            {"mortality.basis": level_mortality(0.05)},
        ),
        (
            "Your chance of living longer is 21%",
            lambda s: round(0.9 ** (pool(s).scheme.max_age - 65), 2) == 0.21,
            TO_80,
            {},
        ),
        (
            "The same income on your own stops by then too",
            lambda s: (
                outlook(s).ages[-1] == 80
                and np.isclose(outlook(s).estate_alone[-1, 1], middle(s, 80))
            ),
            *(TO_80 | WHOLE | PRICED, WHOLE | PRICED),
        ),
        (
            "your income falls 64% by age 85",
            lambda s: round(middle(s, 85) / middle(s, 65), 2) == 0.36,
            HALF,
            {},
        ),
        (
            "That takes the fund to earn 0% a year",
            lambda s: kept(s | {"market.cash_rate": 0.0}) < 0.99 and middle(s, 85) > middle(s, 65),
            *(HALF | {"market.cash_rate": 0.08}, {"market.cash_rate": 0.08}),
        ),
        (
            "Your income from the pool can run out",
            lambda s: outlook(s).income[20, 0] == 0,
            RUINED,
            RISKY,
        ),
        (
            "It is likely to start between",
            lambda s: np.ptp(outlook(s).income[5]) > 1,
            RISKY | DEFERRED,
            DEFERRED,
            "After that it can go down",
        ),
        (
            "Amounts are in today's money",
            lambda s: np.isclose(middle(s, 66) * 1.02, middle(s, 65)),
            REAL,
            {},
            "not in today's money",
        ),
        (
            "after a charge of 1% of your account",
            lambda s: middle(s, 66) < 0.991 * middle(s, 65),
            FEE,
            {},
            "No management charge",
        ),
        (
            "holds only cash",
            lambda s: np.ptp(outlook(s).income[20]) < 1e-6,
            {},
            RISKY,
            "50% in shares and the rest in cash",
        ),
        (
            "If it does not climb",
            lambda s: middle(s, 85) > 1.02**20 * middle(s, 65),
            CLIMBING,
            FALLING,
        ),
        ("You are the youngest", outlives_the_rest, YOUNG, OLD),
        (
            "late in life few others may be left",
            outlives_the_rest,
            YOUNG,
            FOLLOWED,
            "others join later",
        ),
        (
            "It is taken to be very large",
            lambda s: np.ptp(outlook(s).income[20]) < 1e-6,
            {},
            SMALL,
            "It opens with 1,000 members",
        ),
        ("the figures are rough", lambda s: pool(s).run.paths < 100, {}, RISKY),
        (
            "The figures stop at age 74",
            lambda s: outlook(s).ages[-1] < 100,
            *(
                SHORT | {"scheme.max_age": 100, "mortality.basis": trending(below_zero=rule)}
                for rule in ("redraw", "floor")
            ),
        ),
    ],
)


def of_designer(settings):
    return all_text(outset_exhibit(pool(settings), 0))


def years_to_live(settings):
    """With a level force, a whole life lasts one over it."""
    return round(-1 / np.log(0.9) / pool(settings).mortality["basis"].experience, 1)


HARDY = {"mortality.basis.experience": 0.8}
DESIGNER = rows(
    of_designer,
    [
        (
            "7.5 years to live before 80",
            lambda s: round((0.9 ** (pool(s).scheme.max_age - 65) - 1) / np.log(0.9), 1) == 7.5,
            TO_80,
            {},
        ),
        ("9.5 years to live at 100% of the basis", lambda s: years_to_live(s) != 9.5, HARDY, {}),
        ("from 70, if all goes as assumed", lambda s: at(s, "income", 69)[0] == 0, DEFERRED, {}),
        (
            "each, if all goes as assumed",
            lambda s: pool(s).cohorts[0].joins_in_year > 0,
            {"cohorts.0.joins_in_year": 2},
            {},
        ),
    ],
)


@each_of(PAGE + DESIGNER)
def test_a_sentence_for_a_member_is_written_only_where_it_is_true(sentence):
    sentence.check()


ESTATES = "the starting income does not allow for what estates get"
LONGER = "members live longer than they are priced to"
TREND = "the starting income does not allow for lives getting longer"
DRAWN = "the withdrawal rate takes out more than interest and mortality credits add"
FROZEN = {"scheme.valuation": "current", "scheme.max_age": 100}
BESIDE_HARDY = {
    "mortality.hardy": level_mortality(0.1) | {"experience": 0.8},
    "cohorts": [cohort("A"), cohort("B", mortality="hardy")],
}


@pytest.mark.parametrize(
    ("settings", "causes"),
    [
        (HALF, [ESTATES]),
        (HARDY, [LONGER]),
        (HALF | HARDY, [ESTATES, LONGER]),
        (HALF | {"mortality.basis.experience": 1.2}, [ESTATES]),
        (
            HALF | {"mortality.light": level_mortality(0.09), "cohorts.0.priced_on": "light"},
            [ESTATES],
        ),
        (WHOLE | HARDY, [ESTATES]),
        (BESIDE_HARDY, [f"other {LONGER}"]),
        (OVERLAY, ["estates share in what the dead leave"]),
        (OVERLAY | WHOLE, [ESTATES]),
        (FROZEN | {"mortality.basis": trending()}, [TREND]),
        (FROZEN | HALF | {"mortality.basis": trending(1e-7)}, [ESTATES]),
        # Credits make up for a withdrawal of a tenth, and no more.
        ({"scheme.withdrawal_rate": [[65, 0.15]]}, [DRAWN]),
        (
            {"scheme.withdrawal_rate": [[65, 0.09], [66, 0.01], [100, 0.001]]},
            ["the withdrawal rate falls with age"],
        ),
    ],
)
def test_a_fall_is_put_down_only_to_what_lowers_that_cohorts_income(settings, causes):
    fall = designed_fall(pool(settings), 0)
    assert fall.causes == causes
    for age, share in fall.by_age.items():
        assert 1 - kept(settings, age) == pytest.approx(share, abs=1e-5)


def test_members_who_die_sooner_than_priced_are_told_of_no_fall():
    settings = {"mortality.basis.experience": 1.2}
    assert kept(settings) > 1
    assert designed_fall(pool(settings), 0) is None
