"""Qiao and Sherris's total experience adjustment; Boon, Briere and Werker's funding ratio."""

from .rule import SharingRule


def claim(survival: float, repricing: float, death_benefit: float) -> float:
    """The weight is last income × new ä, and 1 in the account pays 1 / (ä less an instalment)."""
    return repricing


COMMON_ADJUSTMENT = SharingRule(
    "common-adjustment",
    "One adjustment for all",
    "Every income changes by the same factor, so young and old share each other's longevity risk.",
    claim,
    reviews="together",
)
