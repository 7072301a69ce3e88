"""A review: share the assets, reset the incomes, and admit those who join."""

from collections.abc import Sequence
from typing import NamedTuple

from ...arrays import Floats
from ...compiled.fastmath import exp_double, log_double
from ...compiled.intrinsics import current
from ...compiled.jit import helper
from ...compiled.lanes import LANES, copy, fill, rows
from ...compiled.tape import Stage, Tape
from ...sharing.rule import SharingRule
from ..longevity.deaths import Survivors
from ..markets.investments import Returns
from ..options import has_fixed_refund, leaves_account
from ..plan import Plan
from ..pool.accounts import ACCOUNT, CREDITS, ESTATES_PAID, LIMIT_BROKEN, PRINCIPAL, Pool, new_pool
from ..pool.own_terms import blank_terms, estate_share
from ..pool.steadying import Steadying, breaks_limit, refund_scale, steadied, steadying_of
from ..valuation.reviews import ReviewPrices
from .state import AT_END, CLAIM, INCOME, NEXT_REFUND, REFUND, REFUND_SCALE, Spending

CLAIMS, VALUES, _INCOMES, _RESERVES, _FACTOR, FUNDING, _SCALE, _FREE, _NEW, _STEP = range(10)
"""The pool's rows: four sums over its survivors, what a review makes of them, and work."""
_TINY = 1e-300


class Review(NamedTuple):
    spending: Spending
    steadying: Steadying
    contributions: Floats
    sums: Floats


def needs_reviews(plan: Plan, rule: SharingRule) -> bool:
    """Say whether a pool is beyond the simpler stages that reset each income at every payment."""
    scheme = plan.study.scheme
    is_together = rule.reviews == "together" and scheme.is_steadied
    is_running = scheme.opening_funding_ratio != 1
    return scheme.payments_per_review > 1 or is_together or is_running or plan.has_options


def new_reviewed_pool(plan: Plan, returns: Returns, rule: SharingRule) -> Pool:
    """Make a pool that shows, in every period, what the latest review left."""
    count = len(plan.labels)
    shown = Survivors(rows(1, count), rows(), rows(1, count))
    return new_pool(plan, blank_terms(plan), returns, shown, rule.estates_share, ledger=False)


def add_review(plan: Plan, spending: Spending, tape: Tape) -> Review:
    state = Review(spending, steadying_of(plan.study.scheme), plan.contributions, rows(10))
    tape.slower(spending.payments).add(_review, state, opens=True)
    return state


@helper
def _count_up(state: Review, intake: int, review: int) -> None:
    spending, sums = state.spending, state.sums
    own, alive = spending.members[intake], current(spending.lives.alive, review)[intake]
    annuity = current(spending.prices.annuities, review)[intake, 0]
    step = spending.options.steps[intake]
    is_paid = review * spending.payments >= spending.pool.intakes.first_paid[intake]
    for lane in range(LANES):
        sums[CLAIMS, lane] += alive[lane] * max(own[CLAIM, lane], 0.0)
    for lane in range(LANES):
        income = alive[lane] * own[INCOME, lane] * step
        sums[VALUES, lane] += income * annuity[lane]
        sums[_INCOMES, lane] += income * is_paid
    for lane in range(LANES if has_fixed_refund(spending.options, intake) else 0):
        sums[_RESERVES, lane] += alive[lane] * spending.pool.extras.reserves[intake, lane]


@helper
def _set_common_factor(state: Review) -> None:
    """Find the one factor for all incomes, and the funding ratio that it leaves."""
    sums, whole, rule = state.sums, state.spending.assets, state.steadying
    factor, funding, steps, assets = sums[_FACTOR], sums[FUNDING], sums[_STEP], sums[_FREE]
    for lane in range(LANES):
        sums[_SCALE, lane] = refund_scale(sums[_RESERVES, lane], whole[lane])
        assets[lane] = whole[lane] - sums[_RESERVES, lane] * sums[_SCALE, lane]
    for lane in range(LANES):
        factor[lane] = assets[lane] / max(sums[VALUES, lane], _TINY) * (sums[VALUES, lane] > 0)
        funding[lane] = 1.0
    if not (rule.applies and state.spending.is_together):
        return
    for lane in range(LANES):
        annuity = min(sums[VALUES, lane] / max(sums[_INCOMES, lane], _TINY), 1e9)
        steps[lane] = steadied(rule, log_double(max(factor[lane], _TINY)), max(annuity, 1e-9))
    broken = state.spending.pool.tally[LIMIT_BROKEN]
    for lane in range(LANES):
        breaks = breaks_limit(rule, steps[lane]) & (sums[_INCOMES, lane] > 0)
        broken[lane] = 1.0 if breaks else broken[lane]
    for lane in range(LANES):
        most = assets[lane] / max(sums[_INCOMES, lane] * state.spending.length, _TINY)
        full, declared = factor[lane], min(exp_double(steps[lane]), most)
        factor[lane] = declared if full > 0 else 0.0
        funding[lane] = full / declared if full > 0 else 1.0


@helper
def _reset_apart(state: Review, intake: int, review: int) -> None:
    """Share the assets by claims, and move the income toward what no refund needs of them / ä."""
    spending, sums, rule = state.spending, state.sums, state.steadying
    own, new, steps = spending.members[intake], sums[_NEW], sums[_STEP]
    annuity, income = current(spending.prices.annuities, review)[intake, 0], own[INCOME]
    alive, broken = current(spending.lives.alive, review)[intake], spending.pool.tally[LIMIT_BROKEN]
    for lane in range(LANES):
        claims = sums[CLAIMS, lane]
        by_claim = spending.assets[lane] * (max(own[CLAIM, lane], 0.0) / max(claims, _TINY))
        new[lane] = by_claim if claims > 0 else income[lane] * annuity[lane] * sums[_FACTOR, lane]
    for lane in range(LANES):
        new[lane] = new[lane] if alive[lane] > 0 else 0.0
    for lane in range(LANES if has_fixed_refund(spending.options, intake) else 0):
        reserve, is_claimed = spending.pool.extras.reserves[intake, lane], sums[CLAIMS, lane] > 0
        scale = refund_scale(reserve, new[lane]) if is_claimed else sums[_SCALE, lane]
        own[REFUND_SCALE, lane] = scale
        new[lane] -= reserve * scale * is_claimed
    was_paid = review * spending.payments > spending.pool.intakes.first_paid[intake]
    if not (rule.applies and was_paid):
        for lane in range(LANES):
            income[lane] = new[lane] / annuity[lane]
        return
    for lane in range(LANES):
        income[lane] *= spending.options.drifts[intake]
    for lane in range(LANES):
        target = max(new[lane] / annuity[lane], _TINY)
        gap = log_double(target) - log_double(max(income[lane], _TINY))
        steps[lane] = steadied(rule, gap, annuity[lane])
    for lane in range(LANES):
        breaks = breaks_limit(rule, steps[lane]) & (income[lane] > 0) & (alive[lane] > 0)
        broken[lane] = 1.0 if breaks else broken[lane]
    for lane in range(LANES):
        moved = min(income[lane] * exp_double(steps[lane]), new[lane] / spending.length)
        income[lane] = moved if income[lane] > 0 else new[lane] / annuity[lane]


@helper
def _reset(state: Review, intake: int, review: int) -> None:
    spending, sums = state.spending, state.sums
    own, parts, new = spending.members[intake], spending.pool.accounts[intake], sums[_NEW]
    was_paid = review * spending.payments > spending.pool.intakes.first_paid[intake]
    # Payments come out of an account's three parts in proportion. This much of each is left.
    fund, has_reserve = (
        spending.pool.returns.places[intake],
        has_fixed_refund(spending.options, intake),
    )
    kept, growth = own[NEXT_REFUND], spending.dates[fund, AT_END, 0]
    instalments, step = spending.date_sums[fund, AT_END], spending.options.steps[intake]
    copy(own[NEXT_REFUND], own[REFUND])
    for lane in range(LANES):
        drawn = own[INCOME, lane] * spending.length * instalments[lane] * was_paid
        kept[lane] = max(1 - drawn / max(parts[ACCOUNT, lane] * growth[lane], 1e-200), 0.0)
    if spending.is_together:
        annuity = current(spending.prices.annuities, review)[intake, 0]
        alive = current(spending.lives.alive, review)[intake]
        for lane in range(LANES):
            own[INCOME, lane] *= step * sums[_FACTOR, lane] if alive[lane] > 0 else 0.0
            new[lane] = own[INCOME, lane] * annuity[lane] * sums[FUNDING, lane]
        for lane in range(LANES if has_reserve else 0):
            own[REFUND_SCALE, lane] = sums[_SCALE, lane]
    else:
        _reset_apart(state, intake, review)
    for lane in range(LANES if has_reserve else 0):
        spending.pool.extras.reserves[intake, lane] *= own[REFUND_SCALE, lane]
        new[lane] += spending.pool.extras.reserves[intake, lane]
    for lane in range(LANES):
        credit = new[lane] - parts[ACCOUNT, lane] * growth[lane] * kept[lane]
        parts[CREDITS, lane] = parts[CREDITS, lane] * kept[lane] + credit
        parts[PRINCIPAL, lane] *= kept[lane]
    copy(new, parts[ACCOUNT])


@helper
def _admit(state: Review, intake: int, review: int) -> None:
    """Joiners pay the funding ratio that is left, so that they leave it as it was.

    Where a refund needs part of their money, `buying` then lowers the income.
    """
    own, parts = state.spending.members[intake], state.spending.pool.accounts[intake]
    annuity, paid = current(state.spending.prices.annuities, review), state.contributions[intake]
    fill(parts[ACCOUNT], paid)
    fill(parts[PRINCIPAL], paid)
    fill(parts[CREDITS], 0.0)
    fill(own[REFUND], paid * state.spending.options.refundable[intake])
    for lane in range(LANES):
        own[INCOME, lane] = paid / (annuity[intake, 0, lane] * state.sums[FUNDING, lane])


@helper
def show_terms(spending: Spending, intake: int, review: int) -> None:
    """Put an intake's income and estate in the terms that the pool's other stages read."""
    pool, own, least = (
        spending.pool,
        spending.members[intake],
        spending.options.death_benefits[intake],
    )
    account, terms = pool.accounts[intake, ACCOUNT], pool.terms
    is_paid = review * spending.payments >= pool.intakes.first_paid[intake]
    for lane in range(LANES):
        rate = own[INCOME, lane] / max(account[lane], _TINY)
        terms.income_rate[0, intake, lane] = rate
        terms.retained[0, intake, lane] = 1 - rate * spending.length * is_paid
    for lane in range(LANES if leaves_account(spending.options, intake) else 0):
        terms.benefit[0, intake, lane] = estate_share(own[REFUND, lane], account[lane], least)


@helper
def _show(spending: Spending, intake: int, review: int) -> None:
    pool, held = spending.pool, spending.held[0, spending.pool.returns.places[intake]]
    account, alive = pool.accounts[intake, ACCOUNT], pool.alive[0, intake]
    copy(current(spending.lives.alive, review)[intake], alive)
    copy(current(spending.lives.heads, review)[intake], pool.heads[0, intake])
    show_terms(spending, intake, review)
    for lane in range(LANES):
        held[lane] += alive[lane] * account[lane]


@Stage
def _review(pointer: Sequence[Review], review: int) -> None:
    state = pointer[0]
    spending, sums, intakes = state.spending, state.sums, state.spending.pool.intakes
    opening = review * spending.payments
    for row in range(len(sums)):
        fill(sums[row], 0.0)
    for intake in range(len(state.contributions)):
        if intakes.joins[intake] < opening <= intakes.ends[intake]:
            _count_up(state, intake, review)
    _set_common_factor(state)
    if review == 0:
        fill(sums[FUNDING], spending.options.opening_funding)
    # A pool that owes nothing more ends, and the last estates get what is left.
    for lane in range(LANES if review else 0):
        is_over = sums[VALUES, lane] == 0
        spending.pool.tally[ESTATES_PAID, lane] += spending.assets[lane] * is_over
    for fund in range(spending.held.shape[1]):
        fill(spending.held[0, fund], 0.0)
    for intake in range(len(state.contributions)):
        if not intakes.joins[intake] <= opening <= intakes.ends[intake]:
            continue
        if opening == intakes.joins[intake]:
            _admit(state, intake, review)
        else:
            _reset(state, intake, review)
        _show(spending, intake, review)


class _Thinning(NamedTuple):
    pool: Pool
    prices: ReviewPrices
    heads: Floats


def add_expected_heads(state: Review, tape: Tape) -> Floats:
    """Return those expected alive at each payment, as the latest review saw it."""
    pool = state.spending.pool
    thinning = _Thinning(pool, state.spending.prices, rows(1, len(pool.accounts)))
    tape.add(_thin_out, thinning, opens=True)
    return thinning.heads


@Stage
def _thin_out(pointer: Sequence[_Thinning], opening: int) -> None:
    pool, prices, heads = pointer[0]
    review, date = divmod(opening, prices.annuities.shape[2])
    for intake in range(len(pool.accounts)):
        if date == 0:
            copy(pool.heads[0, intake], heads[0, intake])
            continue
        survival = current(prices.survival, review)[intake, min(date, prices.widths[intake]) - 1]
        for lane in range(LANES):
            heads[0, intake, lane] *= survival[lane]
