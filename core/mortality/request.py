"""What to fit, with its defaults and its checks against the data."""

from dataclasses import dataclass

import numpy as np

from core.data.observations import Observations
from core.data.series import span_text
from core.errors import InputError
from core.mortality import MODELS
from core.mortality.cells import cohort_cells
from core.mortality.estimation import Estimable

DEFAULT_MODEL = "gompertz-makeham"
_PENSION_AGES = (50, 100)
_LEAST_DEFAULT_AGES = 10
_RECENT_YEARS = 3


@dataclass(frozen=True)
class FitRequest:
    """Ranges include both ends. Give `years` or `cohort`, not both. None takes the default."""

    model: str = DEFAULT_MODEL
    method: str | None = None
    ages: tuple[int, int] | None = None
    years: tuple[int, int] | None = None
    cohort: int | None = None


def estimable_models() -> dict[str, type[Estimable]]:
    return {tag: spec for tag, spec in MODELS.by_tag().items() if issubclass(spec, Estimable)}


def model_named(model: str) -> type[Estimable]:
    models = estimable_models()
    if model not in models:
        raise InputError(f"The model {model!r} cannot be fitted. Choose {' or '.join(models)}.")
    return models[model]


def methods(model: str) -> dict[str, str]:
    """List a model's methods as key -> label, the preferred one first."""
    return {key: method.label for key, method in model_named(model).methods.items()}


def default_request(observations: Observations, model: str = DEFAULT_MODEL) -> FitRequest:
    """Propose pension ages, and the latest years or the latest well-observed cohort."""
    return completed(observations, FitRequest(model))[0]


def completed(observations: Observations, request: FitRequest) -> tuple[FitRequest, list[str]]:
    """Fill in a request and check it, with a warning for each choice that had to change."""
    method, warnings = _method(observations, request)
    ages = request.ages or _default_ages(observations)
    if ages[0] < ages[1] == observations.open_age:
        warnings.append(f"The open age group {ages[1]}+ is not a single age, and was left out.")
        ages = ages[0], ages[1] - 1
    _check_range("ages", ages, (int(observations.ages[0]), int(observations.ages[-1])))
    years, cohort = request.years, request.cohort
    if years is not None and cohort is not None:
        raise InputError("Both years and a birth cohort were chosen. Choose one of the two.")
    if years is not None and observations.kind == "cohort":
        raise InputError(
            "This data is by year of birth, so calendar years cannot be chosen. Choose a cohort."
        )
    if cohort is None and observations.kind == "cohort":
        cohort = _default_cohort(observations, ages)
    if cohort is None:
        years = years or _default_years(observations, ages)
        _check_range("years", years, (int(observations.years[0]), int(observations.years[-1])))
    else:
        observed = _observed_ages(observations, ages, cohort)
        ages = observed if request.ages is None else ages
    return FitRequest(request.model, method, ages, years, cohort), warnings


def _method(observations: Observations, request: FitRequest) -> tuple[str, list[str]]:
    model = model_named(request.model)
    if request.method is not None and request.method not in model.methods:
        raise InputError(
            f"{model.label} has no method {request.method!r}. Choose {' or '.join(model.methods)}."
        )
    if observations.exposure is not None:
        return request.method or next(iter(model.methods)), []
    allowed = [key for key, method in model.methods.items() if not method.needs_exposure]
    if not allowed:
        raise InputError(f"{model.label} cannot be fitted to rates alone. Add the exposures.")
    key = request.method if request.method in allowed else allowed[0]
    return key, [
        f"The data has rates but no exposures, so the fit is by {model.methods[key].label.lower()} "
        "and has no likelihood. Add the exposures to weigh each age by its deaths."
    ]


def _check_range(noun: str, chosen: tuple[int, int], held: tuple[int, int]) -> None:
    if chosen[0] > chosen[1]:
        raise InputError(f"The {noun} {span_text(chosen)} run backwards. Put the lower one first.")
    if chosen[0] < held[0] or chosen[1] > held[1]:
        raise InputError(
            f"The {noun} {span_text(chosen)} reach outside the data. "
            f"Choose {noun} within {span_text(held)}."
        )


def _default_ages(observations: Observations) -> tuple[int, int]:
    first, last = int(observations.ages[0]), int(observations.ages[-1])
    low, high = max(first, _PENSION_AGES[0]), min(last, _PENSION_AGES[1])
    return (low, high) if high - low >= _LEAST_DEFAULT_AGES else (first, last)


def _ages_known(observations: Observations, ages: tuple[int, int]) -> list[int]:
    rows = (observations.ages >= ages[0]) & (observations.ages <= ages[1])
    return [int(count) for count in (~np.isnan(observations.rates[rows])).sum(axis=0)]


def _default_years(observations: Observations, ages: tuple[int, int]) -> tuple[int, int]:
    counts = _ages_known(observations, ages)
    last = int(observations.years[np.array(counts) >= max(counts) / 2][-1])
    return max(int(observations.years[0]), last - _RECENT_YEARS + 1), last


def _default_cohort(observations: Observations, ages: tuple[int, int]) -> int:
    counts = _ages_known(observations, ages)
    return int(observations.years[np.array(counts) == max(counts)][-1])


def _observed_ages(
    observations: Observations, ages: tuple[int, int], cohort: int
) -> tuple[int, int]:
    first, last = int(observations.years[0]), int(observations.years[-1])
    if observations.kind == "period":
        first, last = first - ages[1], last - ages[0] - 1
    if first <= cohort <= last:
        cells = cohort_cells(observations, np.arange(ages[0], ages[1] + 1), cohort)
        if (observed := cells.ages[cells.known[:, 0]]).size:
            return int(observed[0]), int(observed[-1])
    raise InputError(
        f"The data does not follow those born in {cohort} at any of the ages {span_text(ages)}. "
        f"Choose other ages, or another year of birth: the data spans {first}-{last}."
    )
