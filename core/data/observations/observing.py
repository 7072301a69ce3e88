"""Completing paired series to deaths, exposures and rates, with warnings of any mismatch."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError
from ..mortality import MortalityFile
from ..series import (
    COUNTS,
    QUANTITIES,
    UNSPECIFIED,
    Series,
    default_widths,
    impossible_rate,
    no_widths,
    span_text,
)
from .alignment import Groups, aligned, closed_ages, common_groups
from .pairing import joined, paired


@dataclass(frozen=True, eq=False)
class Observations:
    """Tables of age by year, on unbroken ranges of each. A missing cell is NaN in all three."""

    population: str
    sex: str
    kind: str
    ages: Ints
    """The first age of each group. The open age group is left out."""
    years: Ints
    """The first year of each group, or just 0 where the table is not `dated`."""
    deaths: Floats | None
    exposure: Floats | None
    rates: Floats
    warnings: tuple[str, ...] = ()
    source: str = ""
    edition: str = ""
    open_age: int | None = None
    age_widths: Ints = field(default_factory=no_widths)
    """The years of age in each group, which tile their range. All ones unless given."""
    year_widths: Ints = field(default_factory=no_widths)
    dated: bool = True
    probabilities: Floats | None = None
    """The file's own probabilities of death within each age group, a closing 1 included."""

    def __post_init__(self) -> None:
        default_widths(self)


def observe(
    files: Sequence[MortalityFile], sex: str, population: str | None = None, kind: str | None = None
) -> Observations:
    """Pair the files by content. Any two quantities give the third, and rates may stand alone.

    `population` and `kind` choose where there are several. Raises a `Question` for the first.
    """
    series, warnings = paired(files, sex, population, kind)
    used = _needed(series)
    # A file's name may hold bytes that are not text, which a study could not store.
    source = joined(", ", (one.origin for one in used)).encode(errors="replace").decode()
    ages, years = _shared_groups(used, source)
    tables = {one.quantity: aligned(one, ages, years) for one in used}
    probabilities = tables.pop("probability", None)
    if probabilities is not None:
        tables["rate"] = _hazards(probabilities, ages)
    for quantity in ("rate", "probability"):
        if (spare := series.get(quantity)) is None or any(o.quantity == quantity for o in used):
            continue
        if np.isnan(table := aligned(spare, ages, years)).all():
            warnings.append(f"{spare.place} has other ages or years, and was not used.")
        elif quantity == "rate":
            warnings += [] if spare.secondary else _rate_warnings(tables, table)
        else:
            probabilities = table
    deaths, exposure, rates = _completed(tables)
    _check(ages, rates, source)
    warnings += [*_mismatch_warnings(used, years), *_grouping_warnings(used, years)]
    if tables.keys() == {"deaths", "rate"} and (lost := (tables["rate"] == 0).sum()):
        warnings.append(
            f"A rate of zero does not reveal its exposure, so {lost} of {rates.size} cells are "
            "left out, which overstates mortality at their ages. Add the exposures."
        )
    for file in files:
        if any(one.is_of(other.population) for one in file.series for other in used):
            warnings += [f"{file.path.name}: {doubt}" for doubt in file.doubts]
    end = int(ages.ends[-1])
    return Observations(
        population=" / ".join(_populations(used)) or UNSPECIFIED,
        sex=sex,
        kind=used[0].kind,
        ages=ages.starts,
        years=years.starts,
        deaths=deaths,
        exposure=exposure,
        rates=rates,
        warnings=tuple(warnings),
        source=source,
        edition=joined(" / ", (one.edition for one in used)),
        open_age=end if any(one.open_age == end for one in used) else None,
        age_widths=ages.widths,
        year_widths=years.widths,
        dated=used[0].dated,
        probabilities=probabilities,
    )


def _needed(series: dict[str, Series]) -> list[Series]:
    """Take the two most direct quantities, or the one that there is."""
    counts = [series[quantity] for quantity in ("deaths", "exposure") if quantity in series]
    if len(counts) == 2:
        return counts
    level = series.get("rate") or series["probability"]
    if level.quantity == "probability" and not counts and not (level.values[-1] < 1).any():
        level = replace(level, open_age=None)  # A last q of 1 closes the table at that age.
    return [*counts, level]


def _shared_groups(series: list[Series], source: str) -> tuple[Groups, Groups]:
    if len({one.dated for one in series}) > 1:
        raise InputError(
            f"{source}: a table with no year cannot be paired with one by year. Keep one of them."
        )
    ages = common_groups([closed_ages(one) for one in series])
    years = common_groups([(one.years, one.year_widths) for one in series])
    if not ages.starts.size or not years.starts.size:
        raise InputError(
            f"{source}: no single {'year' if ages.starts.size else 'age'} has all the figures "
            "needed. Use files that cover the same ages and years."
        )
    for one in series:
        if one.quantity not in COUNTS and _coarseness(one) != _coarsest(series):
            raise InputError(
                f"{source}: the files group their ages or years differently, and rates cannot be "
                "summed. Use files with the same groups."
            )
    return ages, years


def _coarseness(series: Series) -> tuple[int, int]:
    return int(series.age_widths.max()), int(series.year_widths.max())


def _coarsest(series: list[Series]) -> tuple[int, int]:
    ages, years = zip(*map(_coarseness, series), strict=True)
    return max(ages), max(years)


def _hazards(probabilities: Floats, ages: Groups) -> Floats:
    return -np.log1p(-np.where(probabilities < 1, probabilities, np.nan)) / ages.widths[:, None]


def _ratio(top: Floats, bottom: Floats) -> Floats:
    ratio = np.full(top.shape, np.nan)
    np.divide(top, bottom, out=ratio, where=bottom > 0)
    return ratio


def _completed(tables: dict[str, Floats]) -> tuple[Floats | None, Floats | None, Floats]:
    if len(tables) == 1:
        return None, None, tables["rate"]
    deaths = tables["deaths"] if "deaths" in tables else tables["rate"] * tables["exposure"]
    exposure = tables["exposure"] if "exposure" in tables else _ratio(deaths, tables["rate"])
    rates = _ratio(deaths, exposure)
    missing = np.isnan(rates)
    return np.where(missing, np.nan, deaths), np.where(missing, np.nan, exposure), rates


def _check(ages: Groups, rates: Floats, source: str) -> None:
    if np.isnan(rates).all():
        raise InputError(f"{source}: no cell has a death rate. Check that the files are a pair.")
    if level := impossible_rate(ages.starts, rates):
        raise InputError(
            f"{source}: the figures give {level}. "
            "Check that deaths and exposures are not swapped, and are in the same unit."
        )


def _populations(series: list[Series]) -> list[str]:
    """List the names given, leaving out a code that another file spells out."""
    codes = {one.code for one in series if one.code != one.population}
    names = {one.population.casefold(): one.population for one in reversed(series)}
    return [name for name in reversed(names.values()) if name not in {UNSPECIFIED, *codes}]


def _mismatch_warnings(series: list[Series], years: Groups) -> list[str]:
    def each(texts: Iterable[str]) -> str:
        pairs = zip(series, texts, strict=True)
        return "; ".join(f"{QUANTITIES[one.quantity]}: {text}" for one, text in pairs)

    warnings = []
    if len(_populations(series)) > 1:
        warnings.append(
            f"The files name different populations ({each(one.population for one in series)}). "
            "Unless these are the same people, the death rates mean nothing."
        )
    if len({one.edition.casefold() for one in series} - {""}) > 1:
        warnings.append(
            f"The files are of different editions ({each(one.edition or '?' for one in series)}). "
            "Figures are revised, so download them together."
        )
    if len({(one.years[0], one.years[-1] + one.year_widths[-1]) for one in series}) > 1:
        warnings.append(
            f"The files cover different years ({each(one.years_text() for one in series)}). "
            f"Only {span_text((int(years.starts[0]), int(years.ends[-1] - 1)))} can be used."
        )
    return warnings


def _grouping_warnings(series: list[Series], years: Groups) -> list[str]:
    warnings = [
        f"The {QUANTITIES[one.quantity]} were summed to the wider groups of the other file."
        for one in series
        if _coarseness(one) != _coarsest(series)
    ]
    if any((np.diff(one.years) < one.year_widths[:-1]).any() for one in series):
        pairs = zip(years.starts[::-1][:2], years.ends[::-1], strict=False)
        latest = ", ".join(span_text((start, end - 1)) for start, end in pairs)
        warnings.append(
            "The periods overlap, and so share their deaths. Only those that do not were used, "
            f"counting back from the latest: {latest}…"
        )
    return warnings


def _rate_warnings(tables: dict[str, Floats], published: Floats) -> list[str]:
    rates = _ratio(tables["deaths"], tables["exposure"])
    # Published figures are rounded, which shows only where deaths are few or rates tiny.
    apart = (np.abs(published - rates) > 0.02 * rates + 1e-5) & (tables["deaths"] >= 50)
    if not apart.any():
        return []
    return [
        f"The death rates differ from deaths over exposures in {apart.sum()} of {apart.size} "
        "cells. The deaths and exposures were used."
    ]
