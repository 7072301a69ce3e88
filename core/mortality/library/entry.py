"""A basis of the library, described without being loaded."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ..basis import Basis


@dataclass(frozen=True)
class Entry:
    name: str
    """A name for the basis in a study."""
    title: str
    group: str
    description: str
    """With the credit and any caveat."""
    reader: Callable[[], Basis] = field(repr=False, compare=False)

    def load(self) -> Basis:
        """Return the basis, with its provenance in `fit`. It may import pandas, which is slow."""
        return self.reader()
