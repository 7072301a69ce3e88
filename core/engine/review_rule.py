"""What a review does with one income. The kernels compile these, and a declaration calls them."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..study.parts.scheme import Scheme
from ..study.promise import MOST_FOR_REFUNDS

SHORT_LIFE = 2.0
"""Below this annuity factor nothing can be held back, since there is no time to make it up."""
_NO_LIMIT = 1e6
_ROUNDING = 1e-12


class Steadying(NamedTuple):
    """Bounds are on the logarithm of one review's change."""

    applies: int
    years: float
    review_length: float
    band_low: float
    band_high: float
    lowest: float
    highest: float


def steadying_of(scheme: Scheme, length: float | None = None) -> Steadying:
    """`length` is the time between reviews, if it is not the scheme's."""
    length, rise, cut = length or 1 / scheme.reviews, scheme.max_rise, scheme.max_cut
    return Steadying(
        int(scheme.is_steadied),
        float(scheme.smoothing_years),
        length,
        math.log1p(-scheme.dead_band),
        math.log1p(scheme.dead_band),
        -_NO_LIMIT if cut is None else math.log1p(-cut) * length,
        _NO_LIMIT if rise is None else math.log1p(rise) * length,
    )


def steadier(
    exp: Callable[[float], float], log: Callable[[float], float]
) -> Callable[[Steadying, float, float], float]:
    """Return the rule of smoothing and limits. Kernels bring their own `exp` and `log`."""

    def steadied(rule: Steadying, gap: float, annuity: float) -> float:
        """Return the change in log income, where its target is `gap` above it."""
        speed = min(max(2 / annuity, 1 / rule.years), 1.0)
        left = exp(rule.review_length * log(max(1 - speed, 1e-300)))
        smooth = gap * (1 - left) if speed < 1 else gap
        is_close = (rule.band_low <= gap) & (gap <= rule.band_high)
        limited = 0.0 if is_close else min(max(smooth, rule.lowest), rule.highest)
        # Unchecked, limits would empty the pool. They give way this far from the target.
        reach = max(log(1 + min(0.25, annuity / 50)), abs(gap - smooth))
        return smooth if annuity < SHORT_LIFE else min(max(limited, gap - reach), gap + reach)

    return steadied


def breaks_limit(rule: Steadying, change: float) -> bool:
    return (change < rule.lowest - _ROUNDING) | (change > rule.highest + _ROUNDING)


def refund_scale(reserve: float, money: float) -> float:
    """Return the share of refunds that is paid until the next review."""
    return min(MOST_FOR_REFUNDS * money / reserve, 1.0) if reserve > 0 else 1.0
