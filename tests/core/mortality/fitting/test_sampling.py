from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import minimize

import lifepool
from core.data.observations import Observations
from core.mortality.estimators.sampling import restricted_covariance
from core.mortality.fitting.calibration import FitRequest, calibrate

AGES, YEARS = np.arange(62, 92), np.arange(1970, 2018)
SHOCK = 0.02


def fund(lives, seed, shock=SHOCK):
    """Mortality at every age moves by 1.5% a year, and by a shock."""
    random = np.random.default_rng(seed)
    level = np.cumsum(random.normal(-0.015, shock, YEARS.size))
    exposure = np.full((AGES.size, YEARS.size), float(lives))
    expected = exposure * np.exp(-10.4 + 0.095 * AGES[:, None] + level)
    deaths = random.poisson(expected).astype(float)
    return Observations("", "male", "period", AGES, YEARS, deaths, exposure, deaths / exposure)


@pytest.mark.parametrize("size", [1, 2])
def test_the_banded_likelihood_peaks_where_that_of_the_contrasts_does(size):
    random = np.random.default_rng(size)
    gaps = random.integers(1, 3, 24).astype(float)
    errors = random.uniform(0.5, 2, (25, 1, 1)) * np.array([[1, 0.4], [0.4, 1]])[:size, :size]
    walk = np.cumsum(random.normal(-1, 1.5, (25, size)), axis=0)
    moves = np.diff(walk + random.normal(size=walk.shape), axis=0)
    contrasts = np.kron(np.linalg.svd(gaps[None])[2][1:], np.eye(size))
    differences = np.kron(np.diff(np.eye(25), axis=0), np.eye(size))
    noise, free = differences @ block_diag(*errors) @ differences.T, contrasts @ moves.ravel()

    def covariance(values):
        factor = np.zeros((size, size))
        factor[np.tril_indices(size)] = values
        return factor @ factor.T

    def loss(values):
        whole = contrasts @ (np.kron(np.diag(gaps), covariance(values)) + noise) @ contrasts.T
        return np.linalg.slogdet(whole)[1] + free @ np.linalg.solve(whole, free)

    best = minimize(loss, np.eye(size)[np.tril_indices(size)], method="Nelder-Mead", tol=1e-7)
    found = restricted_covariance(moves, gaps, gaps, errors, 4 * np.eye(size))
    assert found == pytest.approx(covariance(best.x), rel=1e-3, abs=1e-4)


@pytest.mark.parametrize(
    ("model", "method", "scale"),
    [
        ("lee-carter", "poisson", AGES.size),
        ("lee-carter", "svd", AGES.size),
        ("lee-carter", "least-squares", AGES.size),
        ("cbd", "binomial", 1),
        ("cbd", "least-squares", 1),
        ("stochastic-gompertz-makeham", "least-squares", 1),
    ],
)
def test_a_small_funds_volatility_is_that_of_its_trend_and_not_of_its_luck(model, method, scale):
    records = [
        calibrate(fund(1500, seed), FitRequest(model, method)).basis.fit for seed in range(6)
    ]
    raw, net = np.mean([(r.raw_volatility, r.net_volatility) for r in records], axis=0) / scale
    assert raw > 1.7 * SHOCK
    # Six fits of 47 noisy moves leave a standard error of about a tenth.
    assert net == pytest.approx(SHOCK, rel=0.3)


@pytest.mark.parametrize("model", ["lee-carter", "cbd"])
def test_the_raw_volatility_is_kept_on_request(model):
    data = fund(400, 1, shock=0)
    net, raw = (calibrate(data, FitRequest(model, raw_volatility=each)) for each in (False, True))
    assert net.basis.walk().covariance[0, 0] < raw.basis.walk().covariance[0, 0] / 4
    assert net.basis.drift == raw.basis.drift
    assert net.basis.fit.raw_volatility == raw.basis.fit.raw_volatility
    assert any("national basis" in warning for warning in net.warnings)
    assert any("overstates" in warning for warning in raw.warnings)


def test_a_little_noise_is_reported_and_left_in():
    fit = calibrate(data := fund(1e5, 2), FitRequest("lee-carter"))
    record, bx = fit.basis.fit, np.array(fit.basis.bx[: AGES.size])
    moves, v = np.diff(record.indices[0].y), 1 / (bx**2 @ (fit.estimate.rates * data.exposure))
    assert fit.basis.volatility == pytest.approx(moves.std(ddof=1))
    assert record.sampling_share == pytest.approx(
        np.mean(v[1:] + v[:-1]) / moves.var(ddof=1), abs=1e-4
    )
    assert fit.warnings == ()


def test_noisy_rates_without_exposures_are_warned_of_and_left_raw():
    fit = calibrate(replace(fund(1500, 3), deaths=None, exposure=None), FitRequest("lee-carter"))
    assert fit.basis.volatility == pytest.approx(fit.basis.fit.raw_volatility, rel=1e-3)
    assert any("Add the exposures to take it out" in warning for warning in fit.warnings)


def test_england_and_wales_have_the_reference_volatilities(real_data):
    path = real_data / "fits" / "england-wales-male.csv"
    record = lifepool.fit_mortality(path, model="lee-carter", ages=(55, 89)).basis.fit
    assert (round(record.raw_volatility, 3), round(record.net_volatility, 3)) == (0.861, 0.855)
