"""Meeting what falls due from the pool's funds, as far as they reach."""

from ...arrays import Floats
from ...compiled.jit import helper
from ...compiled.lanes import LANES, copy, fill
from ..pool.accounts import ESTATES_PAID, FEES_CHARGED, INCOME_PAID
from ..pool.steadying import SHORT_LIFE
from .state import DUE, LEFT, LEFT_SHARE, OWED, PAID_SHARE, Spending

_TINY, _IN_FULL = 1e-300, 1 - 1e-12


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
def settle(state: Spending, knows_owed: bool) -> tuple[bool, bool]:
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
        dues, met = state.work[0], flows[PAID_SHARE, date]
        _add_up_funds(state.outgo, DUE, date, dues)
        for lane in range(LANES):
            due = dues[lane]
            is_thin = (date > 0) & (assets[lane] * state.length < SHORT_LIFE * due)
            needed = max(flows[OWED, date, lane] if is_thin & knows_owed else 0.0, due, _TINY)
            met[lane] = min(assets[lane] / needed, 1.0) if due > 0 else 1.0
            any_thin |= is_thin
            any_short |= met[lane] < _IN_FULL
        _pay(state, DUE, date, met, spent[INCOME_PAID])
        for fund in range(len(held)):
            for lane in range(LANES):
                grown = held[fund, lane] * state.growths[fund, date, lane]
                spent[FEES_CHARGED, lane] += grown * (1 - after_fee)
                held[fund, lane] = grown * after_fee
        _count_assets(held, assets)
        if not state.most_to_estates:
            continue
        met = flows[LEFT_SHARE, date]
        _add_up_funds(state.outgo, LEFT, date, dues)
        for lane in range(LANES):
            due = dues[lane]
            met[lane] = min(due, state.most_to_estates * assets[lane]) / due if due > 0 else 1.0
            any_short |= met[lane] < _IN_FULL
        _pay(state, LEFT, date, met, spent[ESTATES_PAID])
        _count_assets(held, assets)
    return any_thin, any_short
