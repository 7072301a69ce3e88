"""Choosing, among all that some files hold, the series that belong together."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ...errors import InputError
from ..grids.grid import quoted
from ..mortality import MortalityFile
from ..mortality.merging import merged
from ..mortality.populations import is_enough, rival_populations
from ..questions import question_at
from ..series import QUANTITIES, SEXES, UNSPECIFIED, Series
from .alignment import exposure_from_population


def joined(separator: str, texts: Iterable[str]) -> str:
    return separator.join(dict.fromkeys(filter(None, texts)))


def available_populations(files: Iterable[MortalityFile]) -> tuple[str, ...]:
    """List the populations to choose from. Empty where there is no choice to make."""
    return rival_populations(one for file in files for one in file.series)


def _of_population(files: Iterable[MortalityFile], population: str | None) -> list[Series]:
    series = [
        one if one.origin else replace(one, origin=file.path.name)
        for file in files
        for one in file.series
    ]
    if not population:
        return series
    chosen = [one for one in series if one.is_of(population)]
    if is_enough(one.quantity for one in chosen):
        return chosen
    held = {one.quantity for one in chosen}
    return chosen + [o for o in series if o.population == UNSPECIFIED and o.quantity not in held]


def available_sexes(
    files: Iterable[MortalityFile], population: str | None = None
) -> tuple[str, ...]:
    """List the sexes of which the files hold anything."""
    found = {series.sex for series in _of_population(files, population)}
    return tuple(sex for sex in SEXES if sex in found)


def available_kinds(
    files: Iterable[MortalityFile], sex: str, population: str | None = None
) -> tuple[str, ...]:
    """List the kinds, period first, of which the files hold enough for death rates."""
    series = [one for one in _of_population(files, population) if one.sex == sex]
    return tuple(
        kind
        for kind in ("period", "cohort")
        if is_enough(one.quantity for one in series if one.kind == kind)
    )


def paired(
    files: Sequence[MortalityFile], sex: str, population: str | None, kind: str | None
) -> tuple[dict[str, Series], list[str]]:
    """Return one series of each quantity that there is, and warnings."""
    if not files:
        raise InputError("There is no data. Open files of deaths and exposures, or of rates.")
    place = joined(", ", (file.path.name for file in files))
    rivals = available_populations(files)
    if rivals and not (population and _of_population(files, population)):
        question = f"The data holds {len(rivals)} populations. Which population do you want?"
        raise question_at(place, question, "population", rivals)
    population = population if rivals else None
    series = [one for one in _of_population(files, population) if one.sex == sex]
    if not series:
        of = f" of {quoted(population)}" if population else ""
        choices = " or ".join(available_sexes(files, population))
        raise InputError(f"{place}: nothing{of} for the sex {sex}. Choose {choices}.")
    warnings = [
        f"{file.path.name} has nothing for the sex {sex}, and was not used."
        for file in files
        if (sexes := available_sexes([file], population)) and sex not in sexes
    ]
    if len({one.kind for one in series}) > 1:
        kinds = available_kinds(files, sex, population)
        if not kinds:
            raise InputError(
                f"{place}: period data cannot be paired with cohort data. Use files of one kind."
            )
        chosen = kind if kind in kinds else kinds[0]
        if chosen != kind:
            warnings.append(f"There is both period and cohort data. The {chosen} data was used.")
        series = [one for one in series if one.kind == chosen]
    series, notes = merged(series)
    found = _by_quantity(series)
    return found, [*warnings, *notes, *_complete(found, place, sex)]


def _by_quantity(series: list[Series]) -> dict[str, Series]:
    found: dict[str, Series] = {}
    for one in sorted(series, key=lambda one: [*QUANTITIES].index(one.quantity)):
        if (other := found.setdefault(one.quantity, one)) is not one:
            raise InputError(
                f"{other.place} and {one.place} both hold {QUANTITIES[one.quantity]}, and they "
                "differ. Keep one of them."
            )
    return found


def _complete(found: dict[str, Series], place: str, sex: str) -> list[str]:
    """Let populations stand in for exposures where nothing better is there, or refuse."""
    if not is_enough(found):
        held = " and ".join(QUANTITIES[quantity] for quantity in found)
        needed = "exposures" if "deaths" in found else "deaths"
        raise InputError(
            f"{place}: {held} alone give no death rates. "
            f"Add the {needed} of the same population and sex ({sex})."
        )
    counts = found.pop("population", None)
    rate = found.get("rate")
    if counts is None or "exposure" in found or "deaths" not in found:
        return []
    if rate is not None and not rate.secondary:
        return []
    exposure = exposure_from_population(counts)
    if exposure is None:
        raise InputError(
            f"{place}: exposures need the population on 1 January of two years running. Add the "
            "exposures or, if the population is a mid-year estimate, read it as the exposure."
        )
    found["exposure"] = exposure
    return [
        "There are no exposures, so each year's is the mean of its 1 January population and the "
        "next year's. That is rough in infancy and at the oldest ages: use exposures if you can."
    ]
