"""Smoothing and limits, compiled."""

from ...compiled.fastmath import exp_double, log_double
from ...compiled.jit import helper
from .. import review_rule
from ..review_rule import SHORT_LIFE, Steadying, steadying_of

__all__ = ["SHORT_LIFE", "Steadying", "breaks_limit", "refund_scale", "steadied", "steadying_of"]


@helper
def _pick(holds: bool, one: float, other: float) -> float:
    return one if holds else other


steadied = helper(review_rule.steadier(exp_double, log_double, min, max, _pick))
breaks_limit = helper(review_rule.breaks_limit)
refund_scale = helper(review_rule.refund_scale)
