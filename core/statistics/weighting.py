"""How much each path counts."""

from enum import IntEnum
from typing import Any

import numpy as np

from ..arrays import Floats
from ..compiled.jit import helper


class Weighting(IntEnum):
    """How a path with n survivors counts."""

    MEMBER = 0
    """n times."""
    PATH = 1
    """Once, if n > 0."""
    EVERY_PATH = 2
    """Once."""

    @classmethod
    def of(cls, study: Any) -> "Weighting":
        """Return the one that `study.run.weighting` names."""
        return cls[study.run.weighting.upper()]

    def weights(self, alive: Floats) -> Floats:
        return np.asarray(_weigh(alive, self.value))


def _weigh(alive: Any, weighting: int) -> Any:
    """Plain arithmetic, so that it serves NumPy's arrays and a kernel's numbers alike."""
    if weighting == Weighting.MEMBER.value:
        return alive
    return 1.0 * ((alive > 0) | (weighting == Weighting.EVERY_PATH.value))


path_weight = helper(_weigh)
