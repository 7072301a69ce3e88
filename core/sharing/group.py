"""The rule of Piggott, Valdez and Detzel (2005); Qiao and Sherris's equation 4."""

from .rule import SharingRule


def claim(survival: float, repricing: float, death_benefit: float) -> float:
    """Survivors split the whole fund in proportion to F / p*, where p* = p / (1 − βq)."""
    return death_benefit + (1 - death_benefit) / survival


GROUP = SharingRule(
    "group",
    "By account and age",
    "Survivors share the fund by their accounts, with more for those likelier to die. Each cohort "
    "bears the changes in its own annuity factor.",
    claim,
    reviews="apart",
)
