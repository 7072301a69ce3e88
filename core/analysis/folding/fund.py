"""The distributions of the whole fund's figures."""

import numpy as np

from ...arrays import Floats
from ...compiled.lanes import LANES, rows
from ...engine.plan import Plan
from ...engine.pool.totals import ADJUSTMENTS, EVENTS, FLOWS, OF_THE_PAID, SHORTFALL, TOTALS
from ...statistics.chances import Chances
from ...statistics.distribution import Distributions
from ...statistics.estimates import Estimates
from ...statistics.weighting import Weighting
from ..results.cases import FundResults
from ..results.measures import BY_YEAR

_AMOUNTS = TOTALS[: TOTALS.index(EVENTS[0])]


class FundSummary:
    def __init__(self, plan: Plan) -> None:
        self._study, count = plan.study, plan.study.years + 1
        has_refunds = plan.study.has_fixed_refunds
        self._keys = [*_AMOUNTS, *["refund_reserve"] * has_refunds]
        self._keys += ["spouse_income"] * bool(plan.options.shares.any())
        measures, years = np.divmod(np.arange(len(self._keys) * count), count)
        of_the_paid = np.isin(np.array(self._keys)[measures], OF_THE_PAID)
        places = np.array([TOTALS.index(key) for key in self._keys])[measures] * count + years
        # The weights are who is paid in each year, and then a row in which every path counts.
        self._weights = rows(count + 1) + 1
        sources = np.column_stack([places, np.where(of_the_paid, years, count)])
        levels = sorted(plan.study.run.quantiles)
        self._amounts = Distributions(len(years), Weighting.PATH, levels, sources=sources)
        self._events = {key: Chances(count, Weighting.PATH) for key in EVENTS}
        self._short = Chances(count, Weighting.EVERY_PATH) if has_refunds else None
        self._paid, self._paths = np.zeros(count), 0

    def add(self, totals: Floats, paths: int) -> None:
        paid = self._weights[:-1]
        paid[:] = totals[TOTALS.index("paid")]
        self._amounts.add(totals.reshape(-1, LANES), self._weights, paths)
        for key, chances in self._events.items():
            chances.add(totals[TOTALS.index(key)], paid, paths)
        if self._short is not None:
            self._short.add(totals[TOTALS.index(SHORTFALL)], paid, paths)
        self._paid += np.count_nonzero(paid[:, :paths], axis=1)
        self._paths += paths

    def _close(self, found: dict[str, Estimates]) -> None:
        """Mend the last year, of which only the opening is simulated."""
        study, last = self._study, self._study.years
        due = [each for each in study.cohorts if last in each.joining_years(last + 1)]
        joining = {
            "members": float(sum(each.members for each in due)),
            "assets": sum(each.members * each.paid_in(last)[0] for each in due),
        }
        goes_on = last < study.lifetime_years or any(c.repeats_every for c in study.cohorts)
        for key in (*joining, *FLOWS * goes_on):
            for table in found[key]:
                table[last] += joining.get(key, np.nan)

    def results(self) -> FundResults:
        every, count = self._amounts.estimates(), len(self._paid)
        found = {k: every.part(slice(n * count, (n + 1) * count)) for n, k in enumerate(self._keys)}
        found |= {key: found[key].shifted(-1) for key in ADJUSTMENTS}
        found |= {key: each.estimates(every.value.shape[1]) for key, each in self._events.items()}
        if self._short is not None:
            found[SHORTFALL] = self._short.estimates(every.value.shape[1])
        if not self._study.scheme.caps_changes:
            del found["limit_broken_probability"]
        self._close(found)
        measures = {key: found[key] for key in BY_YEAR if key in found}
        return FundResults(measures, self._paid / self._paths)
