"""Who is in the pool: the intakes, and how many of each are alive."""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Singles
from core.engine.binomial import WORK_ROWS, draw_survivors
from core.engine.lanes import LANES, rows
from core.engine.random import Generators, Stream, draw_words, seeded
from core.jit import kernel

_NOBODY = 1e-30
"""Under expected deaths, a smaller share of survivors than this counts as none."""


class Intakes(NamedTuple):
    """The groups that join the pool, an entry each. Periods count from the outset."""

    members: Floats
    contribution: Floats
    joins: Ints
    ends: Ints
    """The period that opens with the last payment."""


class Survivors:
    alive: Floats
    """Members as each of the latest periods opens, and as the last closes, by intake and lane.

    Only the periods from an intake's joining to its end are filled in.
    """

    def __init__(self, intakes: Intakes, random: bool, seed: int, batch: int) -> None:
        self._intakes = intakes
        count = len(intakes.members)
        self._generators = seeded(seed, Stream.DEATHS, batch, tuple(range(count)))
        self._random = random
        self._work = rows(WORK_ROWS, dtype=np.float32)
        self.alive = rows(1, count)
        self._period = 0

    def advance(self, hazards: Floats) -> None:
        """Live through periods with these integrated forces of mortality, by period and intake."""
        opening = self.alive[-1]
        self.alive = rows(len(hazards) + 1, len(opening))
        self.alive[0] = opening
        generators = self._generators if self._random else None
        _live(self._intakes, self._period, hazards, generators, self._work, self.alive)
        self._period += len(hazards)


@kernel
def _live(
    intakes: Intakes,
    start: int,
    hazards: Floats,
    generators: Generators | None,
    work: Singles,
    alive: Floats,
) -> None:
    for intake in range(len(intakes.members)):
        joins, ends = intakes.joins[intake] - start, intakes.ends[intake] - start
        for period in range(max(joins, 0), min(ends, len(hazards))):
            before, after = alive[period, intake], alive[period + 1, intake]
            if period == joins:
                for lane in range(LANES):
                    before[lane] = intakes.members[intake]
            if generators is None:
                survival = math.exp(-hazards[period, intake])
                for lane in range(LANES):
                    expected = before[lane] * survival
                    after[lane] = expected if expected > _NOBODY * intakes.members[intake] else 0.0
            else:
                draw_words(generators, intake, 1)
                draw_survivors(before, hazards[period, intake], generators.words[0], work, after)
