"""The stages that a pool with options has around its review, in their order."""

from collections.abc import Sequence
from typing import NamedTuple

from ...arrays import Floats
from ...compiled.intrinsics import current
from ...compiled.lanes import LANES, copy, rows
from ...compiled.tape import Stage, Tape
from ..longevity.households import SPOUSE_ALONE, Households, living
from ..options import access_share, follows_income, has_fixed_refund
from ..plan import Plan
from ..pool.accounts import ACCOUNT, REFUND_SHORT
from ..valuation.households import Expected
from .buying import add_buying
from .overlay import add_overlay
from .refunds import add_reserves, add_spending_with_refunds, new_reserving
from .review import VALUES, Review, add_review
from .spending import add_spending
from .state import INCOME, REFUND, REFUND_SCALE, RUN_OFF, Spending


class _Showing(NamedTuple):
    review: Review
    households: Households
    unpaid: Floats


def add_reviews_with_options(
    plan: Plan,
    spending: Spending,
    households: Households,
    expected: Expected,
    states: Floats,
    tape: Tape,
) -> Review:
    has_refunds, unpaid = len(spending.pool.extras.reserves) > 0, rows()
    reserving = new_reserving(plan.priced_lives, states, households)
    if has_refunds:
        unpaid = add_spending_with_refunds(spending, households, expected, tape)
    else:
        add_spending(spending, tape)
    if spending.pool.estates_share:
        add_overlay(spending, tape)
    if plan.options.has_own_price.any():
        add_reserves(spending, reserving, expected, tape)
    review = add_review(plan, spending, tape)
    if has_refunds or plan.savings.any():
        add_buying(review, reserving, plan.savings, tape)
    tape.slower(spending.payments).add(_show, _Showing(review, households, unpaid), opens=True)
    return review


@Stage
def _show(pointer: Sequence[_Showing], review: int) -> None:
    """Show what the review has made of the options, for the pool's other stages."""
    (spending, _, _, sums), households, unpaid = pointer[0]
    pool, options, opening = spending.pool, spending.options, review * spending.payments
    for lane in range(LANES if review else 0):
        # The last estates get all that is left, which may make good what was held back.
        is_short = unpaid[lane] > (spending.assets[lane] if sums[VALUES, lane] == 0 else 0.0)
        pool.tally[REFUND_SHORT, lane] = 1.0 if is_short else pool.tally[REFUND_SHORT, lane]
    for intake in range(len(options.joins)):
        if not options.joins[intake] <= opening <= options.ends[intake]:
            continue
        own, benefit = spending.members[intake], pool.terms.benefit[0, intake]
        share = 1.0 if opening < options.guaranteed_to[intake] else options.shares[intake]
        alone = current(households.stakes, review)[intake, SPOUSE_ALONE]
        for lane in range(LANES if len(pool.extras.bereaved) else 0):
            pool.memberships[0, intake, lane] = living(households.heads[intake], lane)
            pool.extras.bereaved[intake, lane] = share * alone[lane]
        survival = current(spending.prices.through, review)[intake]
        for lane in range(LANES if pool.estates_share else 0):
            pool.terms.claim[0, intake, lane] = (1 - survival[lane]) * (1 - benefit[lane])
        if not has_fixed_refund(options, intake):
            continue
        if follows_income(options, intake, opening):
            copy(own[INCOME], own[RUN_OFF])
        share = access_share(options, intake, opening)
        for lane in range(LANES):
            refund, account = share * own[REFUND, lane], pool.accounts[intake, ACCOUNT, lane]
            benefit[lane] = refund * own[REFUND_SCALE, lane] / account if account > 1e-200 else 0.0
