"""The ledger of a reviewed pool. Its entries mean what those of `pool.ledger` do."""

from collections.abc import Sequence
from typing import NamedTuple

from ...arrays import Floats
from ...compiled.lanes import LANES, fill, rows
from ...compiled.tape import Stage, Tape
from ..pool.accounts import ACCOUNT
from ..pool.ledger import ESTATES, FEES, FEES_PAID, SAVED, TRANSFERS
from . import state as spent
from .review import VALUES, Review

_DISCOUNT, _BALANCE = 4, 5


class _Books(NamedTuple):
    review: Review
    entries: Floats


def add_books(review: Review, followed: int, tape: Tape) -> Floats:
    state = _Books(review, rows(followed, 7))
    tape.slower(review.spending.payments).add(_enter, state, opens=True)
    return state.entries


@Stage
def _enter(pointer: Sequence[_Books], review: int) -> None:
    state, ledger = pointer[0]
    pool, payments = state.spending.pool, state.spending.payments
    for intake in range(len(pool.followed)):
        joins, ends = pool.intakes.joins[intake] // payments, pool.intakes.ends[intake] // payments
        # What the last payment leaves over or short is the other members' from then on.
        if pool.followed[intake] < 0 or not joins <= review <= ends + 1:
            continue
        entries, books = ledger[pool.followed[intake]], state.spending.books[intake]
        discount, balance, opening = entries[_DISCOUNT], entries[_BALANCE], books[spent.OPENING]
        dates = state.spending.dates[pool.returns.places[intake]]
        if review == joins:
            for row in range(len(entries)):
                fill(entries[row], 1.0 if row == _DISCOUNT else 0.0)
            continue
        for lane in range(LANES):
            fees = opening[lane] * dates[spent.DISCOUNTED_FEES_ON, 0, lane]
            entries[FEES, lane] += discount[lane] * (fees - books[spent.OUT_DISCOUNTED_FEES, lane])
        for lane in range(LANES):
            fees = opening[lane] * dates[spent.FEES_ON, 0, lane]
            entries[FEES_PAID, lane] += fees - books[spent.OUT_FEES, lane]
        for lane in range(LANES):
            entries[ESTATES, lane] += discount[lane] * books[spent.TO_ESTATES, lane]
            discount[lane] *= dates[spent.DISCOUNT, payments, lane]
        for lane in range(LANES):
            grown = opening[lane] * dates[spent.AT_END, 0, lane]
            balance[lane] = grown - books[spent.OUT_AT_END, lane]
        for lane in range(LANES if len(pool.extras.saved) else 0):
            entries[SAVED, lane] += discount[lane] * pool.extras.saved[intake, lane]
            balance[lane] += pool.extras.saved[intake, lane]
        for lane in range(LANES):
            # Where the pool ends, each intake's last estates keep its own balance.
            is_over = state.sums[VALUES, lane] == 0
            held = pool.alive[0, intake, lane] * pool.accounts[intake, ACCOUNT, lane]
            moved = 0.0 if is_over else held * (review <= ends) - balance[lane]
            entries[TRANSFERS, lane] += discount[lane] * moved
            entries[ESTATES, lane] += discount[lane] * balance[lane] * is_over
