"""Means and percentiles with 95% intervals, from batches folded in one at a time."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from core.analysis.histogram import (
    LARGEST,
    Histograms,
    enlarged,
    find_ranks,
    has_room,
    insert,
    new_histograms,
)
from core.analysis.results import Estimates
from core.arrays import Floats
from core.engine.fastmath import from_ordinal, ordinal
from core.engine.lanes import rows
from core.errors import InputError
from core.jit import helper, kernel, summing_helper

Z95 = 1.959963984540054

# A series' state. Sums are of a weight w and of d, the value less the centre.
_STATE_SIZE = 11
_UNIT, _CENTRE, _ORIGIN, _LOW, _HIGH, _COUNT, _W, _WD, _WW, _WWD, _WWDD = range(_STATE_SIZE)


class Weighting(IntEnum):
    """How a path with n survivors counts."""

    MEMBER = 0
    """n times."""
    PATH = 1
    """Once, if n > 0."""
    EVERY_PATH = 2
    """Once."""


class Distributions:
    """The distribution over paths of several series, such as income at each age."""

    def __init__(self, series: int, weighting: Weighting) -> None:
        self._weighting = int(weighting)
        self._histograms = new_histograms(series)
        self._state = np.zeros((series, _STATE_SIZE))
        self._weights = rows()

    def add(self, values: Floats, survivors: Floats, paths: int) -> None:
        """Fold in the first `paths` lanes of a batch. Both arrays are by series and lane."""
        done = 0
        while True:
            batch = (values, survivors, paths, self._weighting)
            done = _add(batch, done, self._state, self._weights, self._histograms)
            if done == len(values):
                return
            self._histograms = enlarged(self._histograms)

    def effective_paths(self) -> Floats:
        """Return how many equally weighted paths would be as precise (Kish's formula)."""
        weight, squares = self._state[:, _W], self._state[:, _WW]
        paths: Floats = np.divide(weight**2, squares, out=np.zeros(len(weight)), where=squares > 0)
        return paths

    def estimates(self, quantiles: Sequence[float]) -> Estimates:
        """Return the mean, then each quantile. A series that no path has reached is NaN."""
        if not np.all(np.abs(self._state[:, [_LOW, _HIGH]]) < LARGEST):
            raise InputError(
                f"Some amounts grow beyond {LARGEST:g}, too large to report. "
                "Lower the contribution, the returns, the leverage or the horizon."
            )
        table = np.full((3, len(self._state), 1 + len(quantiles)), np.nan)
        reached = self._state[:, _W] > 0
        table[:, reached, 0] = self._means(self._state[reached])
        table[:, reached, 1:] = self._quantiles(np.array(quantiles), reached)
        return Estimates(*table)

    @staticmethod
    def _means(state: Floats) -> Floats:
        """The interval is a ratio estimator's, as weights and values move together."""
        shift, count = state[:, _WD] / state[:, _W], state[:, _COUNT]
        squares = state[:, _WWDD] - 2 * shift * state[:, _WWD] + shift**2 * state[:, _WW]
        variance = np.maximum(squares, 0) * count / np.maximum(count - 1, 1)
        mean, margin = state[:, _CENTRE] + shift, Z95 * np.sqrt(variance) / state[:, _W]
        return np.array([mean, mean - margin, mean + margin])

    def _quantiles(self, levels: Floats, reached: np.ndarray) -> Floats:
        """The interval is between order statistics (Qiao and Sherris, section 5.1)."""
        state, series = self._state[reached], np.flatnonzero(reached)
        paths = self.effective_paths()[reached, None]
        margin = Z95 * np.sqrt(levels * (1 - levels) / paths)
        centre = np.broadcast_to(levels, margin.shape)
        # The upper end is the order statistic after the one at the binomial bound.
        shares = np.hstack([centre, centre - margin, centre + margin + 1 / paths])
        order = np.argsort(shares, axis=1)
        # Shaved, so that rounding cannot carry a rank past the value that it falls on exactly.
        ranks = np.take_along_axis(shares, order, 1) * state[:, [_W]] * (1 - 1e-12)
        ascending = np.full_like(ranks, np.inf)
        _find(self._histograms, series, ranks, ascending)
        found = np.empty_like(ranks)
        np.put_along_axis(found, order, ascending, 1)
        found = np.clip(found + state[:, [_ORIGIN]], state[:, [_LOW]], state[:, [_HIGH]])
        return np.array(np.hsplit(found, 3))


@kernel
def _find(histograms: Histograms, series: np.ndarray, ranks: Floats, found: Floats) -> None:
    for row in range(len(series)):
        find_ranks(histograms, series[row], ranks[row], found[row])


@helper
def _begin(state: Floats, values: Floats, weights: Floats, paths: int) -> None:
    """Choose a series' scales from the first batch that reaches it."""
    low, high, count = LARGEST, -LARGEST, 0
    for lane in range(paths):
        if weights[lane] > 0:
            low, high, count = min(low, values[lane]), max(high, values[lane]), count + 1
            state[_UNIT], state[_CENTRE] = 1 / weights[lane], values[lane]
    state[_LOW] = state[_HIGH] = state[_CENTRE]
    # Measured from just below itself, a narrow distribution still spreads over many buckets.
    state[_ORIGIN] = np.float32(max(low - 3 * (high - low), 0.0)) if count >= 256 else 0.0


@summing_helper
def _add_sums(state: Floats, values: Floats, weights: Floats, paths: int) -> tuple[float, bool]:
    """Return the row's weight, and whether its values differ from the centre."""
    unit, centre = state[_UNIT], state[_CENTRE]
    low, high = ordinal(state[_LOW]), ordinal(state[_HIGH])  # Floats' min would not vectorise.
    count = w = wd = ww = wwd = wwdd = 0.0
    for lane in range(paths):
        weight = weights[lane] * unit
        value = values[lane] if weight > 0 else centre
        weighted = weight * (value - centre)
        weights[lane] = weight
        low, high = min(low, ordinal(value)), max(high, ordinal(value))
        count += 1.0 if weight > 0 else 0.0
        w, wd = w + weight, wd + weighted
        ww, wwd, wwdd = ww + weight * weight, wwd + weight * weighted, wwdd + weighted * weighted
    state[_LOW], state[_HIGH] = from_ordinal(low), from_ordinal(high)
    for place, total in enumerate((count, w, wd, ww, wwd, wwdd)):
        state[_COUNT + place] += total
    return w, low < high


@kernel
def _add(
    batch: tuple[Floats, Floats, int, int],
    first: int,
    state: Floats,
    weights: Floats,
    histograms: Histograms,
) -> int:
    """Fold in the series from `first` on. Return where it stopped for lack of pages, if it did."""
    values, survivors, paths, weighting = batch
    for series in range(first, len(values)):
        if not has_room(histograms):
            return series
        row, alive, own = values[series], survivors[series], state[series]
        for lane in range(paths):
            counted = 1.0 if alive[lane] > 0 or weighting == Weighting.EVERY_PATH.value else 0.0
            weights[lane] = alive[lane] if weighting == Weighting.MEMBER.value else counted
        if own[_W] == 0:
            _begin(own, row, weights, paths)
        weight, varies = _add_sums(own, row, weights, paths)
        if varies:
            insert(histograms, series, row, own[_ORIGIN], weights, paths)
        else:
            weights[0] = weight
            insert(histograms, series, own[_CENTRE:], own[_ORIGIN], weights, 1)
    return len(values)
