"""Members with their own terms, against a plain twin that follows individual lives."""

import numpy as np
import pytest

from core.analysis.simulation import simulate
from tests.mixed_pools import (
    GLIDE,
    SAVING,
    allowed_under,
    cohort,
    crashed,
    growths,
    played,
    pool,
    random_mix,
    spouse,
    timing,
)
from tests.naive.households import Pool
from tests.studies import static

RULES = ["group", "common-adjustment"]
FLOWS = ("income_paid", "estates_paid", "fees", "contributions")
STOCKS = ("assets", "members", "adjustment", "lowest_index", "funding_ratio")
STOCKS += ("refund_reserve", "spouse_income")
STEADIED = {"scheme.smoothing_years": 3, "scheme.dead_band": 0.01, "scheme.max_cut": 0.03}


def assert_agree(engine, twin, lanes, tolerance=1e-9):
    """Compare each path up to its last years."""
    years = np.arange(len(twin.totals["assets"]))[:, None]
    is_early = years < twin.late_from
    assert is_early[1].all()
    for place, intake in enumerate(twin.intakes):
        for year, incomes in engine.incomes.get(place, {}).items():
            kept = is_early[year] & (intake.members[year] > 0)
            np.testing.assert_allclose(
                incomes[lanes][kept],
                intake.incomes[year][kept] * (year * intake.terms.per_year >= intake.terms.first),
                rtol=tolerance,
                atol=1e-9,
                err_msg=f"{intake.terms.cohort.name}, year {year}",
            )
    for key in FLOWS + STOCKS:
        kept = is_early & (years < years.max() if key in FLOWS else twin.totals["assets"] > 1e-6)
        ours, theirs = engine.totals[key][:, lanes][kept], twin.totals[key][kept]
        np.testing.assert_allclose(ours, theirs, rtol=tolerance, atol=1e-7, err_msg=key)


def assert_matches(study, paths=4):
    twin = Pool(study, [each[:, :paths] for each in growths(study)])
    assert_agree(played(study), twin, slice(paths))
    return twin


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    "settings",
    [
        timing(1, 1) | {"mortality.women.experience": 1.3},
        timing(4, 1) | {"scheme.fee_rate": 0.01, "run.years": 7},
        timing(4, 2) | STEADIED | {"run.years": 4},
    ],
    ids=["to the end", "fixed between reviews", "steadied"],
)
def test_a_pool_of_every_term_matches_its_twin_path_by_path(rule, settings):
    joiners = cohort("joiners", SAVING | spouse(), joins_in_year=2, repeats_every=3, age=79)
    assert_matches(pool([*allowed_under(rule), joiners], settings | {"scheme.sharing": rule}))


def test_an_overlay_of_every_term_that_it_allows_matches_its_twin():
    settings = timing(2, 2) | {"scheme.sharing": "overlay", "mortality.men.experience": 0.8}
    assert_matches(pool(allowed_under("overlay"), settings))


@pytest.mark.parametrize(("rule", "payments"), [("group", 4), ("overlay", 1)])
@pytest.mark.parametrize("clock", ["own", "first-cohort"])
def test_each_intake_earns_its_own_returns(rule, payments, clock):
    cohorts = [
        cohort("plain"),
        cohort("saver", age=75, joins_in_year=1, repeats_every=2, also_follow=[3]),
        cohort("death benefit", age=84, strategy=GLIDE | {"clock": clock}),
        cohort("own interest", strategy=static(1)),
    ]
    settings = {"strategies": [GLIDE | {"name": "Glide", "clock": clock}], "run.years": 8}
    settings |= {"scheme.sharing": rule, "mortality.men.experience": 1.4, "scheme.fee_rate": 0.01}
    assert_matches(pool(cohorts, settings | timing(payments, 1)))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("payments", [1, 4])
def test_refunds_are_scaled_down_as_in_the_twin_when_they_would_take_a_fallen_fund(rule, payments):
    names = ["full refund", "scheduled refund", "full refund with a spouse"]
    cohorts = [*map(cohort, names), cohort("money back", members=2)]
    settings = timing(payments, 1) | {"scheme.sharing": rule, "run.years": 8}
    twin = assert_matches(crashed(pool(cohorts, settings), 0.85, payments - 1), paths=1)
    assert (twin.totals["refund_scale"][1] < 0.9).all()
    assert (twin.late_from > 4).all()


@pytest.mark.parametrize("seed", range(8))
def test_a_random_mix_of_terms_matches_its_twin(seed):
    changes = {"scheme.deaths": "expected", "run.years": 8}
    # Even seeds are mispriced. Odd ones have incomes fixed between reviews.
    if seed % 2:
        assert_matches(random_mix(seed, changes | timing(4, 1), bases=("men",)))
    else:
        assert_matches(random_mix(seed, changes | timing(2, 2), bases=("men", "women", "table")))


def test_the_timing_of_unexpected_deaths_between_reviews_moves_no_income_by_a_basis_point():
    """The engine spreads the fall in the incomes drawn, and the twin each life's deaths."""
    names = ["younger spouse", "guarantee", "full refund with a spouse"]
    settings = timing(12, 1) | {"mortality.women.experience": 1.3, "run.years": 7}
    study = pool(list(map(cohort, names)), settings)
    engine, twin = played(study), Pool(study, [each[:, :1] for each in growths(study)])
    for place, intake in enumerate(twin.intakes):
        assert engine.incomes[place][7][0] == pytest.approx(intake.incomes[7][0], rel=1e-4)


@pytest.mark.parametrize(
    ("rule", "valuation", "reviews"),
    [
        ("group", "projected", 1),
        ("common-adjustment", "projected", 2),
        ("group", "current", 1),
        ("group", "fixed", 2),
    ],
)
def test_couples_on_two_moving_bases_are_valued_as_by_direct_sums(rule, valuation, reviews):
    cohorts = [
        cohort("couples", spouse(76, "cbd"), mortality="lee-carter"),
        cohort("refunded", spouse(83, "lee-carter") | {"money_back": "full"}, mortality="cbd"),
        cohort("guaranteed", spouse(79, "cbd") | {"guarantee_years": 6}, mortality="cbd"),
        cohort("saving couple with a schedule", mortality="lee-carter", joins_in_year=2),
    ]
    settings = {"scheme.sharing": rule, "scheme.valuation": valuation, "run.years": 10}
    study = pool(cohorts, settings | timing(2, reviews) | {"run.mortality_correlation": 0.3})
    engine, growth = played(study), growths(study)
    # The paths on which each basis has strayed furthest.
    for lane in {
        int(pick(each[-1, 0])) for each in engine.states for pick in (np.argmin, np.argmax)
    }:
        states = dict(zip(study.simulated_bases(), engine.states[..., lane].tolist(), strict=True))
        twin = Pool(study, [each[:, [lane]] for each in growth], states)
        assert_agree(engine, twin, [lane], tolerance=1e-5)


def standard_errors_apart(ours, twins):
    gap = ours.mean() - twins.mean()
    return abs(gap) / np.sqrt(ours.var() / ours.size + twins.var() / twins.size)


@pytest.mark.parametrize(
    ("rule", "payments"), [("group", 2), ("common-adjustment", 1), ("overlay", 1)]
)
def test_random_deaths_give_the_means_and_spreads_of_individual_lives(rule, payments):
    names = ["plain", "saver", "death benefit"]
    if rule != "overlay":
        names = ["older spouse", "guarantee", "full refund with a spouse", "saver with a guarantee"]
    settings = {"scheme.sharing": rule, "scheme.deaths": "random", "run.years": 9}
    settings |= timing(payments, 1) | {"strategies": [static(0)], "run.paths": 4096}
    study = pool([cohort(name, members=15) for name in names], settings)
    twin = Pool(study, [np.repeat(each[:, :1], 3000, axis=1) for each in growths(study)])
    batches = [played(study, batch) for batch in range(8)]
    pairs = {
        (key, year): (
            np.concatenate([b.totals[key][year] for b in batches]),
            twin.totals[key][year],
        )
        for key in ("members", "assets", "income_paid", "estates_paid", "income_index")
        for year in (3, 5, 8)
    }
    for place, intake in enumerate(twin.intakes):
        alive = np.concatenate([b.members[place][8] for b in batches])
        income = np.concatenate([b.incomes[place][8] for b in batches])
        pairs["survivors", place] = alive, intake.members[8]
        pairs["income", place] = income[alive > 0], intake.incomes[8][intake.members[8] > 0]
    gaps = {key: standard_errors_apart(*pair) for key, pair in pairs.items()}
    gaps |= {
        ("spread", *key): standard_errors_apart(*((each - each.mean()) ** 2 for each in pair))
        for key, pair in pairs.items()
    }
    assert {key: gap for key, gap in gaps.items() if not gap < 4} == {}


@pytest.mark.parametrize("rule", RULES)
def test_the_actuarial_gain_counts_all_that_a_household_gets(rule):
    settings = {"scheme.sharing": rule, "scheme.fee_rate": 0.01, "mortality.women.experience": 0.7}
    study = crashed(pool(allowed_under(rule), settings | {"run.years": 12}), 0.2, period=1)
    twin = Pool(study, [each[:, :1] for each in growths(study)])
    [case] = simulate(study).cases
    ours = {each.name: each.figures["actuarial_gain"].value for each in case.cohorts}
    twins = {e.terms.cohort.name: (e.received / e.paid_in - 1).item() for e in twin.intakes}
    assert ours == pytest.approx(twins, abs=1e-9)
