"""The pool when all is as assumed: the fund earns the assumed interest after fees, and members die
exactly as expected. Every promise of that kind comes from here, and so from the pool's own stages.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..compiled.intrinsics import at, current
from ..compiled.tape import Stage
from ..study.model import Study
from .batch import Timeline
from .plan import best_estimate_plan
from .pool.accounts import ACCOUNT, Pool

_DECIDING = {"cohorts": True, "mortality": True, "scheme": True, "run": {"start_year"}}


class AsAssumed(NamedTuple):
    """The first three are by year from the outset and intake, and 0 outside its membership."""

    incomes: Floats
    accounts: Floats
    """A survivor's, after that day's payment."""
    alive: Floats
    invested: Floats
    """By period: the pool's assets, after the payment."""
    intakes: list[tuple[int, int]]
    """As `Study.intakes` lists them. The horizon may be longer than the study's own."""

    def of_intake(self, table: Floats, cohort: int, year: int) -> Floats:
        """Return an intake's column of a table, by years since joining."""
        return table[year:, self.intakes.index((cohort, year))]


class _Noting(NamedTuple):
    pool: Pool
    periods_per_year: int
    yearly: Floats
    invested: Floats


@dataclass(frozen=True)
class _Asked:
    key: tuple[str, float, int]
    study: Study = field(compare=False)


def as_assumed(study: Study) -> AsAssumed:
    """Follow members for life, whatever the study's horizon. The arrays must not be changed."""
    last_start = max(c.joins_in_year + c.paid_from - c.age for c in study.cohorts)
    years = study.longest_horizon(max(study.years, last_start))
    text = study.model_dump_json(include=_DECIDING, serialize_as_any=True)  # type: ignore[arg-type]
    return _run(_Asked((text, study.interest, years), study.with_horizon(years)))


@lru_cache(maxsize=8)
def _run(asked: _Asked) -> AsAssumed:
    study, per_year = asked.study, asked.study.scheme.payments_per_year
    after_fees = study.scheme.model_copy(update={"fee_rate": 0.0})
    plan = best_estimate_plan(study.model_copy(update={"scheme": after_fees}))
    periods = study.years * per_year
    timeline = Timeline(0, periods, np.zeros(1, np.int64))
    pool = timeline.add_endless_pool(plan, np.full(periods, (1 + study.interest) ** (1 / per_year)))
    yearly = np.zeros((3, study.years + 1, len(plan.labels)))
    state = _Noting(pool, per_year, yearly, np.zeros(periods + 1))
    timeline.tape.add(_note, state, opens=True)
    timeline.tape.play(0, periods)
    # Accounts are known at reviews only.
    dates = np.arange(0, periods + 1, study.scheme.payments_per_review)
    invested = np.interp(np.arange(periods), dates, state.invested[dates])
    return AsAssumed(yearly[0], yearly[1], yearly[2], invested, study.intakes())


@Stage
def _note(pointer: Sequence[_Noting], opening: int) -> None:
    pool, per_year, yearly, invested = pointer[0]
    intakes, (year, within) = pool.intakes, divmod(opening, per_year)
    for intake in range(len(pool.accounts)):
        if not intakes.joins[intake] <= opening <= intakes.ends[intake]:
            continue
        account, alive = pool.accounts[intake, ACCOUNT, 0], current(pool.alive, opening)[intake, 0]
        kept = account * at(current(pool.terms.retained, opening)[intake], 0)
        invested[opening] += alive * kept
        if within == 0:
            rate = at(current(pool.terms.income_rate, opening)[intake], 0)
            yearly[0, year, intake] = account * rate * (opening >= intakes.first_paid[intake])
            yearly[1, year, intake], yearly[2, year, intake] = kept, alive


def invested_as_assumed(study: Study) -> Floats:
    """Return the pool's assets in each period of the study's own horizon."""
    return as_assumed(study).invested[: study.years * study.scheme.payments_per_year]
