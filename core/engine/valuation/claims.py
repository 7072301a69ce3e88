"""Each intake's weight in the sharing, where the valuation varies by path."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from numba.extending import register_jitable

from ...arrays import Floats
from ...compiled.intrinsics import current
from ...compiled.lanes import LANES, rows
from ...compiled.tape import Stage, Tape
from ...sharing.rule import SharingRule
from ..intakes import Intakes, is_active
from .revaluation import Prices


class _Claims(NamedTuple):
    intakes: Intakes
    prices: Prices
    death_benefit: float
    claims: Floats


@cache
def _claims_stage(rule: SharingRule) -> Stage[_Claims]:
    claim = register_jitable(error_model="numpy", forceinline=True)(rule.claim)

    def weigh(pointer: Sequence[_Claims], period: int) -> None:
        intakes, prices, death_benefit, claims = pointer[0]
        for intake in range(len(intakes.members)):
            if is_active(intakes, intake, period):
                survival, repricing = (
                    current(prices.survival, period)[intake],
                    prices.repricing[0, intake],
                )
                for lane in range(LANES):
                    claims[0, intake, lane] = claim(survival[lane], repricing[lane], death_benefit)

    # Compiled code is linked by name, so each rule's stage needs its own.
    weigh.__qualname__ = f"weigh_{rule.key.replace('-', '_')}"
    return Stage(weigh)


def add_claims(
    intakes: Intakes, prices: Prices, rule: SharingRule, death_benefit: float, tape: Tape
) -> Floats:
    state = _Claims(intakes, prices, death_benefit, rows(1, len(intakes.members)))
    tape.add(_claims_stage(rule), state)
    return state.claims
