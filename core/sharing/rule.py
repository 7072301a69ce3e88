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
    """The weight of 1 in an account, from (survival, revaluation, death benefit).

    Survival is the period's on the valuation basis. Revaluation is the next annuity factor over
    what this period's valuation expected it to be. The function must be plain arithmetic: it is
    called on arrays, and compiled for single numbers.
    """
