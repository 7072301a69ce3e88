"""The engine's Heston returns, against the cumulants of the continuous model."""

import math

import numpy as np

from core.analysis.simulation import simulate
from core.statistics.estimates import Z95, Estimate
from tests.reference.comparison import Difference, Row, Section, Table, within_error
from tests.reference.plain_study import AGE, CONTRIBUTION, level_mortality, plain_study
from tests.studies import example, static

USUAL = example().market.model_dump(exclude_none=True)
FAILING_FELLER = USUAL | {"sigma": 0.8, "rho": -0.7}
WEEKLY, DAILY = 52, 365
POWER = 0.05

TRUNCATION = Difference(
    "Weekly steps where Feller's condition fails",
    "A step often takes the variance below zero, where it counts as zero. That adds a little "
    "variance and takes half as much off the mean. It is an error of the time step, which daily "
    "steps all but remove. Lifepool warns of such a market.",
)


def cumulant_function(market, years, power):
    """Return log E[(S_T / S_0)^power] (Heston, 1993), in a form with no branch to choose."""
    kappa, theta, sigma = market["kappa"], market["theta"], market["sigma"]
    pull = kappa - market["rho"] * sigma * power
    root = np.sqrt(pull**2 + sigma**2 * (power - power**2))
    sine = np.sinh(root * years / 2) / root
    scale = np.cosh(root * years / 2) + pull * sine
    reverting = kappa * theta / sigma**2 * (pull * years - 2 * np.log(scale))
    return power * market["drift"] * years + reverting + theta * (power**2 - power) * sine / scale


def cumulants(market, years):
    """Return the first six of the log return, by Cauchy's formula for derivatives."""
    points, radius = 64, 0.2
    circle = radius * np.exp(2j * np.pi * np.arange(points) / points)
    terms = np.fft.fft(cumulant_function(market, years, circle)).real / points
    return [terms[n] * math.factorial(n) / radius**n for n in range(1, 7)]


def _simulated_cumulants(run, market, years):
    """Read the first three off certainty equivalents.

    With one payment, of the whole account, the log of its certainty equivalent at γ = 1 − p is
    k1 + k2 p / 2 + k3 p² / 6 + …, in the cumulants of the very paths that were run.
    """
    end = AGE + years
    settings = {
        "market": market,
        "strategies": [static(1)],
        "cohorts.0.first_payment_age": end,
        "scheme.max_age": end,
        "preferences": {"risk_aversion": 1, "time_preference": 0},
        "scenarios": [
            {"name": f"p = {power}", "set": {"preferences.risk_aversion": 1 - power}}
            for power in (-POWER, POWER)
        ],
    }
    middle, below, above = (
        math.log(case.cohorts[0].figures["certainty_equivalent_income"].value / CONTRIBUTION)
        for case in simulate(plain_study(run | settings, level_mortality(0))).cases
    )
    return middle, (above - below) / POWER, 3 * (above - 2 * middle + below) / POWER**2


def _rows(trial, market, steps, years):
    run = trial.run(100_000, 4_000_000)
    k1, k2, k3, k4, _, k6 = cumulants(market, years)
    spreads = k2, k4 + 2 * k2**2, k6 + 9 * k2 * k4 + 9 * k3**2 + 6 * k2**3
    steady = market["theta"] * years
    # What a moving variance adds to each. Without that, a step would be exact.
    added = 0, k2 - steady, k3
    found = _simulated_cumulants(run, market | {"steps_per_year": steps}, years)
    for name, exact, value, spread, part in zip(
        ("mean", "variance", "third moment"), (k1, k2, k3), found, spreads, added, strict=True
    ):
        ours = Estimate.around(value, Z95 * math.sqrt(spread / run["run.paths"]))
        target = within_error(f"{exact:.5f}", ours, abs(part) * market["kappa"] / steps)
        if market is FAILING_FELLER and steps == WEEKLY and name != "third moment":
            target = target.unless(TRUNCATION)
        yield Row(f"{years}-year return, {steps} steps a year, {name}", ours, target)


def _table(market):
    def rows(trial):
        for steps, years in ((WEEKLY, 1), (WEEKLY, 5), (DAILY, 1)):
            yield from _rows(trial, market, steps, years)

    return rows


SECTION = Section(
    "Heston returns",
    "The mean, variance and third central moment of equity's log return, against the continuous "
    "model's, which come from its characteristic function. Ours are read from the certainty "
    "equivalents of a single payment out of an all-equity fund. Lifepool moves in steps, so the "
    "tolerance allows for more than sampling error: κ × the step (4% weekly, 0.5% daily) of "
    "whatever the moving variance adds to the second and third moments. The mean has no allowance.",
    (
        Table("The example's market", _table(USUAL), "κ = 2, θ = 0.0299, σ = 0.2 and ρ = −0.448."),
        Table(
            "A market that fails Feller's condition",
            _table(FAILING_FELLER),
            "The same with σ = 0.8 and ρ = −0.7, so that σ² is over five times 2κθ.",
        ),
    ),
    independent="Exact",
)
