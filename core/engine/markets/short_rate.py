"""The return on cash in each market step: fixed, or by Cox, Ingersoll and Ross."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Singles
from ...compiled.fastmath import exp_double
from ...compiled.lanes import LANES, fill, rows
from ...compiled.random import Generators, Seeding, add_generators, draw_normals
from ...compiled.tape import Stage
from ...study.parts.market import Market
from ..streams import Stream

_LEAST_STEPS_A_YEAR = 12


class Cash(NamedTuple):
    """The rows are by step of the current period and lane."""

    log_return: Floats
    usual: float
    """A step's simple return at the market's cash rate."""
    extra: Singles
    """The simple return less the usual one."""


class _ShortRate(NamedTuple):
    """The parameters are for one part of a step, in which the mean reverts exactly."""

    cash: Cash
    generators: Generators
    normals: Singles
    rate: Floats
    start: float
    mean: float
    reversion: float
    spread: float
    parts: int
    length: float


def add_cash(market: Market, steps_per_period: int, step_length: float, seeding: Seeding) -> Cash:
    force, model = math.log1p(market.cash_rate), market.short_rate
    extra = rows(steps_per_period, dtype=np.float32)
    cash = Cash(rows(steps_per_period), math.expm1(force * step_length), extra)
    cash.log_return[:] = force * step_length
    if model is not None:
        parts = math.ceil(_LEAST_STEPS_A_YEAR * step_length - 1e-9)
        length, pull = step_length / parts, model.speed * step_length / parts
        spread = model.volatility * math.sqrt(
            length * (-math.expm1(-2 * pull) / (2 * pull) if pull else 1)
        )
        work = add_generators(seeding, Stream.SHORT_RATE), rows(2, dtype=np.float32), rows()
        state = _ShortRate(
            cash, *work, force, model.mean, -math.expm1(-pull), spread, parts, length
        )
        seeding.tape.add(_draw_short_rate, state)
    return cash


@Stage
def _draw_short_rate(pointer: Sequence[_ShortRate], period: int) -> None:
    cash, generators, normals, rate, start, mean, reversion, spread, parts, length = pointer[0]
    if period == 0:
        fill(rate, start)
    for step in range(len(cash.log_return)):
        earned = cash.log_return[step]
        fill(earned, 0.0)
        for _ in range(parts):
            draw_normals(generators, 0, normals)
            for lane in range(LANES):
                before = max(rate[lane], 0.0)
                rate[lane] += (
                    reversion * (mean - before) + spread * math.sqrt(before) * normals[0, lane]
                )
                earned[lane] += (before + max(rate[lane], 0.0)) * length / 2
        for lane in range(LANES):
            cash.extra[step, lane] = exp_double(earned[lane]) - 1 - cash.usual
