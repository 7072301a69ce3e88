"""Each leg's value at a year's end, as a polynomial in the state of mortality.

Two lives can have four numbers of state, too many for a grid. So the logarithm of a leg is fitted
to direct sums at scattered states, with the least degree that is good enough. Where none is, or a
path strays from the states fitted, the legs are summed directly.
"""

import itertools
import threading
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...compiled.fastmath import exp_double
from ...compiled.jit import helper, kernel
from ...compiled.lanes import LANES, fill, rows
from ..fingerprint import fingerprint
from ..longevity.models import Models
from ..options import Options
from .legs import JOINT, LEGS, PricedLives, leg_count, sum_incomes

DEGREES = 11
_TOLERANCE = 3e-6
_REACH = 5.2  # Standard deviations.
_MOST_TERMS = 220
_KEPT = 6

_Axes = tuple[tuple[int, int], ...]
"""Each is a basis, and one of its directions of spread."""


class Fits(NamedTuple):
    centres: Floats
    whitening: Floats
    """By basis and year. They take the states that were fitted into the unit disc."""
    spans: Ints
    """By intake, year and leg: its first term, and the one after its last. None means no fit."""
    coefficients: Floats
    factors: Ints
    """By term: the four rows of the table of powers that it multiplies."""


def _spreads(models: Models, years: int) -> tuple[Floats, Floats]:
    """Return the states' means and their directions of spread, the wider first."""
    times = np.arange(years + 1.0)[None, :, None, None]
    steps = models.shock_weights @ models.shock_weights.transpose(0, 2, 1)
    errors = models.drift_errors[:, :, None] ** 2 * np.eye(2)
    variances, directions = np.linalg.eigh(times * steps[:, None] + times**2 * errors[:, None])
    variances = np.where(variances > 1e-14 * variances[..., 1:], variances, 0.0)
    centres = models.start[:, None] + times[..., 0] * models.drift[:, None]
    return centres, (_REACH * directions * np.sqrt(variances)[..., None, :])[..., ::-1]


@cache
def _scattered(basis: int, directions: int) -> Floats:
    """Return points of the unit disc or interval. Most are near its edge, as Chebyshev's are."""
    angles = np.random.default_rng(basis).uniform(0, np.pi, (2, LANES))
    turn = angles[1] * (directions == 2)
    return np.asarray(np.cos(angles[0]) * [np.cos(turn), np.sin(turn)])


@cache
def _regression(axes: _Axes, degree: int) -> tuple[Floats, Floats, Ints] | None:
    """Return the terms at the points, their pseudo-inverse, and each term's rows of powers."""
    powers = [p for p in itertools.product(range(degree + 1), repeat=len(axes)) if sum(p) <= degree]
    if len(powers) > _MOST_TERMS:
        return None
    points = [_scattered(basis, sum(b == basis for b, _ in axes))[part] for basis, part in axes]
    exponents = np.array(powers, np.int64).reshape(len(powers), len(axes))
    terms = (np.reshape(points, (len(axes), LANES)) ** exponents[..., None]).prod(axis=1)
    firsts = np.array([(2 * basis + part) * DEGREES for basis, part in axes], np.int64)
    return terms, np.linalg.pinv(terms), np.pad(firsts + exponents, ((0, 0), (0, 4 - len(axes))))


def _fitted(logs: Floats, axes: _Axes) -> list[tuple[Floats, Ints] | None]:
    """Fit each row, as its coefficients and their rows of powers."""
    found: list[tuple[Floats, Ints] | None] = [None] * len(logs)
    pending = np.arange(len(logs))
    for degree in range(DEGREES):
        if not len(pending) or (regression := _regression(axes, degree)) is None:
            break
        terms, inverse, factors = regression
        # Taking out the level first keeps all the digits of a value that does not vary.
        level = logs[pending, :1]
        coefficients = (logs[pending] - level) @ inverse
        is_good = np.abs(coefficients @ terms + level - logs[pending]).max(axis=1) <= _TOLERANCE
        coefficients[:, :1] += level
        for row, own in zip(pending[is_good], coefficients[is_good], strict=True):
            found[row] = own, factors
        pending = pending[~is_good]
    return found


@kernel
def _sum_years(
    lives: PricedLives,
    options: Options,
    states: Floats,
    intake: int,
    first: int,
    work: Floats,
    out: Floats,
) -> None:
    for row in range(len(out)):
        sum_incomes(lives, options, states, intake, first + row, work, out[row])


def _axes(bases: Sequence[int], directions: Ints) -> _Axes:
    simulated = sorted({basis for basis in bases if basis >= 0})
    return tuple((basis, part) for basis in simulated for part in range(directions[basis]))


def _fit(lives: PricedLives, options: Options, years: int) -> Fits:
    per_year = lives.models.predictors.shape[2]
    centres, spreads = _spreads(lives.models, years)
    directions, states = spreads[:, -1].any(axis=1).sum(axis=1), rows(len(centres), years + 1, 2)
    for basis, count in enumerate(directions.tolist()):
        states[basis] = centres[basis, :, :, None] + spreads[basis] @ _scattered(basis, count)
    spans, work = np.zeros((len(options.joins), years + 1, LEGS, 2), np.int64), rows(2, LEGS)
    coefficients, factors, used = [np.zeros(0)], [np.zeros((0, 4), np.int64)], 0
    for intake in np.flatnonzero(options.has_own_price).tolist():
        first = int(options.joins[intake]) // per_year
        values = rows(min(options.ends[intake] // per_year, years + 1) - first, LEGS)
        _sum_years(lives, options, states, intake, first, work, values)
        logs, bases = np.log(np.maximum(values, 1e-300)), lives.basis[:, intake].tolist()
        for leg in range(LEGS if lives.ends[1, intake] >= 0 else 1):
            axes = _axes(bases if leg == JOINT else bases[leg : leg + 1], directions)
            for year, fit in enumerate(_fitted(logs[:, leg], axes), first):
                if fit is not None:
                    spans[intake, year, leg] = used, used + len(fit[0])
                    coefficients.append(fit[0])
                    factors.append(fit[1])
                    used += len(fit[0])
    whitening = np.ascontiguousarray(np.linalg.pinv(spreads))
    return Fits(centres, whitening, spans, np.concatenate(coefficients), np.concatenate(factors))


_latest: dict[bytes, Fits] = {}
_fitting = threading.Lock()


def fit_legs(lives: PricedLives, options: Options, years: int) -> Fits:
    """Keep the latest few, since every thread and most scenarios ask for the very same."""
    key = fingerprint(lives, options, years)
    with _fitting:
        _latest[key] = _latest.pop(key) if key in _latest else _fit(lives, options, years)
        if len(_latest) > _KEPT:
            del _latest[next(iter(_latest))]
        return _latest[key]


def power_rows(lives: PricedLives) -> Floats:
    table = rows(max(len(lives.models.links), 1) * 2 * DEGREES)
    table[::DEGREES] = 1.0
    return table


@helper
def fill_powers(fits: Fits, states: Floats, year: int, powers: Floats, strays: Ints) -> None:
    """Raise a year's whitened states to each power, and note the bases on which a path strays."""
    for basis in range(len(fits.centres)):
        state, centre, is_out = states[basis, year], fits.centres[basis, year], False
        for part in range(2):
            first, weights = (2 * basis + part) * DEGREES, fits.whitening[basis, year, part]
            for lane in range(LANES):
                one, other = state[0, lane] - centre[0], state[1, lane] - centre[1]
                powers[first + 1, lane] = weights[0] * one + weights[1] * other
            for row in range(first + 2, first + DEGREES):
                for lane in range(LANES):
                    powers[row, lane] = powers[row - 1, lane] * powers[first + 1, lane]
        first = 2 * basis * DEGREES
        for lane in range(LANES):
            is_out |= powers[first + 2, lane] + powers[first + DEGREES + 2, lane] > 1
        strays[basis] = is_out


@helper
def evaluate(
    fits: Fits,
    lives: PricedLives,
    powers: Floats,
    strays: Ints,
    intake: int,
    year: int,
    out: Floats,
) -> bool:
    """Fill `out` as `sum_incomes` would, or return False if the fits cannot."""
    for leg in range(leg_count(lives, intake)):
        first, stop = fits.spans[intake, year, leg, 0], fits.spans[intake, year, leg, 1]
        basis, value = lives.basis[min(leg, 1), intake], out[leg]
        if first == stop or (basis >= 0 and strays[basis]):
            return False
        fill(value, fits.coefficients[first])
        for term in range(first + 1, stop):
            coefficient, places = fits.coefficients[term], fits.factors[term]
            a, b, c, d = powers[places[0]], powers[places[1]], powers[places[2]], powers[places[3]]
            for lane in range(LANES):
                value[lane] += coefficient * (a[lane] * b[lane]) * (c[lane] * d[lane])
        for lane in range(LANES):
            value[lane] = exp_double(value[lane])
    return True
