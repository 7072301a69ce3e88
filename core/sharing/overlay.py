"""The annuity overlay fund of Donnelly, Guillén and Nielsen; Donnelly's section 3.1."""

from .rule import SharingRule


def claim(survival: float, repricing: float, death_benefit: float) -> float:
    """Each gets a share in proportion to what he expects to leave: q times the account at risk."""
    return (1 - survival) * (1 - death_benefit)


OVERLAY = SharingRule(
    "overlay",
    "Overlay (fair to each)",
    "What the dead leave goes to all who began the period, their own estates too. Nobody "
    "subsidises anybody, and survivors get slightly less.",
    claim,
    estates_share=True,
)
