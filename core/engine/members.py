"""Who is in the pool: the intakes, and how many of each are alive."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Singles
from core.engine.binomial import WORK_ROWS, draw_survivors
from core.engine.lanes import LANES, current, rows
from core.engine.random import Generators, Stream, add_generators, draw_words
from core.jit import helper
from core.study.model import Study
from core.tape import Stage, Tape

_NOBODY = 1e-30
"""Under expected deaths, a smaller share of survivors than this counts as none."""


class Intakes(NamedTuple):
    """The groups that join the pool, an entry each. Periods count from the outset."""

    members: Floats
    contribution: Floats
    joins: Ints
    ends: Ints
    """The period that opens with the last payment."""


class _Deaths(NamedTuple):
    intakes: Intakes
    hazards: Floats
    random: int
    generators: Generators
    work: Singles
    alive: Floats


def add_deaths(intakes: Intakes, hazards: Floats, study: Study, tape: Tape, batch: Ints) -> Floats:
    """Return the members alive by intake and lane, as a period opens and closes, in turn.

    `hazards` are integrated forces by period and intake. An intake's rows mean something only
    from its joining to its end.
    """
    count = len(intakes.members)
    generators = add_generators(tape, study.run.seed, Stream.DEATHS, batch, range(count))
    random, work = int(study.scheme.deaths == "random"), rows(WORK_ROWS, dtype=np.float32)
    state = _Deaths(intakes, hazards, random, generators, work, rows(2, count))
    tape.add(_die, state)
    return state.alive


@helper
def is_active(intakes: Intakes, intake: int, period: int) -> bool:
    """Say whether an intake has money in the pool during a period."""
    return bool(intakes.joins[intake] <= period < intakes.ends[intake])


@Stage
def _die(pointer: Sequence[_Deaths], period: int) -> None:
    intakes, hazards, random, generators, work, alive = pointer[0]
    for intake in range(len(intakes.members)):
        members, joins = intakes.members[intake], intakes.joins[intake]
        if period == max(joins - 1, 0):
            joined = current(alive, joins)[intake]
            for lane in range(LANES):
                joined[lane] = members
        if not is_active(intakes, intake, period):
            continue
        before, after = current(alive, period)[intake], current(alive, period + 1)[intake]
        hazard = hazards[period, intake]
        if random:
            draw_words(generators, intake, 1)
            draw_survivors(before, hazard, generators.words[0], work, after)
        else:
            survival = math.exp(-hazard)
            for lane in range(LANES):
                expected = before[lane] * survival
                after[lane] = expected if expected > _NOBODY * members else 0.0
