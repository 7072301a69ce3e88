"""The Poisson likelihood, on which all fits are compared."""

import math

import numpy as np

from ...arrays import Floats


def deviance_residuals(deaths: Floats, expected: Floats) -> Floats:
    """Return the signed roots of each cell's deviance. A cell with no deaths counts."""
    # Written in the relative gap, which keeps its digits where the fit is close.
    gap = (expected - deaths) / np.where(deaths > 0, deaths, 1.0)
    halves = np.where(deaths > 0, deaths * (gap - np.log1p(np.maximum(gap, 1e-15 - 1))), expected)
    residuals: Floats = -np.sign(gap) * np.sqrt(2 * np.maximum(halves, 0.0))
    return residuals


def deviance(deaths: Floats, expected: Floats) -> float:
    return float(np.sum(deviance_residuals(deaths, expected) ** 2))


def log_factorial_sum(counts: Floats) -> float:
    """The gamma function stands for the factorial, as HMD's deaths are not whole numbers."""
    return math.fsum(map(math.lgamma, (counts + 1).ravel().tolist()))


def log_likelihood(deaths: Floats, expected: Floats) -> float:
    return float(np.sum(deaths * np.log(expected) - expected)) - log_factorial_sum(deaths)
