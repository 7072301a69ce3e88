"""Seeing that a table's last age stands for that age and all above."""

import numpy as np

from ...arrays import Floats
from .alignment import Groups

_AGES_BEFORE = 6
_YOUNGEST = 70
_END_OF_LIFE = 105
"""From here a q of 1 ends a table as well as any closure would."""
_HIGHEST_Q_BEFORE = 0.3


def sign_of_open_group(
    ages: Groups, rates: Floats, exposure: Floats | None, q: Floats | None, *, marked: bool
) -> str:
    """Say what shows the last age to be an open group, if anything does.

    `marked` is for a last age that has its +, and is still here because its q is 1.
    """
    last, recent = int(ages.starts[-1]), slice(-_AGES_BEFORE - 1, None)
    if len(rates) <= _AGES_BEFORE or ages.widths[recent].max() > 1 or last >= _END_OF_LIFE:
        return ""
    if q is not None and (q[-1] == 1).any() and not (q[-1] < 1).any():
        abrupt = _YOUNGEST <= last < 100 and not (q[-2] > _HIGHEST_Q_BEFORE).any()
        return "its q is 1" * (marked or abrupt)
    whole = ~np.isnan(rates[recent]).any(axis=0)
    if last < _YOUNGEST or not whole.any():
        return ""
    if exposure is None:
        jump, scatter = _jump(rates[recent, whole].mean(axis=1))
        is_open = last % 5 == 0 and jump > max(1.2, 1 + 8 * scatter)
        return f"its death rate is {jump - 1:.0%} above the run of the ages before" * is_open
    lived = exposure[recent, whole].sum(axis=1)
    deaths = (rates * exposure)[recent, whole].sum(axis=1)
    growth, (jump, _) = lived[-1] / lived[-2], _jump(deaths / lived)
    # A large birth cohort, or ages rounded to a five, can double the exposure but not its rate.
    thinning = lived[-2] <= lived[0] and deaths[-1] >= 5
    is_open = bool(thinning and (growth > 2.2 or (growth > 1.2 and jump > 1.08)))
    is_open &= bool(deaths[-1] - deaths[-2] > 2 * np.sqrt(deaths[-2:].sum()))
    return f"its exposure is {growth:.1f} times that of age {last - 1}" * is_open


def _jump(rates: Floats) -> tuple[float, float]:
    """Return the last rate over the line through the logs of the others, and their scatter."""
    if not (rates > 0).all():
        return 1.0, np.inf
    logs, steps = np.log(rates), np.arange(len(rates))
    gaps = logs - np.polyval(np.polyfit(steps[:-1], logs[:-1], 1), steps)
    return float(np.exp(gaps[-1])), float(gaps[:-1].std(ddof=2))
