"""Fitting a random walk with drift to a state that is known in some years only."""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...arrays import Flags, Floats
from ...errors import InputError
from ..basis import Walk
from ..record import Trace
from .cells import Cells

_LEAST_YEARS = 3
_Cell = TypeVar("_Cell", np.float64, np.bool_)


class Trend(NamedTuple):
    year: int
    walk: Walk
    """Its state is that of `year`, the last one fitted."""
    drift_error: Floats


def usable_years(cells: Cells, informative: Flags, least_ages: int, model: str) -> Flags:
    """Pick the years with enough informative cells, refusing if too few are left for a trend."""
    years: Flags = informative.sum(axis=0) >= least_ages
    if years.sum() < _LEAST_YEARS:
        raise InputError(
            f"{model} needs at least {_LEAST_YEARS} years, each with deaths at {least_ages} ages "
            f"or more, and this range has {years.sum()}. Choose more years or ages, or a model "
            "without a trend."
        )
    return years


def fit_trend(cells: Cells, states: Floats) -> Trend:
    """`states` has a row for each column of `cells`. A move across a gap counts for its length."""
    times, widths = cells.middle_years, cells.year_widths
    gaps, span = np.diff(times), times[-1] - times[0]
    drift = (states[-1] - states[0]) / span
    # The mean of a walk over a group of years moves less than the walk does.
    smoothing = (widths**2 - 1) / (6 * widths)
    spreads = np.sqrt(gaps - smoothing[1:] - smoothing[:-1])
    shocks = (np.diff(states, axis=0) - gaps[:, None] * drift) / spreads[:, None]
    covariance = shocks.T @ shocks / (len(gaps) - 1)
    state = states[-1] + drift * (widths[-1] - 1) / 2
    walk = Walk(state, drift, covariance)
    return Trend(int(cells.last_years[-1]), walk, np.sqrt(np.diag(covariance) / span))


def index_traces(cells: Cells, states: Floats, *titles: str) -> tuple[Trace, ...]:
    years = cells.middle_years.tolist()
    return tuple(
        Trace(title=title, x=years, y=values.tolist())
        for title, values in zip(titles, states.T, strict=True)
    )


def spread_out(table: NDArray[_Cell], rows: Flags, columns: Flags) -> NDArray[_Cell]:
    """Put a table of some rows and columns back among all of them. The rest is NaN, or False."""
    whole = np.full(
        (len(rows), len(columns)), False if table.dtype == bool else np.nan, table.dtype
    )
    whole[np.ix_(rows, columns)] = table
    return whole
