"""Weighted sums over the members."""

import numpy as np

from ...arrays import Flags, Floats


def dot(amounts: Floats, weights: Floats | Flags) -> float:
    """`@` hands long vectors to BLAS's threads, which take far longer on a busy computer."""
    return float(np.einsum("i,i", amounts, weights))
