"""Keeping the incomes of a case's first paths."""

import numpy as np

from core.analysis.results import Sample
from core.engine.lanes import LANES
from core.engine.plan import Plan
from core.engine.record import RECORDED, Record

_MOST_BATCHES = 8
_VALUES_A_CASE = 400_000


class IncomeSample:
    def __init__(self, plan: Plan) -> None:
        rows, run = plan.recorded_rows, plan.study.run
        batches = min(max(_VALUES_A_CASE // (rows * LANES), 1), _MOST_BATCHES)
        self._kept = np.zeros((2, rows, min(batches * LANES, run.paths)), np.float32)
        self._by_member, self._count = run.weighting == "member", 0

    def add(self, record: Record, paths: int) -> None:
        if self._count < self._kept.shape[-1]:
            incomes, weights = self._kept[..., self._count : self._count + paths]
            alive = record.survivors[:, :paths]
            with np.errstate(over="ignore"):  # The run is refused for such amounts, later.
                incomes[:] = record.money[RECORDED.index("income"), :, :paths]
            weights[:] = alive if self._by_member else alive > 0
            self._count += paths

    def of_rows(self, rows: slice) -> Sample:
        return Sample(*self._kept[:, rows])
