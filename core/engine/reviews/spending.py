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
from ...study.promise import MOST_FOR_REFUNDS
from ..longevity.deaths import Survivors
from ..options import Options, has_fixed_refund, leaves_account
from ..plan import Plan
from ..pool.accounts import ACCOUNT, ESTATES_PAID, FEES_CHARGED, INCOME_PAID, Pool
from ..pool.own_terms import estate_share
from ..pool.steadying import SHORT_LIFE
from ..valuation.reviews import ReviewPrices

INCOME, REFUND, CLAIM, NEXT_REFUND, RUN_OFF, REFUND_SCALE = range(6)
"""An intake's rows, for one full income. The claim is the account, rolled on as was expected."""
OPENING, OUT_AT_END, OUT_FEES, OUT_DISCOUNTED_FEES, TO_ESTATES = range(5)
"""An intake's rows in the books: its money at the review, then its outgo weighed four ways."""
AT_END, FEES_ON, DISCOUNTED_FEES_ON, DISCOUNT = range(4)
"""By date, for 1 held from then to the next review: what it becomes, and the fees on it."""
_DUE, _LEFT, FIXED_REFUNDS = range(3)
"""By fund and payment: incomes, all that estates are due, and the part that `refunds` enters."""
_OWED, _PAID_SHARE, LEFT_SHARE = range(3)
"""By payment, for the pool: the incomes' value, and how much of incomes and estates is met."""
_ALIVE, _PAY, _PER_SURVIVOR, _SHARE, _SCALE, _OUT = range(6)
_HUGE, _TINY, _IN_FULL = 1e200, 1e-300, 1 - 1e-12
_SURE = 1e-4
"""Where life or death until the next review is surer than this, the short cut loses digits."""


class Spending(NamedTuple):
    pool: Pool
    """Its terms and head counts are those of the latest review."""
    lives: Survivors
    prices: ReviewPrices
    options: Options
    payments: int
    """From one review to the next."""
    length: float
    """Of a payment period."""
    is_together: int
    most_to_estates: float
    """The share of the assets that a period's estates may take, or 0 if they get nothing."""
    growths: Floats
    """By fund and period since the review, before fees."""
    members: Floats
    books: Floats
    """Empty if none are kept."""
    dates: Floats
    date_sums: Floats
    """By fund: the first three rows of its `dates`, summed over the payments."""
    outgo: Floats
    flows: Floats
    held: Floats
    """By fund: as the review left it, and then as it is spent."""
    assets: Floats
    """As the next review finds them."""
    spent: Floats
    work: Floats


class _Keeping(NamedTuple):
    growth: Floats
    growths: Floats


def new_spending(
    plan: Plan, is_together: bool, pool: Pool, lives: Survivors, prices: ReviewPrices, books: bool
) -> Spending:
    options, count, funds = plan.options, len(pool.accounts), len(pool.returns.growth)
    payments, most = options.payments_per_review, 0.0
    if options.refunds.any() or options.death_benefits.any():
        most = MOST_FOR_REFUNDS if payments > 1 or len(pool.extras.reserves) else 1.0
    terms = payments, 1 / plan.study.scheme.payments_per_year, int(is_together), most
    of_intakes = rows(count, 6 if plan.has_options else 4), rows(count * books, 5)
    of_funds = rows(funds, 4, payments + 1), rows(funds, 3), rows(funds, 3, payments)
    of_pool = rows(3, payments), rows(2, funds), rows(), rows(3), rows(6)
    return Spending(
        pool,
        lives,
        prices,
        options,
        *terms,
        rows(funds, payments),
        *of_intakes,
        *of_funds,
        *of_pool,
    )


def add_spending(state: Spending, tape: Tape) -> None:
    tape.add(_keep_growth, _Keeping(state.pool.returns.growth, state.growths))
    tape.slower(state.payments).add(_spend, state)


@Stage
def _keep_growth(pointer: Sequence[_Keeping], period: int) -> None:
    growth, growths = pointer[0]
    for fund in range(len(growth)):
        copy(growth[fund], growths[fund, period % growths.shape[1]])


@helper
def _fill_dates(dates: Floats, date_sums: Floats, growths: Floats, after_fee: float) -> None:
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
    for row in range(len(date_sums)):
        fill(date_sums[row], 0.0)
        for date in range(len(growths)):
            for lane in range(LANES):
                date_sums[row, lane] += dates[row, date, lane]


@helper
def book(books: Floats, dates: Floats, date: int, out: Floats, has_fees: bool) -> None:
    """Enter an outgo in an intake's books, weighed by the `dates` of its fund."""
    for row in range(3 if has_fees else 1):
        sums, weights = books[OUT_AT_END + row], dates[AT_END + row, date]
        for lane in range(LANES):
            sums[lane] += out[lane] * weights[lane]


@helper
def book_estates(books: Floats, dates: Floats, date: int, out: Floats, has_fees: bool) -> None:
    book(books, dates, date, out, has_fees)
    for lane in range(LANES):
        books[TO_ESTATES, lane] += out[lane] * dates[DISCOUNT, date, lane]


@helper
def _roll(state: Spending, intake: int, review: int, is_thin: bool) -> None:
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
        is_old |= annuities[intake, 0, lane] < SHORT_LIFE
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
        is_plain &= abs(through[intake, lane] - 0.5) < 0.5 - _SURE
    if is_plain and prices.widths[intake] == 1:
        _roll_level(state, intake, current(prices.survival, review)[intake, 0], through[intake])
        return
    for date in range(1 if is_last else state.payments):
        annuity, growth = annuities[intake, date], state.growths[fund, date]
        # A fixed income would outrun so short an annuity, so it moves with the account.
        for lane in range(LANES if date and is_old and not state.is_together else 0):
            moved = max(account[lane], 0.0) * instalment / annuity[lane]
            pay[lane] = moved if annuities[intake, 0, lane] < SHORT_LIFE else pay[lane]
        for lane in range(LANES):
            out[lane] = alive[lane] * pay[lane]
            state.outgo[fund, _DUE, date, lane] += out[lane]
        for lane in range(LANES if is_thin else 0):
            income = pay[lane] / state.length if instalment else own[INCOME, lane]
            flows[_OWED, date, lane] += alive[lane] * income * annuity[lane]
            out[lane] *= flows[_PAID_SHARE, date, lane]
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
def _roll_level(state: Spending, intake: int, survival: Floats, through: Floats) -> None:
    """A short cut for a fixed income under level mortality, whose few rows stay in the cache.

    The outgo is a constant plus a geometric series, so each weighted sum is a polynomial.
    """
    work, account, fund = (
        state.work,
        state.members[intake, CLAIM],
        state.pool.returns.places[intake],
    )
    pay, level, falling, series = work[_PAY], work[_ALIVE], work[_SCALE], work[_OUT]
    for lane in range(LANES):
        level[lane] = (level[lane] - falling[lane]) * pay[lane]
        falling[lane] *= pay[lane]
    books = len(state.books) and (3 if state.pool.after_fee < 1 else 1)
    for row in range(max(books, 1)):
        fill(series, 0.0)
        for date in range(state.payments - 1, -1, -1):
            weights = state.dates[fund, AT_END + row, date]
            for lane in range(LANES):
                series[lane] = series[lane] * survival[lane] + weights[lane]
        for lane in range(LANES if books else 0):
            outgo = level[lane] * state.date_sums[fund, row, lane] + falling[lane] * series[lane]
            state.books[intake, OUT_AT_END + row, lane] = outgo
        for lane in range(0 if row else LANES):
            grown = account[lane] * state.dates[fund, AT_END, 0, lane] - pay[lane] * series[lane]
            account[lane] = min(max(grown / through[lane], -_HUGE), _HUGE)
    for date in range(state.payments):
        due = state.outgo[fund, _DUE, date]
        for lane in range(LANES):
            due[lane] += level[lane] + falling[lane]
            falling[lane] *= survival[lane]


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
        state.outgo[fund, _LEFT, date, lane] += out[lane]
        out[lane] *= state.flows[LEFT_SHARE, date, lane]
    if len(state.books):
        book_estates(
            state.books[intake], state.dates[fund], date + 1, out, state.pool.after_fee < 1
        )


@helper
def _add_up_funds(outgo: Floats, kind: int, date: int, total: Floats) -> None:
    copy(outgo[0, kind, date], total)
    for fund in range(1, len(outgo)):
        for lane in range(LANES):
            total[lane] += outgo[fund, kind, date, lane]


@helper
def _pay(state: Spending, kind: int, date: int, met: Floats, paid: Floats) -> None:
    """Pay from each fund as far as the outgo is `met`. The others make good what one lacks."""
    held, total, positive = state.held[1], state.work[1], state.work[2]
    for fund in range(len(held)):
        for lane in range(LANES):
            out = state.outgo[fund, kind, date, lane] * met[lane]
            held[fund, lane] -= out
            paid[lane] += out
    for lane in range(LANES if len(held) == 1 else 0):
        held[0, lane] = max(held[0, lane], 0.0)
    if len(held) == 1:
        return
    fill(total, 0.0)
    fill(positive, _TINY)
    for fund in range(len(held)):
        for lane in range(LANES):
            total[lane] += held[fund, lane]
            positive[lane] += max(held[fund, lane], 0.0)
    for lane in range(LANES):
        total[lane] = max(total[lane], 0.0) / positive[lane]
    for fund in range(len(held)):
        for lane in range(LANES):
            held[fund, lane] = max(held[fund, lane], 0.0) * total[lane]


@helper
def _count_assets(held: Floats, assets: Floats) -> None:
    copy(held[0], assets)
    for fund in range(1, len(held)):
        for lane in range(LANES):
            assets[lane] += held[fund, lane]


@helper
def _settle(state: Spending, knows_owed: bool) -> tuple[bool, bool]:
    """Meet the outgo from the assets. Say whether any lane was thin, and whether any fell short.

    With under two years' income in hand, the pool pays no more than a review would allow.
    """
    flows, held, assets, spent = state.flows, state.held[1], state.assets, state.spent
    any_thin, any_short, after_fee = False, False, state.pool.after_fee
    for fund in range(len(held)):
        copy(state.held[0, fund], held[fund])
    for row in range(len(spent)):
        fill(spent[row], 0.0)
    _count_assets(held, assets)
    for date in range(state.payments):
        dues, met = state.work[0], flows[_PAID_SHARE, date]
        _add_up_funds(state.outgo, _DUE, date, dues)
        for lane in range(LANES):
            due = dues[lane]
            is_thin = (date > 0) & (assets[lane] * state.length < SHORT_LIFE * due)
            needed = max(flows[_OWED, date, lane] if is_thin & knows_owed else 0.0, due, _TINY)
            met[lane] = min(assets[lane] / needed, 1.0) if due > 0 else 1.0
            any_thin |= is_thin
            any_short |= met[lane] < _IN_FULL
        _pay(state, _DUE, date, met, spent[INCOME_PAID])
        for fund in range(len(held)):
            for lane in range(LANES):
                grown = held[fund, lane] * state.growths[fund, date, lane]
                spent[FEES_CHARGED, lane] += grown * (1 - after_fee)
                held[fund, lane] = grown * after_fee
        _count_assets(held, assets)
        if not state.most_to_estates:
            continue
        met = flows[LEFT_SHARE, date]
        _add_up_funds(state.outgo, _LEFT, date, dues)
        for lane in range(LANES):
            due = dues[lane]
            met[lane] = min(due, state.most_to_estates * assets[lane]) / due if due > 0 else 1.0
            any_short |= met[lane] < _IN_FULL
        _pay(state, _LEFT, date, met, spent[ESTATES_PAID])
        _count_assets(held, assets)
    return any_thin, any_short


@Stage
def _spend(pointer: Sequence[Spending], review: int) -> None:
    state = pointer[0]
    intakes, opening, outgo = state.pool.intakes, review * state.payments, state.outgo
    for fund in range(len(outgo)):
        growths = state.growths[fund]
        _fill_dates(state.dates[fund], state.date_sums[fund], growths, state.pool.after_fee)
    # Most times one round does. A thin pool needs the value of its incomes from a second, and the
    # books need a third to know what was met.
    for attempt in range(3):
        for date in range(state.payments):
            for row in range(len(state.flows) if attempt == 0 else _PAID_SHARE):
                fill(state.flows[row, date], 1.0 * (row >= _PAID_SHARE))
            for fund in range(len(outgo)):
                fill(outgo[fund, _DUE, date], 0.0)
                copy(outgo[fund, FIXED_REFUNDS, date], outgo[fund, _LEFT, date])
        for intake in range(len(state.members)):
            if intakes.joins[intake] <= opening <= intakes.ends[intake]:
                _roll(state, intake, review, attempt > 0)
        is_thin, is_short = _settle(state, attempt > 0)
        if not ((is_thin and attempt == 0) or (is_short and len(state.books) > 0)):
            break
    for row in range(len(state.spent)):
        for lane in range(LANES):
            state.pool.tally[row, lane] += state.spent[row, lane]
