"""Buying income after a review: with a year's savings, or on joining with a fixed refund."""

from collections.abc import Sequence
from typing import NamedTuple

from ...arrays import Floats
from ...compiled.intrinsics import current
from ...compiled.jit import helper
from ...compiled.lanes import LANES, copy, fill, rows
from ...compiled.tape import Stage, Tape
from ...study.promise import MOST_FOR_REFUNDS
from ..longevity.households import BOTH, MEMBER_ALONE, living
from ..options import has_fixed_refund
from ..pool.accounts import ACCOUNT, PRINCIPAL
from .refunds import Reserving, reserve_of, value_refunds
from .review import FUNDING, Review, show_terms
from .state import INCOME, REFUND, REFUND_SCALE

_AMOUNT, _ADDED, _PRICE, _TOTAL, _TRIAL, _GAP, _LAST_TRIAL, _LAST_GAP = range(8)
"""For one full income: what is paid in, what that adds to a refund, and the search's rows."""
_TINY, _SOLVED, _MOST_ROUNDS = 1e-300, 1e-13, 60


class _Buying(NamedTuple):
    review: Review
    reserving: Reserving
    savings: Floats
    work: Floats


def add_buying(review: Review, reserving: Reserving, savings: Floats, tape: Tape) -> None:
    state = _Buying(review, reserving, savings, rows(8))
    tape.slower(review.spending.payments).add(_buy, state, opens=True)


@helper
def _next_trial(work: Floats, income: Floats, is_first: bool) -> bool:
    """Take a secant step, and say whether any lane moved.

    The cost is convex in the income, so from above the steps close in on the highest root.
    """
    has_moved = False
    for lane in range(LANES):
        trial, gap, price = work[_TRIAL, lane], work[_GAP, lane], work[_PRICE, lane]
        span = work[_LAST_TRIAL, lane] - trial
        slope = price if is_first else (work[_LAST_GAP, lane] - gap) / max(span, _TINY)
        least = income[lane] + (1 - MOST_FOR_REFUNDS) * work[_AMOUNT, lane] / price
        better = max(trial - gap / slope, least) if slope > 0 else least
        moves = (gap > _SOLVED * work[_TOTAL, lane]) & (better < trial) & (is_first | (span > 0))
        work[_LAST_TRIAL, lane], work[_LAST_GAP, lane] = trial, gap
        work[_TRIAL, lane] = better if moves else trial
        has_moved |= moves
    return has_moved


@helper
def _buy_with_refund(state: _Buying, intake: int, review: int, year: int) -> None:
    """Find the income at which the amount just pays for the rise in income and in the refund."""
    spending, task, work = state.review.spending, state.reserving, state.work
    own, drawn = spending.members[intake], current(spending.lives.alive, review)[intake]
    stakes, trial = current(task.households.stakes, review)[intake], work[_TRIAL]
    copy(own[INCOME], trial)
    for attempt in range(_MOST_ROUNDS):
        value_refunds(task, spending, intake, review, year, (own[REFUND], trial))
        for lane in range(LANES):
            work[_GAP, lane] = trial[lane] * work[_PRICE, lane] + reserve_of(
                task, stakes, drawn, lane
            )
        for lane in range(0 if attempt else LANES):
            work[_TOTAL, lane] = work[_GAP, lane] + work[_AMOUNT, lane]
            trial[lane] = work[_TOTAL, lane] / work[_PRICE, lane]
            own[REFUND, lane] += work[_ADDED, lane]
        for lane in range(LANES):
            work[_GAP, lane] -= work[_TOTAL, lane]
        if attempt and not _next_trial(work, own[INCOME], attempt == 1):
            break
    for lane in range(LANES):
        cost = (trial[lane] - own[INCOME, lane]) * work[_PRICE, lane]
        spending.pool.extras.reserves[intake, lane] += work[_AMOUNT, lane] - cost
    copy(trial, own[INCOME])


@helper
def _take_savings(state: _Buying, intake: int, review: int, saving: float) -> None:
    """An intake has one income, so what the living pay is spread over all that is drawn."""
    spending, work = state.review.spending, state.work
    pool, drawn = spending.pool, current(spending.lives.alive, review)[intake]
    stakes, saved = (
        current(state.reserving.households.stakes, review)[intake],
        pool.extras.saved[intake],
    )
    for lane in range(LANES):
        saved[lane] = saving * (stakes[BOTH, lane] + stakes[MEMBER_ALONE, lane])
    for lane in range(LANES):
        work[_AMOUNT, lane] = saved[lane] / max(drawn[lane], _TINY)
        work[_ADDED, lane] = saved[lane] / max(living(stakes, lane), _TINY)
    for lane in range(LANES):
        pool.accounts[intake, ACCOUNT, lane] += work[_AMOUNT, lane]
        pool.accounts[intake, PRINCIPAL, lane] += work[_AMOUNT, lane]
        spending.held[0, pool.returns.places[intake], lane] += saved[lane]


@Stage
def _buy(pointer: Sequence[_Buying], review: int) -> None:
    state = pointer[0]
    spending, options, work = state.review.spending, state.review.spending.options, state.work
    opening, saved = review * spending.payments, spending.pool.extras.saved
    year, within = divmod(opening, state.reserving.lives.models.predictors.shape[2])
    for intake in range(len(options.joins)):
        own, has_refund = spending.members[intake], has_fixed_refund(options, intake)
        if len(saved):
            fill(saved[intake], 0.0)
        if opening == options.joins[intake] and has_refund:
            fill(work[_AMOUNT], state.review.contributions[intake])
            fill(work[_ADDED], state.review.contributions[intake] * options.refundable[intake])
            fill(own[INCOME], 0.0)
            fill(own[REFUND], 0.0)
            fill(own[REFUND_SCALE], 1.0)
            fill(spending.pool.extras.reserves[intake], 0.0)
        elif within == 0 and state.savings[year, intake] > 0:
            _take_savings(state, intake, review, state.savings[year, intake])
        else:
            continue
        annuity = current(spending.prices.annuities, review)[intake, 0]
        for lane in range(LANES):
            work[_PRICE, lane] = max(annuity[lane] * state.review.sums[FUNDING, lane], 1e-200)
        if has_refund:
            _buy_with_refund(state, intake, review, year)
        for lane in range(0 if has_refund else LANES):
            own[INCOME, lane] += work[_AMOUNT, lane] / work[_PRICE, lane]
            own[REFUND, lane] += work[_ADDED, lane] if options.refunds[intake] else 0.0
        show_terms(spending, intake, review)
