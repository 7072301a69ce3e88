"""The accounts: pay, invest, die, share."""

from typing import NamedTuple

from core.arrays import Floats, Ints
from core.engine.lanes import LANES, at, rows, zeros
from core.engine.members import Intakes
from core.jit import helper, kernel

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


class Pool:
    def __init__(self, intakes: Intakes, death_benefit: float, recorded_rows: int) -> None:
        self._intakes = intakes
        self._death_benefit = death_benefit
        self._accounts = zeros(len(intakes.members), 3)
        self._totals = rows(2)
        self._period = 0
        self.record = Record(rows(len(RECORDED), recorded_rows), rows(recorded_rows))

    def advance(self, terms: Terms, growth: Floats, alive: Floats) -> None:
        """Run the periods of `growth`. `terms` and `alive` also hold the opening of the next."""
        _run(
            self._intakes,
            self._period,
            terms,
            growth,
            alive,
            self._death_benefit,
            self._accounts,
            self._totals,
            self.record,
        )
        self._period += len(growth)


@helper
def _join(parts: Floats, contribution: float) -> None:
    for lane in range(LANES):
        parts[_ACCOUNT, lane] = parts[_PRINCIPAL, lane] = contribution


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


@kernel
def _run(
    intakes: Intakes,
    start: int,
    terms: Terms,
    growth: Floats,
    alive: Floats,
    death_benefit: float,
    accounts: Floats,
    totals: Floats,
    record: Record,
) -> None:
    left = 1 - death_benefit
    for period in range(len(growth) + 1):
        now, active, latest = start + period, 0, 0
        for intake in range(len(accounts)):
            if now == intakes.joins[intake]:
                _join(accounts[intake], intakes.contribution[intake])
            row, rate = terms.record[period, intake], terms.income_rate[period, intake]
            if row >= 0:
                _write(record, row, accounts[intake], rate, alive[period, intake])
            if intakes.joins[intake] <= now < intakes.ends[intake]:
                active, latest = active + 1, intake
        if period == len(growth):
            return
        before, after = alive[period], alive[period + 1]
        retained, claim = terms.retained[period], terms.claim[period]
        if active == 1:
            _run_alone(
                accounts[latest], retained[latest], growth[period], before[latest], after[latest], left
            )
            continue
        for lane in range(LANES):
            totals[_POT, lane] = totals[_CLAIMS, lane] = 0
        for intake in range(len(accounts)):
            if intakes.joins[intake] <= now < intakes.ends[intake]:
                _pay_and_invest(accounts[intake], retained[intake], growth[period])
                _count_up(accounts[intake], claim[intake], before[intake], after[intake], left, totals)
        for lane in range(LANES):
            # With no survivor there is no claim, and the estates keep their accounts.
            claims = totals[_CLAIMS, lane]
            totals[_POT, lane] = totals[_POT, lane] / claims if claims > 0 else 0.0
        for intake in range(len(accounts)):
            if intakes.joins[intake] <= now < intakes.ends[intake]:
                _share(accounts[intake], claim[intake], after[intake], totals[_POT])
