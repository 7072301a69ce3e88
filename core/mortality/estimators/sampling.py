"""Parting the true moves of a fitted trend from the luck of a finite number of deaths."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats

SHARE_TO_REMOVE = 0.25
"""Where sampling noise makes more of the variance of a trend's moves, a fit takes it out."""


class Errors(NamedTuple):
    """How each year's fitted state misses the true one."""

    covariances: Floats
    """By year, and twice by part of the state."""
    loadings: Floats
    """By row and part of the state. A volatility is the root mean square of these rows' moves."""
    from_deaths: bool = True
    """False for a guess from the scatter of rates, which is too rough to correct a basis by."""

    def variance(self, covariance: Floats) -> float:
        return float(np.mean(np.sum(self.loadings @ covariance * self.loadings, axis=1)))


class Sampling(NamedTuple):
    share: float
    """Of the variance of the fitted state's moves, at most 1."""
    raw_volatility: float
    net_volatility: float
    removed: bool
    """Whether the basis has the net volatility."""
    is_optional: bool = False
    """Whether asking for the raw volatility makes a difference."""


def state_errors(design: Floats, weights: Floats, variances: Floats) -> Floats:
    """Return the covariance of each year's weighted regression on `design`, by age, year and part.

    `variances` are those of the cells. With their inverses as weights, Lee-Carter's is
    1 / Σ bx² × fitted deaths.
    """
    bread = np.linalg.pinv(np.einsum("xti,xtj,xt->tij", design, design, weights))
    spread = np.where(weights != 0, weights**2 * variances, 0.0)
    covariances: Floats = bread @ np.einsum("xti,xtj,xt->tij", design, design, spread) @ bread
    return covariances


def scatter(residuals: Floats) -> Floats:
    """Guess each age's sampling variance from its residuals' moves, which have no slow misfit."""
    moves = np.diff(residuals, axis=1)
    counts = np.maximum((~np.isnan(moves)).sum(axis=1, keepdims=True), 1)
    variances: Floats = np.nansum(moves**2, axis=1, keepdims=True) / (2 * counts)
    return variances + np.zeros(residuals.shape)


def restricted_covariance(
    moves: Floats, gaps: Floats, lengths: Floats, errors: Floats, total: Floats
) -> Floats:
    """Find the yearly covariance of a walk seen with `errors`, by restricted maximum likelihood.

    Each move has `gaps` years of drift and `lengths` years of variance. `total` is a covariance
    of the right size, from which the search starts.
    """
    from scipy.linalg import cho_solve_banded, cholesky_banded
    from scipy.optimize import minimize

    count, size = moves.shape
    moving = np.diag(total) > 0
    if not moving.all():
        part, found = np.ix_(moving, moving), np.zeros_like(total)
        own = errors[:, moving][:, :, moving]
        found[part] = restricted_covariance(moves[:, moving], gaps, lengths, own, total[part])
        return found
    scale = np.sqrt(np.diag(total))
    root = np.linalg.cholesky(total / np.outer(scale, scale) + 1e-9 * np.eye(size)) * scale[:, None]
    whiten = np.linalg.inv(root)
    errors = whiten @ errors @ whiten.T
    columns = np.column_stack([(moves @ whiten.T).ravel(), np.kron(gaps[:, None], np.eye(size))])
    lower = np.tril_indices(size)

    def covariance(values: Floats) -> Floats:
        factor = np.zeros((size, size))
        factor[lower] = values
        return factor @ factor.T

    def loss(values: Floats) -> float:
        # Two moves that meet share that year's error, so their covariance is a band.
        own = lengths[:, None, None] * covariance(values) + errors[1:] + errors[:-1]
        band = np.zeros((2 * size, count, size))
        for row, column in np.ndindex(size, size):
            band[size + row - column, :-1, column] = -errors[1:-1, row, column]
            if row >= column:
                band[row - column, :, column] = own[:, row, column] + 1e-10 * (row == column)
        factor = cholesky_banded(band.reshape(2 * size, -1), lower=True)
        products = columns.T @ cho_solve_banded((factor, True), columns)
        information, scores = products[1:, 1:], products[1:, 0]
        squares = products[0, 0] - scores @ np.linalg.solve(information, scores)
        return float(2 * np.log(factor[0]).sum() + np.linalg.slogdet(information)[1] + squares)

    best = minimize(loss, 0.7 * np.eye(size)[lower], method="L-BFGS-B", options={"ftol": 1e-12})
    # The search only ever comes near a variance of zero.
    values = np.where(np.abs(best.x) < 1e-4, 0.0, best.x)
    net: Floats = root @ covariance(values) @ root.T
    return net
