"""Running a study."""

import threading
from collections.abc import Callable
from dataclasses import replace

from ..study.editing.applying import scenario_studies, with_settings
from ..study.model import Study
from .cautions import cautions, result_cautions
from .results.cases import CaseResults, InsurerCurve, Results
from .variants import FIGURES_ONLY, Job, Progress, run_variants, within_row_limit

__all__ = ["Progress", "simulate"]

_CAPITAL_MULTIPLES = (0.0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 1.0, 1.5)
_VOLATILITY_MULTIPLES = (0.5, 1.0, 1.5, 2.0, 2.5, 3.0)


def _with_curves(cases: list[CaseResults], study: Study, job: Job) -> list[CaseResults]:
    """Give the cases of one scenario the insurer's figures at other capitals and volatilities."""
    assert study.insurer is not None
    capital, volatility = study.insurer.capital or 0.1, study.run.longevity_volatility or 1.0
    inputs = {
        "insurer.capital": [min(capital * each, 10) for each in _CAPITAL_MULTIPLES],
        "run.longevity_volatility": [min(volatility * each, 10) for each in _VOLATILITY_MULTIPLES],
    }
    plain = study.model_copy(update={"scenarios": ()})
    variants = {
        (key, value): with_settings(plain, [(key, value), ("run.risk_sources", False)])
        for key, values in inputs.items()
        for value in values
    }
    found = run_variants(variants, FIGURES_ONLY, job, on_refusal=lambda _: None)

    def curve(key: str, strategy: int) -> InsurerCurve:
        points = {
            value: each[strategy].figures for (name, value), each in found.items() if name == key
        }
        return InsurerCurve(key, points)

    return [
        replace(case, insurer_curves=tuple(curve(key, index) for key in inputs))
        for index, case in enumerate(cases)
    ]


def _with_unsmoothed(cases: list[CaseResults], study: Study, job: Job) -> list[CaseResults]:
    plain = study.model_copy(update={"scenarios": ()})
    off = {"scheme.smoothing_years": 1, "run.risk_sources": False, "run.compare_sharing": False}
    detail = frozenset({"income", "cut_probability", "survivors"})
    [found] = run_variants(
        {cases[0].scenario: with_settings(plain, off.items())}, detail, job
    ).values()
    return [replace(case, unsmoothed=twin) for case, twin in zip(cases, found, strict=True)]


def simulate(
    study: Study,
    *,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    preview: Callable[[Results], None] | None = None,
) -> Results:
    """Run every case of a study. The numbers do not depend on `threads`.

    `progress` is called after each batch, and `preview` now and then with the results so far, on
    one of the batch threads. Raises Cancelled soon after `stop` is set.
    """
    studies, job = within_row_limit(scenario_studies(study)), Job(threads, progress, stop)
    cases: list[CaseResults] = []
    warnings = cautions(studies)

    def show(found: dict[str, list[CaseResults]], paths: int) -> None:
        assert preview is not None
        so_far = tuple(case for each in found.values() for case in each)
        preview(Results(study, so_far, warnings, paths_so_far=paths))

    for name, found in run_variants(
        studies, None, job, on_preview=show if preview else None
    ).items():
        insurer = studies[name].insurer
        if insurer is not None and insurer.curves:
            found = _with_curves(found, studies[name], job.doing("Varying the insurer"))
        if studies[name].scheme.smoothing_years > 1:
            found = _with_unsmoothed(found, studies[name], job.doing("Without smoothing"))
        cases += found
    return Results(study, tuple(cases), warnings + result_cautions(cases))
