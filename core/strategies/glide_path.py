"""An equity weight that changes with age."""

from typing import Literal

import numpy as np

from ..arrays import Floats
from ..spec import Points, points
from .strategy import MAX_EQUITY, AgeStrategy, Investor


class GlidePath(AgeStrategy):
    """Joins the points by straight lines, and is level before the first and after the last."""

    label = "Glide path"

    kind: Literal["glide-path"] = "glide-path"
    points: Points = points(
        title="Equity weight by age",
        most=MAX_EQUITY,
        start=[[65, 0.7], [85, 0.3]],
        help="Straight lines join the points.",
    )

    def highest_weight(self, investor: Investor) -> float:
        return max(weight for _, weight in self.points)

    def weights(self, ages: Floats, investor: Investor) -> Floats:
        knots, weights = np.array(self.points).T
        return np.asarray(np.interp(ages, knots, weights))
