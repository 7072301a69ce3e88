"""Weighted histograms fine enough to give any percentile within 0.1%, in bounded memory.

A value's bucket is the leading bits of its float32 form, 512 buckets to an octave. A bucket keeps
its weight and its lowest and highest value, so a value that many paths share comes back as it went
in. Buckets are allotted in pages, as values reach them.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats
from core.engine.fastmath import bits_of, f32, i32, single_from
from core.engine.lanes import LANES
from core.jit import helper

LARGEST = 1e38
"""Values must stay within this, either side of zero."""

_OFFSET_BITS, _PAGE_BITS = 14, 7
_OFFSET_MASK, _PAGE = 2**_OFFSET_BITS - 1, 2**_PAGE_BITS
_PAGES = 2 ** (32 - _OFFSET_BITS - _PAGE_BITS)
_TOLERANCE = 0.00099  # Over half of the widest bucket, which is 1/512 of its values.
_RISE, _FALL = 2, 3  # The highest offset in a bucket, and the highest reversed offset.


class Histograms(NamedTuple):
    """A histogram for each of several series, drawing on one stock of pages."""

    pages: NDArray[np.int32]
    """By series and page number: where the page's buckets begin, or 0 for none yet."""
    weights: Floats
    """Column 0 has each bucket's weight."""
    extremes: NDArray[np.int32]
    """The same memory, so that a bucket lies in one cache line."""
    used: NDArray[np.int64]
    work: NDArray[np.int32]


def new_histograms(series: int) -> Histograms:
    weights = np.zeros(((32 * series + 2 * LANES) * _PAGE, 2))
    return Histograms(
        pages=np.zeros((series, _PAGES), np.int32),
        weights=weights,
        extremes=weights.view(np.int32),
        used=np.array([_PAGE]),
        work=np.empty((2, LANES), np.int32),
    )


def enlarged(histograms: Histograms) -> Histograms:
    used = int(histograms.used[0])
    weights = np.zeros((2 * len(histograms.weights), 2))
    weights[:used] = histograms.weights[:used]
    return histograms._replace(weights=weights, extremes=weights.view(np.int32))


@helper
def has_room(histograms: Histograms) -> bool:
    """Say whether a row fits even if each lane opens a page."""
    return bool(histograms.used[0] + LANES * _PAGE <= len(histograms.weights))


@helper
def _in_order(bits: Any) -> Any:
    """Map a float's bits to an integer that sorts as the float does, or back again."""
    return i32(bits ^ ((bits >> 31) & 0x7FFFFFFF))


@helper
def _page_of(key: Any) -> Any:
    return np.uint64((key >> (_OFFSET_BITS + _PAGE_BITS)) + _PAGES // 2)


@helper
def insert(
    histograms: Histograms, series: int, values: Floats, origin: float, weights: Floats, count: int
) -> None:
    """Add the first `count` of `values`, less `origin`. Their weights must be positive.

    All buckets are found before any is touched, so that their cache misses overlap.
    """
    keys, buckets = histograms.work[0], histograms.work[1]
    pages, extremes = histograms.pages[series], histograms.extremes
    for lane in range(count):
        keys[lane] = _in_order(bits_of(f32(values[lane] - origin)))
    for lane in range(count):
        page = _page_of(keys[lane])
        if pages[page] == 0:
            pages[page] = histograms.used[0]
            histograms.used[0] += _PAGE
        buckets[lane] = pages[page] + ((keys[lane] >> _OFFSET_BITS) & (_PAGE - 1))
    for lane in range(count):
        bucket, offset = np.uint64(buckets[lane]), keys[lane] & _OFFSET_MASK
        weight = histograms.weights[bucket, 0] + weights[lane]
        rise = max(extremes[bucket, _RISE], offset)
        fall = max(extremes[bucket, _FALL], _OFFSET_MASK - offset)
        histograms.weights[bucket, 0] = weight
        extremes[bucket, _RISE], extremes[bucket, _FALL] = rise, fall


@helper
def _value_within(extremes: NDArray[np.int32], first_key: int, share: float) -> float:
    """Interpolate in a bucket, keeping within the tolerance of both of its ends."""
    low = np.float64(single_from(_in_order(first_key + _OFFSET_MASK - extremes[_FALL])))
    high = np.float64(single_from(_in_order(first_key + extremes[_RISE])))
    reach = _TOLERANCE * min(abs(low), abs(high))
    return float(min(max(low + share * (high - low), high - reach), low + reach))


@helper
def find_ranks(histograms: Histograms, series: int, ranks: Floats, found: Floats) -> None:
    """Find the least value up to which the weight reaches each of the ascending `ranks`."""
    below, next_rank = 0.0, 0
    for page in range(_PAGES):
        start = histograms.pages[series, page]
        for place in range(_PAGE if start else 0):
            weight = histograms.weights[start + place, 0]
            while below + weight >= ranks[next_rank] and weight > 0:
                first_key = (((page - _PAGES // 2) << _PAGE_BITS) + place) << _OFFSET_BITS
                share = (ranks[next_rank] - below) / weight
                found[next_rank] = _value_within(
                    histograms.extremes[start + place], first_key, share
                )
                next_rank += 1
                if next_rank == len(ranks):
                    return
            below += weight
