"""Pairing the deaths, exposures and rates of one sex, whatever files they came in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from core.arrays import Floats, Ints
from core.data.mortality import MortalityFile
from core.data.series import (
    QUANTITIES,
    SEXES,
    UNSPECIFIED,
    Series,
    impossible_rate,
    span_text,
)
from core.errors import InputError


def _no_widths() -> Ints:
    return np.empty(0, dtype=np.int64)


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
    age_widths: Ints = field(default_factory=_no_widths)
    """The years of age in each group, which tile their range. All ones unless given."""
    year_widths: Ints = field(default_factory=_no_widths)
    dated: bool = True
    probabilities: Floats | None = None
    """The file's own probabilities of death within each age group, a closing 1 included."""

    def __post_init__(self) -> None:
        for name, starts in (("age_widths", self.ages), ("year_widths", self.years)):
            if not getattr(self, name).size:
                object.__setattr__(self, name, np.ones_like(starts))


def available_sexes(files: Iterable[MortalityFile]) -> tuple[str, ...]:
    """List the sexes of which the files hold anything."""
    found = {series.sex for file in files for series in file.series}
    return tuple(sex for sex in SEXES if sex in found)


def observe(files: Sequence[MortalityFile], sex: str) -> Observations:
    """Pair the files by content. Any two quantities give the third, and rates may stand alone."""
    series, origins = _by_quantity(files, sex)
    # A file's name may hold bytes that are not text, which a study could not store.
    source = _joined(", ", (file.path.name for file in origins.values()))
    source = source.encode(errors="replace").decode()
    _check_pairing(series, source, sex)
    ages, years, open_age = _shared_ranges([*series.values()], source)
    tables = {quantity: _aligned(one, ages, years) for quantity, one in series.items()}
    deaths, exposure, rates = _completed(tables)
    if np.isnan(rates).all():
        raise InputError(f"{source}: no cell has a death rate. Check that the files are a pair.")
    if level := impossible_rate(ages, rates):
        raise InputError(
            f"{source}: the figures give {level}. "
            "Check that deaths and exposures are not swapped, and are in the same unit."
        )
    warnings = [
        *_mismatch_warnings([*series.values()], years),
        *_figure_warnings(tables, rates),
    ]
    for file in files:
        warnings += [f"{file.path.name}: {doubt}" for doubt in file.doubts]
        if sex not in available_sexes([file]):
            warnings.append(f"{file.path.name} has nothing for the sex {sex}, and was not used.")
    named = (one.population for one in series.values() if one.population != UNSPECIFIED)
    return Observations(
        population=_joined(" / ", named) or UNSPECIFIED,
        sex=sex,
        kind=next(iter(series.values())).kind,
        ages=ages,
        years=years,
        deaths=deaths,
        exposure=exposure,
        rates=rates,
        warnings=tuple(warnings),
        source=source,
        edition=_joined(" / ", (one.edition for one in series.values())),
        open_age=open_age,
    )


def _joined(separator: str, texts: Iterable[str]) -> str:
    return separator.join(dict.fromkeys(filter(None, texts)))


def _by_quantity(
    files: Sequence[MortalityFile], sex: str
) -> tuple[dict[str, Series], dict[str, MortalityFile]]:
    if not files:
        raise InputError("There is no data. Open files of deaths and exposures, or of rates.")
    series: dict[str, Series] = {}
    origins: dict[str, MortalityFile] = {}
    for quantity, noun in QUANTITIES.items():
        for file in files:
            for one in file.series:
                if (one.sex, one.quantity) != (sex, quantity):
                    continue
                if quantity not in series:
                    series[quantity], origins[quantity] = one, file
                elif not _same_figures(one, series[quantity]):
                    raise InputError(
                        f"{origins[quantity].path} and {file.path} both hold {noun}, and they "
                        "differ. Keep one of them."
                    )
    if not series:
        raise InputError(
            f"{_joined(', ', (file.path.name for file in files))}: nothing for the sex {sex}. "
            f"Choose {' or '.join(available_sexes(files))}."
        )
    return series, origins


def _same_figures(one: Series, other: Series) -> bool:
    return (
        one.kind == other.kind
        and np.array_equal(one.ages, other.ages)
        and np.array_equal(one.years, other.years)
        and np.array_equal(one.values, other.values, equal_nan=True)
    )


def _check_pairing(series: dict[str, Series], source: str, sex: str) -> None:
    if len(series) == 1 and "rate" not in series:
        held, needed = ("deaths", "exposures") if "deaths" in series else ("exposures", "deaths")
        raise InputError(
            f"{source}: {held} alone give no death rates. "
            f"Add the {needed} of the same population and sex ({sex})."
        )
    if len({one.kind for one in series.values()}) > 1:
        raise InputError(
            f"{source}: period data cannot be paired with cohort data. Use files of one kind."
        )


def _shared_ranges(series: list[Series], source: str) -> tuple[Ints, Ints, int | None]:
    oldest = min(int(one.ages[-1]) - (one.open_age is not None) for one in series)
    ages = np.arange(max(int(one.ages[0]) for one in series), oldest + 1)
    years = np.arange(
        max(int(one.years[0]) for one in series), min(int(one.years[-1]) for one in series) + 1
    )
    if not ages.size or not years.size:
        raise InputError(
            f"{source}: no single {'year' if ages.size else 'age'} has all the figures needed. "
            "Use files that cover the same ages and years."
        )
    is_open = any(one.open_age == oldest + 1 for one in series)
    return ages, years, oldest + 1 if is_open else None


def _aligned(series: Series, ages: Ints, years: Ints) -> Floats:
    rows, columns = np.isin(series.ages, ages), np.isin(series.years, years)
    table = np.full((ages.size, years.size), np.nan)
    target = np.ix_(series.ages[rows] - ages[0], series.years[columns] - years[0])
    table[target] = series.values[np.ix_(rows, columns)]
    return table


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


def _mismatch_warnings(series: list[Series], years: Ints) -> list[str]:
    def each(texts: Iterable[str]) -> str:
        pairs = zip(series, texts, strict=True)
        return "; ".join(f"{QUANTITIES[one.quantity]}: {text}" for one, text in pairs)

    warnings = []
    if len({one.population.casefold() for one in series} - {UNSPECIFIED}) > 1:
        warnings.append(
            f"The files name different populations ({each(one.population for one in series)}). "
            "Unless these are the same people, the death rates mean nothing."
        )
    if len({one.edition for one in series} - {""}) > 1:
        warnings.append(
            f"The files are of different editions ({each(one.edition or '?' for one in series)}). "
            "Figures are revised, so download them together."
        )
    if len({span_text(one.years) for one in series}) > 1:
        warnings.append(
            f"The files cover different years ({each(span_text(one.years) for one in series)}). "
            f"Only {span_text(years)} can be used."
        )
    return warnings


def _figure_warnings(tables: dict[str, Floats], rates: Floats) -> list[str]:
    if len(tables) == 3:
        # Published figures are rounded, which shows only where deaths are few or rates tiny.
        apart = (np.abs(tables["rate"] - rates) > 0.02 * rates + 1e-5) & (tables["deaths"] >= 50)
        if apart.any():
            return [
                f"The death rates differ from deaths over exposures in {apart.sum()} of "
                f"{apart.size} cells. The deaths and exposures were used."
            ]
    elif tables.keys() == {"deaths", "rate"} and (lost := (tables["rate"] == 0).sum()):
        return [
            f"A rate of zero does not reveal its exposure, so {lost} of {rates.size} cells are "
            "left out, which overstates mortality at their ages. Add the exposures."
        ]
    return []
