"""The clean table that every kind of mortality file becomes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats, Ints

OLDEST_AGE = 130
"""The highest that a file may give."""
UNSPECIFIED = "unspecified"
SEXES = ("female", "male", "total", UNSPECIFIED)
QUANTITIES = {
    "deaths": "deaths",
    "exposure": "exposures",
    "rate": "death rates",
    "probability": "probabilities of death",
    "population": "population counts",
    "expected": "expected deaths",
}
"""Each quantity, and what a sentence calls it."""
COUNTS = ("deaths", "exposure", "population", "expected")
"""The quantities that can be summed."""


def no_widths() -> Ints:
    return np.empty(0, dtype=np.int64)


def default_widths(table: object) -> None:
    """Give a frozen table single ages and years, where it was made with `no_widths`."""
    for name, starts in (("age_widths", "ages"), ("year_widths", "years")):
        if not getattr(table, name).size:
            object.__setattr__(table, name, np.ones_like(getattr(table, starts)))


@dataclass(frozen=True, eq=False)
class Series:
    """One quantity for one sex of one population."""

    population: str
    sex: str
    kind: str
    """`period`, or `cohort` when the years are years of birth."""
    quantity: str
    ages: Ints
    """The first age of each group."""
    years: Ints
    """The first year of each group, or just 0 for a table with no date. Groups may overlap."""
    values: Floats
    """Age by year, with NaN for a missing cell."""
    edition: str = ""
    open_age: int | None = None
    """The last of `ages`, when it stands for that age and all above."""
    age_widths: Ints = field(default_factory=no_widths)
    """All ones unless given."""
    year_widths: Ints = field(default_factory=no_widths)
    before_change: Mapping[int, Floats] = field(default_factory=dict)
    """For a year whose territory changed on 1 January, the figures of the old territory."""
    secondary: bool = False
    """From a life table or summed from triangles, and so second to a file of this very quantity."""
    code: str = ""
    """HMD's code for the population, where the file's name gives it."""
    origin: str = ""
    """The name of the file."""
    sheet: str = ""
    age_basis: str = ""
    """A key of `AGE_BASES`, where the file says by which birthday it counts ages."""
    marks_missing: bool = False
    """Whether any cell is marked as unknown, by . or NA, rather than left empty or dashed."""
    triangles: Floats | None = None
    """The lower and the upper Lexis triangles, each by age and year, if the file has them."""
    financial: bool = False
    """Whether each year is a financial year, which runs on into the next calendar year."""

    def __post_init__(self) -> None:
        default_widths(self)

    @property
    def dated(self) -> bool:
        return bool(self.years[0])

    @property
    def label(self) -> tuple[str, str, str, str]:
        return self.population.casefold(), self.sex, self.kind, self.quantity

    @property
    def place(self) -> str:
        return f"{self.origin} ({self.sheet})" if self.sheet else self.origin

    def is_of(self, population: str) -> bool:
        return population.strip().casefold() in (self.population.casefold(), self.code.casefold())

    def ages_text(self) -> str:
        return _groups_text(self.ages, self.age_widths, "" if self.open_age is None else "+")

    def years_text(self) -> str:
        return _groups_text(self.years, self.year_widths) if self.dated else "no year"


def _groups_text(starts: Ints, widths: Ints, mark: str = "") -> str:
    text = span_text((int(starts[0]), int(starts[-1] + widths[-1] - 1))) + mark
    return f"{text} in groups of {widths.max()}" if widths.max() > 1 and starts.size > 1 else text


def span_text(values: Ints | tuple[int, int]) -> str:
    """Write sorted whole numbers as their range."""
    return f"{values[0]}" if values[0] == values[-1] else f"{values[0]}-{values[-1]}"


def runs_text(values: Ints) -> str:
    """Write sorted whole numbers with each unbroken run as a range, as in "3-5, 9"."""
    return ", ".join(map(span_text, np.split(values, np.flatnonzero(np.diff(values) > 1) + 1)))


def impossible_rate(ages: Ints, rates: Floats) -> str:
    """Describe a level of mortality that only a wrong unit or a wrong file explains, if any."""
    for at in np.flatnonzero((ages <= 85) & (rates > 0.9).any(axis=1)):
        if (typical := np.nanmedian(rates[at])) > 0.9:
            return f"a death rate of about {typical:.4g} a year at age {ages[at]}"
    # At the oldest ages a few lives can give any rate, so there only the whole table can tell.
    typical = np.median(rates[~np.isnan(rates)])
    return f"a typical death rate of {typical:.4g} a year" if typical > 5 else ""
