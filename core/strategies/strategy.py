"""What every investment strategy offers the engine."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Singles
from core.spec import Name, Spec, Whole, param

MAX_EQUITY = 5.0


class Steps(NamedTuple):
    """A run of market steps on a batch of paths."""

    times: Floats
    """Years from the outset to the start of each step."""
    length: float
    mean_log_return: float
    """The long-run mean of equity's log return in a step."""
    shocks: Singles
    """Equity's log return less that mean, by step and path."""


class Strategy(Spec):
    """A rule for the share of the fund held in equity."""

    name: Name = param(title="Name", help="What charts and reports call this strategy.")
    kind: str
    cash_from_age: Whole | None = param(
        None,
        title="All cash from age",
        unit="years",
        ge=0,
        le=130,
        blank="never",
        help="From this birthday of the first cohort, the fund holds no equity.",
        advanced=True,
    )

    def new_memory(self, long_run_variance: float, paths: int) -> Singles:
        """Return what the rule knows on each path at the outset; `weights` keeps it up to date."""
        return np.empty(0, np.float32)

    @abstractmethod
    def weights(self, steps: Steps, ages: Floats, memory: Singles) -> Floats | Singles:
        """Return a new array of the equity weight by step, or by step and path.

        `ages` are the first cohort's. A weight must not see its own step's shock.
        """

    def estimated_volatility(self, memory: Singles) -> Singles | None:
        """Return the rule's current estimate of equity's volatility, if it keeps one."""
        return None
