"""Questions that are answered by running many variants of a study."""

from typing import TYPE_CHECKING, ClassVar, Literal, Self

from pydantic import model_validator

from ...mortality.basis import OLDEST_AGE
from ...spec import Conflict, Family, Name, Number, Spec, Whole, param
from .run import MAX_YEARS

MAX_ANALYSES = 24
MAX_DESIGNS = 1000


class Outcome(Spec):
    """One number among the results of a case."""

    measure: Name = param("income", title="Result", help="What is measured.")
    percentile: Number | None = param(
        None,
        title="Percentile",
        unit="%",
        ge=1e-6,
        le=1 - 1e-6,
        blank="the mean",
        help="For a result by age or by year that has percentiles.",
    )
    age: Whole | None = param(
        None, title="At age", unit="years", ge=0, le=OLDEST_AGE, help="For a result by age."
    )
    cohort: Whole = param(0, title="Cohort", ge=0, help="Whose result it is.")
    strategy: Whole | None = param(
        None,
        title="Strategy",
        ge=0,
        help="By default, the strategy whose input is varied, or else the first.",
    )
    year: Whole | None = param(
        None,
        title="In year",
        ge=0,
        le=MAX_YEARS,
        help="For a result of the whole fund. The outset is year 0.",
    )


class Range(Spec):
    """Evenly spaced values of one numeric input."""

    key: str
    """Dotted, as in a scenario."""
    low: Number
    high: Number
    steps: Whole = param(11, title="Steps", ge=2, le=200, help="Values tried, ends included.")

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.high <= self.low:
            raise Conflict(("high",), "must be above the low end. Raise it")
        return self


class Analysis(Spec):
    most_inputs: ClassVar[int] = 0
    is_grid: ClassVar[bool] = False
    """Whether every combination of the inputs' steps is tried."""

    name: Name = param(title="Name", help="What the report calls this analysis.")
    outcome: Outcome = Outcome()
    inputs: tuple[Range, ...] = ()

    @model_validator(mode="after")
    def _check_inputs(self) -> Self:
        keys, designs = [each.key for each in self.inputs], 1
        if not min(1, self.most_inputs) <= len(keys) <= self.most_inputs:
            allowed = f"from 1 to {self.most_inputs}" if self.most_inputs else "none"
            raise Conflict(("inputs",), f"lists {len(keys)} inputs to vary. Give {allowed}")
        if len(set(keys)) < len(keys):
            raise Conflict(("inputs",), "lists an input twice. Remove one")
        for each in self.inputs * self.is_grid:
            designs *= each.steps
        if designs > MAX_DESIGNS:
            raise Conflict(
                ("inputs",),
                f"gives {designs:,} designs, and the limit is {MAX_DESIGNS:,}. Use fewer steps",
            )
        return self


class Sweep(Analysis):
    label = "Sweep"
    most_inputs = 2
    is_grid = True

    kind: Literal["sweep"] = "sweep"


class Tornado(Analysis):
    label = "Tornado"
    most_inputs = 30

    kind: Literal["tornado"] = "tornado"


class Search(Analysis):
    label = "Search"
    most_inputs = 4
    is_grid = True

    kind: Literal["search"] = "search"
    least_income: Number | None = param(
        None,
        title="Least starting income",
        unit="a year",
        ge=0,
        blank="no limit",
        help="Designs that start the cohort on less are ruled out. An income that starts later "
        "counts at its simulated median.",
    )
    greatest_cut: Number | None = param(
        None,
        title="Greatest chance of a cut",
        unit="% a year",
        ge=0,
        le=1,
        blank="no limit",
        help="In any one year up to the age or year of the aim, or else in the first 20 years of "
        "income.",
    )
    greatest_breach: Number | None = param(
        None,
        title="Greatest chance of a broken limit",
        unit="% a year",
        ge=0,
        le=1,
        blank="no limit",
        help="That an income moves by more than the greatest rise or cut, in any one year up to "
        "that of the aim.",
    )
    least_funding_ratio: Number | None = param(
        None,
        title="Least funding ratio",
        unit="%",
        ge=0,
        blank="no limit",
        help="At the percentile below, in every year up to that of the aim.",
    )
    least_index: Number | None = param(
        None,
        title="Least income index",
        ge=0,
        blank="no limit",
        help="For the lowest that an income of 1 has been by the year of the aim, at the "
        "percentile below.",
    )
    limit_percentile: Number | None = param(
        None,
        title="Percentile of those two",
        unit="%",
        ge=1e-6,
        le=1 - 1e-6,
        blank="the 10th",
        help="At which the funding ratio and the lowest income index must keep to their limits.",
    )

    @property
    def limit_level(self) -> float:
        return self.limit_percentile or 0.1


class PoolSize(Analysis):
    label = "Pool size"

    kind: Literal["pool-size"] = "pool-size"
    tolerance: Number = param(
        0.02,
        title="Near enough",
        unit="%",
        gt=0,
        lt=1,
        help="How far the result may lie from that of an endless pool.",
    )


ANALYSES = Family("kind", "Kind", (Sweep, Tornado, Search, PoolSize))

if TYPE_CHECKING:
    AnyAnalysis = Analysis
else:
    AnyAnalysis = ANALYSES.annotation()
