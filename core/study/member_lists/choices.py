"""What the user chooses for an import, beyond how the list is read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..parts.member_import import Bands, OptionTerms


@dataclass(frozen=True)
class Choices:
    bases: Mapping[str, str]
    """The mortality basis of each sex in the list, for members and spouses alike."""
    priced_on: str | None = None
    bands: Bands = field(default_factory=Bands)
    options: Mapping[str, OptionTerms] = field(default_factory=dict)
    """By option code, as `plain_code` spells it."""

    def bases_of(self, sex: str) -> dict[str, Any]:
        basis = self.bases[sex]
        return {
            "mortality": basis,
            "priced_on": None if self.priced_on == basis else self.priced_on,
        }
