"""One intake up to the next review: what it draws, and its account as the basis expected.

Deaths are drawn once for the whole time, and each payment goes to those expected to be alive,
given that count.
"""

from ...arrays import Floats
from ...compiled.intrinsics import current
from ...compiled.jit import helper
from ...compiled.lanes import LANES, copy, fill
from ..options import has_fixed_refund, leaves_account
from ..pool.accounts import ACCOUNT
from ..pool.own_terms import estate_share
from ..pool.steadying import SHORT_LIFE
from .state import (
    AT_END,
    CLAIM,
    DUE,
    INCOME,
    LEFT,
    LEFT_SHARE,
    NEXT_REFUND,
    OPENING,
    OUT_AT_END,
    OWED,
    PAID_SHARE,
    REFUND,
    Spending,
    book,
    book_estates,
)

_ALIVE, _PAY, _PER_SURVIVOR, _SHARE, _SCALE, _OUT, _SERIES = range(7)
_HUGE, _TINY = 1e200, 1e-300
_SURE = 1e-4
"""Where life or death until the next review is surer than this, the short cut loses digits."""


@helper
def roll(state: Spending, intake: int, review: int, is_thin: bool) -> None:
    """Add an intake's outgo to the pool's, and roll its account on to the next review."""
    intakes, prices, work, flows = state.pool.intakes, state.prices, state.work, state.flows
    own, opening = state.members[intake], review * state.payments
    fund, has_estates = state.pool.returns.places[intake], leaves_account(state.options, intake)
    account, refund, annuities = own[CLAIM], own[NEXT_REFUND], current(prices.annuities, review)
    before = current(state.lives.alive, review)[intake]
    after, through = current(state.lives.alive, review + 1)[intake], current(prices.through, review)
    alive, pay, per_survivor, out = work[_ALIVE], work[_PAY], work[_PER_SURVIVOR], work[_OUT]
    instalment = state.length * (opening >= intakes.first_paid[intake])
    is_last, is_old, keeps_books = opening == intakes.ends[intake], False, len(state.books) > 0
    copy(state.pool.accounts[intake, ACCOUNT], account)
    copy(own[REFUND], refund)
    copy(before, alive)
    for lane in range(LANES):
        pay[lane] = own[INCOME, lane] * instalment
        is_old |= (annuities[intake, 0, lane] < SHORT_LIFE) & (before[lane] > 0)
    # Of those who die by the next review, this many go for each 1 by which survival falls.
    for lane in range(LANES):
        work[_SCALE, lane] = (before[lane] - after[lane]) / max(1 - through[intake, lane], _TINY)
        work[_SHARE, lane] = 1.0
    for row in range(5 * keeps_books):
        for lane in range(LANES):
            state.books[intake, row, lane] = before[lane] * account[lane] * (row == OPENING)
    for lane in range(LANES if has_fixed_refund(state.options, intake) else 0):
        account[lane] -= state.pool.extras.reserves[intake, lane]  # `refunds` rolls that part.
    is_plain = not (is_last or is_thin or has_estates or (is_old and not state.is_together))
    for lane in range(LANES):
        is_plain &= (abs(through[intake, lane] - 0.5) < 0.5 - _SURE) | (before[lane] == 0)
    if is_plain:
        _roll_fixed(state, intake, current(prices.survival, review)[intake], through[intake])
        return
    for date in range(1 if is_last else state.payments):
        annuity, growth = annuities[intake, date], state.growths[fund, date]
        # A fixed income would outrun so short an annuity, so it moves with the account.
        for lane in range(LANES if date and is_old and not state.is_together else 0):
            moved = max(account[lane], 0.0) * instalment / annuity[lane]
            pay[lane] = moved if annuities[intake, 0, lane] < SHORT_LIFE else pay[lane]
        for lane in range(LANES):
            out[lane] = alive[lane] * pay[lane]
            state.outgo[fund, DUE, date, lane] += out[lane]
        for lane in range(LANES if is_thin else 0):
            income = pay[lane] / state.length if instalment else own[INCOME, lane]
            flows[OWED, date, lane] += alive[lane] * income * annuity[lane]
            out[lane] *= flows[PAID_SHARE, date, lane]
        if keeps_books:
            book(state.books[intake], state.dates[fund], date, out, state.pool.after_fee < 1)
        if is_last:
            break
        survival = current(prices.survival, review)[intake, min(date, prices.widths[intake] - 1)]
        for lane in range(LANES if date < prices.widths[intake] else 0):
            per_survivor[lane] = 1 / survival[lane]
        for lane in range(LANES):
            dying = work[_SHARE, lane] * (1 - survival[lane])
            work[_SHARE, lane] -= dying
            out[lane] = min(dying * work[_SCALE, lane], alive[lane])
            alive[lane] -= out[lane]
        for lane in range(0 if has_estates else LANES):
            grown = (account[lane] - pay[lane]) * growth[lane] * state.pool.after_fee
            account[lane] = min(max(grown * per_survivor[lane], -_HUGE), _HUGE)
        if has_estates:
            _bequeath(state, intake, date)


@helper
def _roll_fixed(state: Spending, intake: int, survival: Floats, through: Floats) -> None:
    """A short cut for a fixed income with nothing for estates, which needs no division by date.

    The outgo is a constant plus a multiple of the expected survival, so each weighted sum is too.
    """
    work, fund = state.work, state.pool.returns.places[intake]
    pay, level, falling, surviving = work[_PAY], work[_ALIVE], work[_SCALE], work[_SHARE]
    account, series, dates = state.members[intake, CLAIM], work[_SERIES:], state.dates[fund]
    books = len(state.books) and (3 if state.pool.after_fee < 1 else 1)
    for lane in range(LANES):
        level[lane] = (level[lane] - falling[lane]) * pay[lane]
        falling[lane] *= pay[lane]
    for row in range(max(books, 1)):
        fill(series[row], 0.0)
    for date in range(state.payments):
        due, lived = (
            state.outgo[fund, DUE, date],
            survival[min(date, state.prices.widths[intake] - 1)],
        )
        for row in range(max(books, 1)):
            sums, weights = series[row], dates[AT_END + row, date]
            for lane in range(LANES):
                sums[lane] += surviving[lane] * weights[lane]
        for lane in range(LANES):
            due[lane] += level[lane] + falling[lane] * surviving[lane]
            surviving[lane] *= lived[lane]
    for row in range(books):
        for lane in range(LANES):
            outgo = (
                level[lane] * state.date_sums[fund, row, lane] + falling[lane] * series[row, lane]
            )
            state.books[intake, OUT_AT_END + row, lane] = outgo
    for lane in range(LANES):
        grown = account[lane] * dates[AT_END, 0, lane] - pay[lane] * series[0, lane]
        account[lane] = min(max(grown / through[lane], -_HUGE), _HUGE)


@helper
def _bequeath(state: Spending, intake: int, date: int) -> None:
    """Grow an account of which estates get a share. The working row has the period's deaths."""
    account, refund = state.members[intake, CLAIM], state.members[intake, NEXT_REFUND]
    pay, per_survivor, out = state.work[_PAY], state.work[_PER_SURVIVOR], state.work[_OUT]
    fund, least = state.pool.returns.places[intake], state.options.death_benefits[intake]
    growth = state.growths[fund, date]
    for lane in range(LANES):
        refund[lane] -= pay[lane]
        account[lane] = (account[lane] - pay[lane]) * growth[lane] * state.pool.after_fee
    for lane in range(LANES):
        held = max(account[lane], 0.0)
        left = held * estate_share(refund[lane], held, least)
        account[lane] = min(max(left + (account[lane] - left) * per_survivor[lane], -_HUGE), _HUGE)
        out[lane] *= left
    for lane in range(LANES):
        state.outgo[fund, LEFT, date, lane] += out[lane]
        out[lane] *= state.flows[LEFT_SHARE, date, lane]
    if len(state.books):
        book_estates(
            state.books[intake], state.dates[fund], date + 1, out, state.pool.after_fee < 1
        )
