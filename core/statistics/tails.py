"""Whether a mean over so many paths can be trusted, given the distribution of one path's value.

A 95% interval holds only if the outcomes that the paths seldom reach add little to the mean, next
to the standard error of the rest.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats

NORMAL_NODES = np.arange(-3.0, 10.01, 0.25)
"""Where a standard normal is evaluated. Its upper tail is the one that matters."""
NORMAL_CHANCES = np.exp(-(NORMAL_NODES**2) / 2) / np.exp(-(NORMAL_NODES**2) / 2).sum()

_SELDOM = 10
"""An outcome that fewer paths than this can be expected to reach is not reliably seen."""
_MOST_UNSEEN = 1.3
"""In standard errors. Beyond about this, intervals begin to miss exact sums too often."""
_COUNT_NODES = 24
_WIDEST_ON_NODES = 6


class Tails(NamedTuple):
    unseen: Floats
    """What the seldom-reached outcomes add to the mean."""
    spread: Floats
    """The standard deviation without them."""

    def hold(self, paths: int, scale: Floats | float = 0.0) -> Flags:
        """A millionth of `scale`, the mean itself, is too little to show."""
        return self.unseen <= _MOST_UNSEEN * self.spread / math.sqrt(paths) + 1e-6 * scale


def _largest_seen(sizes: Floats, chances: Floats, level: float) -> Floats:
    """Return the size that each row exceeds with the chance `level`.

    It lies between two outcomes, on a straight line in logarithms. Were it to jump from one head
    count to the next, more paths could withhold a figure that fewer give.
    """
    lines, order = np.arange(len(sizes)), np.argsort(-sizes, axis=1)
    sizes = np.take_along_axis(sizes, order, 1)
    logs = np.log(np.maximum(np.cumsum(np.take_along_axis(chances, order, 1), axis=1), 1e-300))
    seen = (logs >= math.log(level)).argmax(axis=1)
    rarer = np.maximum(seen - 1, 0)
    step = np.where(seen > 0, logs[lines, seen] - logs[lines, rarer], np.inf)
    share = (logs[lines, seen] - math.log(level)) / step
    found: Floats = sizes[lines, seen] ** (1 - share) * sizes[lines, rarer] ** share
    return found


def tails_of(values: Floats, chances: Floats, paths: int) -> Tails:
    """Each row is one distribution: its outcomes, and their chances."""
    lines = np.arange(len(values))
    gaps = values - values[lines, chances.argmax(axis=1), None]
    sizes = np.abs(gaps)
    cap = _largest_seen(sizes, chances, min(_SELDOM / paths, 0.5))[:, None]
    seen = np.clip(gaps, -cap, cap)
    seen -= np.sum(chances * seen, axis=1, keepdims=True)
    unseen = np.sum(chances * np.maximum(sizes - cap, 0), axis=1)
    return Tails(unseen, np.sqrt(np.sum(chances * seen**2, axis=1)))


def binomial_nodes(size: int, survival: Floats) -> tuple[Floats, Floats]:
    """For each chance of survival, return numbers of survivors and the chance of each."""
    from scipy.special import gammaln  # Slow to import.

    p = np.clip(survival, 1e-300, 1 - 1e-15)[:, None]
    spread = np.sqrt(size * p * (1 - p))
    step = np.maximum(np.round(spread / 2), 1)
    first = np.clip(np.floor(size * p - 4 * spread - 2), 0, None)
    counts = first + step * np.arange(_COUNT_NODES)
    possible = np.minimum(counts, size)
    logs = possible * np.log(p / (1 - p)) - gammaln(possible + 1) - gammaln(size - possible + 1)
    chances = np.exp(logs - logs.max(axis=1, keepdims=True)) * (counts <= size)
    return possible, chances / chances.sum(axis=1, keepdims=True)


def lognormal_reach(spreads: Floats, paths: int) -> Floats:
    """Return how many times the paths' mean the true one may be, where its interval would not hold.

    `spreads` are standard deviations of the logarithm. The answer is 0 where the interval holds.
    """
    values = np.exp(np.minimum(spreads, 25)[:, None] * NORMAL_NODES)
    tails = tails_of(values, np.broadcast_to(NORMAL_CHANCES, values.shape), paths)
    whole = values @ NORMAL_CHANCES
    seen = np.where(spreads < _WIDEST_ON_NODES, whole - tails.unseen, 0.0)
    # The paths' mean is seldom much below the median, which is 1.
    least = np.maximum(seen - tails.spread / math.sqrt(paths), 0.5)
    return np.where(tails.hold(paths, whole), 0.0, np.exp(np.minimum(spreads, 25) ** 2 / 2) / least)
