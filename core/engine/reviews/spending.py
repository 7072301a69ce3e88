"""From one review to the next: the incomes and the estates, paid from the pool's assets.

Deaths are drawn once for the whole time, and each payment goes to those expected to be alive,
given that count.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...arrays import Floats
from ...compiled.intrinsics import current
from ...compiled.jit import helper
from ...compiled.lanes import LANES, copy, fill, rows
from ...compiled.tape import Stage, Tape
from ..longevity.deaths import Survivors
from ..pool.accounts import ACCOUNT, ESTATES_PAID, FEES_CHARGED, INCOME_PAID, Pool
from ..pool.own_terms import estate_share
from ..pool.steadying import SHORT_LIFE
from ..valuation.reviews import ReviewPrices

INCOME, REFUND, CLAIM, NEXT_REFUND = range(4)
"""An intake's rows, for one member. The claim is the account, rolled on as the basis expected."""
OPENING, OUT_AT_END, OUT_FEES, OUT_DISCOUNTED_FEES, TO_ESTATES = range(5)
"""An intake's rows in the books: its money at the review, then its outgo weighed four ways."""
AT_END, FEES_ON, DISCOUNTED_FEES_ON, DISCOUNT = range(4)
"""By date, for 1 held from then to the next review: what it becomes, and the fees on it."""
_DUE, _OWED, _LEFT, _PAID_SHARE, _LEFT_SHARE = range(5)
"""By payment, for the whole pool: incomes, their value, estates, and how much of each is met."""
_ALIVE, _PAY, _PER_SURVIVOR, _SHARE, _SCALE, _OUT = range(6)
_HUGE, _TINY, _IN_FULL = 1e200, 1e-300, 1 - 1e-12
_MOST_TO_ESTATES = 0.75
_SURE = 1e-4
"""Where life or death until the next review is surer than this, the short cut loses digits."""


class Spending(NamedTuple):
    pool: Pool
    """Its terms and head counts are those of the latest review."""
    lives: Survivors
    prices: ReviewPrices
    length: float
    """Of a payment period."""
    is_together: int
    death_benefit: float
    has_estates: int
    growths: Floats
    """By period since the review, before fees."""
    members: Floats
    books: Floats
    """Empty if none are kept."""
    dates: Floats
    date_sums: Floats
    """The first three rows of `dates`, summed over the payments."""
    flows: Floats
    assets: Floats
    """As the review left them, and as the next finds them."""
    spent: Floats
    work: Floats


class _Keeping(NamedTuple):
    growth: Floats
    growths: Floats


def add_spending(
    pool: Pool,
    lives: Survivors,
    prices: ReviewPrices,
    terms: tuple[float, int, float, int],
    keeps_books: bool,
    tape: Tape,
) -> Spending:
    """`terms` are the four numbers of `Spending`."""
    count, payments = len(pool.accounts), prices.annuities.shape[2]
    of_intakes = rows(count, 4), rows(count * keeps_books, 5)
    of_pool = rows(4, payments + 1), rows(3), rows(5, payments), rows(2), rows(3), rows(6)
    state = Spending(pool, lives, prices, *terms, rows(payments), *of_intakes, *of_pool)
    tape.add(_keep_growth, _Keeping(pool.growth, state.growths))
    tape.slower(payments).add(_spend, state)
    return state


@Stage
def _keep_growth(pointer: Sequence[_Keeping], period: int) -> None:
    growth, growths = pointer[0]
    copy(growth, growths[period % len(growths)])


@helper
def _fill_dates(state: Spending) -> None:
    dates, growths, after_fee = state.dates, state.growths, state.pool.after_fee
    fill(dates[AT_END, -1], 1.0)
    fill(dates[DISCOUNT, 0], 1.0)
    for date in range(len(growths) - 1, -1, -1):
        for lane in range(LANES):
            growth, later = growths[date, lane], dates[FEES_ON, date + 1, lane]
            dates[AT_END, date, lane] = growth * after_fee * dates[AT_END, date + 1, lane]
            dates[FEES_ON, date, lane] = growth * (1 - after_fee + after_fee * later)
    for date in range(len(growths)):
        charged = 1 - after_fee ** float(len(growths) - date)
        for lane in range(LANES):
            growth, discount = growths[date, lane], dates[DISCOUNT, date, lane]
            # A fund that has lost everything has nothing more to share.
            dates[DISCOUNT, date + 1, lane] = discount / growth if growth > 0 else 0.0
            dates[DISCOUNTED_FEES_ON, date, lane] = discount * charged
    for row in range(len(state.date_sums)):
        fill(state.date_sums[row], 0.0)
        for date in range(len(growths)):
            for lane in range(LANES):
                state.date_sums[row, lane] += dates[row, date, lane]


@helper
def _book(state: Spending, intake: int, date: int, met: Floats, is_short: bool) -> None:
    """Enter the outgo in the working row, as far as it is met."""
    out = state.work[_OUT]
    for lane in range(LANES if is_short else 0):
        out[lane] *= met[lane]
    for row in range(3 if state.pool.after_fee < 1 else 1):
        sums, weights = state.books[intake, OUT_AT_END + row], state.dates[AT_END + row, date]
        for lane in range(LANES):
            sums[lane] += out[lane] * weights[lane]


@helper
def _roll(state: Spending, intake: int, review: int, is_thin: bool) -> None:
    """Add an intake's outgo to the pool's, and roll its account on to the next review."""
    intakes, prices, work, flows = state.pool.intakes, state.prices, state.work, state.flows
    own, opening = state.members[intake], review * len(state.growths)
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
        is_old |= annuities[intake, 0, lane] < SHORT_LIFE
    # Of those who die by the next review, this many go for each 1 by which survival falls.
    for lane in range(LANES):
        work[_SCALE, lane] = (before[lane] - after[lane]) / (1 - through[intake, lane])
        work[_SHARE, lane] = 1.0
    for row in range(5 * keeps_books):
        for lane in range(LANES):
            state.books[intake, row, lane] = before[lane] * account[lane] * (row == OPENING)
    is_plain = not (is_last or is_thin or state.has_estates or (is_old and not state.is_together))
    for lane in range(LANES):
        is_plain &= abs(through[intake, lane] - 0.5) < 0.5 - _SURE
    if is_plain and prices.widths[intake] == 1:
        _roll_level(state, intake, current(prices.survival, review)[intake, 0], through[intake])
        return
    for date in range(1 if is_last else len(state.growths)):
        annuity, growth = annuities[intake, date], state.growths[date]
        # A fixed income would outrun so short an annuity, so it moves with the account.
        for lane in range(LANES if date and is_old and not state.is_together else 0):
            moved = max(account[lane], 0.0) * instalment / annuity[lane]
            pay[lane] = moved if annuities[intake, 0, lane] < SHORT_LIFE else pay[lane]
        for lane in range(LANES):
            out[lane] = alive[lane] * pay[lane]
            flows[_DUE, date, lane] += out[lane]
        for lane in range(LANES if is_thin else 0):
            income = pay[lane] / state.length if instalment else own[INCOME, lane]
            flows[_OWED, date, lane] += alive[lane] * income * annuity[lane]
        if keeps_books:
            _book(state, intake, date, flows[_PAID_SHARE, date], is_thin)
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
        for lane in range(0 if state.has_estates else LANES):
            grown = (account[lane] - pay[lane]) * growth[lane] * state.pool.after_fee
            account[lane] = min(max(grown * per_survivor[lane], -_HUGE), _HUGE)
        if state.has_estates:
            _bequeath(state, intake, date)


@helper
def _roll_level(state: Spending, intake: int, survival: Floats, through: Floats) -> None:
    """A short cut for a fixed income under level mortality, whose few rows stay in the cache.

    The outgo is a constant plus a geometric series, so each weighted sum is a polynomial.
    """
    work, account = state.work, state.members[intake, CLAIM]
    pay, level, falling, series = work[_PAY], work[_ALIVE], work[_SCALE], work[_OUT]
    for lane in range(LANES):
        level[lane] = (level[lane] - falling[lane]) * pay[lane]
        falling[lane] *= pay[lane]
    books = len(state.books) and (3 if state.pool.after_fee < 1 else 1)
    for row in range(max(books, 1)):
        fill(series, 0.0)
        for date in range(len(state.growths) - 1, -1, -1):
            weights = state.dates[AT_END + row, date]
            for lane in range(LANES):
                series[lane] = series[lane] * survival[lane] + weights[lane]
        for lane in range(LANES if books else 0):
            outgo = level[lane] * state.date_sums[row, lane] + falling[lane] * series[lane]
            state.books[intake, OUT_AT_END + row, lane] = outgo
        for lane in range(0 if row else LANES):
            grown = account[lane] * state.dates[AT_END, 0, lane] - pay[lane] * series[lane]
            account[lane] = min(max(grown / through[lane], -_HUGE), _HUGE)
    for date in range(len(state.growths)):
        due = state.flows[_DUE, date]
        for lane in range(LANES):
            due[lane] += level[lane] + falling[lane]
            falling[lane] *= survival[lane]


@helper
def _bequeath(state: Spending, intake: int, date: int) -> None:
    """Grow an account of which estates get a share. The working row has the period's deaths."""
    account, refund = state.members[intake, CLAIM], state.members[intake, NEXT_REFUND]
    pay, per_survivor, out = state.work[_PAY], state.work[_PER_SURVIVOR], state.work[_OUT]
    for lane in range(LANES):
        refund[lane] -= pay[lane]
        account[lane] = (
            (account[lane] - pay[lane]) * state.growths[date, lane] * state.pool.after_fee
        )
    for lane in range(LANES):
        held = max(account[lane], 0.0)
        left = held * estate_share(refund[lane], held, state.death_benefit)
        account[lane] = min(max(left + (account[lane] - left) * per_survivor[lane], -_HUGE), _HUGE)
        out[lane] *= left
    for lane in range(LANES):
        state.flows[_LEFT, date, lane] += out[lane]
    if len(state.books):
        _book(state, intake, date + 1, state.flows[_LEFT_SHARE, date], True)
        for lane in range(LANES):
            state.books[intake, TO_ESTATES, lane] += (
                out[lane] * state.dates[DISCOUNT, date + 1, lane]
            )


@helper
def _settle(state: Spending, knows_owed: bool) -> tuple[bool, bool]:
    """Meet the outgo from the assets. Say whether any lane was thin, and whether any fell short.

    With under two years' income in hand, the pool pays no more than a review would allow.
    """
    flows, assets, spent, after_fee = (
        state.flows,
        state.assets[1],
        state.spent,
        state.pool.after_fee,
    )
    any_thin = any_short = False
    most = _MOST_TO_ESTATES if len(state.growths) > 1 else 1.0
    copy(state.assets[0], assets)
    for row in range(len(spent)):
        fill(spent[row], 0.0)
    for date in range(len(state.growths)):
        for lane in range(LANES):
            due = flows[_DUE, date, lane]
            is_thin = (date > 0) & (assets[lane] * state.length < SHORT_LIFE * due)
            needed = max(flows[_OWED, date, lane] if is_thin & knows_owed else 0.0, due, _TINY)
            flows[_PAID_SHARE, date, lane] = min(assets[lane] / needed, 1.0) if due > 0 else 1.0
            any_thin |= is_thin
            any_short |= flows[_PAID_SHARE, date, lane] < _IN_FULL
        for lane in range(LANES):
            paid = flows[_DUE, date, lane] * flows[_PAID_SHARE, date, lane]
            grown = max(assets[lane] - paid, 0.0) * state.growths[date, lane]
            spent[INCOME_PAID, lane] += paid
            spent[FEES_CHARGED, lane] += grown * (1 - after_fee)
            assets[lane] = grown * after_fee
        for lane in range(LANES if state.has_estates else 0):
            due = flows[_LEFT, date, lane]
            left = min(due, most * assets[lane])
            flows[_LEFT_SHARE, date, lane] = left / due if due > 0 else 1.0
            any_short |= left < due * _IN_FULL
            spent[ESTATES_PAID, lane] += left
            assets[lane] -= left
    return any_thin, any_short


@Stage
def _spend(pointer: Sequence[Spending], review: int) -> None:
    state = pointer[0]
    intakes, opening = state.pool.intakes, review * len(state.growths)
    _fill_dates(state)
    # Most times one round does. A thin pool needs the value of its incomes from a second, and the
    # books need a third to know what was met.
    for attempt in range(3):
        for row in range(len(state.flows) if attempt == 0 else _PAID_SHARE):
            for date in range(len(state.growths)):
                fill(state.flows[row, date], 1.0 * (row >= _PAID_SHARE))
        for intake in range(len(state.members)):
            if intakes.joins[intake] <= opening <= intakes.ends[intake]:
                _roll(state, intake, review, attempt > 0)
        is_thin, is_short = _settle(state, attempt > 0)
        if not ((is_thin and attempt == 0) or (is_short and len(state.books) > 0)):
            break
    for row in range(len(state.spent)):
        for lane in range(LANES):
            state.pool.tally[row, lane] += state.spent[row, lane]
