"""The review: from the assets and each membership's value to the new incomes."""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...engine.review_rule import breaks_limit, refund_scale, steadier, steadying_of
from ...errors import InputError
from ...study.parts.options import FIXED_REFUNDS
from ...study.promise import MOST_FOR_REFUNDS
from .members import Memberships
from .refunds import owed_earlier
from .request import Request
from .sums import dot
from .values import leaves_account

_TINY = 1e-300
_steadied = steadier(np.exp, np.log, np.minimum, np.maximum, np.where)


class Owed(NamedTuple):
    """What the living are owed at the close, on one basis. The dead have zeros."""

    annuities: Floats
    reserves: Floats
    steps: Floats
    drifts: Floats
    """Those two are over the time in the period."""


class Reviewed(NamedTuple):
    """Incomes are the member's own, of which a spouse alone draws a share."""

    targets: Floats
    incomes: Floats
    reserves: Floats
    """As far as they count."""
    refund_scales: Floats
    accounts: Floats
    factor: float | None
    """What all incomes move by, beyond their planned drift, if there is one such factor."""
    limits_broken: int
    gain: float
    """What was shared: a whole period's growth of the values, or of the claims, to the assets."""
    claims: Floats | None = None
    """Where each member has an account."""


def _shared_gain(values: Floats, parts: Floats, assets: float) -> float:
    """Solve Σ values × gain ^ parts = assets. A part is the share of the period in the pool."""
    if not values[parts > 0].any() or values[parts == 0].sum() >= assets:
        raise InputError(
            "The assets do not cover those who joined on the closing day, or nobody else is "
            "left. Check the assets and the start dates."
        )
    log_gain = math.log(assets / values.sum())
    for _ in range(200 if (parts < 1).any() else 0):
        grown = values * np.exp(parts * log_gain)
        step = (math.log(grown.sum()) - math.log(assets)) * grown.sum() / dot(grown, parts)
        log_gain -= step
        if abs(step) < 1e-14:
            break
    return math.exp(log_gain)


def review_together(request: Request, members: Memberships, owed: Owed, drawn: Floats) -> Reviewed:
    scheme, parts = request.study.scheme, members.years / request.years
    scale = refund_scale(float(owed.reserves.sum()), request.assets)
    free, planned = request.assets - scale * owed.reserves.sum(), members.incomes * owed.steps
    values = planned * owed.annuities
    # Joiners paid the funding ratio that was left, and so share in all that is brought forward.
    gain = _shared_gain(values * request.funding_ratio, parts, free)
    factor, targets = request.funding_ratio * gain, planned * request.funding_ratio * gain**parts
    incomes, is_broken = targets, False
    if scheme.is_steadied:
        rule, paid = steadying_of(scheme, request.years), dot(planned, drawn)
        step = float(_steadied(rule, math.log(factor), values.sum() / paid))
        factor, is_broken = (
            min(math.exp(step), free * scheme.payments_per_year / paid),
            breaks_limit(rule, step),
        )
        incomes = planned * factor**parts
    worth, reserves = incomes * owed.annuities, scale * owed.reserves
    accounts, scales = reserves + worth * free / worth.sum(), np.full(len(drawn), scale)
    return Reviewed(
        targets,
        incomes,
        reserves,
        scales,
        accounts,
        factor,
        is_broken * int((drawn > 0).sum()),
        gain,
    )


def rolled(request: Request, members: Memberships, accounts: Floats, survival: Floats) -> Floats:
    """Roll opening accounts to the close, less the incomes and estates that were expected."""
    study, per_year = request.earlier, request.study.scheme.payments_per_year
    force, money = math.log1p(request.net_return) / request.years, accounts.copy()
    guaranteed = members.guaranteed_payments(per_year, members.years)
    has_share, is_capped = leaves_account(members, study), members.money_back is True
    alive = 1.0 * members.lives.were_alive
    forces = np.log(np.maximum(survival, _TINY)) / np.maximum(members.years, 1e-9)
    for payment in range(math.ceil(round(request.years * per_year, 6))):
        left = np.maximum(members.years - payment / per_year, 0.0)
        span = np.minimum(left, 1 / per_year)
        money -= members.incomes * span * members.drawn(alive[0], alive[1], guaranteed - payment)
        money *= np.exp(force * span)
        before = 1 - (1 - alive[0]) * (1 - alive[1])
        alive = alive * np.exp(span * forces)
        ending, refunds = (
            before - 1 + (1 - alive[0]) * (1 - alive[1]),
            owed_earlier(members, left - span),
        )
        if members.money_back in FIXED_REFUNDS:
            money -= ending * refunds
        if has_share.any():
            held = np.maximum(money, 0.0) / np.maximum(before, _TINY)
            due = np.maximum(
                study.scheme.death_benefit * held, np.minimum(refunds * is_capped, held)
            )
            money -= ending * due * has_share
    return money


def review_apart(
    request: Request, members: Memberships, owed: Owed, drawn: Floats, claims: Floats
) -> Reviewed:
    scheme, is_owed = request.study.scheme, drawn > 0
    if not claims.any():
        claims = members.incomes * owed.annuities + owed.reserves
    parts = members.years / request.years
    gain = _shared_gain(claims, parts, request.assets)
    accounts = claims * gain**parts
    scales, reserved = (
        np.ones(len(drawn)),
        np.flatnonzero(owed.reserves > MOST_FOR_REFUNDS * accounts),
    )
    scales[reserved] = list(
        map(refund_scale, owed.reserves[reserved].tolist(), accounts[reserved].tolist())
    )
    free = accounts - scales * owed.reserves
    targets = np.divide(free, owed.annuities, out=np.zeros(len(free)), where=is_owed)
    incomes, broken = targets.copy(), 0
    if scheme.is_steadied:
        rule, planned = (
            steadying_of(scheme, request.years),
            (members.incomes * owed.drifts)[is_owed],
        )
        gaps = np.log(np.maximum(targets[is_owed], _TINY) / planned)
        steps = _steadied(rule, gaps, owed.annuities[is_owed] / drawn[is_owed])
        most = free[is_owed] * scheme.payments_per_year / drawn[is_owed]
        incomes[is_owed] = np.minimum(planned * np.exp(steps), most)
        broken = int(breaks_limit(rule, steps).sum())
    return Reviewed(
        targets, incomes, scales * owed.reserves, scales, accounts, None, broken, gain, claims
    )
