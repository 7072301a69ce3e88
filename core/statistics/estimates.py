"""Simulated figures with their 95% intervals."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints

Z95 = 1.959963984540054


class Estimate(NamedTuple):
    """A simulated figure and the ends of its 95% interval."""

    value: float
    low: float
    high: float

    @classmethod
    def around(cls, value: float, margin: float) -> "Estimate":
        return cls(value, value - margin, value + margin)

    def scaled(self, factor: float) -> "Estimate":
        return Estimate(*(end * factor for end in self))


ZERO = Estimate(0.0, 0.0, 0.0)


class Estimates(NamedTuple):
    """Figures by age and statistic: the mean, then each quantile. NaN where nobody is alive."""

    value: Floats
    low: Floats
    high: Floats

    @classmethod
    def of_means(cls, means: Floats, statistics: int) -> "Estimates":
        """`means` has three rows: the value and its interval. There are no percentiles."""
        return cls(
            *np.pad(means[..., None], ((0, 0), (0, 0), (0, statistics - 1)), constant_values=np.nan)
        )

    def shifted(self, amount: float) -> "Estimates":
        return Estimates(*(table + amount for table in self))

    def at(self, row: int, statistic: int) -> Estimate:
        return Estimate(*(float(table[row, statistic]) for table in self))

    def part(self, rows: slice | Ints) -> "Estimates":
        return Estimates(*(table[rows] for table in self))

    def scaled(self, factor: float | Floats) -> "Estimates":
        return Estimates(*(table * factor for table in self))
