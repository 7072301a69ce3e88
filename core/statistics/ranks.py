"""Finding the values at given shares of a list's weight, without sorting the whole of it.

The list is counted into coarse bins, and only the bins in which those shares fall are sorted.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..compiled.fastmath import f32, i32
from ..compiled.jit import helper
from .entries import LARGEST, MOST_DIGITS, sort, value_of, weight_of

_BINS, _SAMPLED = 512, 64
_WEIGHTS, _SQUARES, _SKIPPED = range(3)


class Work(NamedTuple):
    """Room to work on one list."""

    bins: NDArray[np.uint16]
    """By entry."""
    sums: Floats
    """By bin: the weights up to its end, their squares, and the weight in unwanted bins before."""
    wanted: NDArray[np.uint8]
    spare: Ints
    totals: Floats
    places: NDArray[np.uint32]


def new_work(length: int) -> Work:
    return Work(
        np.empty(length, np.uint16),
        np.empty((3, _BINS)),
        np.empty(_BINS, np.uint8),
        np.empty((2, length), np.int64),
        np.empty(length),
        np.empty(MOST_DIGITS, np.uint32),
    )


@helper
def count_in_bins(work: Work, entries: Ints) -> None:
    """Spread the bins evenly over a sample of the values. The first and last take the rest."""
    low = high = value_of(entries[0])
    for place in range(0, len(entries), len(entries) // _SAMPLED + 1):
        low, high = min(low, value_of(entries[place])), max(high, value_of(entries[place]))
    scale = f32((_BINS - 2) / max(np.float64(high) - low, 1e-30))
    bins, weights, squares = work.bins, work.sums[_WEIGHTS], work.sums[_SQUARES]
    for place in range(len(entries)):
        own = i32(
            min(max((value_of(entries[place]) - low) * scale + f32(1), f32(0)), f32(_BINS - 1))
        )
        bins[place] = own & (_BINS - 1)  # In bounds even for amounts that have overflowed.
    for each in range(_BINS):
        weights[each] = squares[each] = 0
    for place in range(len(entries)):
        own, weight = bins[place], weight_of(entries[place])
        weights[own], squares[own] = weights[own] + weight, squares[own] + weight * weight
    weight = square = 0.0
    for each in range(_BINS):
        weight, square = weight + weights[each], square + squares[each]
        weights[each], squares[each] = weight, square


@helper
def _reaching(totals: Floats, count: int, rank: float) -> int:
    """Return the first place at which running totals reach a rank, or else the last."""
    low, high = 0, count - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if totals[middle] < rank else (low, middle)
    return low


@helper
def _rank(work: Work, share: float) -> float:
    # Shaved, so that rounding cannot carry a rank past the value that it falls on exactly.
    rank: float = min(max(share, 1e-100), 1.0) * work.sums[_WEIGHTS, -1] * (1 - 1e-12)
    return rank


@helper
def squares_below(work: Work, share: float) -> float:
    """Return the part of the squared weights that goes with the lowest share of the weight."""
    weights, squares, rank = work.sums[_WEIGHTS], work.sums[_SQUARES], _rank(work, share)
    own = _reaching(weights, _BINS, rank)
    weight, square = (weights[own - 1], squares[own - 1]) if own else (0.0, 0.0)
    within = (rank - weight) / (weights[own] - weight)
    return float((square + within * (squares[own] - square)) / squares[-1])


@helper
def find_values(work: Work, entries: Ints, shares: Floats) -> None:
    """Replace each share by the least value up to which the weight reaches it.

    A share that is not between 0 and 1 lies past all values, and gets ±LARGEST.
    """
    bins, sums, wanted, spare, totals, places = work
    weights, skipped = sums[_WEIGHTS], sums[_SKIPPED]
    for each in range(_BINS):
        wanted[each] = 0
    for index in range(len(shares)):
        wanted[_reaching(weights, _BINS, _rank(work, shares[index]))] = 1
    before = total = 0.0
    for each in range(_BINS):
        total += 0.0 if wanted[each] else weights[each] - before
        skipped[each], before = total, weights[each]
    picked, ordered, count = spare[0], spare[1], 0
    for place in range(len(entries)):
        if wanted[bins[place]]:
            picked[count], count = entries[place], count + 1
    sort(picked[:count], ordered, places)
    total = 0.0
    for place in range(count):
        total += weight_of(ordered[place])
        totals[place] = total
    for index in range(len(shares)):
        rank = _rank(work, shares[index])
        rank -= skipped[_reaching(weights, _BINS, rank)]
        value, share = value_of(ordered[_reaching(totals, count, rank)]), shares[index]
        shares[index] = -LARGEST if share <= 0 else LARGEST if share >= 1 else value
