"""Random numbers: many xoroshiro128++ generators (Blackman and Vigna) stepped side by side."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Ints, Singles
from .fastmath import bits_of, f32, i32, log, sincos_pi, single_from
from .jit import helper
from .lanes import LANES, rows
from .tape import Stage, Tape

u64: Any = np.uint64


class Seeding(NamedTuple):
    """Where generators are reset for each batch, and from what."""

    tape: Tape
    seed: int
    batch: Ints
    """Holds the number of the current batch."""


class Generators(NamedTuple):
    """A generator for each lane of each of several sources, each known by its label."""

    states: NDArray[np.uint64]
    wide: NDArray[np.uint64]
    """The latest draw."""
    words: NDArray[np.int32]
    """The same memory, as two rows of 32-bit words."""


class _Reset(NamedTuple):
    seed: int
    stream: int
    batch: Ints
    sources: Ints
    states: NDArray[np.uint64]


def add_generators(seeding: Seeding, stream: int, sources: Sequence[int] = (0,)) -> Generators:
    """Make generators that depend on the seed, the stream, the batch and their labels alone."""
    tape, seed, batch = seeding
    states, wide = rows(len(sources), 2, dtype=np.uint64), rows(dtype=np.uint64)
    tape.add(
        _seed, _Reset(seed, int(stream), batch, np.array(sources, np.int64), states), opens=True
    )
    return Generators(states, wide, wide.view(np.int32).reshape(2, LANES))


@helper
def _splitmix(state: int, index: int) -> int:
    """Return output `index` of the SplitMix64 generator that starts at `state`."""
    x = u64(state) + (u64(index) + u64(1)) * u64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> u64(30))) * u64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> u64(27))) * u64(0x94D049BB133111EB)
    result: int = x ^ (x >> u64(31))
    return result


@Stage
def _seed(pointer: Sequence[_Reset], opening: int) -> None:
    seed, stream, batch, sources, states = pointer[0]
    if opening == 0:
        root = _splitmix(_splitmix(_splitmix(u64(seed), 0), stream), batch[0])
        for source in range(len(sources)):
            start = _splitmix(root, sources[source])
            for half in range(2):
                for lane in range(LANES):
                    states[source, half, lane] = _splitmix(start, half * LANES + lane)


@helper
def _rotate(x: int, bits: int) -> int:
    result: int = (x << u64(bits)) | (x >> u64(64 - bits))
    return result


@helper
def draw_words(generators: Generators, source: int, word_rows: int) -> None:
    """Fill one or both rows of `generators.words`."""
    first, second = generators.states[source, 0], generators.states[source, 1]
    for lane in range(word_rows * LANES // 2):
        a, b = first[lane], second[lane]
        generators.wide[lane] = _rotate(a + b, 17) + a
        b ^= a
        first[lane] = _rotate(a, 49) ^ b ^ (b << u64(21))
        second[lane] = _rotate(b, 28)


@helper
def uniform(word: int) -> float:
    """Turn a word into a float32 strictly between 0 and 1, with steps of 2⁻³¹ near zero."""
    result: float = f32(i32(word & 0x7FFFFFFF)) * f32(2.0**-31 - 2.0**-55) + f32(2.0**-32)
    return result


@helper
def normal_pair(radial: int, angular: int, variance: float) -> tuple[float, float]:
    """Turn two words into independent normals of this variance, by Box and Muller's method."""
    radius = math.sqrt(f32(-2) * variance * log(uniform(radial)))
    # The angle covers half a turn. The sign bit, which `uniform` ignores, picks the half.
    radius = single_from(i32(bits_of(radius) ^ (radial & -0x80000000)))
    sine, cosine = sincos_pi(f32(angular) * f32(2.0**-32))
    return radius * sine, radius * cosine


@helper
def draw_normals(generators: Generators, source: int, normals: Singles) -> None:
    """Fill two rows with independent standard normals."""
    draw_words(generators, source, 2)
    words = generators.words
    for lane in range(LANES):
        normals[0, lane], normals[1, lane] = normal_pair(words[0, lane], words[1, lane], f32(1))
