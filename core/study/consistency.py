"""What must hold between the parts of a study."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from core.spec import Conflict
from core.study.pool import Cohort
from core.study.scenario import BASE_SCENARIO

if TYPE_CHECKING:
    from core.study.model import Study

MAX_COHORTS = 200
MAX_STRATEGIES = 24
MAX_SCENARIOS = 24
_MAX_INTAKE_PERIODS = 2_000_000


def check_parts_agree(study: "Study") -> None:
    _check_list("cohorts", [cohort.name for cohort in study.cohorts], MAX_COHORTS)
    _check_list("strategies", [strategy.name for strategy in study.strategies], MAX_STRATEGIES)
    _check_list("scenarios", [each.name for each in study.scenarios], MAX_SCENARIOS, BASE_SCENARIO)
    for check in (_check_life, _check_timing):
        for index, cohort in enumerate(study.cohorts):
            if fault := check(study, cohort):
                raise Conflict(("cohorts", index, fault[0]), fault[1])
    for name in study.used_bases():
        basis, start = study.mortality[name], study.run.start_year
        if start is not None and basis.has_trend and (basis.year is None or basis.year > start):
            dated = "has no year" if basis.year is None else f"is dated {basis.year}"
            raise Conflict(
                ("run", "start_year"),
                f'is {start}, but the basis "{name}" {dated}. A basis can only be moved forward '
                "from its own year: change one of the two",
            )
    size = len(study.intakes()) * study.years * study.scheme.payments_per_year
    if size > _MAX_INTAKE_PERIODS:
        raise Conflict(
            ("scheme", "payments_per_year"),
            f"gives {size:,} payment dates over all intakes, and the limit is "
            f"{_MAX_INTAKE_PERIODS:,}. Pay less often, or use fewer intakes or years",
        )


def _check_list(section: str, names: Sequence[str], most: int, *reserved: str) -> None:
    if not names and not reserved:
        raise Conflict((section,), "is empty. Add at least one")
    if len(names) > most:
        raise Conflict((section,), f"has {len(names)} entries, but at most {most} can be simulated")
    for index, name in enumerate(names):
        if name in (*reserved, *names[:index]):
            raise Conflict((section, index, "name"), f'"{name}" is used twice. Choose another')


def _check_life(study: "Study", cohort: Cohort) -> tuple[str, str] | None:
    """Return the field at fault and the cause, if there is one."""
    last, name = study.scheme.max_age, cohort.mortality
    if name not in study.mortality:
        return "mortality", (
            f'is "{name}", but the study has no basis of that name. '
            f"Add it, or use one that is there: {', '.join(study.mortality) or 'none'}"
        )
    if cohort.age >= last:
        return "age", f"is {cohort.age}, but must be below the age of the last payment, {last}"
    if not cohort.age <= cohort.paid_from <= last:
        return (
            "first_payment_age",
            f"is {cohort.paid_from}, but must be from {cohort.age} to {last}",
        )
    covered = study.mortality[name].covered_ages()
    if cohort.age < covered.start or last > covered.stop:
        return "mortality", (
            f'"{name}" covers ages {covered.start} to {covered.stop - 1}, but "{cohort.name}" live '
            f"from {cohort.age} to a last payment at {last}. Change those ages, or use a basis "
            "that covers them"
        )
    basis, deferral = study.mortality[name], cohort.paid_from - cohort.age
    if deferral and basis.hazards(cohort.age, deferral, 1).sum() > 30:
        return (
            "first_payment_age",
            f'is {cohort.paid_from}, which nobody on "{name}" lives to. Lower it',
        )
    return None


def _check_timing(study: "Study", cohort: Cohort) -> tuple[str, str] | None:
    years = cohort.joining_years(study.years)
    if not years:
        return "joins_in_year", (
            f"is {cohort.joins_in_year}, but the simulation ends after {study.years} years. "
            "Join earlier, or set a longer horizon"
        )
    for year in cohort.also_follow:
        if year not in years:
            joining = (
                ", ".join(map(str, years))
                if len(years) < 9
                else f"{years[0]}, {years[1]} … {years[-1]}"
            )
            return "also_follow", f"has year {year}, but intakes join in years: {joining}"
    return None
