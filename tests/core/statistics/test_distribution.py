import numpy as np
import pytest
from scipy import optimize, stats

from core.compiled.lanes import LANES
from core.errors import InputError
from core.statistics.distribution import Distributions
from core.statistics.weighting import Weighting

LEVELS = [0.001, 0.025, 0.1, 0.5, 0.9, 0.999]
SHAPES = {
    "wide": lambda rng, n: rng.lognormal(3, 4, n),
    "narrow": lambda rng, n: rng.normal(7.6, 0.001, n),
    "either sign": lambda rng, n: rng.normal(0.1, 5, n),
    "few values": lambda rng, n: rng.choice([0, 1, 1.0005, 1.0015, 20], n),
    "often zero": lambda rng, n: np.maximum(rng.normal(0, 1e9, n), 0),
    "two humps": lambda rng, n: rng.normal(rng.choice([-50, 50], n), 1),
}


def summarise(values, survivors, weighting, levels=LEVELS):
    """`values` and `survivors` are by series and path."""
    distributions = Distributions(len(values), weighting, levels)
    for start in range(0, values.shape[1], LANES):
        count = min(LANES, values.shape[1] - start)
        batch = np.full((2, len(values), LANES), 1e6)
        batch[:, :, :count] = values[:, start : start + count], survivors[:, start : start + count]
        distributions.add(*batch, count)
    return distributions.estimates()


@pytest.mark.parametrize("paths", [1, 10, 513, 30_000, 300_000])
@pytest.mark.parametrize("weighting", Weighting)
@pytest.mark.parametrize("shape", SHAPES)
def test_percentiles_are_within_a_thousandth_of_the_exact_ones(shape, weighting, paths):
    rng = np.random.default_rng(1)
    values, survivors = SHAPES[shape](rng, paths), rng.poisson(1.5, paths).astype(float)
    survivors[0] = 2
    weights = {"MEMBER": survivors, "PATH": 1.0 * (survivors > 0), "EVERY_PATH": np.ones(paths)}[
        weighting.name
    ]
    found = summarise(values[None], survivors[None], weighting)
    exact = np.quantile(values, LEVELS, weights=weights, method="inverted_cdf")
    assert found.value[0, 1:] == pytest.approx(exact, rel=0.001, abs=1e-12)
    assert found.value[0, 0] == pytest.approx(np.average(values, weights=weights), rel=1e-9)
    assert np.all((found.low <= found.value) & (found.value <= found.high))


def test_head_counts_come_back_whole():
    counts = (
        np.random.default_rng(1).binomial(1000, [[0.66], [0.2], [0.001]], (3, 5000)).astype(float)
    )
    found = summarise(counts, counts, Weighting.EVERY_PATH).value[:, 1:]
    assert found.tolist() == np.quantile(counts, LEVELS, axis=1, method="inverted_cdf").T.tolist()


@pytest.mark.parametrize("weight", [1, 3, 0.7, 917.3, 1e-20])
def test_a_rank_that_falls_exactly_on_a_path_gives_that_path(weight):
    values = np.random.default_rng(1).permutation(1.01 ** np.arange(1, 3001))[None]
    found = summarise(values, np.full_like(values, weight), Weighting.MEMBER, [0.1, 0.5, 0.9])
    assert found.value[0, 1:] == pytest.approx(1.01 ** np.array([300, 1500, 2700]), rel=0.001)


def test_the_interval_lies_between_the_binomial_order_statistics():
    values = np.random.default_rng(1).permutation(np.arange(1.0, 401))[None]
    found = summarise(values, np.ones_like(values), Weighting.PATH, [0.5])
    assert found.at(0, 1) == (200, 181, 221)  # 200 ± 1.96 × 10, rounded outward


@pytest.mark.parametrize("weighting", [Weighting.MEMBER, Weighting.PATH])
def test_intervals_cover_the_truth_95_times_in_100(weighting):
    rng = np.random.default_rng(2)
    values, survivors = rng.normal(10, 1, (1000, 2000)), rng.poisson(1, (1000, 2000)).astype(float)
    found = summarise(values, survivors, weighting, [0.1, 0.5])
    truth = np.array([10, 10 - 1.2815516, 10])
    assert ((found.low <= truth) & (truth <= found.high)).mean(axis=0) == pytest.approx(
        0.95, abs=0.022
    )


@pytest.mark.parametrize("paths", [2000, 6000])
def test_intervals_hold_in_both_tails_when_the_heavy_paths_have_the_low_values(paths):
    rng, alive = np.random.default_rng(3), np.array([1.0, 2, 6])
    survivors = rng.choice(alive, (1000, paths))
    values = rng.normal(10 - survivors / 2)
    found = summarise(values, survivors, Weighting.MEMBER, [0.05, 0.95])
    truth = [
        optimize.brentq(lambda x, p=p: alive @ stats.norm.cdf(x, 10 - alive / 2) / 9 - p, 0, 20)
        for p in (0.05, 0.95)
    ]
    held = (found.low[:, 1:] <= truth) & (truth <= found.high[:, 1:])
    assert held.mean(axis=0) == pytest.approx(0.95, abs=0.022)


def test_on_a_million_paths_merging_adds_little_to_the_sampling_error():
    values = np.random.default_rng(4).lognormal(np.linspace(0, 0.7, 8)[:, None], 0.2, (8, 10**6))
    found = summarise(values, np.ones_like(values), Weighting.PATH, [0.05, 0.5, 0.95])
    errors = found.value[:, 1:] - np.quantile(values, [0.05, 0.5, 0.95], axis=1).T
    assert np.all(np.abs(errors) < 0.05 * (found.high - found.low)[:, 1:])


def test_a_series_that_nobody_reaches_has_no_figures():
    found = summarise(np.ones((2, 600)), np.array([[0.0], [1.0]]).repeat(600, 1), Weighting.MEMBER)
    assert np.isnan(found.value[0]).all()
    assert (found.value[1] == 1).all()


def test_amounts_too_large_to_summarise_are_refused():
    with pytest.raises(InputError, match="too large"):
        summarise(np.array([[1.0, 1e60]]), np.ones((1, 2)), Weighting.PATH)


@pytest.mark.parametrize("seed", range(6))
def test_many_percentiles_of_mixed_series_stay_within_a_thousandth(seed):
    rng, levels = np.random.default_rng(seed), np.linspace(0.04, 0.96, 9)
    values = np.array([shape(rng, 150_000) for shape in SHAPES.values()])
    values[0] = rng.normal(0, 1, 150_000) ** 9  # Near zero no two values can be joined.
    survivors = rng.lognormal(0, seed / 4, values.shape) * (rng.random(values.shape) < 0.9)
    found = summarise(values, survivors, Weighting.MEMBER, levels).value[:, 1:]
    exact = np.quantile(values, levels, axis=1, weights=survivors, method="inverted_cdf").T
    assert found == pytest.approx(exact, rel=0.001, abs=1e-30)


@pytest.mark.parametrize("seed", [225, 307])
def test_a_value_that_many_paths_share_is_not_lost_among_close_ones(seed):
    """These seeds make clusters so tight that merging moves a shared value past a gap's edge."""
    rng = np.random.default_rng(seed)
    paths, count = int(10 ** rng.uniform(4, 6.3)), rng.integers(2, 7)
    centres = np.exp(rng.normal(size=count) * rng.choice([1e-4, 1e-3, 1]))
    centres *= rng.choice([1, 1, 1, -1, 0], count)
    spreads = rng.choice([0, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.1, 1], count)
    cluster = rng.choice(count, paths, p=rng.dirichlet(np.ones(count)))
    values = centres[cluster] + spreads[cluster] * rng.normal(size=paths)
    weights = [np.ones(paths), 1.0 * rng.poisson(1, paths), np.exp(rng.normal(size=paths))][
        seed % 3
    ]
    levels = np.sort(rng.uniform(0.01, 0.99, rng.choice([1, 3, 5, 25])))
    found = summarise(values[None], weights[None], Weighting.MEMBER, levels).value[0, 1:]
    exact = np.quantile(values, levels, weights=weights, method="inverted_cdf")
    assert found == pytest.approx(exact, rel=0.001)
