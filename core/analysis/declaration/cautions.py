"""What the reader of a declaration must be told. None of it is personal."""

from collections.abc import Iterator

import numpy as np

from ...data.members.cells import SEXES
from ...study.member_lists.sexes import mismatches
from ...study.parts.options import FIXED_REFUNDS, MONEY_BACK
from ...words import counted
from .outcome import Declaration

MOST_UNEXPLAINED = 0.02
_RARE_RETURN = 0.35


def notes_on(declaration: Declaration) -> list[str]:
    request, members, lives = declaration.request, declaration.members, declaration.members.lives
    is_paid = declaration.drawn > 0
    counts = {
        "Joined in the period, and share in it for the time since joining": is_paid
        & (members.years < request.years),
        "Spouses who now draw the income": ~lives.are_alive[0] & lives.are_alive[1],
        "Guarantees that go on to an estate": is_paid & ~lives.are_alive.any(axis=0),
    }
    notes = [f"{text}: {int(some.sum()):,}." for text, some in counts.items() if some.any()]
    if members.refunds.any():
        notes.append(
            f'Refunds are valued as money back of the kind "{MONEY_BACK[members.money_back]}".'
        )
    return notes


def _on_inputs(declaration: Declaration) -> Iterator[str]:
    request, members, payroll = declaration.request, declaration.members, declaration.payroll
    scheme = request.study.scheme
    listed = np.unique(members.lives.sexes[members.lives.were_alive]).tolist()
    yield from mismatches(request.study, request.bases, [SEXES[each] for each in listed])
    if abs(request.net_return) > _RARE_RETURN * max(request.years, 1):
        yield f"A return of {request.net_return:.0%} is rare. Check it."
    if scheme.money_back in FIXED_REFUNDS and not members.refunds.any():
        yield (
            "The scheme gives money back, but the list has no refund still due, so nothing is set "
            "aside for any. If some are due, add a column for them."
        )
    if (
        members.money_back == "scheduled"
        and members.refunds.any()
        and payroll.starting_incomes is None
    ):
        yield (
            "A scheduled refund falls by the starting income, which the list does not give. The "
            "present income stands in for it. Add a column for the starting income."
        )
    if members.money_back is True and (idle := int((members.refunds * members.shares > 0).sum())):
        yield (
            "Money back up to the account cannot go with a spouse's pension, so nothing is allowed "
            f"for the refunds of {counted(idle, 'couple')}. If they are due, choose another kind."
        )
    if scheme.is_steadied and not request.is_together and payroll.accounts is None:
        yield (
            "Each member smooths alone, but the list has no accounts, so all are taken to have "
            f"opened at a funding ratio of {request.funding_ratio:.1%}. That is right only at a "
            "first declaration. Add the accounts that the last one left."
        )
    if any(len(each.lives) > 1 for each in request.study.cohorts) and not members.shares.any():
        yield "The study has spouses' pensions, but the list has no spouse. Check its columns."


def _on_results(declaration: Declaration) -> Iterator[str]:
    reviewed, other = declaration.reviewed, declaration.causes.other - 1
    if abs(other) > MOST_UNEXPLAINED:
        yield (
            f"{other:+.1%} of the adjustment has no known cause. Check the assets, the return, the "
            "last funding ratio and the list. Expenses, payments to estates that are not priced, "
            "and returns that came very unevenly also end up here."
        )
    if reviewed.limits_broken:
        yield (
            f"The limit on a change gives way for {counted(reviewed.limits_broken, 'member')}, "
            "since it would hold income too far from what the assets can pay."
        )
    if (least := float(reviewed.refund_scales.min())) < 1:
        yield (
            "Refunds would take over three quarters of the money. Until the next review they are "
            f"scaled down, to as little as {least:.0%} of what is due."
        )
    if unpaid := int((declaration.new_incomes == 0).sum()):
        yield f"The new income is nothing for {counted(unpaid, 'living member')}. Check the list."


def warnings_on(declaration: Declaration) -> list[str]:
    return [*declaration.payroll.warnings, *_on_inputs(declaration), *_on_results(declaration)]
