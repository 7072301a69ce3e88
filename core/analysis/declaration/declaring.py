"""Working out a declaration."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...data.members.payroll import Payroll
from ...data.questions import YES, Question
from ...errors import InputError
from ...study.parts.options import FIXED_REFUNDS, INTEREST_RANGE
from .cautions import notes_on, warnings_on
from .checks import check_rows
from .experience import experience_of
from .members import Memberships, memberships_of
from .outcome import Causes, Declaration, WhatIf
from .request import Request, check_request
from .review import Owed, Reviewed, review_apart, review_together, rolled
from .sums import dot
from .values import Valuation, Values

_INTEREST_STEP, _MORTALITY_STEP = 0.01, 0.1
_CREDIBLE = (0.5, 2.0)
_TRUST = "trust-assets"


class _Period:
    """All that follows from the previous basis, and so holds for any new one."""

    def __init__(self, request: Request, payroll: Payroll, members: Memberships) -> None:
        self.request, self._payroll, self.members = request, payroll, members
        study, lives = request.earlier, members.lives
        self._at_opening = Valuation(study, request.bases, request.opening_year)
        # Frozen rates are last year's until the review revises them.
        year = request.opening_year if study.scheme.valuation == "current" else request.closing_year
        self.values = Valuation(study, request.bases, year).value(members)
        self.survival = np.zeros(lives.ages.shape)
        for life, own in enumerate(lives.were_alive):
            self.survival[life, own] = self._at_opening.survival(
                lives.sexes[life, own], lives.ages[life, own], members.years[own]
            )
        guaranteed = members.guaranteed_payments(study.scheme.payments_per_year)
        self.drawn = members.drawn(lives.are_alive[0], lives.are_alive[1], guaranteed)
        self.before = self.owed(self.values, request.earlier.scheme.reviews)
        self.expected_annuities = self.values.annuities(self.survival, members.shares)
        self.expected_reserves = self.values.reserves(self.survival)
        throughout = self.drawn * (members.years == request.years)
        self._weights = throughout if throughout.any() else self.drawn

    def owed(self, values: Values, reviews: int) -> Owed:
        members, alive = self.members, self.members.lives.are_alive
        planned = (each ** (members.years * reviews) for each in (values.steps, values.drifts))
        return Owed(values.annuities(alive, members.shares), values.reserves(alive), *planned)

    @cached_property
    def _opening(self) -> tuple[Floats, Floats]:
        """Return each opening account, and its surplus over the value of what it owed."""
        request, members, given = self.request, self.members, self._payroll.accounts
        values, alive = self._at_opening.value(members, members.years), members.lives.were_alive
        worth = members.incomes * values.annuities(alive, members.shares)
        owed = worth + values.reserves(alive)
        if given is None or request.is_together:
            return owed + worth * (request.funding_ratio - 1), worth * (request.funding_ratio - 1)
        return given[members.rows], given[members.rows] - owed

    @cached_property
    def _claims(self) -> Floats:
        incomes, money = (
            self.members.incomes,
            rolled(self.request, self.members, self._opening[0], self.survival),
        )
        actual = incomes * self.before.annuities + self.before.reserves
        expected = incomes * self.expected_annuities + self.expected_reserves
        return np.asarray(np.maximum(money, 0.0) * actual / np.maximum(expected, 1e-300))

    def review(self, owed: Owed) -> Reviewed:
        if self.request.is_together:
            return review_together(self.request, self.members, owed, self.drawn)
        return review_apart(self.request, self.members, owed, self.drawn, self._claims)

    def factor(self, incomes: Floats) -> float:
        return dot(incomes, self._weights) / dot(self.members.incomes, self._weights)

    def causes(self, owed: Owed, reviewed: Reviewed) -> Causes:
        request, members, incomes = self.request, self.members, self.members.incomes
        expected, earned = incomes * self.expected_annuities, 1 + request.net_return
        assumed = 1 + np.where(
            np.isnan(members.interests), request.earlier.interest, members.interests
        )
        markets = float(dot(expected, earned / assumed**request.years) / expected.sum())
        forward = 1.0
        if request.funding_ratio != 1 or not (
            self._payroll.accounts is None or request.is_together
        ):
            forward += float(self._opening[1] @ assumed**members.years / expected.sum())
        previous, present = dot(incomes, self.before.annuities), dot(incomes, owed.annuities)
        refunds = 1.0
        if members.money_back in FIXED_REFUNDS and members.refunds.any():
            # The reserve grew with the fund. What it had to meet did not.
            beaten, gone = (
                earned / (1 + request.earlier.interest) ** request.years,
                1 - self.survival,
            )
            dying = np.where(members.lives.were_alive, gone, 1.0).prod(axis=0)
            ended = ~members.lives.are_alive.any(axis=0)
            set_aside = self.expected_reserves.sum() * beaten + dying @ members.refunds * math.sqrt(
                beaten
            )
            released = set_aside - ended @ members.refunds - reviewed.reserves.sum()
            refunds = max(1 + float(released) / float(expected.sum() * forward * markets), 1e-9)
        known = forward, markets, float(expected.sum()) / previous, previous / present, refunds
        declared, full = self.factor(reviewed.incomes), self.factor(reviewed.targets)
        return Causes(*known, declared / full, full / math.prod(known))

    def what_if(self, change: str, interest: float = 0.0, scale: float = 1.0) -> WhatIf:
        request, scheme = self.request, self.request.study.scheme
        scheme = scheme.model_copy(update={"assumed_interest": request.study.interest + interest})
        study = request.study.model_copy(update={"scheme": scheme})
        members = self.members._replace(interests=self.members.interests + interest)
        values = Valuation(study, request.bases, request.closing_year, scale).value(members)
        reviewed = self.review(self.owed(values, scheme.reviews))
        return WhatIf(change, self.factor(reviewed.incomes) - 1, self.factor(reviewed.targets) - 1)


def _what_ifs(period: _Period) -> list[WhatIf]:
    interest = period.request.study.interest
    steps = (
        each
        for each in (-_INTEREST_STEP, _INTEREST_STEP)
        if INTEREST_RANGE[0] <= interest + each <= INTEREST_RANGE[1]
    )
    return [
        *(
            period.what_if(
                f"Assumed interest of {round(100 * (interest + each), 3):zg}%", interest=each
            )
            for each in steps
        ),
        period.what_if(f"Mortality {_MORTALITY_STEP:.0%} lower", scale=1 - _MORTALITY_STEP),
        period.what_if(f"Mortality {_MORTALITY_STEP:.0%} higher", scale=1 + _MORTALITY_STEP),
    ]


def _check_assets(request: Request, name: str, value: float, other: float) -> None:
    ratio = request.assets / value
    if request.trusts_assets or any(
        _CREDIBLE[0] <= each <= _CREDIBLE[1] for each in (ratio, other)
    ):
        return
    likely = {
        "The incomes look monthly: give yearly ones.": 9 < ratio < 16,
        "The incomes look fortnightly or weekly: give yearly ones.": 20 < ratio < 70,
        "The assets may be in thousands or millions: give them in full.": ratio < 0.002,
    }
    advice = next(
        (text for text, holds in likely.items() if holds),
        "Check that both are for the same members, and that incomes are yearly.",
    )
    size = f"{ratio:,.2f} times" if ratio >= 0.01 else "under a hundredth of"
    raise Question(
        f"{name}: the assets of {request.assets:,.0f} are {size} the value of the "
        f"incomes, {value:,.0f}. {advice} Or are they right as they stand?",
        _TRUST,
        {YES: "Yes, they are right"},
    )


def declare(payroll: Payroll, request: Request) -> Declaration:
    """Raises InputError, which is a Question where an answer would do."""
    check_request(request)
    check_rows(payroll, request)
    members = memberships_of(payroll, request)
    is_guaranteed = payroll.guarantee_ends > request.closes.toordinal()
    if not (members.lives.are_alive.any() or is_guaranteed.any()):
        raise InputError(
            f"{payroll.name}: nobody is owed an income at the close. Check the deaths."
        )
    period, study = _Period(request, payroll, members), request.study
    is_revised = request.previous is not None or study.scheme.valuation == "current"
    values = (
        Valuation(study, request.bases, request.closing_year).value(members)
        if is_revised
        else period.values
    )
    owed = period.owed(values, study.scheme.reviews)
    reviewed = period.review(owed)
    causes = period.causes(owed, reviewed)
    _check_assets(
        request,
        payroll.name,
        float(members.incomes @ owed.annuities + owed.reserves.sum()),
        causes.other,
    )
    declaration = Declaration(
        request=request,
        payroll=payroll,
        members=members,
        survival=period.survival,
        expected_annuities=period.expected_annuities,
        before=period.before,
        owed=owed,
        drawn=period.drawn,
        reviewed=reviewed,
        adjustment=period.factor(reviewed.incomes) - 1,
        causes=causes,
        experience=experience_of(members, period.survival[0]),
        what_ifs=_what_ifs(period),
        notes=[],
        warnings=[],
    )
    return replace(declaration, notes=notes_on(declaration), warnings=warnings_on(declaration))
