"""What a comparison is: our figure, the values it is held against, and the verdicts."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import Enum
from pathlib import Path

from core.statistics.estimates import Z95, Estimate

STANDARD_ERRORS = 4


@dataclass(frozen=True)
class Trial:
    """How the comparisons are run. The page is thorough, and the tests are quick."""

    thorough: bool = False
    seed: int = 1
    data: Path | None = None

    def size(self, quick, thorough):
        return thorough if self.thorough else quick

    def run(self, quick_paths, thorough_paths):
        """Return a study's settings."""
        return {"run.paths": self.size(quick_paths, thorough_paths), "run.seed": self.seed}


class Verdict(Enum):
    AGREES = "agrees"
    DIFFERS = "differs"
    FAILS = "FAILS"


@dataclass(frozen=True)
class Difference:
    """Why a value need not be met."""

    title: str
    explanation: str


@dataclass(frozen=True)
class Target:
    """Someone else's value, and the range in which ours agrees with it."""

    figure: str
    """As printed. It also says how ours is shown."""
    text: str
    low: float
    high: float
    known: Difference | None = None

    def unless(self, known):
        return replace(self, known=known)

    def verdict(self, ours):
        if self.low <= ours <= self.high:
            return Verdict.AGREES
        return Verdict.DIFFERS if self.known and math.isfinite(ours) else Verdict.FAILS


def number(figure):
    return float(figure.removesuffix("%")) / (100 if figure.endswith("%") else 1)


def last_digit(figure):
    """Return what one unit in a printed figure's last place is worth."""
    exponent = Decimal(figure.removesuffix("%")).as_tuple().exponent
    return 10.0**exponent / (100 if figure.endswith("%") else 1)


def _around(figure, margin, tolerance):
    text = f"{figure} ± {tolerance}" if tolerance else figure
    return Target(figure, text, number(figure) - margin, number(figure) + margin)


def as_printed(figure):
    """Ours must round to it."""
    return _around(figure, last_digit(figure) / 2, "")


def within_share(figure, share):
    return _around(figure, abs(number(figure)) * number(share), share)


def within(figure, margin):
    """The margin is in the figure's own unit: percentage points, for a percentage."""
    if figure.endswith("%"):
        return _around(figure, number(margin) / 100, f"{margin} points")
    return _around(figure, number(margin), margin)


def between(low, high):
    return Target(low, f"{low} to {high}", number(low), number(high))


def below(figure):
    return Target(figure, f"below {figure}", -math.inf, number(figure))


def standard_error(estimate):
    return (estimate.high - estimate.low) / 2 / Z95


def within_error(figure, ours, allowance=0.0):
    """For an exact value: ours may miss by its sampling error, and by `allowance` besides."""
    margin = STANDARD_ERRORS * standard_error(ours) + allowance + last_digit(figure) / 2
    scale, unit = (100, " points") if figure.endswith("%") else (1, "")
    shown = f"{Decimal(f'{scale * margin:.1e}'):f}{unit}"
    return _around(figure, margin, shown)


@dataclass(frozen=True)
class Row:
    label: str
    ours: Estimate | float
    independent: Target | None = None
    published: Target | None = None

    @property
    def value(self):
        return self.ours.value if isinstance(self.ours, Estimate) else self.ours

    @property
    def targets(self):
        return [each for each in (self.independent, self.published) if each]

    @property
    def verdicts(self):
        return [each.verdict(self.value) for each in self.targets]


@dataclass(frozen=True)
class Table:
    title: str
    rows: Callable[[Trial], Iterable[Row]]
    text: str = ""
    files: tuple[str, ...] = ()
    """Those that it reads from the folder of real data."""
    tested: bool = True
    """False for one that is too slow for the tests."""


@dataclass(frozen=True)
class Section:
    title: str
    text: str
    tables: tuple[Table, ...]
    independent: str = "Independent"
    """The heading for values that are not from a publication."""


def failures(rows):
    """Describe each value that should be met and is not."""
    return [
        f"{row.label}: ours is {row.value:.8g}, against {target.text}"
        for row in rows
        for target in row.targets
        if target.verdict(row.value) is Verdict.FAILS
    ]
