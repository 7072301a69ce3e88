"""Calibration: observations and a request in, a basis with its provenance out."""

import math
import re
from dataclasses import dataclass

import numpy as np
from pydantic import ValidationError

from core.arrays import Flags, Floats, Ints
from core.data.observations import Observations
from core.data.series import UNSPECIFIED, runs_text, span_text
from core.errors import InputError
from core.mortality.basis import Basis
from core.mortality.cells import Cells
from core.mortality.estimation import Estimate, Options
from core.mortality.likelihood import deviance, deviance_residuals, log_likelihood
from core.mortality.record import FitRecord, Trace
from core.mortality.request import (
    PANDEMIC_YEARS,
    FitRequest,
    completed,
    default_request,
    estimable_models,
    methods,
    model_named,
    requested_cells,
)

__all__ = ["Fit", "FitRequest", "calibrate", "default_request", "estimable_models", "methods"]

_LOWEST_SAFE_LAST_AGE = 85
_SHORT_HISTORY = 15
_POOR_FIT = 0.25


@dataclass(frozen=True, eq=False)
class Fit:
    basis: Basis
    name: str
    """A suggested name for the basis."""
    request: FitRequest
    """With every default filled in."""
    cells: Cells
    estimate: Estimate
    warnings: tuple[str, ...]
    """Those of the observations, then those of the fit."""

    @property
    def ages(self) -> Ints:
        """The ages that entered the fit."""
        return self.cells.ages[self.estimate.used.any(axis=1)]

    @property
    def observed(self) -> Floats:
        """Central rates by age, pooled over the years. An age with no deaths has 0."""
        return self.cells.by_age(self.cells.rates)[self.estimate.used.any(axis=1)]

    @property
    def fitted(self) -> Floats:
        cells = self.cells.masked(~np.isnan(self.estimate.rates))
        return cells.by_age(self.estimate.rates)[self.estimate.used.any(axis=1)]

    def residuals(self) -> Floats:
        """Return each used cell's Poisson deviance residual, or its log ratio without exposures."""
        cells, used = self.cells, self.estimate.used
        residuals = np.full(used.shape, np.nan)
        if cells.deaths is None or cells.exposure is None:
            used = used & (cells.rates > 0)
            residuals[used] = np.log(cells.rates[used] / self.estimate.rates[used])
        else:
            expected = cells.exposure[used] * self.estimate.rates[used]
            residuals[used] = deviance_residuals(cells.deaths[used], expected)
        return residuals


def calibrate(data: Observations, request: FitRequest) -> Fit:
    """Fit a model, raising `InputError` if the data cannot meet the request."""
    request, changes = completed(data, request)
    cells, model = requested_cells(data, request), model_named(request.model)
    assert request.method is not None
    if not cells.known.any():
        raise InputError(
            "No data is left in these ages and years. Choose others, or leave out fewer."
        )
    try:
        options = Options(request.method, request.jump_off == "observed", request.extra_risk)
        estimate = model.estimate(cells, options)
    except (ValidationError, np.linalg.LinAlgError) as error:
        raise InputError(
            f"{model.label} gives no credible parameters for these ages and years. "
            "Choose ranges with more deaths in each cell, or another model."
        ) from error
    warnings = (
        *data.warnings,
        *changes,
        *estimate.warnings,
        *_cell_warnings(request, cells, estimate.used),
        *_range_warnings(request, cells, estimate),
        *_quality_warnings(cells, estimate),
    )
    record = _record(data, request, cells, estimate, warnings)
    year = estimate.basis.year
    if (
        record.years is not None
        and year is None
        and 1500 <= record.years[0] <= record.years[1] <= 2300
    ):
        year = sum(record.years) // 2
    basis = estimate.basis.model_copy(update={"fit": record, "year": year})
    return Fit(basis, _suggested_name(record, request), request, cells, estimate, warnings)


def information_criteria(log_likelihood: float, parameters: int, cells: int) -> dict[str, float]:
    return {
        "log_likelihood": log_likelihood,
        "aic": 2 * parameters - 2 * log_likelihood,
        "bic": math.log(cells) * parameters - 2 * log_likelihood,
    }


def _scores(cells: Cells, estimate: Estimate) -> dict[str, object]:
    if cells.deaths is None or cells.exposure is None:
        return {}
    deaths, expected = cells.deaths[estimate.used], (cells.exposure * estimate.rates)[estimate.used]
    name, likelihood, own = estimate.likelihood or (
        "poisson",
        log_likelihood(deaths, expected),
        None,
    )
    return {
        "likelihood": name,
        "deviance": deviance(deaths, expected) if own is None else own,
        **information_criteria(likelihood, estimate.free_parameters, deaths.size),
    }


def _observed_trace(request: FitRequest, cells: Cells, used: Flags) -> Trace | None:
    title = "Observed"
    if model_named(request.model).fits_trend:
        last = np.arange(len(cells.years)) == np.flatnonzero(used.any(axis=0))[-1]
        cells = cells.part(np.full(len(cells.ages), True), last)
        title = f"Observed in {span_text((cells.years[0], cells.last_years[0]))}"
    rates = cells.by_age(cells.rates)
    known = ~np.isnan(rates)
    ages = (cells.middle_ages - 0.5).round(2)[known].tolist()
    return Trace(title=title, x=ages, y=tuple(float(f"{rate:.6g}") for rate in rates[known]))


def _record(
    data: Observations,
    request: FitRequest,
    cells: Cells,
    estimate: Estimate,
    warnings: tuple[str, ...],
) -> FitRecord:
    used = estimate.used
    rows, columns = used.any(axis=1), used.any(axis=0)
    by_year = request.cohort is None and data.dated
    unused = cells.years[~columns] if by_year else np.array(sorted(request.left_out), np.int64)
    return FitRecord.model_validate(
        {
            "source": data.source or None,
            "population": data.population,
            "sex": data.sex,
            "edition": data.edition or None,
            "method": request.method,
            "ages": (int(cells.ages[rows][0]), int(cells.last_ages[rows][-1])),
            "years": (int(cells.years[columns][0]), int(cells.last_years[columns][-1]))
            if by_year
            else None,
            "years_left_out": runs_text(unused) if unused.size else None,
            "cohort": request.cohort,
            "jump_off": request.jump_off if model_named(request.model).fits_trend else None,
            "closed_from": estimate.closed_from,
            "converged": estimate.converged,
            "cells_used": int(used.sum()),
            "cells_dropped": int((~used).sum()),
            "warnings": warnings,
            "observed": _observed_trace(request, cells, used),
            "indices": estimate.indices,
            **_scores(cells, estimate),
        }
    )


def _suggested_name(record: FitRecord, request: FitRequest) -> str:
    when = (
        span_text(record.years) if record.years else f"born {record.cohort}" * bool(record.cohort)
    )
    parts = [part for part in (record.population, record.sex) if part and part != UNSPECIFIED]
    who = " ".join(parts).lower().removeprefix("the ")[-100:] or "fitted"
    model = request.model * model_named(request.model).fits_trend
    return "-".join(re.findall(r"[^\W_]+", f"{who} {when} {model}"))


def _cell_warnings(request: FitRequest, cells: Cells, used: Flags) -> list[str]:
    by_year = request.cohort is None and len(cells.years) > 1
    chosen = ~cells.holding(request.left_out if by_year else ())
    closing = cells.probabilities == 1 if cells.probabilities is not None else np.False_
    warnings = []
    for dropped, reason in (
        (~cells.known & chosen & ~closing, "have no data or no exposure"),
        (cells.known & ~used, "have no deaths, or too few or too many for this method,"),
    ):
        if dropped.any():
            where = f"ages {runs_text(cells.ages[dropped.any(axis=1)])}"
            where += f"; years {runs_text(cells.years[dropped.any(axis=0)])}" * by_year
            warnings.append(
                f"{dropped.sum()} of {used.size} cells {reason} and were left out ({where})."
            )
    if empty := int(np.sum(used & (cells.rates == 0))):
        warnings.append(f"{empty} of {used.size} cells have no deaths. They count in the fit.")
    return warnings


def _range_warnings(request: FitRequest, cells: Cells, estimate: Estimate) -> list[str]:
    warnings = []
    rows, columns = estimate.used.any(axis=1), estimate.used.any(axis=0)
    if (last_age := cells.last_ages[rows][-1]) < _LOWEST_SAFE_LAST_AGE:
        warnings.append(
            f"The fit ends at age {last_age}. Mortality above it, on which a lifetime income "
            "depends, is extrapolated."
        )
    if request.cohort is None:
        years = [year for year in PANDEMIC_YEARS if (cells.holding([year]) & columns).any()]
    else:
        lived = request.cohort + cells.ages[rows]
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
        if np.median(later / np.maximum(now, 1e-300)) > 1:
            warnings.append("The fitted trend has mortality rising, not improving, for ever.")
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
        warnings.append(
            f"Observed mortality is more than {_POOR_FIT:.0%} from the fitted curve at ages "
            f"{runs_text(cells.ages[poor])}. Consider a narrower range of ages."
        )
    return warnings
