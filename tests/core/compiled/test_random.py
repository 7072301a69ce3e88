from itertools import islice

import numba
import numpy as np
import pytest
from scipy import special, stats

from core.compiled import fastmath
from core.compiled.lanes import LANES, rows
from core.compiled.random import Seeding, add_generators, draw_normals
from core.compiled.tape import Tape
from core.engine.streams import Stream
from tests.naive import generator


@numba.njit
def fill(generators, out):
    for step in range(len(out)):
        draw_normals(generators, 0, out[step])


def normals(steps, seed=1, stream=Stream.MARKET, batch=0, source=0):
    tape, out = Tape(), rows(steps, 2, dtype=np.float32)
    generators = add_generators(Seeding(tape, seed, np.array([batch])), stream, [source])
    tape.play(0, 1)
    fill(generators, out)
    return out.astype(float)


@pytest.fixture(scope="module")
def sample():
    return normals(8000)


def test_the_twin_gives_splitmix64s_known_first_output():
    assert generator.splitmix(0, 0) == 0xE220A8397B1DCDAF


@pytest.mark.parametrize("lane", [0, 1, 300, 511])
def test_normals_match_the_plain_twin(lane):
    twin = list(islice(generator.normal_pairs(2**62 + 5, 1, 7, lane, source=3), 200))
    assert normals(200, 2**62 + 5, batch=7, source=3)[:, :, lane] == pytest.approx(
        np.array(twin), abs=2e-5
    )


def test_normals_have_the_normal_distribution(sample):
    edges = special.ndtri(np.linspace(0, 1, 201))
    assert stats.chisquare(np.histogram(sample, edges)[0]).pvalue > 0.001
    assert abs(sample.mean()) < 4 / np.sqrt(sample.size)
    assert abs(sample.var() - 1) < 4 * np.sqrt(2 / sample.size)


@pytest.mark.parametrize("beyond", [3, 3.5, 4, 4.5])
@pytest.mark.parametrize("side", [1, -1])
def test_the_tails_are_as_heavy_as_they_should_be(sample, beyond, side):
    expected = sample.size * special.ndtr(-beyond)
    assert abs((side * sample > beyond).sum() - expected) < 4 * np.sqrt(expected)


@pytest.mark.parametrize("power", [1, 2])
def test_no_two_lanes_or_halves_of_a_pair_are_correlated(sample, power):
    columns = sample.reshape(len(sample), 2 * LANES) ** power
    scores = np.corrcoef(columns.T)[np.triu_indices(2 * LANES, 1)] * np.sqrt(len(sample))
    assert np.abs(scores).max() < 6
    assert scores.std() == pytest.approx(1, abs=0.01)


def test_a_lane_has_no_memory(sample):
    for lag in (1, 2, 3):
        assert abs(np.mean(sample[lag:] * sample[:-lag])) < 4 / np.sqrt(sample.size)


@pytest.mark.parametrize(
    "other", [{"seed": 2}, {"batch": 1}, {"stream": Stream.DEATHS}, {"source": 1}]
)
def test_seeds_batches_streams_and_sources_are_independent(other):
    products = normals(200) * normals(200, **other)
    assert abs(products.mean()) < 4 / np.sqrt(products.size)


def apply(function, *arrays):
    return np.array(numba.njit(lambda *a: [function(*x) for x in zip(*a)])(*arrays))  # noqa: B905


def test_exp_and_expm1_are_precise():
    x = np.concatenate([np.linspace(-80, 80, 20001), np.geomspace(1e-12, 1, 999)]).astype("f4")
    exp, expm1 = apply(fastmath.exp_and_expm1, x).T
    np.testing.assert_allclose(exp, np.exp(x.astype(float)), rtol=3e-7)
    np.testing.assert_allclose(expm1, np.expm1(x.astype(float)), rtol=3e-7)


def test_the_short_series_are_precise_to_the_ends_of_their_ranges():
    x = np.geomspace(1e-12, fastmath.MODEST, 9999).astype("f4")
    np.testing.assert_allclose(
        apply(fastmath.modest_decay, x), -np.expm1(-x.astype(float)), rtol=3e-7
    )
    x = np.linspace(-fastmath.SMALL, fastmath.SMALL, 10000).astype("f4")
    np.testing.assert_allclose(apply(fastmath.small_expm1, x), np.expm1(x.astype(float)), rtol=3e-7)


def test_double_exp_is_precise():
    x = np.linspace(-20, 20, 20001)
    np.testing.assert_allclose(apply(fastmath.exp_double, x), np.exp(x), rtol=1e-14)


def test_logarithms_are_precise():
    x = np.concatenate([np.geomspace(1e-30, 1e30, 20001), np.linspace(0.5, 2, 9999)]).astype("f4")
    np.testing.assert_allclose(apply(fastmath.log, x), np.log(x.astype(float)), rtol=4e-7)
    x = -np.geomspace(1e-20, 0.5, 9999).astype("f4")
    np.testing.assert_allclose(apply(fastmath.log1p, x), np.log1p(x.astype(float)), rtol=4e-7)


def test_sine_and_cosine_are_precise():
    t = np.linspace(-0.5, 0.5, 20001).astype("f4")
    angle = np.pi * t.astype(float)
    np.testing.assert_allclose(
        apply(fastmath.sincos_pi, t).T, [np.sin(angle), np.cos(angle)], atol=3e-7
    )


def test_the_normal_quantile_is_precise_to_the_least_uniform():
    u = np.geomspace(2.0**-32, 0.5, 20001).astype("f4")
    found = apply(fastmath.normal_quantile, u, 1 - u)
    np.testing.assert_allclose(found, special.ndtri(u.astype(float)), atol=3e-6)


def test_softplus_is_precise():
    x = np.linspace(-30, 30, 20001)
    np.testing.assert_allclose(apply(fastmath.softplus_double, x), np.logaddexp(0, x), rtol=2e-14)


def test_the_double_logarithm_is_precise():
    x = np.concatenate([np.geomspace(1e-100, 1e100, 20000), np.linspace(0.5, 2, 9999)])
    np.testing.assert_allclose(apply(fastmath.log_double, x), np.log(x), rtol=1e-15)
