"""What is said of members' own terms is written only where it is true."""

import numpy as np
import pytest

from core.analysis.outset import designed_fall
from core.report.pages.body import body_pages
from core.report.pages.details import detail_pages
from core.report.pages.overview import summary_tables
from core.report.pages.summary import summary_exhibit
from core.study.warnings import study_warnings
from tests.core.report.pages.sentence_rows import all_text, each_of, table_text
from tests.core.report.pages.test_sentences_summary import cohort, pool, ran, rows
from tests.reference.plain_study import level_mortality
from tests.studies import static

GLIDE = {"kind": "glide-path", "points": [[80, 0.9], [86, 0.1]]}
OWN_GLIDE = GLIDE | {"clock": "own"}
WIFE = {"age": 78, "mortality": "basis", "share": 0.5}
SCHEME = {"scheme.assumed_interest": 0.05, "market.cash_rate": 0.05, "scheme.max_age": 92}
SCHEME |= {"mortality.light": level_mortality(0.02)}
RISKY = {"strategies": [static(0.8)], "run.paths": 64}
COMMON, COMPARED = {"scheme.sharing": "common-adjustment"}, {"run.compare_sharing": True}
PREFERENCES = {"preferences": {"risk_aversion": 1, "time_preference": 0.02}}
FEE = {"scheme.fee_rate": 0.01}


def beside(**terms):
    """Plain members, and others with these terms. Cash earns just the assumed interest."""
    return SCHEME | {"cohorts": [cohort("A", 80), cohort("B", 82, 500, **terms)]}


def alike(**terms):
    return SCHEME | {"cohorts": [cohort("A", 80, **terms), cohort("B", 82, 500, **terms)]}


def mixed(spouse=WIFE):
    singles = [cohort("A", 80), cohort("B", 82)]
    return SCHEME | {"cohorts": [*singles, cohort("C", 80, spouse=spouse)]}


PLAIN, COUPLES, GUARANTEED = beside(), beside(spouse=WIFE), beside(guarantee_years=5)
FULL, SCHEDULED = beside(money_back="full"), beside(money_back="scheduled")
CAPPED, HIGHER = beside(money_back=True), beside(assumed_interest=0.08)
SAVERS = beside(contribution=0, yearly_contribution=10, first_payment_age=85)
APART, OFF_CLOCK = beside(strategy=OWN_GLIDE), beside(strategy=GLIDE)
ONE_GLIDE = PLAIN | {"strategies": [GLIDE | {"name": "Glide"}]}
EACH_GLIDE = PLAIN | {"strategies": [OWN_GLIDE | {"name": "Glide"}]}
LONG_LIVED = WIFE | {"mortality": "light", "priced_on": "basis"}
_TEXTS = {}


def report(settings):
    if (key := repr(settings)) not in _TEXTS:
        results = ran(settings)
        pages = [*body_pages(results, []), *detail_pages(results, [])]
        texts = [all_text(summary_exhibit(results), *(each.exhibit for each in pages))]
        _TEXTS[key] = "\n".join(texts + [f"Page: {each.name}" for each in pages])
    return _TEXTS[key]


def terminal(settings):
    return "\n".join(map(table_text, summary_tables(ran(settings))))


def case(settings):
    return ran(settings).cases[0]


def means(settings, measure, cohort=1):
    return case(settings).cohorts[cohort].measures[measure].value[:, 0]


def of_fund(measure, start=0):
    def holds(settings):
        found = case(settings).fund.measures.get(measure)
        return found is not None and np.nansum(found.value[start:, 0]) > 0

    return holds


def change(settings, cohort):
    income = means(settings, "income", cohort)
    return income[1] / income[0]


def drifts(settings):
    return not np.isclose(change(settings, 0), change(settings, 1), atol=1e-4)


def leaves(*sums):
    """Say whether the estates of B get these sums a year on, given the first income."""

    def holds(settings):
        due = [each(means(settings, "income")[0]) for each in sums]
        return np.allclose(means(settings, "death_benefit")[1], due, rtol=1e-3)

    return holds


def has(name, cohort=1):
    return lambda settings: bool(settings["cohorts"][cohort].get(name))


def gain_of_couples(settings):
    return case(settings).cohorts[-1].gains["group"].total.value


def compares(rule):
    return lambda settings: rule in case(settings).cohorts[0].gains


def lacks(rule):
    return lambda settings: not compares(rule)(settings)


pays_spouses, reserves = of_fund("spouse_income"), of_fund("refund_reserve")
ALL_FULL = alike(money_back="full")
SUMMARY = rows(
    report,
    [
        ("a spouse's pension (500)", pays_spouses, COUPLES, PLAIN),
        (
            "a guarantee period (all)",
            has("guarantee_years", 0),
            alike(guarantee_years=5),
            GUARANTEED,
        ),
        ("money back (500)", lambda s: means(s, "death_benefit", 0)[0] == 0, FULL, ALL_FULL),
        ("a death benefit (500)", has("death_benefit"), beside(death_benefit=0.5), CAPPED),
        ("yearly contributions (500)", of_fund("contributions", 1), SAVERS, PLAIN),
        (
            "and 105,000 paid in",
            lambda s: case(s).fund.measures["assets"].value[0, 0] < 11e4,
            SAVERS,
            PLAIN,
        ),
        (
            "Members of the first intakes have",
            of_fund("contributions", 1),
            *(beside(spouse=WIFE, repeats_every=5), COUPLES, "Members have"),
        ),
        (
            "later joiners included",
            has("joins_in_year"),
            beside(spouse=WIFE, joins_in_year=1),
            COUPLES,
        ),
        (
            "The size of income is not",
            has("guarantee_years"),
            GUARANTEED,
            PLAIN,
            "Income is not guar",
        ),
        (
            "unless a guarantee still runs",
            lambda s: pool(s).years > 12,
            *(beside(guarantee_years=15), GUARANTEED),
        ),
        ("or for a member's own rate", drifts, HIGHER, PLAIN),
        (
            "its own assumed interest of 8% is above the scheme's 5%",
            lambda s: change(s, 1) < 0.99,
            HIGHER,
            beside(assumed_interest=0.03),
        ),
        ("That takes the fund to earn 5%", has("assumed_interest"), HIGHER, CAPPED),
        ("does not allow for what estates get", lambda s: change(s, 1) < 0.99, CAPPED, FULL),
        (
            "because spouses live longer",
            lambda s: means(s, "income", 2)[5] < 0.99 * means(s, "income", 2)[0],
            mixed(LONG_LIVED),
            mixed(),
        ),
        ("on top of the drift", drifts, HIGHER | COMMON, COUPLES | COMMON, "to all incomes."),
        (
            "Limits count from any planned drift",
            lambda s: change(s, 1) < 0.99,
            *(HIGHER | {"scheme.max_cut": 0.01}, PLAIN | {"scheme.max_cut": 0.01}),
        ),
        (
            "With money back, an estate",
            lambda s: means(s, "death_benefit", 0)[0] == 0,
            FULL,
            ALL_FULL,
            "On death, an",
        ),
        (
            "At the last death, an estate",
            pays_spouses,
            alike(money_back="full", spouse=WIFE),
            ALL_FULL,
        ),
        ("even if the fund has fallen", reserves, FULL, CAPPED, "up to the account."),
        (
            "for half of life expectancy",
            leaves(lambda _: 100),
            beside(money_back="capital-access"),
            SCHEDULED,
            "less the starting income",
        ),
        (
            "what members leave when they die helps",
            lambda s: means(s, "income_credits")[1] > 1e-6,
            *(each | {"scheme.death_benefit": 1.0} for each in (beside(death_benefit=0), PLAIN)),
            "the dead leave nothing",
        ),
        ("share only longevity", drifts, EACH_GLIDE, ONE_GLIDE),
        (
            "It goes by each member's own age",
            drifts,
            EACH_GLIDE,
            ONE_GLIDE,
            'Ages in "Glide" are those of the first cohort, "A", aged 80',
        ),
        ("The rest of the fund follows", has("strategy"), APART, PLAIN, "The fund follows"),
        ("Nobody follows", has("strategy", 0), alike(strategy=OWN_GLIDE), APART),
        (
            "Ages in members' own investments",
            lambda s: "clock" not in s["cohorts"][1]["strategy"],
            OFF_CLOCK,
            APART,
        ),
        (
            "before spouses' or guaranteed incomes do",
            lambda s: case(s).cohorts[0].ages[-1] == 92,
            *(COUPLES | {"run.years": years} for years in (13, 5)),
            "before members' lives do",
        ),
    ],
)
PAGES = rows(
    report,
    [
        ("Page: Spouses and estates", pays_spouses, COUPLES, GUARANTEED),
        ("Paid to estates: To all", has("money_back"), CAPPED, PLAIN | {"scheme.money_back": True}),
        ("Refund reserve", reserves, FULL, CAPPED),
        ("Page: Spouses\n", pays_spouses, COUPLES, PLAIN),
        ("Ages are the member's", pays_spouses, COUPLES, PLAIN),
        ("Page: Death benefit", lambda s: means(s, "death_benefit")[0] > 0, FULL, COUPLES),
        ("paid at the last death", pays_spouses, beside(money_back="full", spouse=WIFE), FULL),
        ("account pays for the spouse's", pays_spouses, COUPLES, PLAIN),
        ("A couple counts as one member", pays_spouses, COUPLES, PLAIN),
        ("Income includes payments under a guarantee", has("guarantee_years"), GUARANTEED, PLAIN),
        (
            "and is not here",
            has("guarantee_years"),
            beside(spouse=WIFE, guarantee_years=5),
            COUPLES,
        ),
        ("| Contributions", of_fund("contributions", 1), SAVERS, PLAIN),
        ("with the drift that members' own", drifts, HIGHER, PLAIN),
        ("Changes include the drift", drifts, HIGHER, PLAIN),
        ("against each member's own assumed", drifts, HIGHER, PLAIN),
        ("members who invest differently", drifts, APART, PLAIN),
        (
            "averages over their funds",
            drifts,
            EACH_GLIDE,
            PLAIN | {"strategies": [static(0.5, clock="own")]},
        ),
        (
            "to a rise or fall is in Other",
            lambda s: case(s).fund.measures["adjustment_other"].value[1, 1] < -0.01,
            FULL | RISKY,
            PLAIN | RISKY,
        ),
        ("what the refund reserve leaves", reserves, FULL, CAPPED),
        (
            "earns the scheme's assumed interest",
            has("assumed_interest"),
            beside(assumed_interest=0.08, first_payment_age=85),
            SAVERS,
            "earns the assumed interest",
        ),
        ("B: 50% to a spouse aged 78.", pays_spouses, COUPLES, PLAIN),
        ("Own terms", pays_spouses, COUPLES, PLAIN),
        (
            'spouses on "light", priced on "basis"',
            lambda s: gain_of_couples(s) > 1e-3,
            mixed(LONG_LIVED),
            mixed(),
        ),
        ("Spouses of B", pays_spouses, COUPLES, PLAIN),
        ("Guarantee period |", has("guarantee_years"), GUARANTEED, PLAIN),
        ("Own investments of B (Glide path)", has("strategy"), APART, PLAIN),
        ("and of 1 other cohort", has("strategy", 0), alike(strategy=OWN_GLIDE), APART),
        ("it cannot rank options", pays_spouses, COUPLES | PREFERENCES, HIGHER | PREFERENCES),
        ("Cash | B | 0.08 |", drifts, HIGHER | PREFERENCES, COUPLES | PREFERENCES),
        ("fees run until the last death", pays_spouses, COUPLES | FEE, PLAIN | FEE),
        ("Page: Two groups", lambda s: not pays_spouses(s), PLAIN, COUPLES),
    ],
)
QUARTERLY = {"scheme.payments_per_year": 4, "scheme.reviews_per_year": 1}
FAIRNESS = rows(
    report,
    [
        (
            "a member, a spouse and the estate",
            pays_spouses,
            COUPLES,
            PLAIN,
            "a member and the estate",
        ),
        ("their own investments' return", drifts, APART, PLAIN, "the fund's own return"),
        (
            "A saver's contribution is all",
            lambda s: case(s).cohorts[1].contribution < 30,
            SAVERS,
            PLAIN,
        ),
        ("by kind of terms", lambda s: len(s["cohorts"]) > 2, mixed(), COUPLES),
        (
            "through mispriced mortality money moves from Singles",
            lambda s: gain_of_couples(s) > 1e-3,
            *(mixed(LONG_LIVED), mixed(), "none is seen to pay for another"),
        ),
        ("kinds of terms it is 5% / 2", lambda s: len(s["cohorts"]) > 2, mixed(), COUPLES),
        (
            "Because members or spouses do not die",
            lambda s: gain_of_couples(s) > 1e-3,
            mixed(LONG_LIVED),
            mixed(),
        ),
        (
            'cannot price the spouse\'s pension of "B"',
            lacks("overlay"),
            COUPLES | COMPARED,
            HIGHER | COMPARED,
        ),
        (
            "left out, as it needs one fund for all",
            lacks("common-adjustment"),
            APART | COMPARED,
            HIGHER | COMPARED,
        ),
        (
            "left out, as it needs a review at every",
            lacks("overlay"),
            PLAIN | QUARTERLY | COMPARED,
            PLAIN | COMPARED,
        ),
    ],
)
SLIGHT = SCHEDULED | {"mortality.basis": level_mortality(0.001), "scheme.max_age": 100}


def reserves_a_tenth(settings):
    return case(settings).fund.measures["refund_reserve"].value[0, 0] > 500 * 100 / 10


REFUNDS = rows(
    terminal,
    [
        ("can fall further than the market", reserves_a_tenth, FULL, SLIGHT),
        (
            "passes this on to members who have no",
            lambda s: "scheme.sharing" in s,
            FULL | COMMON,
            FULL,
        ),
        (
            "some refund cannot be paid in full is",
            of_fund("refund_shortfall_probability"),
            *(FULL | RISKY, FULL, "Every refund is paid in full on the 1 path"),
        ),
        ("by kind of terms", lambda s: len(s["cohorts"]) > 2, mixed(), COUPLES),
    ],
)


def warnings(settings):
    return "\n".join(study_warnings(pool(settings)))


def spouses_outlive(settings):
    rate = settings[f"mortality.{settings['cohorts'][1]['spouse']['mortality']}"]["qx"][0]
    return (1 - rate) ** (92 - WIFE["age"]) > 0.9**10


def large(**terms):
    return SCHEME | {"cohorts": [cohort("A", 80, 100), cohort("B", 80, 1, **terms)]}


def carried(settings):
    """Return the share of the money that B's death would leave to the others."""
    own = settings["cohorts"][1]
    left = (own["contribution"] + own.get("yearly_contribution", 0)) * (
        1 - own.get("death_benefit", 0)
    )
    return left / (left + 100 * 100)


HEAVY = {"mortality.heavy": level_mortality(0.3)}
FITTED = {"mortality.basis.fit": {"source": "Invented", "ages": [80, 95]}}
TWO_WAYS = {"strategies": [static(0.2), static(0.4)]}
BORROWING = {"kind": "constant", "equity": 5.0, "rebalances_per_year": 1}
WARNINGS = rows(
    warnings,
    [
        (
            'of the spouses of "B" are expected to outlive',
            spouses_outlive,
            beside(spouse=LONG_LIVED),
            beside(spouse=WIFE | {"mortality": "heavy"}) | HEAVY,
        ),
        (
            'The spouses of "B" live from age 78',
            lambda s: s["cohorts"][1]["spouse"]["age"] < 80,
            COUPLES | FITTED,
            beside(spouse=WIFE | {"age": 81}) | FITTED,
        ),
        (
            '"B" is too large',
            lambda s: carried(s) > 0.05,
            large(contribution=0, yearly_contribution=5000, first_payment_age=85),
            large(contribution=5000, death_benefit=1),
        ),
        (
            "less any death benefit",
            has("death_benefit"),
            large(contribution=5000, death_benefit=0.5),
            large(contribution=5000),
        ),
        (
            'own investments of "B" go by the age of the first',
            lambda s: s["cohorts"][1]["age"] != 80,
            OFF_CLOCK,
            large(strategy=GLIDE),
        ),
        (
            "the strategies make no difference",
            has("strategy", 0),
            alike(strategy=OWN_GLIDE) | TWO_WAYS,
            APART | TWO_WAYS,
        ),
        (
            '"Own investments of B" loses everything',
            lambda s: "equity" in s["cohorts"][1]["strategy"],
            beside(strategy=BORROWING),
            APART,
        ),
        (
            "certainty equivalents cover only",
            lambda s: s["run.years"] < 12,
            *(COUPLES | PREFERENCES | {"run.years": n} for n in (11, 13)),
        ),
    ],
)


@each_of(SUMMARY + PAGES + FAIRNESS + REFUNDS + WARNINGS)
def test_a_sentence_on_own_terms_is_written_only_where_it_holds(sentence):
    sentence.check()


def test_an_own_interest_makes_income_fall_by_its_known_drift():
    fall = designed_fall(pool(HIGHER | COMMON), 1)
    assert fall.by_age == pytest.approx({92: 1 - (1.05 / 1.08) ** 10})
