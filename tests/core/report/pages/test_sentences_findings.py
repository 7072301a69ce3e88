"""What is said of an analysis is written only where its figures bear it out."""

import math

from core.analysis.exploring.findings import Finding, Trial, pose
from core.analysis.exploring.methods import explore
from core.analysis.variants import Job
from core.report.pages.run.findings import finding_exhibit
from core.statistics.estimates import Estimate
from core.study.parts.analyses import PoolSize, Search, Sweep, Tornado
from tests.core.report.pages.sentence_rows import all_text, each_of
from tests.core.report.pages.test_sentences_summary import SHORT, cohort, pool, rows

INCOME = {"measure": "income", "age": 80}
RATE = {"key": "scheme.assumed_interest", "low": 0.01, "high": 0.03, "steps": 3}
FEE = {"key": "scheme.fee_rate", "low": 0.0, "high": 0.02}
RATES = (0.01, 0.02, 0.03)


def trial(settings, value, margin=0.0, start=10.0, cut=0.0):
    return Trial(settings, Estimate.around(value, margin), start, Estimate.around(cut, 0))


def text(finding):
    return all_text(finding_exhibit(finding))


def swept(*values, margin=0.0, settings=None, outcome=INCOME):
    trials = tuple(trial({RATE["key"]: x}, v, margin) for x, v in zip(RATES, values, strict=True))
    question = pose(pool(settings or {}), Sweep(name="Rates", outcome=outcome, inputs=[RATE]))
    return Finding(question, trials, winner=trials[values.index(max(values))])


def values(finding):
    return [each.outcome.value for each in finding.trials]


def tornado(by_rate, by_fee, margin=0.0):
    question = pose(pool({}), Tornado(name="Inputs", outcome=INCOME, inputs=[RATE, FEE]))
    trials = [
        trial({each["key"]: each[end]}, 10 + swing * (end == "high"), margin)
        for each, swing in ((RATE, by_rate), (FEE, by_fee))
        for end in ("low", "high")
    ]
    return Finding(question, tuple(trials), trial({}, 10, margin))


def lead(finding):
    """How far the rate's swing exceeds the fee's, in margins."""
    a, b, c, d = values(finding)
    end = finding.trials[0].outcome
    return (abs(b - a) - abs(d - c)) / (end.high - end.value + 1e-9)


def searched(*aims, fresh=None, start=10.0, settings=None):
    search = Search(name="Best", outcome=INCOME, inputs=[RATE], least_income=9, greatest_cut=0.1)
    trials = tuple(
        trial({RATE["key"]: x}, v, start=start) for x, v in zip(RATES, aims, strict=True)
    )
    best = trials[aims.index(max(aims))] if start >= 9 else None
    again = best and trial(best.settings, max(aims), **fresh or {})
    return Finding(pose(pool(settings or {}), search), trials, None, best, again)


def sized(*found, settings=None):
    """An endless pool gives 10, and within 2% is near enough."""
    question = pose(pool(settings or {}), PoolSize(name="Size", outcome=INCOME))
    places = range(len(question.study.cohorts))
    trials = tuple(
        trial({f"cohorts.{i}.members": n for i in places}, value)
        for n, value in zip((1, 10, 100), found, strict=True)
    )
    return Finding(
        question, trials, trial({}, 10), next((t for t in trials if t.outcome.value > 9.8), None)
    )


def of_fund(settings=None, fresh=None, worst=None, **limits):
    """A search whose second design is best, and whose first has figures that are `worst`."""
    search = Search(name="Best", outcome=INDEX, inputs=[RATE], **limits)
    trials = tuple(
        trial({RATE["key"]: x}, aim, start=math.nan)._replace(worst=SOUND | (figures or {}))
        for x, aim, figures in zip(RATES, (1, 3, 2), (worst, None, None), strict=True)
    )
    again = trials[1]._replace(worst=SOUND | (fresh or {}))
    return Finding(pose(pool(settings or {}), search), trials, None, trials[1], again)


INDEX = {"measure": "income_index", "year": 10}
SOUND = {"greatest_breach": 0.01, "least_funding_ratio": 0.95, "least_index": 0.85}
LIMITS = {"greatest_breach": 0.02, "least_funding_ratio": 0.9, "least_index": 0.8}
FUND, LIMITED = of_fund(), of_fund(**LIMITS)
PEAKED, LEVEL, RISING = swept(1, 3, 2), swept(3, 3, 3), swept(1, 2, 3)
CLEAR, ENOUGH = searched(1, 3, 2), sized(5, 9.9, 10)
POOR, CUT = searched(1, 3, 2, fresh={"start": 8.0}), searched(1, 3, 2, fresh={"cut": 0.2})
LIFETIME_FEES = {"measure": "lifetime_fees"}
FINDINGS = rows(
    text,
    [
        ("The highest result", lambda f: len(set(values(f))) > 1, PEAKED, LEVEL, "in every design"),
        ("is at Assumed interest 2%", lambda f: values(f)[1] == max(values(f)), PEAKED, RISING),
        ("at the edge of the range", lambda f: values(f)[1] < max(values(f)), RISING, PEAKED),
        (
            "a wider one may hold a higher",
            lambda f: values(f)[0] > values(f)[1],
            swept(3, 2, 1),
            swept(3, 3, 1),
            "ties with 1 other design",
        ),
        (
            "also holds the result of 1 other design",
            lambda f: f.winner.outcome.low < values(f)[2],
            swept(1, 3, 2, margin=1.5),
            swept(1, 3, 2, margin=0.5),
        ),
        (
            "Weighted by path",
            lambda f: f.question.study.run.weighting == "path",
            swept(1, 3, 2, settings={"run.weighting": "path"}),
            PEAKED,
            "Weighted by surviving",
        ),
        (
            "measured in the first 10 years only",
            lambda f: f.question.study.run.years == 10,
            *(swept(1, 3, 2, settings=s, outcome=LIFETIME_FEES) for s in (SHORT, {})),
        ),
        ("There is no answer", lambda f: not f.trials, Finding(PEAKED.question, ()), PEAKED),
        (
            "Assumed interest moves it most",
            lambda f: lead(f) > 1,
            tornado(-3, 2),
            tornado(2, -3),
            "Fee moves it most",
        ),
        ("too close to rank", lambda f: abs(lead(f)) < 1, tornado(3, 2.9, 0.5), tornado(3, 2, 0.5)),
        (
            "Assumed interest and Fee move it most",
            lambda f: lead(f) == 0,
            tornado(2, -2),
            tornado(2, 1),
        ),
        (
            "the same result at both ends",
            lambda f: len(set(values(f))) == 1,
            tornado(0, 0),
            tornado(0, 1),
            "moves it most",
        ),
        (
            "The best design is Assumed interest 2%",
            lambda f: f.trials[1].starting_income >= 9,
            CLEAR,
            searched(1, 3, 2, start=8.0),
            "No design keeps within",
        ),
        (
            "It ties with 2 other designs",
            lambda f: len(set(values(f))) == 1,
            searched(3, 3, 3),
            CLEAR,
        ),
        (
            "over the limit",
            lambda f: f.confirmed.cut.value > 0.1,
            CUT,
            POOR,
            "starting income is 8, under the limit",
        ),
        ("On fresh paths the winner's", lambda f: f.confirmed.starting_income < 9, POOR, CLEAR),
        (
            "up to age 80 that the run reaches",
            lambda f: 65 + f.question.study.years < 80,
            searched(1, 3, 2, settings=SHORT),
            CLEAR,
        ),
        (
            "From about 10 members, the result stays",
            lambda f: values(f)[0] < 9.8,
            ENOUGH,
            sized(9.9, 10, 10),
            "Every size tried, down to 1 member, is within 2%",
        ),
        ("No size tried stays within 2%", lambda f: values(f)[-1] < 9.8, sized(5, 6, 7), ENOUGH),
        (
            "20 members in all",
            lambda f: sum(f.winner.settings.values()) == 20,
            sized(5, 9.9, 10, settings={"cohorts": [cohort("A"), cohort("B")]}),
            ENOUGH,
        ),
        ("The whole fund, under", lambda f: f.question.analysis.outcome.year, FUND, CLEAR),
        (
            "Chance of a cut in year 10",
            lambda f: f.question.analysis.outcome.age is None,
            *(
                swept(1, 3, 2, outcome={"measure": "cut_probability", "year": 10} | age)
                for age in ({}, {"age": 80})
            ),
            "Chance of a cut in the year at 80",
        ),
        (
            "in its worst year up to 2040",
            lambda f: f.question.study.run.start_year == 2030,
            *(of_fund({"run.start_year": 2030}), FUND, "in its worst year up to year 10"),
        ),
        (
            "Income index in year 10, mean, as paid",
            lambda f: f.question.study.report.real_terms,
            *(of_fund({"report.real_terms": True}), FUND),
        ),
        (
            "a chance of a broken limit of at most 2%, a funding ratio of at least 90% at the 10th",
            lambda f: f.question.analysis.greatest_breach,
            *(LIMITED, FUND, "Limits: none"),
        ),
        (
            "a lowest income index of at least 0.8 at the median",
            lambda f: f.question.analysis.limit_percentile == 0.5,
            *(of_fund(**LIMITS, limit_percentile=0.5), LIMITED),
        ),
        (
            "0.7 | No",
            lambda f: f.question.analysis.least_index > 0.7,
            *(of_fund(worst={"least_index": 0.7}, least_index=n) for n in (0.8, 0.7)),
            "0.7 | Yes",
        ),
        *(
            (
                f"the winner's {words} the limit",
                lambda f, name=name: f.confirmed.worst[name] != SOUND[name],
                *(of_fund(fresh={name: figure}, **LIMITS), LIMITED),
            )
            for name, figure, words in (
                ("greatest_breach", 0.03, "chance of a broken limit is 3.00%, over"),
                ("least_funding_ratio", 0.8, "funding ratio is 80.00%, under"),
                ("least_index", 0.7, "lowest income index is 0.700, under"),
            )
        ),
    ],
)


@each_of(FINDINGS)
def test_a_sentence_about_an_analysis_is_written_only_where_it_is_true(sentence):
    sentence.check()


def test_a_real_sweep_of_an_input_that_a_cash_fund_ignores_names_no_peak():
    drift = {"key": "market.drift", "low": 0.03, "high": 0.09, "steps": 3}
    found = explore(pool({}), Sweep(name="Drift", outcome=INCOME, inputs=[drift]), Job(1))
    assert finding_exhibit(found).findings == ["The result is 10.01 in every design."]
