"""The charts of a fitted mortality basis."""

import numpy as np

from core.arrays import Floats
from core.mortality.fitting import Fit
from core.report.figure import NEUTRAL, Figure, Line


def rates_figure(fit: Fit) -> Figure:
    lines = [Line("Observed", fit.observed, NEUTRAL, "points"), Line("Fitted", fit.fitted, 0)]
    y_title = "Central death rate (log scale)"
    return Figure("Death rates", "Age", y_title, fit.ages.astype(np.float64), lines, log=True)


def survival_figure(fit: Fit) -> Figure:
    first, last = int(fit.ages[0]), int(fit.ages[-1]) + 1
    observed = np.full(last - first, np.nan)
    observed[fit.ages - first] = fit.observed

    def surviving(hazards: Floats) -> Floats:
        return np.exp(-np.cumsum(np.insert(hazards, 0, 0)))

    lines = [
        Line("Observed", surviving(observed), NEUTRAL, "points"),
        Line("Fitted", surviving(fit.basis.hazards(first, last - first, 1)), 0),
    ]
    ages = np.arange(first, last + 1, dtype=np.float64)
    return Figure(f"Survival from age {first}", "Age", "Share alive", ages, lines, percent=True)
