"""Which series does a mortality file, a folder or an archive hold?

`read_mortality` gives one population and `read_populations` all. `read_sources` serves a preview.
"""

from ..hints import Ambiguous, Hints
from ..series import Series
from .reading import MortalityFile, Reading, read_mortality, read_populations, read_sources

__all__ = [
    "Ambiguous",
    "Hints",
    "MortalityFile",
    "Reading",
    "Series",
    "read_mortality",
    "read_populations",
    "read_sources",
]
