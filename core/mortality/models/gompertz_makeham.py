"""The Gompertz-Makeham law, and its fit."""

from collections.abc import Mapping
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError
from ...spec import Number, param
from ..basis import Link, Predictor, mean_exponential
from ..estimators.cells import Cells
from ..estimators.estimation import LEAST_SQUARES, Estimable, Estimate, Method, Options
from ..estimators.likelihood import deviance_residuals

_FREE_PARAMETERS = 3
_FEW_DEATHS = 10


class GompertzMakeham(Estimable):
    """μ(x) = a + exp(b1 + b2·x) at exact age x (Olivieri, Thirurajah and Ziveyi, eq. 3.4)."""

    label = "Gompertz-Makeham"
    methods: ClassVar[Mapping[str, Method]] = {
        "poisson": Method("Poisson likelihood", needs_exposure=True),
        "least-squares": LEAST_SQUARES,
    }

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
        unit="a year",
        ge=0,
        le=1,
        start=0.0889,
        help="How fast the age-related force of mortality grows with age.",
    )

    def force(self, ages: Floats) -> Floats:
        """Return the force of mortality at exact ages."""
        return self.a + np.exp(self.b1 + self.b2 * ages)

    def predictor(self, ages: Ints, elapsed: Ints, periods_per_year: int) -> Predictor:
        forces = self.a + np.exp(self.b1) * mean_exponential(self.b2, ages, periods_per_year)
        return Predictor(Link.FORCE, forces, np.zeros((*forces.shape, 0)))

    @classmethod
    def estimate(cls, cells: Cells, options: Options) -> Estimate:
        """Fit the rates pooled over the years. The rate at age x measures the force at x + ½."""
        rates, middles = cells.by_age(cells.rates), cells.middle_ages
        positive = rates > 0
        if positive.sum() <= _FREE_PARAMETERS:
            raise InputError(
                f"Gompertz-Makeham needs deaths at {_FREE_PARAMETERS + 1} ages or more, and this "
                f"range has them at {positive.sum()}. Choose more ages or years."
            )
        warnings = []
        if options.method == "poisson":
            assert cells.exposure is not None
            used = ~np.isnan(rates)
            exposure = np.nansum(cells.exposure, axis=1)
            law = _poisson(middles[used], rates[used], exposure[used])
        else:
            used = positive
            law = _least_squares(middles[used], rates[used])
            if cells.deaths is not None and np.nansum(cells.deaths[used], 1).min() < _FEW_DEATHS:
                warnings.append(
                    f"Some ages have fewer than {_FEW_DEATHS} deaths, yet least squares weighs "
                    "all ages alike. Fit by Poisson likelihood, or leave those ages out."
                )
        if not (1e-6 < law.b2 < 1 - 1e-6 and -100 <= law.b1 <= 5 and law.a <= 1):
            raise InputError(
                "Mortality does not rise steadily over these ages, as Gompertz-Makeham requires. "
                "Choose a wider range of adult ages, such as 50-100."
            )
        if law.a == 0:
            warnings.append("The Makeham constant is at its bound of 0: this is a Gompertz law.")
        basis = cls(a=law.a, b1=law.b1, b2=law.b2)
        return Estimate(
            basis=basis,
            rates=np.broadcast_to(basis.force(middles)[:, None], cells.rates.shape),
            used=cells.known & used[:, None],
            free_parameters=_FREE_PARAMETERS,
            converged=law.converged,
            warnings=tuple(warnings),
        )


class _Law(NamedTuple):
    a: float
    b1: float
    b2: float
    converged: bool


def _least_squares(ages: Floats, rates: Floats) -> _Law:
    """Take the a for which log(rate − a) is closest to a line in age (the paper's Appendix B)."""
    from scipy.optimize import minimize_scalar

    def line(a: float) -> tuple[float, float, float]:
        logs = np.log(rates - a)
        slope, level = np.polyfit(ages, logs, 1)
        return float(np.sum((logs - level - slope * ages) ** 2)), float(level), float(slope)

    # The error can have more than one trough below the least rate, so a scan picks the deepest.
    trials = np.linspace(0, rates.min() * (1 - 1e-9), 101)
    best = int(np.argmin([line(a)[0] for a in trials]))
    bounds = trials[max(best - 1, 0)], trials[min(best + 1, trials.size - 1)]
    found = minimize_scalar(
        lambda a: line(a)[0], bounds=bounds, method="bounded", options={"xatol": 1e-13}
    )
    a = float(found.x) if found.fun < line(0.0)[0] else 0.0
    return _Law(a, *line(a)[1:], converged=bool(found.success))


def _poisson(ages: Floats, rates: Floats, exposure: Floats) -> _Law:
    """Maximise the likelihood, which is to minimise the squares of the deviance residuals."""
    from scipy.optimize import least_squares

    deaths = rates * exposure
    # About the mean age at death, the level and the slope are nearly independent.
    centre = float(np.average(ages, weights=deaths))
    offsets = ages - centre

    def residuals(values: Floats) -> Floats:
        a, level, slope = values
        return deviance_residuals(deaths, exposure * (a + np.exp(level + slope * offsets)))

    seen = deaths > 0
    slope, level = np.polyfit(offsets[seen], np.log(rates[seen]), 1, w=np.sqrt(deaths[seen]))
    found = least_squares(
        residuals,
        [rates[seen].min() / 2, np.clip(level, -49, 9), np.clip(slope, 0.01, 0.5)],
        bounds=([0, -50, 0], [np.inf, 10, 1]),
        jac="3-point",
        x_scale=[float(rates[seen].min()), 1, 0.05],
        ftol=1e-14,
        xtol=1e-12,
        gtol=1e-12,
        max_nfev=1000,
    )
    a, level, slope = map(float, found.x)
    # The search stays strictly inside its bounds, so it only ever comes near a = 0.
    a = a if a > 1e-6 * rates[seen].min() else 0.0
    return _Law(a, level - slope * centre, slope, converged=bool(found.success))
