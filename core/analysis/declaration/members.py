"""Each membership through the period: who was alive as it opened and as it closed."""

from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Floats, Ints
from ...data.members.payroll import NO_DATE, Payroll
from ...data.questions import Question
from ...study.parts.options import MONEY_BACK
from .checks import ages_on
from .request import DAYS_A_YEAR, Request

_DAYS_TO_TAKE_OVER = 100
REFUND_KINDS = {"capped" if key is True else str(key): key for key in MONEY_BACK if key}
"""By the answer that names each."""


class Lives(NamedTuple):
    """The member's row, and then the spouse's. Where there is no spouse, nobody is alive."""

    ages: Floats
    """At the close."""
    sexes: Ints
    were_alive: Flags
    """As the period opened, or on joining."""
    are_alive: Flags


class Memberships(NamedTuple):
    rows: Ints
    """Each one's entry in the payroll."""
    payees: Ints
    """The entry that is paid from now on: a spouse's own, if she has one."""
    lives: Lives
    incomes: Floats
    shares: Floats
    years: Floats
    """The time in the period."""
    years_in: Floats
    """The time since the start date."""
    guaranteed: Floats
    """The years of guarantee left at the close. It is negative once they have run out."""
    interests: Floats
    money_back: bool | str
    refunds: Floats
    run_offs: Floats
    """The yearly pace at which each refund falls."""

    def guaranteed_payments(self, per_year: int, years_earlier: float | Floats = 0.0) -> Ints:
        """Count the payments before the guarantee ends. A few days' rounding makes none."""
        left = np.ceil((self.guaranteed + years_earlier - 4 / DAYS_A_YEAR) * per_year)
        return np.asarray(np.maximum(left, 0), np.int64)

    def drawn(self, member: Floats | Flags, spouse: Floats | Flags, guaranteed: Ints) -> Floats:
        """Return the share of the income that is drawn, given the chances of being alive."""
        alive = 1.0 * member
        return np.where(guaranteed > 0, 1.0, alive + self.shares * (1 - alive) * spouse)


def _successors(payroll: Payroll, closes: int) -> dict[int, int]:
    """Find the rows on which spouses have taken over in the period, by those of the dead."""
    is_left = (payroll.deaths != NO_DATE) & (payroll.spouse_births != NO_DATE)
    is_left &= (payroll.spouse_deaths == NO_DATE) | (payroll.spouse_deaths > payroll.deaths)
    left, found, by_birth = np.flatnonzero(is_left).tolist(), {}, dict[tuple[int, int], list[int]]()
    is_likely = np.isin(payroll.births, payroll.spouse_births[left]) & (
        payroll.spouse_births == NO_DATE
    )
    for row in np.flatnonzero(is_likely).tolist():
        by_birth.setdefault((int(payroll.births[row]), int(payroll.sexes[row])), []).append(row)
    for dead in left:
        likely = by_birth.get(
            (int(payroll.spouse_births[dead]), int(payroll.spouse_sexes[dead])), []
        )
        died, income = payroll.deaths[dead], payroll.incomes[dead]
        for row in likely:
            # The income must be the spouse's share, or in a guarantee the whole.
            share = 1.0 if payroll.guarantee_ends[dead] > closes else payroll.shares[dead]
            is_due = abs(payroll.incomes[row] / (share * income) - 1) < 0.01
            is_timely = 0 <= payroll.starts[row] - died <= _DAYS_TO_TAKE_OVER
            if is_due and (is_timely or payroll.starts[row] == payroll.starts[dead]):
                found[dead] = likely.pop(likely.index(row))
                break
    return found


def _money_back(payroll: Payroll, request: Request) -> bool | str:
    study = request.study
    if request.money_back is not None:
        return request.money_back
    if not payroll.refunds.any():
        return study.scheme.money_back
    kinds = {study.scheme.money_back, *(each.money_back for each in study.cohorts)} - {None, False}
    if len(kinds) == 1 and (kind := kinds.pop()):
        return kind
    raise Question(
        f"{payroll.name}: has refunds, and the study does not settle their kind. Which is it?",
        "money-back",
        {answer: MONEY_BACK[kind] for answer, kind in REFUND_KINDS.items()},
    )


def memberships_of(payroll: Payroll, request: Request) -> Memberships:
    """The rows must have been checked."""
    opens, closes = request.opens.toordinal(), request.closes.toordinal()
    successors, payees = _successors(payroll, closes), np.arange(len(payroll.ids))
    rows = np.delete(payees, list(successors.values()))
    dead, heirs = np.array(list(successors.items()), np.int64).reshape(-1, 2).T
    births, deaths = (
        np.array([payroll.births, payroll.spouse_births]),
        np.array([payroll.deaths, payroll.spouse_deaths]),
    )
    shares, is_shared = payroll.shares.copy(), payroll.guarantee_ends[dead] <= closes
    payees[dead], deaths[1, dead] = heirs, payroll.deaths[heirs]
    shares[dead[is_shared]] = (payroll.incomes[heirs] / payroll.incomes[dead])[is_shared]
    births, deaths, shares = births[:, rows], deaths[:, rows], shares[rows]
    is_listed, since = births != NO_DATE, np.maximum(payroll.starts[rows], opens)
    is_listed[1] &= shares > 0
    lives = Lives(
        np.where(is_listed, ages_on(births, closes), 0.0),
        np.array([payroll.sexes, payroll.spouse_sexes])[:, rows],
        is_listed & ((deaths == NO_DATE) | (deaths >= since)),
        is_listed & (deaths == NO_DATE),
    )
    money_back, incomes = _money_back(payroll, request), payroll.incomes[rows]
    run_offs = incomes
    if money_back == "scheduled" and payroll.starting_incomes is not None:
        run_offs = np.nan_to_num(payroll.starting_incomes[rows])
    return Memberships(
        rows=rows,
        payees=payees[rows],
        lives=lives,
        incomes=incomes,
        shares=np.where(lives.were_alive[1], shares, 0.0),
        years=request.years * ((closes - since) / (closes - opens)),
        years_in=ages_on(payroll.starts[rows], closes),
        guaranteed=-ages_on(payroll.guarantee_ends[rows], closes),
        interests=payroll.interests[rows],
        money_back=money_back,
        refunds=payroll.refunds[rows],
        run_offs=run_offs,
    )
