"""What a review does with one income. The kernels compile these, and a declaration calls them."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from ..study.parts.scheme import Scheme
from ..study.promise import MOST_FOR_REFUNDS

SHORT_LIFE = 2.0
"""Below this annuity factor nothing can be held back, since there is no time to make it up."""
_NO_LIMIT = 1e6
_ROUNDING = 1e-12
_Function = Callable[..., Any]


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
    exp: _Function, log: _Function, least: _Function, most: _Function, pick: _Function
) -> _Function:
    """Return the rule of smoothing and limits, in the arithmetic of kernels or of arrays."""

    def steadied(rule: Steadying, gap: Any, annuity: Any) -> Any:
        """Return the change in log income, where its target is `gap` above it."""
        speed = least(most(2 / annuity, 1 / rule.years), 1.0)
        left = exp(rule.review_length * log(most(1 - speed, 1e-300)))
        smooth = pick(speed < 1, gap * (1 - left), gap)
        is_close = (rule.band_low <= gap) & (gap <= rule.band_high)
        limited = pick(is_close, 0.0, least(most(smooth, rule.lowest), rule.highest))
        # Unchecked, limits would empty the pool. They give way this far from the target.
        reach = most(log(1 + least(0.25, annuity / 50)), abs(gap - smooth))
        return pick(annuity < SHORT_LIFE, smooth, least(most(limited, gap - reach), gap + reach))

    return steadied


def breaks_limit(rule: Steadying, change: Any) -> Any:
    return (change < rule.lowest - _ROUNDING) | (change > rule.highest + _ROUNDING)


def refund_scale(reserve: float, money: float) -> float:
    """Return the share of refunds that is paid until the next review."""
    return min(MOST_FOR_REFUNDS * money / reserve, 1.0) if reserve > 0 else 1.0
