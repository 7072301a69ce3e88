"""Names for the array types in signatures."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def any_along(table: Flags, axis: int) -> Flags:
    """`table.any(axis)`, typed as the array that it is."""
    return np.asarray(table.any(axis=axis))
