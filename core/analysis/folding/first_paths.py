"""Keeping the incomes of a case's first paths."""

import numpy as np

from ...compiled.lanes import LANES
from ...engine.plan import Plan
from ...engine.pool.record import RECORDED, Record
from ...statistics.weighting import Weighting
from ..results.cases import Sample

_MOST_BATCHES = 8
_VALUES_A_CASE = 400_000


class IncomeSample:
    def __init__(self, plan: Plan) -> None:
        rows, run = plan.recorded_rows, plan.study.run
        batches = min(max(_VALUES_A_CASE // (rows * LANES), 1), _MOST_BATCHES)
        self._kept = np.zeros((2, rows, min(batches * LANES, run.paths)), np.float32)
        self._weighting, self._count = Weighting.of(plan.study), 0

    def add(self, record: Record, paths: int) -> None:
        if self._count < self._kept.shape[-1]:
            incomes, weights = self._kept[..., self._count : self._count + paths]
            alive = record.survivors[:, :paths]
            with np.errstate(over="ignore"):  # The run is refused for such amounts, later.
                incomes[:] = record.money[RECORDED.index("income"), :, :paths]
            weights[:] = self._weighting.weights(alive)
            self._count += paths

    def of_rows(self, rows: slice) -> Sample:
        return Sample(*self._kept[:, rows])
