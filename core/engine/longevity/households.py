"""Memberships that can outlast the member: who is alive in each, and how much is drawn."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Singles
from ...compiled.fastmath import exp_double
from ...compiled.intrinsics import current
from ...compiled.jit import helper
from ...compiled.lanes import LANES, copy, fill, rows
from ...compiled.random import Generators, Seeding, add_generators, draw_words
from ...compiled.tape import Stage
from ..options import Options
from ..streams import Stream
from .binomial import DEATHS, WORK_ROWS, draw_deaths
from .deaths import NOBODY, Survivors
from .stakes import weigh_survivors

BOTH, MEMBER_ALONE, SPOUSE_ALONE = range(3)
MEMBER, SPOUSE = range(2)
_MOVES = (
    (BOTH, MEMBER, SPOUSE_ALONE),
    (MEMBER_ALONE, MEMBER, -1),
    (BOTH, SPOUSE, MEMBER_ALONE),
    (SPOUSE_ALONE, SPOUSE, -1),
)
"""From which state, on whose death, and to which. In this order each life is at risk once."""


class Households(NamedTuple):
    lives: Survivors
    """`alive` has the full incomes drawn, and `heads` the living members."""
    stakes: Floats
    """By review in turn, intake and state. Each counts by the size of its contribution."""
    heads: Floats
    """By intake and state, at the latest review."""


class Risks(NamedTuple):
    """The member's and then the spouse's."""

    hazards: tuple[Floats, Floats]
    """By intake and lane, up to the next review."""
    ends: Ints


class _Counting(NamedTuple):
    options: Options
    members: Floats
    spreads: Floats
    singles: Survivors
    risks: Risks
    random: int
    generators: Generators
    households: Households
    draws: Singles
    work: Floats


def add_households(
    options: Options,
    sizes: tuple[Floats, Floats],
    singles: Survivors,
    risks: Risks,
    random: bool,
    labels: Sequence[int],
    seeding: Seeding,
) -> Households:
    """`sizes` are the intakes' members and spreads. `singles` serves those with no spouse."""
    count = len(labels)
    sources = [label * len(_MOVES) + move for label in labels for move in range(len(_MOVES))]
    generators = add_generators(seeding, Stream.COUPLES, sources)
    lives = Survivors(rows(2, count), rows(), rows(2, count))
    households = Households(lives, rows(2, count, 3), rows(count, 3))
    work = rows(WORK_ROWS, dtype=np.float32), rows(2)
    state = _Counting(options, *sizes, singles, risks, int(random), generators, households, *work)
    seeding.tape.add(_count, state, opens=True)
    return households


@helper
def _bereave(task: _Counting, intake: int, review: int) -> None:
    """Take an intake's couples on from the last review to this one."""
    heads, stakes = task.households.heads[intake], current(task.households.stakes, review)[intake]
    after, left, words = task.work[0], task.work[1], task.generators.words
    last_opening = (review - 1) * task.options.payments_per_review
    for state in range(3):
        copy(current(task.households.stakes, review - 1)[intake, state], stakes[state])
    for move in range(len(_MOVES)):
        source, life, target = _MOVES[move]
        before, held, hazard = heads[source], stakes[source], task.risks.hazards[life][0, intake]
        if last_opening >= task.risks.ends[life, intake]:
            fill(after, 0.0)
        elif task.random:
            draw_words(task.generators, intake * len(_MOVES) + move, 2)
            draw_deaths(before, hazard, words[0], task.draws)
            for lane in range(LANES):
                after[lane] = max(before[lane] - task.draws[DEATHS, lane], 0.0)
        else:
            for lane in range(LANES):
                expected = before[lane] * exp_double(-hazard[lane])
                after[lane] = expected if expected > NOBODY * task.members[intake] else 0.0
        if task.random and task.spreads[intake] > 0:
            weigh_survivors(held, before, after, task.spreads[intake], words[1], left)
        else:
            copy(after, left)
        for lane in range(LANES if target >= 0 else 0):
            heads[target, lane] += before[lane] - after[lane]
            stakes[target, lane] += held[lane] - left[lane]
        copy(after, before)
        copy(left, held)


@Stage
def _count(pointer: Sequence[_Counting], review: int) -> None:
    task = pointer[0]
    options, lives = task.options, task.households.lives
    opening = review * options.payments_per_review
    for intake in range(len(task.members)):
        if not options.joins[intake] <= opening <= options.ends[intake]:
            continue
        heads, share = task.households.heads[intake], options.shares[intake]
        stakes, members = current(task.households.stakes, review)[intake], task.members[intake]
        if share == 0:
            is_paid = opening <= task.risks.ends[MEMBER, intake]
            alive = current(task.singles.alive, review)[intake]
            counted = current(task.singles.heads, review)[intake]
            for lane in range(LANES):
                stakes[MEMBER_ALONE, lane] = alive[lane] * is_paid
                heads[MEMBER_ALONE, lane] = counted[lane] * is_paid
        elif opening == options.joins[intake]:
            for state in range(3):
                fill(heads[state], members * (state == BOTH))
                fill(stakes[state], members * (state == BOTH))
        else:
            _bereave(task, intake, review)
        drawn, counted = current(lives.alive, review)[intake], current(lives.heads, review)[intake]
        for lane in range(LANES):
            counted[lane] = heads[BOTH, lane] + heads[MEMBER_ALONE, lane]
        for lane in range(LANES):
            with_member = stakes[BOTH, lane] + stakes[MEMBER_ALONE, lane]
            drawn[lane] = with_member + share * stakes[SPOUSE_ALONE, lane]
        if opening < options.guaranteed_to[intake]:
            fill(drawn, members)


@helper
def living(states: Floats, lane: int) -> float:
    """Count the memberships in which anybody is alive."""
    count: float = states[BOTH, lane] + states[MEMBER_ALONE, lane] + states[SPOUSE_ALONE, lane]
    return count
