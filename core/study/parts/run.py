"""How a study is simulated and summarised."""

from typing import Annotated, Literal

from pydantic import AfterValidator

from ...mortality.basis import FIRST_YEAR, LAST_YEAR
from ...spec import Number, Spec, Switch, Whole, param

MAX_QUANTILES = 25
MAX_YEARS = 200


def _quantiles(levels: tuple[float, ...]) -> tuple[float, ...]:
    if not 1 <= len(levels) <= MAX_QUANTILES:
        raise ValueError(f"must list from 1 to {MAX_QUANTILES} percentiles")
    if not all(1e-6 <= level <= 1 - 1e-6 for level in levels):
        raise ValueError(
            "must each lie between 0% and 100%, the ends excluded (0.1 in a file: 10%)"
        )
    if len(set(levels)) < len(levels):
        raise ValueError("lists a percentile twice. Remove one")
    return levels


class Run(Spec):
    label = "Simulation"

    paths: Whole = param(
        20_000,
        title="Simulated paths",
        ge=1,
        le=100_000_000,
        help="Four times as many paths halve the width of the 95% intervals.",
    )
    quantiles: Annotated[tuple[Number, ...], AfterValidator(_quantiles)] = param(
        (0.1, 0.5, 0.9),
        title="Percentiles",
        unit="%",
        help="The percentiles to report, with spaces between them.",
    )
    weighting: Literal["member", "path"] = param(
        "member",
        title="Weighting",
        choices={"member": "By surviving member", "path": "By path with a survivor"},
        help="By member answers: what will I get if I am alive? By path counts once each path "
        "with a survivor, as the papers do. In small pools the two differ a lot.",
    )
    cut: Number = param(
        0.05,
        title="Count cuts beyond",
        unit="% in a year",
        ge=0,
        lt=1,
        help="Results give the chance that income, in money terms, falls by more than this from "
        "one birthday to the next.",
    )
    risk_sources: Switch = param(
        False,
        title="Split the risk by source",
        help="Also run each pool in a calm market, and with expected deaths, to show where the "
        "spread of income comes from. The run takes longer.",
        advanced=True,
    )
    compare_sharing: Switch = param(
        False,
        title="Compare sharing rules",
        help="Also run each pool under the other rules, to set their fairness side by side.",
        advanced=True,
    )
    start_year: Whole | None = param(
        None,
        title="Starting year",
        ge=FIRST_YEAR,
        le=LAST_YEAR,
        blank="that of each basis",
        help="The calendar year of the outset. Each basis with a trend is first moved along it, "
        "from its own year to this one.",
    )
    mortality_correlation: Number = param(
        0.9,
        title="Correlation between bases",
        ge=0,
        le=1,
        help="Of the yearly shocks to different stochastic mortality bases, such as two sexes'.",
        advanced=True,
    )
    longevity_volatility: Number = param(
        1.0,
        title="Longevity volatility",
        unit="% of basis",
        ge=0,
        le=10,
        help="Scales the yearly shocks to every stochastic mortality basis.",
        advanced=True,
    )
    years: Whole | None = param(
        None,
        title="Horizon",
        unit="years",
        ge=1,
        le=MAX_YEARS,
        blank="to last payment",
        help="How long to simulate. Left empty: until every reported intake has had its last "
        "payment or, where paths are redrawn, until the first cohort has.",
        advanced=True,
    )
    seed: Whole = param(
        1,
        title="Random seed",
        ge=0,
        le=2**63 - 1,
        help="The same seed gives the same numbers.",
        advanced=True,
    )
