"""What the annuity factor expects an estate to receive, as a share of the account."""

from typing import Any

import numpy as np

from ...arrays import Floats


def priced_survival(survival: Any, benefit: Any) -> Any:
    """Return p* = p / (1 − βq): the survival on which mortality credits are priced."""
    return survival / (1 - benefit + benefit * survival)


def _accounts_needed(
    premium: float,
    survival: list[float],
    paid: list[float],
    saved: list[float],
    discount: float,
    least: float,
    refunded: float,
) -> tuple[float, list[float]]:
    """Work back to what an income of 1 needs beyond `premium`, if that is to be given back.

    Also return the estate's share of the account in each period.
    """
    account, owed, shares = paid[-1], premium * refunded - sum(paid[:-1]), []
    for p, instalment, part in zip(survival[::-1], paid[-2::-1], saved[-2::-1], strict=True):
        plain, with_refund = account * priced_survival(p, least), p * account + (1 - p) * owed
        held = max(min(max(plain, with_refund), account), 1e-300)
        shares.append(max(least, min(owed / held, 1.0)))
        net = instalment - part * premium
        account, owed = net + discount * held, owed + net
    return account, shares[::-1]


def money_back_shares(
    hazards: Floats,
    paid: Floats,
    discount: float,
    least: float,
    saved: Floats | None = None,
    refundable: float = 1.0,
) -> Floats:
    """Return the estate's share in each period, if returns and deaths are as assumed.

    The refund depends on the income and the income on the refund, so this solves for the premium
    that pays for its own return. `paid` is what an income of 1 pays as each period opens, and
    `saved` the share of the premium that is paid in then: by default all at once. Of the first
    of those, `refundable` is given back.
    """
    from scipy.optimize import brentq  # Slow to import.

    saved = np.eye(1, len(paid))[0] if saved is None else saved
    refunded = 1 + (refundable - 1) * float(saved[0])
    terms = np.exp(-hazards).tolist(), paid.tolist(), saved.tolist(), discount, least, refunded

    def shortfall(premium: float) -> float:
        return _accounts_needed(premium, *terms)[0]

    # With no mortality credits at all, the price is that of an annuity certain.
    discounts = discount ** np.arange(len(paid))
    premium = float(paid @ discounts / (saved @ discounts))
    if shortfall(premium) < -1e-12 * premium:
        premium = brentq(shortfall, 0, premium, xtol=1e-13, rtol=1e-13)
    return np.array(_accounts_needed(premium, *terms)[1])
