"""Telling a blank that means no deaths, as a pivot table leaves, from one that is unknown."""

import numpy as np

from ...arrays import Flags, Floats, Ints, any_along
from ..series import Series
from .conventions import way_out
from .plausibility import usual_rates

_MOST_EXPECTED = 10
"""With more deaths expected, none is too unlikely."""
_LEAST_UNSUPPRESSED = 3


def with_blanks_settled(
    series: Series, ages: Ints, deaths: Floats, exposure: Floats, choice: str | None
) -> tuple[Floats, str | None, list[str]]:
    """Return the deaths, what their blanks were taken for (None if there are none), and why."""
    blank = np.isnan(deaths) & (exposure > 0)
    if not blank.any() or (series.marks_missing and not choice):
        return deaths, "missing" if blank.any() else None, []
    zero = blank & (choice == "zero") if choice else _likely_zeros(series, ages, deaths, exposure)
    warnings = []
    if zero.any():
        reason = "." if choice else ", as the file has no 0 and few deaths are likely there."
        warnings.append(
            f"Blank deaths beside an exposure were read as none in {_cells(zero)}{reason}"
            + f" If they are unknown, {way_out('blank_deaths', 'missing')}." * (not choice)
        )
    if not choice and (blank & ~zero).any():
        warnings.append(
            f"Blank deaths beside an exposure were left out as unknown in {_cells(blank & ~zero)}. "
            "If they mean none or a few, that overstates mortality: for none, "
            f"{way_out('blank_deaths', 'zero')}."
        )
    return np.where(zero, 0.0, deaths), "zero" if zero.any() else "missing", warnings


def _cells(chosen: Flags) -> str:
    return f"{chosen.sum():,} cell" + "s" * bool(chosen.sum() > 1)


def _likely_zeros(series: Series, ages: Ints, deaths: Floats, exposure: Floats) -> Flags:
    blank: Flags = np.isnan(deaths) & (exposure > 0)
    # A file that writes 0 means something else by a blank, and one with no 1 or 2 hides them.
    if not 0 < np.nanmin(series.values) < _LEAST_UNSUPPRESSED:
        return np.zeros_like(blank)
    given = ~np.isnan(deaths)
    usual = np.nan_to_num(exposure) * usual_rates(ages)[:, None]
    supplied = np.outer(given.any(axis=1), given.any(axis=0))
    expected = usual * np.nansum(deaths) / max(usual[supplied].sum(), 1e-300)
    lacking_ages = _unlikely_runs(~any_along(given, 1), expected.sum(axis=1))
    lacking_years = _unlikely_runs(~any_along(given, 0), expected.sum(axis=0))
    return blank & (expected < _MOST_EXPECTED) & ~lacking_ages[:, None] & ~lacking_years


def _unlikely_runs(empty: Flags, expected: Floats) -> Flags:
    """Mark each run of empty ages or years in which, as a whole, some must have died."""
    run = np.cumsum(~empty)
    return empty & (np.bincount(run, expected * empty)[run] >= _MOST_EXPECTED)
