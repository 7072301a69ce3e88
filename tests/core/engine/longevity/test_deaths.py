import numba
import numpy as np
import pytest
from scipy import stats

from core.compiled.lanes import LANES, copy, rows
from core.engine.longevity.binomial import DEATHS, WORK_ROWS, draw_deaths
from tests.naive import generator
from tests.naive.pool import survival
from tests.studies import BASIS, CASH, example, lognormal, trace

DRAWS = 400 * LANES


@numba.njit
def thin(before, hazard, words, work, dead):
    for row in range(len(words)):
        draw_deaths(before, hazard, words[row], work)
        copy(work[DEATHS], dead[row])


def deaths(size, chance, words):
    dead = rows(len(words))
    hazard = -np.log1p(-chance) if chance < 1 else 230.0
    thin(np.resize(np.float64(size), LANES), hazard, words, rows(WORK_ROWS, dtype="f4"), dead)
    return dead


def even_words():
    return ((np.arange(DRAWS) + 0.5) / DRAWS * 2**31).astype(np.int32).reshape(-1, LANES)


@pytest.mark.parametrize("size", [0, 1, 7, 63, 65, 1000, 100_000, 10_000_000])
@pytest.mark.parametrize(
    "chance", [0, 1e-6, 0.0004, 0.0159, 0.0165, 0.2, 0.5, 0.51, 0.9, 0.9999, 1]
)
def test_deaths_follow_the_binomial_distribution(size, chance):
    counts, frequencies = np.unique(deaths(size, chance, even_words()), return_counts=True)
    distance = np.abs(np.cumsum(frequencies) / DRAWS - stats.binom.cdf(counts, size, chance)).max()
    # Float32 holds a chance to 1e-7, which in the largest pools shifts the whole distribution.
    assert distance < 2e-5 + 1e-7 * np.sqrt(size)
    assert counts[0] >= 0
    assert counts[-1] <= size


@pytest.mark.parametrize("own_hazards", [False, True])
@pytest.mark.parametrize(
    ("sizes", "chance"), [([900, 1100, 0, 1], 0.001), ([1, 2, 3, 9], 0.25), ([1, 5000], 0.01)]
)
def test_rows_with_few_deaths_or_only_a_first_lane_with_few_are_exact(sizes, chance, own_hazards):
    words = np.random.default_rng(2).integers(-(2**31), 2**31, (100, LANES), dtype=np.int32)
    before, dead = np.resize(np.float64(sizes), LANES), rows(len(words))
    chances = chance * np.resize([1, 0.5, 1.9], LANES) if own_hazards else chance
    thin(before, -np.log1p(-chances), words, rows(WORK_ROWS, dtype="f4"), dead)
    errors = np.abs(dead - stats.binom.isf(((words & 0x7FFFFFFF) + 0.5) / 2**31, before, chances))
    assert errors.max() <= 1
    assert errors.mean() < 0.0002


def test_lanes_of_mixed_sizes_are_each_drawn_rightly():
    sizes = np.array([0, 1, 30, 200, 5000, 70_000, 3, 160])
    words = np.random.default_rng(1).integers(-(2**31), 2**31, (20, LANES), dtype=np.int32)
    exact = stats.binom.isf(((words & 0x7FFFFFFF) + 0.5) / 2**31, np.resize(sizes, LANES), 0.1)
    errors = np.abs(deaths(sizes, 0.1, words) - exact)
    assert errors.max() <= 1
    assert errors.mean() < 0.001


@pytest.mark.parametrize(
    ("size", "chance"), [(50, 0.3), (1000, 0.015), (1000, 0.02), (3, 0.001), (64, 0.6)]
)
def test_the_most_extreme_draws_stay_plausible(size, chance):
    words = np.resize(np.array([0, 1, 2**31 - 1, -1, -(2**31)], np.int32), (1, LANES))
    counts = deaths(size, chance, words)
    assert stats.binom.ppf(1e-12, size, chance) <= counts.min()
    assert counts.max() <= stats.binom.isf(1e-12, size, chance)


def test_a_tiny_chance_of_death_is_not_rounded_away():
    words = np.arange(4 * LANES, dtype=np.int32).reshape(4, LANES)
    assert deaths(1, 1000 / 2**31, words).sum() == 1000


@pytest.mark.parametrize("per_year", [1, 12])
def test_survivors_match_the_plain_twin_path_by_path(per_year):
    study = example(
        {"scheme.payments_per_year": per_year, f"{BASIS}.experience": 1.2, "run.years": 30}
    )
    alive, basis = trace(study, batch=3).alive, study.mortality["us-male-1915"]
    for lane in (0, 77, 511):
        count, words = 1000, generator.words(1, 2, 3, 0, lane)
        for period in range(30 * per_year):
            p = survival(basis, 65 + period / per_year, 65 + (period + 1) / per_year) ** 1.2
            count -= stats.binom.isf(generator.uniform(next(words)), count, 1 - p) if count else 0
            assert alive[period, 0, lane] == count


def test_weekly_deaths_follow_the_hazard_within_a_year_at_old_ages():
    settings = {"cohorts.0.age": 104, "cohorts.0.members": 10_000, "run.years": 2}
    study = example(settings | {"market": lognormal(), "strategies": [CASH]})
    expected = [
        10_000 * survival(study.mortality["us-male-1915"], 104, 104 + k / 52) for k in range(1, 105)
    ]
    assert trace(study).alive[:, 0].mean(axis=1) == pytest.approx(
        expected, abs=4 * 50 / np.sqrt(LANES)
    )
