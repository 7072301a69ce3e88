"""Calibration: observations and a request in, a basis with its provenance out."""

import math
import re
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.data.observations import Observations
from core.data.series import UNSPECIFIED, runs_text, span_text
from core.mortality.basis import Basis
from core.mortality.cells import Cells, cohort_cells, period_cells
from core.mortality.estimation import Estimate
from core.mortality.likelihood import deviance, log_likelihood
from core.mortality.record import FitRecord
from core.mortality.request import (
    FitRequest,
    completed,
    default_request,
    estimable_models,
    methods,
    model_named,
)

__all__ = ["Fit", "FitRequest", "calibrate", "default_request", "estimable_models", "methods"]

_PANDEMIC_YEARS = (2020, 2021, 2022)
_LOWEST_SAFE_LAST_AGE = 85
_POOR_FIT = 0.25


@dataclass(frozen=True, eq=False)
class Fit:
    basis: Basis
    name: str
    """A suggested name for the basis."""
    ages: Ints
    """The ages that entered the fit."""
    observed: Floats
    """Central rates by age, pooled over the years. An age with no deaths has 0."""
    fitted: Floats
    warnings: tuple[str, ...]
    """Those of the observations, then those of the fit."""


def calibrate(observations: Observations, request: FitRequest) -> Fit:
    """Fit a model, raising `InputError` if the data cannot meet the request."""
    request, changes = completed(observations, request)
    assert request.ages is not None
    assert request.method is not None
    ages = np.arange(request.ages[0], request.ages[1] + 1)
    if request.cohort is not None:
        cells = cohort_cells(observations, ages, request.cohort)
    else:
        assert request.years is not None
        cells = period_cells(observations, ages, np.arange(request.years[0], request.years[1] + 1))
    estimate = model_named(request.model).estimate(cells, request.method)
    record = _record(observations, request, cells, estimate)
    kept = estimate.used.any(axis=1)
    return Fit(
        basis=estimate.basis.model_copy(update={"fit": record}),
        name=_suggested_name(record),
        ages=ages[kept],
        observed=cells.by_age(cells.rates)[kept],
        fitted=cells.by_age(estimate.rates)[kept],
        warnings=(
            *observations.warnings,
            *changes,
            *estimate.warnings,
            *_range_warnings(request, cells, estimate),
            *_quality_warnings(cells, estimate),
        ),
    )


def _record(
    observations: Observations, request: FitRequest, cells: Cells, estimate: Estimate
) -> FitRecord:
    used = estimate.used
    ages, years = cells.ages[used.any(axis=1)], cells.years[used.any(axis=0)]
    scores = {}
    if cells.deaths is not None and cells.exposure is not None:
        deaths, expected = cells.deaths[used], (cells.exposure * estimate.rates)[used]
        likelihood = log_likelihood(deaths, expected)
        scores = {
            "deviance": deviance(deaths, expected),
            "log_likelihood": likelihood,
            "aic": 2 * estimate.free_parameters - 2 * likelihood,
            "bic": math.log(deaths.size) * estimate.free_parameters - 2 * likelihood,
        }
    return FitRecord.model_validate(
        {
            "source": observations.source or None,
            "population": observations.population,
            "sex": observations.sex,
            "edition": observations.edition or None,
            "method": request.method,
            "ages": (int(ages[0]), int(ages[-1])),
            "years": (int(years[0]), int(years[-1])) if request.cohort is None else None,
            "cohort": request.cohort,
            "converged": estimate.converged,
            "cells_used": int(used.sum()),
            "cells_dropped": int((~used).sum()),
            **scores,
        }
    )


def _suggested_name(record: FitRecord) -> str:
    when = f"born {record.cohort}" if record.years is None else span_text(record.years)
    parts = [part for part in (record.population, record.sex) if part and part != UNSPECIFIED]
    who = " ".join(parts).lower().removeprefix("the ")[-100:] or "fitted"
    return "-".join(re.findall(r"[^\W_]+", f"{who} {when}"))


def _range_warnings(request: FitRequest, cells: Cells, estimate: Estimate) -> list[str]:
    warnings = []
    used = estimate.used
    for dropped, reason in (
        (~cells.known, "have no data or no exposure"),
        (cells.known & ~used, "have no deaths, which this method cannot use,"),
    ):
        if dropped.any():
            where = f"ages {runs_text(cells.ages[dropped.any(axis=1)])}"
            if request.cohort is None:
                where += f"; years {runs_text(cells.years[dropped.any(axis=0)])}"
            warnings.append(
                f"{dropped.sum()} of {used.size} cells {reason} and were left out ({where})."
            )
    ages = cells.ages[used.any(axis=1)]
    if ages[-1] < _LOWEST_SAFE_LAST_AGE:
        warnings.append(
            f"The fit ends at age {ages[-1]}. Mortality above it, on which a lifetime income "
            "depends, is extrapolated."
        )
    if request.cohort is None:
        years = cells.years[used.any(axis=0)]
    else:
        years = np.concatenate([request.cohort + ages, request.cohort + ages + 1])
    if (pandemic := np.intersect1d(years, _PANDEMIC_YEARS)).size:
        warnings.append(
            f"The fit includes {runs_text(pandemic)}, when COVID-19 raised mortality in most "
            "countries."
        )
    return warnings


def _quality_warnings(cells: Cells, estimate: Estimate) -> list[str]:
    warnings = []
    if not estimate.converged:
        warnings.append("The fit did not converge. Do not rely on it: try other ranges.")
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
