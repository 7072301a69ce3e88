"""One line of what a file is about to give, with a figure that an actuary can check by eye."""

import numpy as np

from ..series import UNSPECIFIED, Series, span_text
from .merging import same_groups
from .reading import MortalityFile

_TELLING_AGE = 65
_SYMBOLS = {"probability": "q", "rate": "m"}


def outcome_line(file: MortalityFile) -> str:
    first = file.series[0]
    own = {one.quantity: one for one in file.series if one.label[:3] == first.label[:3]}
    deaths, exposure = own.get("deaths"), own.get("exposure")
    if deaths and exposure and same_groups(deaths, exposure):
        figure = (
            f"{np.nansum(deaths.values):,.0f} deaths in {np.nansum(exposure.values):,.0f} years"
            " lived"
        )
    elif level := own.get("probability") or own.get("rate"):
        figure = _one_rate(level)
    else:
        return f"{file.describe()}."
    whose = [first.population] * (len(file.populations) > 1) + [first.sex] * (
        first.sex != UNSPECIFIED
    )
    return f"{file.describe()}; {', '.join([*whose, figure])}."


def _one_rate(series: Series) -> str:
    known = ~np.isnan(series.values)
    row = int(np.argmin(np.where(known.any(axis=1), np.abs(series.ages - _TELLING_AGE), np.inf)))
    column = np.flatnonzero(known[row])[-1]
    age, year = int(series.ages[row]), int(series.years[column])
    ages = span_text((age, age + int(series.age_widths[row]) - 1))
    years = span_text((year, year + int(series.year_widths[column]) - 1))
    when = f" {'born ' * (series.kind == 'cohort')}in {years}" * series.dated
    return f"{_SYMBOLS[series.quantity]}({ages}) = {series.values[row, column]:.4g}{when}"
