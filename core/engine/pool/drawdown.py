"""An individual account that pays a pool member's very income, with no mortality credits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...compiled.intrinsics import at, current
from ...compiled.lanes import LANES, copy, fill, rows
from ...compiled.tape import Stage, Tape
from ..plan import Followed
from .accounts import ACCOUNT, Pool

_IN_FULL = 1 - 1e-9
"""Rounding must not empty an account that keeps exact step with the pool's."""


class Drawdown(NamedTuple):
    """By birthday from joining, and lane. It means something only where the intake survives."""

    balances: Floats
    """Before that day's payment."""
    run_out: Floats
    """1 once a payment, that day's included, could not be made in full."""


class _Drawing(NamedTuple):
    pool: Pool
    intake: int
    periods_per_year: int
    balance: Floats
    short: Floats
    written: Drawdown


def add_drawdown(pool: Pool, followed: Followed, periods_per_year: int, tape: Tape) -> Drawdown:
    """Add this after the pool's own stages."""
    written = Drawdown(rows(len(followed.ages)), rows(len(followed.ages)))
    # The record ends with the member's own life, and the account is invested as his is.
    last = np.minimum(
        pool.intakes.ends, (followed.year + len(followed.ages) - 1) * periods_per_year
    )
    growth = pool.returns.growth[pool.returns.places[followed.intake]]
    pool = pool._replace(intakes=pool.intakes._replace(ends=last), growth=growth)
    state = _Drawing(pool, followed.intake, periods_per_year, rows(), rows(), written)
    tape.add(_draw, state, opens=True)
    return written


@Stage
def _draw(pointer: Sequence[_Drawing], opening: int) -> None:
    pool, intake, per_year, balance, short, written = pointer[0]
    elapsed, account = opening - pool.intakes.joins[intake], pool.accounts[intake, ACCOUNT]
    if elapsed < 0 or opening > pool.intakes.ends[intake]:
        return
    if elapsed == 0:
        copy(account, balance)
        fill(short, 0.0)
    else:
        for lane in range(LANES):
            balance[lane] *= pool.growth[lane] * pool.after_fee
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
