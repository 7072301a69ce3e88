"""The shape of a batch: paths lie side by side in lanes, and kernels loop over them innermost."""

import math
import threading
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .jit import helper

LANES = 512
"""Paths in a batch. Changing it changes the numbers that a seed gives."""

_CACHE_LINE, _HUGE_PAGE = 64, 2**21
_STAGGER = 17 * _CACHE_LINE
"""Left between arrays, so that the same lanes of each do not compete for one set of the cache."""


def _aligned(size: int, alignment: int) -> NDArray[np.uint8]:
    raw = np.empty(size + alignment, np.uint8)
    return raw[-raw.__array_interface__["data"][0] % alignment :][:size]


class _Stock(threading.local):
    """Small rows are cut from a block that Linux backs with one huge page.

    On scattered pages, two rows now and then seem to the processor to overlap, and a loop over
    both runs at a fifth of its speed.
    """

    left = np.zeros(0, np.uint8)

    def take(self, size: int) -> NDArray[np.uint8]:
        if size > len(self.left):
            self.left = _aligned(_HUGE_PAGE, _HUGE_PAGE)
        taken, self.left = self.left[:size], self.left[size + _STAGGER :]
        return taken


_stock = _Stock()


def rows(*shape: int, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """Allocate `shape` rows of zeros, placed so that no vector straddles cache lines."""
    size = math.prod(shape) * LANES * np.dtype(dtype).itemsize
    raw = _stock.take(size) if size <= _HUGE_PAGE // 32 else _aligned(size, _CACHE_LINE)
    raw.fill(0)
    return raw.view(dtype).reshape(*shape, LANES)


@helper
def fill(row: NDArray[Any], value: float | np.float32) -> None:
    for lane in range(LANES):
        row[lane] = value


@helper
def copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    for lane in range(LANES):
        target[lane] = source[lane]
