"""Lists of weighted values: packing, sorting and merging.

An entry is one integer that sorts as its value does. Its upper half is the value's float32 and its
lower half the weight's.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Ints
from ..compiled.fastmath import bits_of, f32, i32, single_from
from ..compiled.intrinsics import lowest_bit
from ..compiled.jit import helper

LARGEST = 1e38
"""Values must stay within this, either side of zero."""
MOST_DIGITS = 2**12

_COARSEST = 13
"""Values that differ only in so many of their last bits are within 1/1024 of each other."""


@helper
def _in_order(bits: Any) -> Any:
    """Map a float's bits to an integer that sorts as the float does, or back again."""
    return i32(bits ^ ((bits >> 31) & 0x7FFFFFFF))


@helper
def entry_of(value: float, weight: float) -> int:
    entry: int = (_in_order(bits_of(f32(value))) << 32) | bits_of(f32(weight))
    return entry


@helper
def value_of(entry: int) -> float:
    value: float = single_from(_in_order(entry >> 32))
    return value


@helper
def weight_of(entry: int) -> float:
    return float(np.float64(single_from(i32(entry))))


@helper
def sort(entries: Ints, ordered: Ints, places: NDArray[np.uint32]) -> None:
    """Put the entries in order of value, by a radix sort that spoils `entries`.

    NumPy's own sort is several times slower on some processors, and needs the GIL between lists.
    """
    least, most, differing = entries[0], entries[0], 0
    for place in range(len(entries)):
        least, most = min(least, entries[place]), max(most, entries[place])
        differing |= entries[place] ^ entries[0]
    # Head counts differ in so few bits that one pass sorts them.
    least, shared = least >> 32, np.int64(lowest_bit(np.uint64(differing >> 32 | 2**31)))
    span, bits = ((most >> 32) - least) >> shared, 1
    passes = 1 if span < MOST_DIGITS else 3
    while span >> (passes * bits):
        bits += 1
    for turn in range(passes):
        source, target = (ordered, entries) if turn % 2 else (entries, ordered)
        shift, mask, before = shared + turn * bits, (1 << bits) - 1, 0
        for digit in range(mask + 1):
            places[digit] = 0
        for place in range(len(entries)):
            places[np.uint64((source[place] >> 32) - least >> shift & mask)] += 1
        for digit in range(mask + 1):
            places[digit], before = before, before + places[digit]
        for place in range(len(entries)):
            own = np.uint64((source[place] >> 32) - least >> shift & mask)
            start = places[own]
            target[start], places[own] = source[place], start + 1


@helper
def merge(entries: Ints, merged: Ints, wanted: int) -> tuple[int, int]:
    """Shorten a sorted list toward `wanted` entries, by joining the closest.

    Joined values differ only in their last bits, and so does their mean. However often a value is
    joined, it therefore moves by under 0.1%. Return the new length, and how many bits those are.
    """
    count = len(entries)
    for shift in range(32, 32 + _COARSEST + 1):
        left = 1
        for place in range(count - 1):
            left += (entries[place] ^ entries[place + 1]) >> shift != 0
        if left <= wanted:
            break
    left, weight, moment = 0, 0.0, 0.0
    for place in range(count):
        own = weight_of(entries[place])
        weight, moment = weight + own, moment + own * value_of(entries[place])
        if place == count - 1 or (entries[place] ^ entries[place + 1]) >> shift:
            merged[left] = entry_of(moment / weight, weight)
            left, weight, moment = left + 1, 0.0, 0.0
    return left, shift - 32


@helper
def neighbours(value: float, bits: int) -> tuple[float, float]:
    """Return the least and the greatest value that differ from this one only in its last bits."""
    entry, last = entry_of(value, 0.0), (1 << 32 + bits) - 1
    return value_of(entry & ~last), value_of(entry | last)
