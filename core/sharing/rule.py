"""What a sharing rule is."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np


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
    reviews: Literal["apart", "together"] | None = None
    """How incomes that stay fixed between reviews are reset: each by its own account, or all by
    one factor. None if the rule needs a review at every payment."""

    def __post_init__(self) -> None:
        """Refuse a claim that the engine would fail on, or turn into wrong numbers."""
        survival, repricing = np.array([0.5, 0.9]), np.array([2.1, 1.2])
        none, some, full = (self.claim(survival, repricing, share) for share in (0.0, 0.3, 1.0))
        if np.shape(none) != survival.shape:
            raise ValueError(
                f'The claim of "{self.key}" must give an array for arrays. '
                "Write a constant as 1 + 0 * survival."
            )
        if not np.allclose(some, 0.7 * none + 0.3 * full, rtol=1e-9):
            raise ValueError(
                f'The claim of "{self.key}" must be linear in the death benefit: with money back '
                "the engine interpolates between 0 and 1."
            )


def by_key(*rules: SharingRule) -> dict[str, SharingRule]:
    """Index the rules. A copied file that kept its key must not silently replace the original."""
    keys = [rule.key for rule in rules]
    if repeated := {key for key in keys if keys.count(key) > 1}:
        raise ValueError(f'Two sharing rules have the key "{repeated.pop()}". Give each its own.')
    return dict(zip(keys, rules, strict=True))
