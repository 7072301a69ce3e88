"""Who is in the pool: the groups that join it."""

from typing import NamedTuple

from ..arrays import Floats, Ints
from ..compiled.jit import helper


class Intakes(NamedTuple):
    """The groups that join the pool, an entry each. Periods count from the outset."""

    members: Floats
    joins: Ints
    ends: Ints
    """The period that opens with the last payment."""
    born: Ints
    """The age at the outset, which is below the age at entry for those who join later."""
    paid_from: Ints
    first_paid: Ints
    """The age, and the period, of the first payment."""
    basis: Ints
    """The entry among the simulated bases, or −1."""


@helper
def is_active(intakes: Intakes, intake: int, period: int) -> bool:
    """Say whether an intake has money in the pool during a period."""
    return bool(intakes.joins[intake] <= period < intakes.ends[intake])
