"""The tables of a mortality file, a folder or an archive become one set of series."""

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
