"""What may mislead in a fit, whatever its model."""

import numpy as np

from ...arrays import Flags, Ints, any_along
from ...data.series import runs_text
from ..estimators.cells import Cells
from ..estimators.estimation import Estimate
from .request import PANDEMIC_YEARS, FitRequest, model_named

_LOWEST_SAFE_LAST_AGE = 85
_SHORT_HISTORY = 15
_POOR_FIT = 0.25


def fit_warnings(request: FitRequest, cells: Cells, estimate: Estimate) -> list[str]:
    return [
        *estimate.warnings,
        *_cell_warnings(request, cells, estimate.used),
        *_range_warnings(request, cells, estimate),
        *_quality_warnings(cells, estimate),
    ]


def _members(firsts: Ints, lasts: Ints, chosen: Flags) -> Ints:
    spans = zip(firsts[chosen], lasts[chosen], strict=True)
    return np.concatenate([np.arange(first, last + 1) for first, last in spans])


def groups_text(firsts: Ints, lasts: Ints, chosen: Flags) -> str:
    """Write the chosen groups of ages or years in full, and not by their first alone."""
    return runs_text(_members(firsts, lasts, chosen))


def _ages_text(cells: Cells, rows: Flags) -> str:
    return groups_text(cells.ages, cells.last_ages, rows)


def _left_out(request: FitRequest, cells: Cells) -> Flags:
    """Mark the cells that are missing only because the user left their years out."""
    if request.cohort is None:
        return cells.holding(request.left_out)
    lived = request.cohort + cells.ages[:, None] + np.array([0, 1])
    return any_along(np.isin(lived, list(request.left_out)), 1)[:, None]


def _cell_warnings(request: FitRequest, cells: Cells, used: Flags) -> list[str]:
    by_year = request.cohort is None and len(cells.years) > 1
    chosen = ~_left_out(request, cells)
    closing = cells.probabilities == 1 if cells.probabilities is not None else np.False_
    warnings = []
    for dropped, reason in (
        (~cells.known & chosen & ~closing, "have no data or no exposure"),
        (cells.known & ~used, "have no deaths, or too few or too many for this method,"),
    ):
        if dropped.any():
            where = f"ages {_ages_text(cells, any_along(dropped, 1))}"
            if by_year:
                where += (
                    f"; years {groups_text(cells.years, cells.last_years, any_along(dropped, 0))}"
                )
            warnings.append(
                f"{dropped.sum()} of {used.size} cells {reason} and were left out ({where})."
            )
    if empty := int(np.sum(used & (cells.rates == 0))):
        warnings.append(f"{empty} of {used.size} cells have no deaths. They count in the fit.")
    return warnings


def _range_warnings(request: FitRequest, cells: Cells, estimate: Estimate) -> list[str]:
    warnings = []
    rows, columns = any_along(estimate.used, 1), any_along(estimate.used, 0)
    if (last_age := cells.last_ages[rows][-1]) < _LOWEST_SAFE_LAST_AGE:
        basis, above = estimate.basis, np.array([last_age + 1])
        goes_on = above[0] in basis.covered_ages() and basis.forces(above, 0 * above)[0, 0] < np.inf
        warnings.append(
            f"The fit ends at age {last_age}. Mortality above it, on which a lifetime income "
            f"depends, is {'extrapolated' if goes_on else 'not in the basis'}."
        )
    if request.cohort is None:
        years = [year for year in PANDEMIC_YEARS if (cells.holding([year]) & columns).any()]
    else:
        born = _members(cells.years, cells.last_years, columns)
        lived = np.add.outer(born, _members(cells.ages, cells.last_ages, rows)).ravel()
        years = list(PANDEMIC_YEARS & {*lived.tolist(), *(lived + 1).tolist()})
    if years:
        warnings.append(
            f"The fit includes {runs_text(np.sort(years))}, when COVID-19 raised mortality in most "
            "countries. Consider leaving those years out."
        )
    if model_named(request.model).fits_trend:
        if columns.sum() < _SHORT_HISTORY:
            warnings.append(
                f"The drift and volatility rest on only {columns.sum() - 1} moves from one year or "
                "period to the next, and are very uncertain."
            )
        ages = cells.ages[rows]
        now, later = (estimate.basis.forces(ages, np.full(len(ages), years)) for years in (0, 1))
        change = later[:, 0] / np.maximum(now[:, 0], 1e-300)
        if np.median(change) > 1:
            rising = _ages_text(cells, np.isin(cells.ages, ages[change > 1]))
            warnings.append(
                f"The fitted trend has mortality rising, not improving, for ever at ages {rising}."
            )
    return warnings


def _quality_warnings(cells: Cells, estimate: Estimate) -> list[str]:
    warnings = []
    if not estimate.converged:
        warnings.append("The fit did not converge. Do not rely on it: try other ranges.")
    cells = cells.masked(estimate.rates > 0)
    observed, fitted = cells.by_age(cells.rates), cells.by_age(estimate.rates)
    gaps = np.abs(observed / fitted - 1)
    poor = estimate.used.any(axis=1) & (gaps > _POOR_FIT)
    if cells.exposure is not None:
        # A gap within four standard errors may be chance.
        poor &= gaps * np.sqrt(fitted * np.nansum(cells.exposure, axis=1)) > 4
    if poor.any():
        pooled = ", over all the years together," * (len(cells.years) > 1)
        warnings.append(
            f"Observed mortality{pooled} is more than {_POOR_FIT:.0%} from the fitted curve at "
            f"ages {_ages_text(cells, poor)}. Consider a narrower range of ages."
        )
    return warnings
