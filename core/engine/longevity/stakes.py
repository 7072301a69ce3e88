"""Who dies, where the members of an intake have paid in unequal sums.

The dead are a sample of the living, drawn without replacement, so the mean and the variance of
their share of the money are known. The share of the smaller side is taken as lognormal.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...arrays import Floats
from ...compiled.fastmath import exp_and_expm1, f32, log1p, normal_quantile
from ...compiled.intrinsics import current
from ...compiled.jit import helper
from ...compiled.lanes import LANES, fill, rows
from ...compiled.random import Generators, Seeding, add_generators, draw_words, uniform
from ...compiled.tape import Stage
from ..intakes import Intakes, is_active
from ..streams import Stream
from .deaths import Survivors, dead_per_survivor

_LARGEST_SHARE = 0.999


class _Stakes(NamedTuple):
    intakes: Intakes
    spreads: Floats
    generators: Generators
    survivors: Survivors


def add_stakes(
    intakes: Intakes, spreads: Floats, equals: Survivors, labels: Sequence[int], seeding: Seeding
) -> Survivors:
    """`spreads` has each intake's standard deviation of contributions, over their mean."""
    generators = add_generators(seeding, Stream.BALANCES, labels)
    survivors = Survivors(rows(2, len(spreads)), rows(), equals.heads)
    seeding.tape.add(_weigh, _Stakes(intakes, spreads, generators, survivors), opens=True)
    return survivors


@helper
def weigh_survivors(
    held: Floats, before: Floats, after: Floats, spread: float, words: Any, left: Floats
) -> None:
    """Fill `left` with what those alive `after` hold, of all that those alive `before` did."""
    variance = f32(spread**2)
    for lane in range(LANES):
        size, fewer = f32(before[lane]), f32(min(after[lane], before[lane] - after[lane]))
        of_log = log1p(variance * (size - fewer) / max(fewer * (size - f32(1)), f32(1)))
        normal = normal_quantile(uniform(words[lane]), uniform(~words[lane]))
        left[lane] = exp_and_expm1(math.sqrt(of_log) * normal - f32(0.5) * of_log)[0]
    for lane in range(LANES):
        dead = before[lane] - after[lane]
        share = min(min(dead, after[lane]) * left[lane] / max(before[lane], 1.0), _LARGEST_SHARE)
        left[lane] = held[lane] * (1 - share if dead < after[lane] else share)


@Stage
def _weigh(pointer: Sequence[_Stakes], opening: int) -> None:
    intakes, spreads, generators, (stakes, ratios, heads) = pointer[0]
    for intake in range(len(spreads)):
        held, left = current(stakes, opening - 1)[intake], current(stakes, opening)[intake]
        before, after = current(heads, opening - 1)[intake], current(heads, opening)[intake]
        if opening == intakes.joins[intake]:
            fill(left, intakes.members[intake])
        if not is_active(intakes, intake, opening - 1):
            continue
        draw_words(generators, intake, 1)
        weigh_survivors(held, before, after, spreads[intake], generators.words[0], left)
        for lane in range(LANES if len(spreads) == 1 else 0):
            ratios[lane] = dead_per_survivor(held[lane], left[lane])
