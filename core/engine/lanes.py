"""The shape of a batch: paths lie side by side in lanes, and kernels loop over them innermost."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload
from numpy.typing import DTypeLike, NDArray

from core.jit import helper, view_helper

LANES = 512
"""Paths in a batch. Changing it changes the numbers that a seed gives."""

_CACHE_LINE = 64


def rows(*shape: int, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """Allocate `shape` rows of zeros, placed so that no vector straddles cache lines."""
    size = LANES * np.dtype(dtype).itemsize
    for length in shape:
        size *= length
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -raw.__array_interface__["data"][0] % _CACHE_LINE
    return np.ndarray((*shape, LANES), dtype, raw, start)


@view_helper
def current(table: NDArray[Any], period: int) -> Any:
    """Return a period's entry of a table that has one for each, or that reuses a few in turn."""
    return table[period % len(table)]


@helper
def fill(row: NDArray[Any], value: float) -> None:
    for lane in range(LANES):
        row[lane] = value


@helper
def copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    for lane in range(LANES):
        target[lane] = source[lane]


def at(value: Any, lane: int) -> Any:
    """Read one lane of a row, or a number that all lanes share.

    A kernel that reads through this serves both kinds of input, each compiled on its own.
    """
    return value[lane] if np.ndim(value) else value


@overload(at, jit_options={"forceinline": True, "_nrt": False})  # type: ignore[untyped-decorator]
def _compiled_at(value: Any, lane: Any) -> Callable[..., Any]:
    def of_row(value: Any, lane: Any) -> Any:
        return value[lane]

    def of_number(value: Any, lane: Any) -> Any:
        return value

    return of_row if isinstance(value, types.Array) else of_number
