"""Refunds that the account does not cap: paid between reviews, and reserved for at each."""

from collections.abc import Sequence
from typing import NamedTuple

from ...arrays import Floats
from ...compiled.intrinsics import current
from ...compiled.jit import helper
from ...compiled.lanes import LANES, copy, fill, rows
from ...compiled.tape import Stage, Tape
from ..longevity.households import Households, living
from ..options import access_share, follows_income, has_fixed_refund, runs_off
from ..valuation.households import Expected
from ..valuation.legs import LEGS, PricedLives, combined, sum_refunds
from . import state as spent
from .spending import add_spending
from .state import CLAIM, INCOME, NEXT_REFUND, REFUND, REFUND_SCALE, RUN_OFF, Spending

_TINY, _HUGE, _IN_FULL = 1e-300, 1e200, 1 - 1e-9
_ANY_DEATH = 1e-13
"""Deaths are spread over the time as expected, so a few must be."""


class Refunds(NamedTuple):
    spending: Spending
    households: Households
    expected: Expected
    is_settled: int
    """The stage runs before spending, to say what is due, and after it, to enter what was met."""
    unpaid: Floats
    """What estates were due since the last review, and did not get."""
    work: Floats


def add_spending_with_refunds(
    spending: Spending, households: Households, expected: Expected, tape: Tape
) -> Floats:
    """Return the row of what is left unpaid."""
    state = Refunds(spending, households, expected, 0, rows(), rows(3))
    tape.slower(spending.payments).add(_refund, state)
    add_spending(spending, tape)
    tape.slower(spending.payments).add(_refund, state._replace(is_settled=1))
    return state.unpaid


@helper
def _pay_refunds(state: Refunds, intake: int, review: int) -> None:
    spending, options, own = state.spending, state.spending.options, state.spending.members[intake]
    fund, endings = (
        spending.pool.returns.places[intake],
        current(state.expected.endings, review)[intake],
    )
    dates, opening, scale = spending.dates[fund], review * spending.payments, own[REFUND_SCALE]
    luck, rolled, out, owed = state.work[0], state.work[1], state.work[2], own[NEXT_REFUND]
    before = current(state.households.stakes, review)[intake]
    after = current(state.households.stakes, review + 1)[intake]
    drawn = current(spending.lives.alive, review)[intake]
    fill(luck, _ANY_DEATH * spending.payments)
    for date in range(spending.payments):
        for lane in range(LANES):
            luck[lane] += endings[date, lane]
    for lane in range(LANES):
        dead = living(before, lane) - living(after, lane)
        luck[lane] = dead / luck[lane] if dead > _ANY_DEATH * living(before, lane) else 0.0
    for lane in range(LANES):
        reserve = drawn[lane] * spending.pool.extras.reserves[intake, lane]
        rolled[lane] = reserve * dates[spent.AT_END, 0, lane]
    copy(own[REFUND], owed)
    for date in range(spending.payments):
        instalment = spending.length * runs_off(options, intake, opening + date)
        share, met = (
            access_share(options, intake, opening + date + 1),
            spending.flows[spent.LEFT_SHARE, date],
        )
        for lane in range(LANES):
            owed[lane] = max(owed[lane] - instalment * own[RUN_OFF, lane], 0.0)
            out[lane] = share * owed[lane] * (endings[date, lane] + _ANY_DEATH) * luck[lane]
        for lane in range(0 if state.is_settled else LANES):
            spending.outgo[fund, spent.FIXED_REFUNDS, date, lane] += out[lane] * scale[lane]
        if not state.is_settled:
            continue
        for lane in range(LANES):
            foreseen = share * owed[lane] * scale[lane] * endings[date, lane]
            rolled[lane] -= foreseen * dates[spent.AT_END, date + 1, lane]
        for lane in range(LANES):
            paid = scale[lane] * met[lane]
            state.unpaid[lane] += out[lane] * (1 - paid) if paid < _IN_FULL else 0.0
            out[lane] *= paid
        if len(spending.books):
            has_fees = spending.pool.after_fee < 1
            spent.book_estates(spending.books[intake], dates, date + 1, out, has_fees)
    through = current(spending.prices.through, review)[intake]
    for lane in range(LANES if state.is_settled else 0):
        each = rolled[lane] / max(drawn[lane] * through[lane], _TINY)
        own[CLAIM, lane] += min(max(each, -_HUGE), _HUGE)


@Stage
def _refund(pointer: Sequence[Refunds], review: int) -> None:
    state = pointer[0]
    options, outgo = state.spending.options, state.spending.outgo
    fill(state.unpaid, 0.0)
    for fund in range(0 if state.is_settled else len(outgo)):
        for date in range(state.spending.payments):
            fill(outgo[fund, spent.FIXED_REFUNDS, date], 0.0)
    for intake in range(len(options.joins)):
        is_in = options.joins[intake] <= review * state.spending.payments < options.ends[intake]
        if is_in and has_fixed_refund(options, intake):
            _pay_refunds(state, intake, review)


class Reserving(NamedTuple):
    """What it takes to value refunds."""

    lives: PricedLives
    states: Floats
    households: Households
    owed: Floats
    legs: Floats
    work: Floats


def new_reserving(lives: PricedLives, states: Floats, households: Households) -> Reserving:
    return Reserving(lives, states, households, rows(), rows(LEGS), rows(2, LEGS))


@helper
def value_refunds(
    task: Reserving,
    spending: Spending,
    intake: int,
    review: int,
    view: int,
    sums: tuple[Floats, Floats],
) -> None:
    """Fill the task's legs, on the basis of the year `view`. `sums` are the refund and its pace."""
    drawn, when = current(spending.lives.alive, review)[intake], (view, review * spending.payments)
    for lane in range(LANES):
        task.owed[lane] = sums[0][lane] if drawn[lane] > 0 else 0.0
    owed = task.owed, sums[1]
    sum_refunds(task.lives, spending.options, task.states, intake, when, owed, task.work, task.legs)


@helper
def reserve_of(task: Reserving, stakes: Floats, drawn: Floats, lane: int) -> float:
    """Return the refunds that were last valued, for each full income that is drawn."""
    reserve: float = max(combined(stakes, task.legs, 1.0, lane), 0.0) / max(drawn[lane], _TINY)
    return reserve


class _Reserves(NamedTuple):
    spending: Spending
    reserving: Reserving
    expected: Expected
    pace: Floats


def add_reserves(spending: Spending, reserving: Reserving, expected: Expected, tape: Tape) -> None:
    """Before each review, value the refunds, and adjust each claim for the mix of who is left."""
    state = _Reserves(spending, reserving, expected, rows())
    tape.slower(spending.payments).add(_reserve, state, opens=True)


@Stage
def _reserve(pointer: Sequence[_Reserves], review: int) -> None:
    spending, task, expected, pace = pointer[0]
    options, prices, opening = spending.options, spending.prices, review * spending.payments
    per_year = task.lives.models.predictors.shape[2]
    for intake in range(len(options.joins)):
        if not options.joins[intake] < opening <= options.ends[intake]:
            continue
        own, mix, is_couple = (
            spending.members[intake],
            prices.mix[intake],
            options.shares[intake] > 0,
        )
        has_refund = has_fixed_refund(options, intake)
        for lane in range(LANES if options.has_own_price[intake] and not has_refund else 0):
            own[CLAIM, lane] *= mix[lane]
        if not has_refund:
            continue
        stakes = current(task.households.stakes, review)[intake]
        drawn = current(spending.lives.alive, review)[intake]
        foreseen = current(expected.states, review - 1)[intake]
        ahead = current(prices.ahead, review - 1)[intake]
        step = options.steps[intake] if follows_income(options, intake, opening) else 1.0
        for lane in range(LANES):
            pace[lane] = own[RUN_OFF, lane] * step
        # A couple's claim goes by the last review's basis. Among singles the mix cannot change.
        has_mix, year = is_couple and not spending.is_together, opening // per_year
        last_year = (opening - 1) // per_year if has_mix else year
        for view in range(last_year, year + 1):
            value_refunds(task, spending, intake, review, view, (own[NEXT_REFUND], pace))
            for lane in range(LANES if has_mix and view == last_year else 0):
                income, scale = own[INCOME, lane] * ahead[lane], own[REFUND_SCALE, lane]
                found = income * mix[lane] + scale * reserve_of(task, stakes, drawn, lane)
                due = income + scale * combined(foreseen, task.legs, 1.0, lane)
                own[CLAIM, lane] *= found / due if due > _TINY else 1.0
        for lane in range(LANES):
            spending.pool.extras.reserves[intake, lane] = reserve_of(task, stakes, drawn, lane)
