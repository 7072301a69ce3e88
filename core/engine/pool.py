"""The accounts: pay, invest, die, share."""

from collections.abc import Sequence
from typing import NamedTuple

from core.arrays import Floats, Ints
from core.engine.lanes import LANES, at, current, rows
from core.engine.members import Intakes, is_active
from core.jit import helper
from core.study.model import Study
from core.tape import Stage, Tape

RECORDED = ("income", "income_principal", "income_interest", "income_credits", "account")
"""What is recorded of a surviving member, in order."""

# Interest is the rest of the account, so the three parts always add up.
_ACCOUNT, _PRINCIPAL, _CREDITS = range(3)
_POT, _CLAIMS = range(2)


class Terms(NamedTuple):
    """What the scheme's rules come to, by period and intake."""

    income_rate: Floats
    """Yearly income for 1 in the account."""
    retained: Floats
    """The share of the account that the payment leaves."""
    claim: Floats
    """The weight of 1 in the account when the fund is shared."""
    record: Ints
    """The row of the record that the opening of the period fills, or −1."""


class Record(NamedTuple):
    """What a batch leaves, by row and lane."""

    money: Floats
    """A block of rows for each of RECORDED."""
    survivors: Floats


class _Pool(NamedTuple):
    intakes: Intakes
    terms: Terms
    left: float
    """The share of a dead member's account that stays in the pool."""
    growth: Floats
    alive: Floats
    accounts: Floats
    totals: Floats
    record: Record


def add_pool(
    intakes: Intakes, terms: Terms, study: Study, growth: Floats, alive: Floats, tape: Tape
) -> Record:
    recorded = int(terms.record.max()) + 1
    record = Record(rows(len(RECORDED), recorded), rows(recorded))
    left, accounts = 1 - study.scheme.death_benefit, rows(len(intakes.members), 3)
    tape.add(_run, _Pool(intakes, terms, left, growth, alive, accounts, rows(2), record))
    return record


@helper
def _join(parts: Floats, contribution: float) -> None:
    for lane in range(LANES):
        parts[_ACCOUNT, lane] = parts[_PRINCIPAL, lane] = contribution
        parts[_CREDITS, lane] = 0


@helper
def _write(record: Record, row: int, parts: Floats, income_rate: Floats, alive: Floats) -> None:
    for part, measure in ((_ACCOUNT, 0), (_PRINCIPAL, 1), (_CREDITS, 3)):
        for lane in range(LANES):
            record.money[measure, row, lane] = parts[part, lane] * at(income_rate, lane)
    for lane in range(LANES):
        interest = parts[_ACCOUNT, lane] - parts[_PRINCIPAL, lane] - parts[_CREDITS, lane]
        record.money[2, row, lane] = interest * at(income_rate, lane)
    for lane in range(LANES):
        record.money[4, row, lane] = parts[_ACCOUNT, lane]
        record.survivors[row, lane] = alive[lane]


@helper
def _pay_and_invest(parts: Floats, retained: Floats, growth: Floats) -> None:
    for lane in range(LANES):
        parts[_ACCOUNT, lane] *= at(retained, lane) * growth[lane]
        parts[_PRINCIPAL, lane] *= at(retained, lane)
        parts[_CREDITS, lane] *= at(retained, lane)


@helper
def _count_up(
    parts: Floats, claim: Floats, before: Floats, after: Floats, left: float, totals: Floats
) -> None:
    """Add an intake's money to the pot, and its survivors' claims to the total."""
    for lane in range(LANES):
        account = parts[_ACCOUNT, lane]
        totals[_POT, lane] += account * (after[lane] + left * (before[lane] - after[lane]))
        totals[_CLAIMS, lane] += account * at(claim, lane) * after[lane]


@helper
def _share(parts: Floats, claim: Floats, after: Floats, price: Floats) -> None:
    for lane in range(LANES):
        account = parts[_ACCOUNT, lane]
        shared = account * at(claim, lane) * price[lane] if after[lane] > 0 else 0.0
        parts[_CREDITS, lane] += shared - account
        parts[_ACCOUNT, lane] = shared


@helper
def _run_alone(
    parts: Floats, retained: Floats, growth: Floats, before: Floats, after: Floats, left: float
) -> None:
    """Run a whole period in one pass: among equals the claims cancel."""
    for lane in range(LANES):
        account = parts[_ACCOUNT, lane] * at(retained, lane) * growth[lane]
        credit = left * (before[lane] - after[lane]) / after[lane] if after[lane] > 0 else -1.0
        parts[_ACCOUNT, lane] = account + account * credit
        parts[_PRINCIPAL, lane] *= at(retained, lane)
        parts[_CREDITS, lane] = parts[_CREDITS, lane] * at(retained, lane) + account * credit


@helper
def _open(pool: _Pool, period: int) -> None:
    """Let in those who join, and record the intakes that have a birthday."""
    for intake in range(len(pool.accounts)):
        if period == pool.intakes.joins[intake]:
            _join(pool.accounts[intake], pool.intakes.contribution[intake])
        row = pool.terms.record[period, intake]
        if row >= 0:
            rate, alive = (
                pool.terms.income_rate[period, intake],
                current(pool.alive, period)[intake],
            )
            _write(pool.record, row, pool.accounts[intake], rate, alive)


@helper
def _live_through(pool: _Pool, period: int) -> None:
    intakes, terms, left, growth, alive, accounts, totals, _ = pool
    before, after = current(alive, period), current(alive, period + 1)
    retained, claim = terms.retained[period], terms.claim[period]
    active = last = 0
    for intake in range(len(accounts)):
        if is_active(intakes, intake, period):
            active, last = active + 1, intake
    if active == 1:
        _run_alone(accounts[last], retained[last], growth, before[last], after[last], left)
        return
    for lane in range(LANES):
        totals[_POT, lane] = totals[_CLAIMS, lane] = 0
    for intake in range(len(accounts)):
        if is_active(intakes, intake, period):
            _pay_and_invest(accounts[intake], retained[intake], growth)
            _count_up(accounts[intake], claim[intake], before[intake], after[intake], left, totals)
    for lane in range(LANES):
        # With no survivor there is no claim, and the estates keep their accounts.
        claims = totals[_CLAIMS, lane]
        totals[_POT, lane] = totals[_POT, lane] / claims if claims > 0 else 0.0
    for intake in range(len(accounts)):
        if is_active(intakes, intake, period):
            _share(accounts[intake], claim[intake], after[intake], totals[_POT])


@Stage
def _run(pointer: Sequence[_Pool], period: int) -> None:
    """Run a period up to the opening of the next. The first also opens itself."""
    for opening in range(period + 1 if period else 0, period + 2):
        if opening > period:
            _live_through(pointer[0], period)
        _open(pointer[0], opening)
