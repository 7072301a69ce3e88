"""What is there to fit?

`observe` puts the deaths, exposures and rates of one sex on common groups, from whatever files.
"""

from .conventions import Conventions
from .observing import Observations, observe
from .pairing import available_kinds, available_populations, available_sexes

__all__ = [
    "Conventions",
    "Observations",
    "available_kinds",
    "available_populations",
    "available_sexes",
    "observe",
]
