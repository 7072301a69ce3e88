"""How far apart the dates of a series lie."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Ints

DAYS_A_YEAR = 365.25
LEAST_RETURNS, MOST_RETURNS = 10, 100_000
FREQUENCIES = {"daily": 252, "weekly": 52, "monthly": 12, "quarterly": 4, "yearly": 1}
"""With the usual number of returns in a year."""
_TYPICAL_DAYS = {
    "daily": (1, 1),
    "weekly": (6, 8),
    "monthly": (28, 33),
    "quarterly": (88, 94),
    "yearly": (360, 370),
}
_LONGEST_HOLIDAY = 14


def frequency_of(days: Sequence[int] | Ints) -> str | None:
    """Name the frequency of dates that lie these many days apart, if they keep to one."""
    gaps = np.asarray(days)
    name = next((n for n, (a, b) in _TYPICAL_DAYS.items() if a <= np.median(gaps) <= b), None)
    if name is None:
        return None
    # Weighed by time, since a long monthly stretch has few rows beside a short daily one.
    stray = (gaps > longest_period(name)) | (gaps < _TYPICAL_DAYS[name][0] / 2)
    is_mixed = stray.sum() > 6 and gaps[stray].sum() > gaps.sum() / 10
    return None if is_mixed or (name == "daily" and gaps.mean() > 2) else name


def usual_per_year(ordinals: Ints) -> float:
    """Say roughly how many periods a year has, before the dates have been checked."""
    gaps: Ints = np.diff(np.unique(ordinals)).astype(np.int64)
    if not len(gaps):
        return 1
    name = frequency_of(gaps)
    return FREQUENCIES[name] if name else DAYS_A_YEAR / float(np.median(gaps))


def longest_period(frequency: str) -> float:
    """Return the days beyond which a period must be missing."""
    return _LONGEST_HOLIDAY if frequency == "daily" else 1.7 * DAYS_A_YEAR / FREQUENCIES[frequency]
