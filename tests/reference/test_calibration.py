"""Fits to real data, against the R packages StMoMo 0.4.1 and demography 2.0, and the papers."""

import json
from functools import cache

import numpy as np
import pytest

from core.data.mortality import read_mortality
from core.data.observations import observe
from core.mortality.fitting import FitRequest, calibrate


@cache
def observed(sex, *paths):
    return observe([read_mortality(path) for path in paths], sex)


def hmd(folder, country, sex):
    return observed(
        sex, *(folder / f"hmd/{country}.{kind}_1x1.txt" for kind in ("Deaths", "Exposures"))
    )


@pytest.fixture
def england(real_data):
    return observed("male", real_data / "fits/england-wales-male.csv")


@pytest.fixture
def in_r(real_data):
    return lambda name: json.loads((real_data / f"fits/{name}.json").read_text())


def assert_same_scores(record, theirs):
    ours = [record.deviance, record.log_likelihood, record.aic, record.bic]
    assert ours == pytest.approx(
        [theirs[key] for key in ("deviance", "loglik", "AIC", "BIC")], abs=1e-4
    )
    assert (record.converged, record.cells_used) == (True, theirs["nobs"])


def forces_at_65(basis, years):
    return basis.forces(np.full(years, 65), np.arange(1, years + 1))[:, 0]


def test_poisson_lee_carter_is_stmomos(england, in_r):
    basis, theirs = calibrate(england, FitRequest("lee-carter")).basis, in_r("stmomo-lee-carter")
    assert (round(basis.fit.deviance, 2), round(basis.drift, 6)) == (11534.14, -0.663604)
    assert_same_scores(basis.fit, theirs)
    assert basis.ax[:35] == pytest.approx(theirs["ax"], abs=1e-7)
    assert basis.bx[:35] == pytest.approx(theirs["bx"], abs=1e-7)
    assert basis.fit.indices[0].y == pytest.approx(theirs["kt"], abs=1e-5)
    assert basis.volatility**2 == pytest.approx(theirs["covariance"][0][0], rel=1e-6)


@pytest.mark.parametrize(("jump_off", "key"), [("fitted", "fit"), ("observed", "actual")])
def test_lee_carter_forecasts_are_stmomos_from_either_jump_off(england, in_r, jump_off, key):
    basis = calibrate(england, FitRequest("lee-carter", jump_off=jump_off)).basis
    theirs = in_r("stmomo-lee-carter")[f"forecast_rate_age65_jump_{key}"]
    assert forces_at_65(basis, len(theirs)) == pytest.approx(theirs, rel=1e-6)


def test_binomial_cbd_is_stmomos(england, in_r):
    basis, theirs = calibrate(england, FitRequest("cbd")).basis, in_r("stmomo-cbd")
    assert round(basis.fit.deviance, 2) == 16261.43
    assert_same_scores(basis.fit, theirs)
    assert basis.mean_age == theirs["xbar"]
    np.testing.assert_allclose(
        [index.y for index in basis.fit.indices], [theirs["k1"], theirs["k2"]], rtol=1e-8
    )
    np.testing.assert_allclose(basis.drift, theirs["drift"], rtol=1e-8)
    np.testing.assert_allclose(basis.covariance, theirs["covariance"], rtol=1e-8)
    forecast = theirs["forecast_rate_age65_jump_fit"]
    assert -np.expm1(-forces_at_65(basis, len(forecast))) == pytest.approx(forecast, rel=1e-8)


def test_svd_lee_carter_is_demographys_but_for_the_centring(england, in_r):
    basis = calibrate(england, FitRequest("lee-carter", "svd")).basis
    theirs = in_r("demography-lee-carter-svd")
    # Their root finder stops at about 1e-4 in k.
    assert basis.drift == pytest.approx(-0.669176, abs=1e-6)
    assert basis.bx[:35] == pytest.approx(theirs["bx"], abs=1e-10)
    assert basis.fit.indices[0].y == pytest.approx(
        np.array(theirs["kt"]) - np.mean(theirs["kt"]), abs=1e-4
    )


def test_svd_lee_carter_for_us_females(real_data):
    request = FitRequest("lee-carter", "svd", (0, 95), (1980, 2013))
    fit = calibrate(hmd(real_data, "USA", "female"), request)
    assert [fit.basis.drift, fit.basis.volatility, fit.basis.k] == pytest.approx(
        [-1.1120, 1.8728, -20.0289], abs=5e-5
    )
    assert any("negative at ages 95" in warning for warning in fit.warnings)


def test_stochastic_gompertz_makeham_for_australian_males(real_data):
    request = FitRequest("stochastic-gompertz-makeham", ages=(60, 99), years=(1965, 2007))
    fit = calibrate(hmd(real_data, "AUS", "male"), request)
    assert (round(fit.basis.fit.log_likelihood, 2), round(fit.basis.c, 5)) == (5274.56, 1.09040)
    assert fit.basis.fit.converged
    assert any("reaches zero after 33 years" in warning for warning in fit.warnings)


def test_the_war_years_missing_from_belgiums_data_count_in_the_drift(real_data):
    paths = (
        real_data / f"forms/hmd_BEL.{kind}_1x1_war_gap.txt" for kind in ("Deaths", "Exposures")
    )
    basis = calibrate(
        observed("male", *paths), FitRequest("lee-carter", ages=(55, 89), years=(1900, 1930))
    ).basis
    k = basis.fit.indices[0].y
    assert (basis.fit.years_left_out, basis.fit.cells_dropped) == ("1914-1918", 5 * 35)
    assert basis.drift == pytest.approx((k[-1] - k[0]) / 30)
