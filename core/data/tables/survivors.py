"""Probabilities of death from a life table's survivors."""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ..series import Series

_FEWEST = 100


def from_survivors(series: Series, place: str) -> tuple[Series, list[str]]:
    """q(x) = 1 - l(x + n) / l(x), for each age but the last."""
    ages, alive = series.ages, series.values
    # Tables by year of birth have zeros for the ages before they begin.
    alive = np.where(np.maximum.accumulate(np.nan_to_num(alive), axis=0) > 0, alive, np.nan)
    is_next = (ages[:-1] + series.age_widths[:-1] == ages[1:])[:, None]
    before, after = np.where(is_next & (alive[:-1] > 0), alive[:-1], np.nan), alive[1:]
    for row, _ in np.argwhere(after > before)[:1]:
        raise InputError(
            f"{place}: the survivors rise from age {ages[row]} to {ages[row + 1]}, so they are "
            "not a life table's lx. Correct them, or name the columns with --columns."
        )
    values = (before - after) / before
    if not (known := np.flatnonzero(~np.isnan(values).all(axis=1))).size:
        raise InputError(f"{place}: survivors give a probability only with those of the next age.")
    end = known[-1] + 1
    notes = ["The probabilities of death were worked out from the survivors, lx."]
    few = np.flatnonzero((before[:end] < _FEWEST).any(axis=1))
    if few.size and (np.nan_to_num(alive) % 1 == 0).all():
        notes.append(f"From age {ages[few[0]]} the survivors are few, so rounding shows in them.")
    probabilities = replace(
        series,
        quantity="probability",
        ages=ages[:end],
        age_widths=series.age_widths[:end],
        values=values[:end],
        open_age=None,
        secondary=True,
    )
    return probabilities, notes
