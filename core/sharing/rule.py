"""What a sharing rule is."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class SharingRule:
    key: str
    label: str
    effect: str
    """One sentence on what it does to members."""
    claim: Callable[[Any, Any, Any], Any]
    """The weight of 1 in an account, from (survival, repricing, death benefit).

    Survival is the period's on the valuation basis. Repricing is the next annuity factor over this
    one less today's instalment. The function must be plain arithmetic, and linear in the death
    benefit: it is called on arrays, and compiled for single numbers.
    """
    estates_share: bool = False
    """If so, only what the dead leave is shared, among all who began the period. If not, the
    survivors share the whole fund."""
