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
from .alignment import Groups, closed_ages, common_groups
from .conventions import FROM_THE_DATA, Conventions, way_out
from .figures import Figures
from .open_group import sign_of_open_group
from .pairing import available_sexes, joined, paired
from .plausibility import Rates, swapped_sexes

_STARTS = {"nearest": "x − ½", "next": "x − 1"}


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
    expected: Floats | None = None
    """The deaths on a standard table, where the data has those or that table's rates."""
    conventions: Conventions = FROM_THE_DATA
    """As they were settled."""
    doubts: tuple[str, ...] = ()
    """The warnings about what the figures mean, rather than about how the files pair."""
    financial: bool = False
    """Whether each year runs on into the next calendar year."""

    def __post_init__(self) -> None:
        default_widths(self)

    def as_rates(self) -> Rates:
        return Rates(self.ages, self.age_widths, self.years, self.rates, self.exposure)


def observe(
    files: Sequence[MortalityFile],
    sex: str,
    population: str | None = None,
    kind: str | None = None,
    conventions: Conventions = FROM_THE_DATA,
) -> Observations:
    """Pair the files by content. Any two quantities give the third, and rates may stand alone.

    `population` and `kind` choose where there are several. Raises a `Question` for the first.
    """
    data = observe_alone(files, sex, population, kind, conventions)
    other = {"female": "male", "male": "female"}.get(sex)
    if other is None or other not in available_sexes(files, population):
        return data
    try:
        both = {sex: data, other: observe_alone(files, other, population, data.kind, conventions)}
    except InputError:
        return data
    swapped = swapped_sexes(both["female"].as_rates(), both["male"].as_rates())
    return replace(data, warnings=(*data.warnings, *swapped))


def observe_alone(
    files: Sequence[MortalityFile],
    sex: str,
    population: str | None,
    kind: str | None,
    asked: Conventions,
) -> Observations:
    """Observe one sex, without setting it against the other."""
    series, warnings = paired(files, sex, population, kind)
    used = _needed(series)
    # A file's name may hold bytes that are not text, which a study could not store.
    source = joined(", ", (one.origin for one in used)).encode(errors="replace").decode()
    ages, years = _shared_groups(used, source)
    figures = Figures(series, used, ages, years, asked.blank_deaths)
    deaths, exposure, rates = figures.completed()
    _check(ages, rates, source)
    warnings += [*figures.warnings, *_mismatch_warnings(used, years)]
    warnings += _grouping_warnings(used, years)
    for file in files:
        if any(one.is_of(other.population) for one in file.series for other in used):
            warnings += [f"{file.path.name}: {doubt}" for doubt in file.doubts]
    age_basis, age_doubts = _age_basis(used, asked.age_basis)
    end = int(ages.ends[-1])
    data = Observations(
        population=" / ".join(_populations(used)) or UNSPECIFIED,
        sex=sex,
        kind=used[0].kind,
        ages=ages.starts,
        years=years.starts,
        deaths=deaths,
        exposure=exposure,
        rates=rates,
        source=source,
        edition=joined(" / ", (one.edition for one in used)),
        open_age=end if any(one.open_age == end for one in used) else None,
        age_widths=ages.widths,
        year_widths=years.widths,
        dated=used[0].dated,
        probabilities=figures.probabilities,
        expected=figures.expected,
        conventions=Conventions(age_basis, figures.blank_deaths),
        doubts=(*figures.doubts, *age_doubts),
        financial=any(one.financial for one in used),
    )
    marked = any(one.open_age == ages.starts[-1] for one in series.values())
    data = _with_last_age_settled(data, asked.last_age, marked=marked)
    return replace(data, warnings=(*warnings, *data.doubts))


def _needed(series: dict[str, Series]) -> list[Series]:
    """Take the two most direct quantities, or the one that there is."""
    counts = [series[quantity] for quantity in ("deaths", "exposure") if quantity in series]
    if len(counts) == 2:
        return counts
    level = series.get("rate") or series["probability"]
    if level.quantity == "probability" and not counts and not (level.values[-1] < 1).any():
        level = replace(level, open_age=None)  # A last q of 1 may close the table at that age.
    return [*counts, level]


def _age_basis(used: list[Series], asked: str | None) -> tuple[str | None, list[str]]:
    stated = [*dict.fromkeys(one.age_basis for one in used if one.age_basis)]
    if asked is None and stated[1:]:
        return "last", [
            f"The files count ages differently, by {' and by '.join(stated)} birthday, so their "
            "rates are about 5% out for each half year between them. Recount one of them."
        ]
    if asked is None and stated in ([], ["last"]):
        # A published table or a database leaves no doubt.
        return "last" if used[1:] and not any(one.edition for one in used) else None, []
    if asked is None and [one.quantity for one in used] == ["probability"]:
        return "last", [
            f"The table is by age {stated[0]} birthday. Each q(x) was taken to run from exact age "
            f"x, as a published table's does. If it runs from {_STARTS[stated[0]]}, "
            f"{way_out('age_basis', stated[0])}."
        ]
    basis = asked or stated[0]
    return basis, [
        f"Ages are by {basis} birthday, so the year of age x runs from exact age "
        f"{_STARTS.get(basis)}. The basis is by exact age."
    ] * (basis in _STARTS)


def _with_last_age_settled(data: Observations, asked: str | None, *, marked: bool) -> Observations:
    """Leave out a last age that is an open group, so that each model closes the table itself."""
    if data.open_age is not None or len(data.ages) < 2:
        return data
    ages = Groups(data.ages, data.age_widths)
    sign = sign_of_open_group(ages, data.rates, data.exposure, data.probabilities, marked=marked)
    if asked == "single" or not (asked or sign):
        return replace(data, conventions=data.conventions._replace(last_age=asked))
    last = int(data.ages[-1])
    doubts = [
        f"Age {last} was read as {last} and over, as {sign}, and left out. If it is a single age, "
        f"{way_out('last_age', 'single')}."
    ] * (not asked and not marked)
    deaths, exposure, probabilities, expected = (
        None if table is None else table[:-1]
        for table in (data.deaths, data.exposure, data.probabilities, data.expected)
    )
    return replace(
        data,
        ages=data.ages[:-1],
        age_widths=data.age_widths[:-1],
        open_age=last,
        deaths=deaths,
        exposure=exposure,
        rates=data.rates[:-1],
        probabilities=probabilities,
        expected=expected,
        conventions=data.conventions._replace(last_age=None if marked and not asked else "open"),
        doubts=(*data.doubts, *doubts),
    )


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
