"""An individual account that pays a pool member's very income, with no mortality credits."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...compiled.intrinsics import at, current
from ...compiled.lanes import LANES, copy, fill, rows
from ...compiled.tape import Stage, Tape
from ..plan import Followed, Plan
from .accounts import ACCOUNT, Pool

_IN_FULL = 1 - 1e-9
"""Rounding must not empty an account that keeps exact step with the pool's."""


class Drawdown(NamedTuple):
    """By birthday from joining, and lane. It means something only where the intake survives."""

    balances: Floats
    """After that day's saving, and before its payment."""
    run_out: Floats
    """1 once a payment, that day's included, could not be made in full."""


def with_drawdown(plan: Plan, strategy: str, intake_name: str) -> Plan:
    """Return the plan with an account drawn alone beside a recorded intake, in one strategy."""
    place = [each.name for each in plan.followed].index(intake_name)
    return replace(plan, illustrated=(strategy, place))


class _Drawing(NamedTuple):
    pool: Pool
    intake: int
    periods_per_year: int
    savings: Floats
    balance: Floats
    short: Floats
    written: Drawdown


def add_drawdown(
    pool: Pool, followed: Followed, periods_per_year: int, tape: Tape, savings: Floats | None = None
) -> Drawdown:
    """Add this after the pool's own stages. `savings` are the plan's."""
    written = Drawdown(rows(len(followed.ages)), rows(len(followed.ages)))
    # The record ends with the member's own life, and the account is invested as his is.
    last = np.minimum(
        pool.intakes.ends, (followed.year + len(followed.ages) - 1) * periods_per_year
    )
    growth = pool.returns.growth[pool.returns.places[followed.intake]]
    pool = pool._replace(intakes=pool.intakes._replace(ends=last), growth=growth)
    own = (
        np.zeros(len(followed.ages))
        if savings is None
        else savings[followed.year :, followed.intake].copy()
    )
    state = _Drawing(pool, followed.intake, periods_per_year, own, rows(), rows(), written)
    tape.add(_draw, state, opens=True)
    return written


@Stage
def _draw(pointer: Sequence[_Drawing], opening: int) -> None:
    pool, intake, per_year, savings, balance, short, written = pointer[0]
    elapsed, account = opening - pool.intakes.joins[intake], pool.accounts[intake, ACCOUNT]
    if elapsed < 0 or opening > pool.intakes.ends[intake]:
        return
    if elapsed == 0:
        copy(account, balance)
        fill(short, 0.0)
    else:
        saved = 0.0 if elapsed % per_year else savings[elapsed // per_year]
        for lane in range(LANES):
            balance[lane] = balance[lane] * (pool.growth[lane] * pool.after_fee) + saved
    if elapsed % per_year == 0:
        copy(balance, written.balances[elapsed // per_year])
    if opening >= pool.intakes.first_paid[intake]:
        rate = current(pool.terms.income_rate, opening)[intake]
        for lane in range(LANES):
            due = account[lane] * at(rate, lane) / per_year
            short[lane] = 1.0 if balance[lane] <= due * _IN_FULL else short[lane]
            balance[lane] = max(balance[lane] - due, 0.0)
    if elapsed % per_year == 0:
        copy(short, written.run_out[elapsed // per_year])
