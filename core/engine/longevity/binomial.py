"""Binomial deaths on every lane at once.

A count comes from one uniform by inversion, so cases with different mortality or sizes still
share their luck.
"""

import math
from typing import Any

import numpy as np

from ...arrays import Floats, Singles
from ...compiled.fastmath import (
    MODEST,
    SMALL,
    bits_of,
    exp_and_expm1,
    f32,
    i32,
    log1p,
    modest_decay,
    normal_quantile,
    small_expm1,
)
from ...compiled.intrinsics import at, varies
from ...compiled.jit import helper
from ...compiled.lanes import LANES
from ...compiled.random import uniform

WORK_ROWS = 5
_SIZE, _ODDS, _GAP, _MASS, _COUNT = range(WORK_ROWS)
DEATHS = _COUNT

_EXPANSION_VARIANCE = 10
"""From this variance on, the expansion's distribution function is within 2e-5 of the true one."""
_TERMS_A_PASS = 4
_FEW, _FEW_EXPECTED = 6, 1.2
"""Where no more than 1.2 deaths are expected, most rows have no lane with more than 6."""
_EVEN_HAZARD = math.log(2)


@helper
def _rarer_outcome(hazard: float) -> tuple[float, float]:
    """Return the chance of the rarer of death and survival, and its hazard."""
    survival, minus_death = exp_and_expm1(-f32(hazard))
    if hazard > _EVEN_HAZARD:
        return survival, -log1p(-survival)
    return -minus_death, f32(hazard)


@helper
def _word(words: Any, hazard: Any, lane: int) -> Any:
    """Mirror the draw where survivors are counted, so that a low one always means many deaths."""
    return ~words[lane] if at(hazard, lane) > _EVEN_HAZARD else words[lane]


@helper
def _count_few(before: Floats, hazard: Any, words: Any, work: Singles) -> bool:
    """Count the deaths by a shorter way, and say whether they were few enough for it.

    One loop would have so long a chain of steps that the processor could not overlap its lanes.
    """
    failed = False
    for lane in range(LANES):
        size, force = f32(before[lane]), f32(at(hazard, lane))
        some = modest_decay(size * force)
        work[_SIZE, lane], work[_MASS, lane] = size, f32(1) - some
        work[_GAP, lane] = some - uniform(words[lane])
        failed |= (size * force > f32(MODEST)) | (varies(hazard) & (force > f32(SMALL)))
    for lane in range(LANES):
        size, mass, gap = work[_SIZE, lane], work[_MASS, lane], work[_GAP, lane]
        odds = small_expm1(f32(at(hazard, lane)))
        count, factor, scale = i32(_FEW), size * odds, f32(1)
        for term in range(_FEW):
            count = i32(count + (bits_of(gap) >> 31))  # One less for each gap that has closed.
            mass, factor, scale = mass * factor, factor - odds, scale / f32(term + 1)
            gap -= mass * scale
        work[_COUNT, lane] = f32(count)
        failed |= gap > f32(0)
    return not failed


@helper
def _start_search(before: Floats, hazard: Any, words: Any, work: Singles) -> tuple[bool, bool]:
    """Set up the searches. Say whether any lane needs one, and whether any needs the expansion."""
    any_open = any_large = False
    for lane in range(LANES):
        chance, force = _rarer_outcome(at(hazard, lane))
        size = f32(before[lane])
        large = size * chance * (f32(1) - chance) >= f32(_EXPANSION_VARIANCE)
        none, minus_some = exp_and_expm1(-size * force)
        # Searching the upper tail keeps tiny chances of a death precise in float32.
        gap = -minus_some - uniform(_word(words, hazard, lane))
        work[_SIZE, lane] = size
        work[_ODDS, lane] = chance / (f32(1) - chance)
        work[_GAP, lane] = f32(-1) if large else gap
        work[_MASS, lane] = f32(0) if large else none
        work[_COUNT, lane] = 0
        any_open |= (gap > f32(0)) & (not large)
        any_large |= large
    return any_open, any_large


@helper
def _search(work: Singles, done: int) -> bool:
    """Add the next terms, and say whether any lane needs more.

    On entry the mass is P(count = done), and the gap is P(count > done) less the uniform.
    """
    unfinished = False
    for lane in range(LANES):
        size, odds, gap = work[_SIZE, lane], work[_ODDS, lane], work[_GAP, lane]
        mass, count, ratio = work[_MASS, lane], work[_COUNT, lane], f32(0)
        for term in range(_TERMS_A_PASS):
            count += f32(1) if gap > f32(0) else f32(0)
            ratio = odds * (size - f32(done + term)) * (f32(1) / f32(done + term + 1))
            mass *= ratio
            gap -= mass
        # Rounding can leave a gap that the falling terms will never close.
        still_open = (gap > f32(0)) & ((ratio > f32(1)) | (mass > f32(1e-3) * gap))
        work[_GAP, lane] = gap if still_open else f32(-1)
        work[_MASS, lane] = mass if still_open else f32(0)
        work[_COUNT, lane] = count
        unfinished |= still_open
    return unfinished


@helper
def _expand(hazard: Any, words: Any, work: Singles) -> None:
    """Invert the large lanes by the normal expansion of the binomial quantile.

    It is the Cornish-Fisher series with a continuity correction, to the term in 1 / variance. The
    next term is fitted to the exact quantiles at variances from 8 to 14.
    """
    for lane in range(LANES):
        p, size = _rarer_outcome(at(hazard, lane))[0], work[_SIZE, lane]
        word = _word(words, hazard, lane)
        pq, skew = p * (f32(1) - p), f32(1) - f32(2) * p
        variance = size * p * (f32(1) - p)
        inverse = f32(1) / math.sqrt(max(variance, f32(1)))
        # Far below a count of zero the series would turn back.
        z = max(-normal_quantile(uniform(word), uniform(~word)), f32(-1.6) * variance * inverse)
        zz = z * z
        second = (f32(2) + f32(2) * p + skew * zz) * f32(1 / 6)
        third = z * (f32(14) * pq - f32(2) - (f32(1) + f32(2) * pq) * zz) * f32(1 / 72)
        fourth = skew * (f32(2) + pq) * (zz * (f32(7) + f32(3) * zz) - f32(16)) * f32(1 / 1620)
        fifth = f32(0.01738) - zz * (f32(0.00283) + zz * f32(0.00142))
        fifth = z * (fifth + pq * (zz * (f32(0.0103) + zz * f32(0.00317)) - f32(0.03839)))
        rest = third + inverse * (fourth + inverse * fifth)
        deviation = variance * inverse * z + second + inverse * rest
        count = max(f32(np.floor(np.float64(size) * p + deviation)), f32(0))
        large = variance >= f32(_EXPANSION_VARIANCE)
        work[_COUNT, lane] = count if large else work[_COUNT, lane]


@helper
def draw_deaths(before: Floats, hazard: Any, words: Any, work: Singles) -> None:
    """Leave the deaths among `before` in row DEATHS. A life survives with chance exp(−hazard)."""
    first = at(hazard, 0)
    if (
        first < SMALL
        and before[0] * first < _FEW_EXPECTED
        and _count_few(before, hazard, words, work)
    ):
        return
    searching, any_large = _start_search(before, hazard, words, work)
    done = 0
    while searching:
        searching = _search(work, done)
        done += _TERMS_A_PASS
    if any_large:
        _expand(hazard, words, work)
    for lane in range(LANES):
        count = min(work[_COUNT, lane], work[_SIZE, lane])
        work[DEATHS, lane] = work[_SIZE, lane] - count if at(hazard, lane) > _EVEN_HAZARD else count
