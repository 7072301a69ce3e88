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
    """For each full income drawn, after that day's payment."""
    alive: Floats
    """The members themselves."""
    invested: Floats
    """By period: the pool's assets, after the payment."""
    intakes: list[tuple[int, int]]
    """As `Study.intakes` lists them. The horizon may be longer than the study's own."""
    money: Floats
    """By year and intake: all its accounts, after that day's payment."""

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
    crash: float
    study: Study = field(compare=False)


def as_assumed(study: Study, crash: float = 0.0) -> AsAssumed:
    """Follow members for life, whatever the study's horizon. The arrays must not be changed.

    With `crash`, every fund ends the first members' first year lower than assumed by that share.
    """
    last_start = max(c.joins_in_year + c.paid_from - c.age for c in study.cohorts)
    years = study.longest_horizon(max(study.years, last_start))
    text = study.model_dump_json(include=_DECIDING, serialize_as_any=True)  # type: ignore[arg-type]
    return _run(_Asked((text, study.interest, years), crash, study.with_horizon(years)))


@lru_cache(maxsize=8)
def _run(asked: _Asked) -> AsAssumed:
    study, per_year = asked.study, asked.study.scheme.payments_per_year
    after_fees = study.scheme.model_copy(update={"fee_rate": 0.0})
    plan = best_estimate_plan(study.model_copy(update={"scheme": after_fees}))
    periods = study.years * per_year
    timeline = Timeline(0, periods, np.zeros(1, np.int64))
    growth = np.full(periods, (1 + study.interest) ** (1 / per_year))
    growth[plan.intakes.joins.min() + per_year - 1] *= 1 - asked.crash
    pool = timeline.add_endless_pool(plan, growth)
    yearly = np.zeros((4, study.years + 1, len(plan.labels)))
    state = _Noting(pool, per_year, yearly, np.zeros(periods + 1))
    timeline.tape.add(_note, state, opens=True)
    timeline.tape.play(0, periods)
    # Accounts are known at reviews only.
    dates = np.arange(0, periods + 1, study.scheme.payments_per_review)
    invested = np.interp(np.arange(periods), dates, state.invested[dates])
    return AsAssumed(yearly[0], yearly[1], yearly[2], invested, study.intakes(), yearly[3])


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
            yearly[1, year, intake], yearly[3, year, intake] = kept, alive * kept
            yearly[2, year, intake] = current(pool.heads, opening)[intake, 0]


def invested_as_assumed(study: Study) -> Floats:
    """Return the pool's assets in each period of the study's own horizon.

    Where intakes invest apart, they go by intake too.
    """
    assumed, per_year = as_assumed(study), study.scheme.payments_per_year
    invested = assumed.invested[: study.years * per_year]
    if not study.invests_apart:
        return invested
    places = {intake: place for place, intake in enumerate(assumed.intakes)}
    money = assumed.money[: study.years, [places[each] for each in study.intakes()]]
    shares = money / np.maximum(money.sum(axis=1, keepdims=True), 1e-300)
    return np.asarray(invested[:, None] * shares.repeat(per_year, axis=0))
