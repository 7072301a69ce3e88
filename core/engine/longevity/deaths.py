"""How many of each intake are alive."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Singles
from ...compiled.fastmath import exp_double
from ...compiled.intrinsics import at, current
from ...compiled.jit import helper
from ...compiled.lanes import LANES, fill, rows
from ...compiled.random import Generators, Seeding, add_generators, draw_words
from ...compiled.tape import Stage
from ..intakes import Intakes, is_active
from ..streams import Stream
from .binomial import DEATHS, WORK_ROWS, draw_deaths

NO_SURVIVOR = -1.0
NOBODY = 1e-30
"""Under expected deaths, a smaller share of survivors than this counts as none."""


class Survivors(NamedTuple):
    alive: Floats
    """By intake and lane, as a period opens and closes, in turn.

    Each counts by the size of his contribution, as a multiple of the intake's mean. An intake's
    rows mean something only from its joining to its end.
    """
    dead_per_survivor: Floats
    """In the latest period, or NO_SURVIVOR. It is kept if the pool has only one intake."""
    heads: Floats
    """Like `alive`, with each counting once. Among equals they are one array."""


class _Deaths(NamedTuple):
    intakes: Intakes
    hazards: Floats
    random: int
    generators: Generators
    work: Singles
    survivors: Survivors


def add_deaths(
    intakes: Intakes,
    hazards: Floats,
    random: bool,
    labels: Sequence[int],
    seeding: Seeding,
) -> Survivors:
    generators = add_generators(seeding, Stream.DEATHS, labels)
    work = rows(WORK_ROWS, dtype=np.float32)
    heads = rows(2, len(intakes.members))
    survivors = Survivors(heads, rows(), heads)
    state = _Deaths(intakes, hazards, int(random), generators, work, survivors)
    seeding.tape.add(_die, state, opens=True)
    return survivors


@helper
def dead_per_survivor(before: float, after: float) -> float:
    return (before - after) / after if after > 0 else NO_SURVIVOR


@Stage
def _die(pointer: Sequence[_Deaths], opening: int) -> None:
    intakes, hazards, random, generators, work, (alive, ratios, _) = pointer[0]
    is_alone = len(intakes.members) == 1
    for intake in range(len(intakes.members)):
        members, period = intakes.members[intake], opening - 1
        before, after = current(alive, period)[intake], current(alive, opening)[intake]
        if opening == intakes.joins[intake]:
            fill(after, members)
        if not is_active(intakes, intake, period):
            continue
        hazard, words = current(hazards, period)[intake], generators.words[0]
        if random:
            draw_words(generators, intake, 1)
            draw_deaths(before, hazard, words, work)
            for lane in range(LANES):
                after[lane] = max(before[lane] - work[DEATHS, lane], 0.0)
                if is_alone:
                    ratios[lane] = dead_per_survivor(before[lane], after[lane])
        else:
            for lane in range(LANES):
                expected = before[lane] * exp_double(-at(hazard, lane))
                after[lane] = expected if expected > NOBODY * members else 0.0
                ratios[lane] = dead_per_survivor(before[lane], after[lane])
