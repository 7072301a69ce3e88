"""How results are shown. Changing any of this needs no new run."""

from typing import Annotated

from pydantic import AfterValidator, Strict

from ...spec import Spec, Switch, param
from .two_groups import TwoGroups


def _symbol(text: str) -> str:
    if len(text) > 5 or not text.isprintable() or any(char.isdigit() for char in text):
        raise ValueError("must be up to five characters, with no digit, such as £ or CHF")
    return text.strip()


class Report(Spec):
    label = "Presentation"

    real_terms: Switch = param(
        False,
        title="In real terms",
        help="Show amounts in the money of the outset, by taking out the assumed inflation.",
    )
    currency: Annotated[str, Strict(), AfterValidator(_symbol)] = param(
        "",
        title="Currency symbol",
        blank="none",
        help="Shown with amounts, such as £ or CHF. It converts nothing.",
    )
    reference_case: str | None = None
    """The title of the case that ratios are taken to. By default, the first."""
    two_groups: TwoGroups = TwoGroups()

    def amount(self, number: str) -> str:
        """Put the currency symbol before a written amount."""
        return self.currency + " " * self.currency[-1:].isalpha() + number
