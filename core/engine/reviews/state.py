"""The rows that a reviewed pool keeps from one review to the next."""

from typing import NamedTuple

from ...arrays import Floats
from ...compiled.jit import helper
from ...compiled.lanes import LANES, rows
from ...study.promise import MOST_FOR_REFUNDS
from ..longevity.deaths import Survivors
from ..options import Options
from ..plan import Plan
from ..pool.accounts import Pool
from ..valuation.reviews import ReviewPrices

INCOME, REFUND, CLAIM, NEXT_REFUND, RUN_OFF, REFUND_SCALE = range(6)
"""An intake's rows, for one full income. The claim is the account, rolled on as was expected."""
OPENING, OUT_AT_END, OUT_FEES, OUT_DISCOUNTED_FEES, TO_ESTATES = range(5)
"""An intake's rows in the books: its money at the review, then its outgo weighed four ways."""
AT_END, FEES_ON, DISCOUNTED_FEES_ON, DISCOUNT = range(4)
"""By date, for 1 held from then to the next review: what it becomes, and the fees on it."""
DUE, LEFT, FIXED_REFUNDS = range(3)
"""By fund and payment: incomes, all that estates are due, and the part that `refunds` enters."""
OWED, PAID_SHARE, LEFT_SHARE = range(3)
"""By payment, for the pool: the incomes' value, and how much of incomes and estates is met."""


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
    of_pool = rows(3, payments), rows(2, funds), rows(), rows(3), rows(9)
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
