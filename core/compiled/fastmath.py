"""Elementary functions as short polynomials, since a call to libm stops a loop vectorising.

The coefficients are Chebyshev fits on the stated ranges, lowest power first.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from .jit import helper

# Numba widens a float32 that meets a plain literal, so every constant is cast.
f32: Any = np.float32
i32: Any = np.int32


def _reinterpretation(source: Any, target: Any) -> Any:
    def typer(_context: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), generate

    return intrinsic(typer)


bits_of = _reinterpretation(types.float32, types.int32)
single_from = _reinterpretation(types.int32, types.float32)
_double_from = _reinterpretation(types.int64, types.float64)
_bits_of_double = _reinterpretation(types.float64, types.int64)


def _polynomial(*coefficients: float) -> Any:
    """Make a helper that evaluates a polynomial by Horner's rule, as straight-line code."""

    def typer(_context: Any, x: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            total = context.get_constant(x, coefficients[-1])
            for coefficient in coefficients[-2::-1]:
                product = builder.fmul(total, arguments[0], flags=["contract"])
                constant = context.get_constant(x, coefficient)
                total = builder.fadd(product, constant, flags=["contract"])
            return total

        return x(x), generate

    return intrinsic(typer)


# (e^r − 1 − r) / r² for |r| ≤ ln 2 / 2
_exp_rest = _polynomial(0.500000001, 0.16666577, 0.0416664649, 0.00836318012, 0.00139336504)
# (1 − e^−x) / x for 0 ≤ x ≤ MODEST
_decay = _polynomial(
    0.999999971, -0.499998081, 0.166646009, -0.0415825104,
    0.00816779183, -0.00121733348, 0.000104694461,
)  # fmt: skip
_exp_series = _polynomial(*(1 / math.factorial(power) for power in range(13)))
# artanh(z) / z in z², for |z| ≤ ⅓
_atanh_series = _polynomial(*(1 / (2 * power + 1) for power in range(15)))
_short_atanh_series = _polynomial(*(1 / (2 * power + 1) for power in range(10)))  # For |z| < 0.172
# (ln(1 + f) − f) / f² for √½ ≤ 1 + f ≤ √2
_log_rest = _polynomial(
    -0.499999948, 0.333336598, -0.250016096, 0.199731059,
    -0.165750481, 0.148064596, -0.14257795, 0.0900420212,
)  # fmt: skip
# sin(πt) / t and cos(πt) in t², for |t| ≤ ½
_sine = _polynomial(3.14159264, -5.16771008, 2.55007752, -0.598291286, 0.0776576603)
_cosine = _polynomial(0.999999905, -4.93479078, 4.05839121, -1.33182175, 0.219685698)
# Φ⁻¹(u) / (2u − 1) with w = −ln 4u(1 − u): in w − 2.5 up to w = 5, then in √w − 3.5 up to w = 22
_quantile_centre = _polynomial(
    2.12331348, 0.348802705, -0.00590772125, -0.00177306829, 0.000308789168,
    -6.19939125e-06, -4.89792526e-06, 4.84403299e-07, 3.29311571e-08,
)  # fmt: skip
_quantile_tail = _polynomial(
    4.71708872, 1.42463628, 0.00464778628, -0.00293728813, 0.00147538633,
    -0.000896583489, 0.000738163651, -0.000406724518, 1.80217374e-05, 4.63240806e-05,
)  # fmt: skip

_LN2 = math.log(2)
SMALL, MODEST = _LN2 / 2, 1.5
_ROOT_HALF_BITS, _DOUBLE_ROOT_HALF_BITS = 0x3F3504F3, 0x3FE6A09E667F3BCD
# Adding one of these rounds to a whole number, which is then left in the lowest bits.
_SINGLE_ROUNDER = 1.5 * 2**23
_DOUBLE_ROUNDER = 1.5 * 2**52


@helper
def small_expm1(x: float) -> float:
    """Return e^x − 1 in float32, for |x| ≤ SMALL."""
    result: float = x + x * x * _exp_rest(x)
    return result


@helper
def modest_decay(x: float) -> float:
    """Return 1 − e^−x in float32, for 0 ≤ x ≤ MODEST."""
    result: float = x * _decay(x)
    return result


@helper
def exp_and_expm1(x: float) -> tuple[float, float]:
    """Return e^x and e^x − 1 in float32, each to its own relative precision, for |x| ≤ 87."""
    x = min(max(x, f32(-87)), f32(87))
    rounded = x * f32(1 / _LN2) + f32(_SINGLE_ROUNDER)
    power = rounded - f32(_SINGLE_ROUNDER)
    rest = x - power * f32(0.693359375) - power * f32(_LN2 - 0.693359375)
    excess = small_expm1(rest)
    scale = single_from(i32((bits_of(rounded) + 127) << 23))
    return scale * excess + scale, scale * excess + (scale - f32(1))


@helper
def exp_double(x: float) -> float:
    """Return e^x in float64, for |x| ≤ 700."""
    x = min(max(x, -700.0), 700.0)
    rounded = x * (1 / _LN2) + _DOUBLE_ROUNDER
    rest = x - (rounded - _DOUBLE_ROUNDER) * _LN2
    result: float = _exp_series(rest) * _double_from((_bits_of_double(rounded) + 1023) << 52)
    return result


@helper
def log(x: float) -> float:
    """Return ln x in float32, for x > 0."""
    shifted = i32(bits_of(x) - _ROOT_HALF_BITS)
    excess = single_from(i32((shifted & 0x7FFFFF) + _ROOT_HALF_BITS)) - f32(1)
    near_one = excess + excess * excess * _log_rest(excess)
    result: float = f32(i32(shifted >> 23)) * f32(_LN2) + near_one
    return result


@helper
def log1p(x: float) -> float:
    """Return ln(1 + x) in float32, precise for small x too."""
    total = f32(1) + x
    result: float = log(total) + (x - (total - f32(1))) / total
    return result


@helper
def sincos_pi(t: float) -> tuple[float, float]:
    """Return sin πt and cos πt in float32, for |t| ≤ ½."""
    return t * _sine(t * t), _cosine(t * t)


@helper
def normal_quantile(u: float, complement: float) -> float:
    """Return Φ⁻¹(u) in float32. `complement` is 1 − u, which the caller knows more precisely."""
    w = max(-log(f32(4) * u * complement), f32(0))
    centre, tail = _quantile_centre(w - f32(2.5)), _quantile_tail(math.sqrt(w) - f32(3.5))
    result: float = (centre if w < f32(5) else tail) * (u - complement)
    return result


@helper
def ordinal(x: float) -> int:
    """Map a float64 to an integer that sorts as it does."""
    bits: int = _bits_of_double(x)
    return bits ^ ((bits >> 63) & 0x7FFFFFFFFFFFFFFF)


@helper
def from_ordinal(bits: int) -> float:
    result: float = _double_from(bits ^ ((bits >> 63) & 0x7FFFFFFFFFFFFFFF))
    return result


@helper
def softplus_double(x: float) -> float:
    """Return ln(1 + e^x) in float64."""
    small = exp_double(-abs(x))
    ratio = small / (2 + small)
    result: float = max(x, 0.0) + 2 * ratio * _atanh_series(ratio * ratio)
    return result


@helper
def log_double(x: float) -> float:
    """Return ln x in float64, for x > 0."""
    shifted = _bits_of_double(x) - _DOUBLE_ROOT_HALF_BITS
    near_one = _double_from((shifted & (2**52 - 1)) + _DOUBLE_ROOT_HALF_BITS)
    ratio = (near_one - 1) / (near_one + 1)
    result: float = i32(shifted >> 52) * _LN2 + 2 * ratio * _short_atanh_series(ratio * ratio)
    return result
