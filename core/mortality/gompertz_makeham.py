"""The Gompertz-Makeham law."""

from typing import Literal

import numpy as np

from core.arrays import Floats
from core.mortality.basis import Basis
from core.spec import Number, param


class GompertzMakeham(Basis):
    """μ(x) = a + exp(b1 + b2·x) at exact age x (Olivieri, Thirurajah and Ziveyi, eq. 3.4)."""

    label = "Gompertz-Makeham"

    model: Literal["gompertz-makeham"] = "gompertz-makeham"
    a: Number = param(
        title="Makeham constant, a",
        unit="a year",
        ge=0,
        le=1,
        start=0.0051,
        help="The part of the force of mortality that is the same at every age.",
    )
    b1: Number = param(
        title="Gompertz level, b₁",
        ge=-100,
        le=5,
        start=-9.5831,
        help="The logarithm of the age-related force of mortality at age 0.",
    )
    b2: Number = param(
        title="Gompertz slope, b₂",
        unit="per year of age",
        ge=0,
        le=1,
        start=0.0889,
        help="How fast the age-related force of mortality grows with age.",
    )

    def force(self, ages: Floats) -> Floats:
        """Return the force of mortality at exact ages."""
        return self.a + np.exp(self.b1 + self.b2 * ages)

    def hazards(self, age: int, years: int, periods_per_year: int) -> Floats:
        length = 1 / periods_per_year
        starts = age + np.arange(years * periods_per_year, dtype=np.float64) * length
        growth = float(np.expm1(self.b2 * length)) / self.b2 if self.b2 > 1e-12 else length
        return self.a * length + np.exp(self.b1 + self.b2 * starts) * growth
