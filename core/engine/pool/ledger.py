"""What each reported intake gains and pays, discounted at the fund's own return before fees.

All that an intake receives, with the accounts that it has left, is its contributions plus what the
sharing has moved to it, less its fees. So its actuarial gain is transfers less fees.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...arrays import Floats, Ints
from ...compiled.intrinsics import at, current
from ...compiled.lanes import LANES, fill, rows
from ...compiled.tape import Stage, Tape
from ..intakes import Intakes
from .accounts import ACCOUNT, Pool

TRANSFERS, FEES, ESTATES, FEES_PAID, _DISCOUNT, _INVESTED, SAVED = range(7)
"""The rows of an intake's entries. FEES_PAID alone is not discounted. SAVED comes after joining."""


class _Ledger(NamedTuple):
    intakes: Intakes
    followed: Ints
    retained: Floats
    growth: Floats
    after_fee: float
    alive: Floats
    accounts: Floats
    estates: Floats
    entries: Floats


def add_ledger(pool: Pool, tape: Tape) -> Floats:
    """Return the entries by reported intake, row and lane, for the intake as a whole."""
    entries = rows(len(pool.estates), 7)
    flows = pool.growth, pool.after_fee, pool.alive, pool.accounts, pool.estates
    tape.add(
        _enter,
        _Ledger(pool.intakes, pool.followed, pool.terms.retained, *flows, entries),
        opens=True,
    )
    return entries


@Stage
def _enter(pointer: Sequence[_Ledger], opening: int) -> None:
    intakes, followed, retained, growth, after_fee, alive, accounts, estates, ledger = pointer[0]
    for intake in range(len(followed)):
        place = followed[intake]
        if place < 0 or not intakes.joins[intake] <= opening <= intakes.ends[intake]:
            continue
        entries, members, account = (
            ledger[place],
            current(alive, opening)[intake],
            accounts[intake, ACCOUNT],
        )
        if opening == intakes.joins[intake]:
            for row in range(len(entries)):
                fill(entries[row], 1.0 if row == _DISCOUNT else 0.0)
        else:
            discount, grown = entries[_DISCOUNT], entries[_INVESTED]
            # One loop over so many rows would not vectorise.
            for lane in range(LANES):
                # A fund that has lost everything has nothing more to share.
                discount[lane] = discount[lane] / growth[lane] if growth[lane] > 0 else 0.0
                grown[lane] *= growth[lane]
            for lane in range(LANES):
                received = members[lane] * account[lane] + estates[place, lane]
                entries[TRANSFERS, lane] += discount[lane] * (received - grown[lane] * after_fee)
            for lane in range(LANES):
                fee = grown[lane] * (1 - after_fee)
                entries[FEES, lane] += discount[lane] * fee
                entries[FEES_PAID, lane] += fee
                entries[ESTATES, lane] += discount[lane] * estates[place, lane]
        kept = current(retained, opening)[intake]
        for lane in range(LANES):
            entries[_INVESTED, lane] = members[lane] * account[lane] * at(kept, lane)
