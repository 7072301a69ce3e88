"""Telling an experience's own rates from those of a standard table printed beside it."""

import numpy as np

from ...arrays import Floats

_ROUNDING = 0.02


def actual_to_expected(deaths: Floats, expected: Floats) -> float | None:
    """Compare the totals of the cells that have both."""
    both = ~np.isnan(deaths + expected)
    total = expected[both].sum()
    return float(deaths[both].sum() / total) if total > 0 else None


def likeness(deaths: Floats, exposure: Floats, readings: list[Floats]) -> str:
    """Say whether some rates are the `crude` ones, a `graduation` of them, or `foreign`.

    `readings` are the central rates that the file's figures could stand for.
    """
    found = "foreign"
    for rates in readings:
        expected = exposure * rates
        ratio = actual_to_expected(deaths, expected)
        if ratio is None or abs(ratio - 1) <= _ROUNDING:
            apart = np.abs(deaths - expected) > _ROUNDING * deaths + 1e-5 * exposure
            if deaths[apart].sum() <= 0.1 * np.nansum(deaths):
                return "crude"
            found = "graduation"
    return found


def set_aside_warning(reason: str, deaths: Floats, expected: Floats) -> str:
    both = ~np.isnan(deaths + expected)
    actual, total = deaths[both].sum(), expected[both].sum()
    return (
        f"{reason}, so they were taken for a standard table's. The fit is to the actual deaths, "
        f"which in all the data are {actual / total:.1%} of those expected: {actual:,.0f} against "
        f"{total:,.0f}."
    )
