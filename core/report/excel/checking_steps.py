"""A declaration worked again in a spreadsheet's formulas, from each member's figures."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...analysis.declaration.outcome import CAUSE_TITLES, Declaration
from ...engine.review_rule import SHORT_LIFE
from ..table import Style
from .terms import ABS, EXP, IF, LN, MAX, MIN, MOST_OF_ROWS, OR, SUM_OF_ROWS, Term

_MONEY, _FACTOR, _RATE = Style(2), Style(8), Style(4, percent=True)
_TINY = 1e-300


class Step(NamedTuple):
    key: str
    title: str
    meaning: str
    style: Style
    value: Any
    formula: str
    """Empty for a figure that is given."""
    declared: float | None
    """What a total must come to."""


class Steps:
    """Columns have a cell for each membership, and totals have one."""

    def __init__(self) -> None:
        self.columns: list[Step] = []
        self.totals: list[Step] = []

    def add(
        self,
        title: str,
        meaning: str,
        given: Any,
        style: Style = _FACTOR,
        declared: float | None = None,
    ) -> Term:
        value, formula = (given.value, given.text) if isinstance(given, Term) else (given, "")
        key = f"step{len(self.columns) + len(self.totals)}"
        step = Step(key, title, meaning, style, value, formula, declared)
        (self.columns if np.ndim(value) else self.totals).append(step)
        return Term(f"{{{key}}}", value)


class _Working:
    def __init__(self, declaration: Declaration) -> None:
        self.declaration, self.steps = declaration, Steps()
        self.add: Callable[..., Term] = self.steps.add
        self.request, self.scheme = declaration.request, declaration.request.study.scheme
        self.has_joiners = bool((declaration.members.years < self.request.years).any())
        self._lives()
        self._values()

    def _lives(self) -> None:
        add, made, members = self.add, self.declaration, self.declaration.members
        lives = members.lives
        self.period = add("Years in the period", "Calendar months are whole.", self.request.years)
        add("Age at the close", "Days since birth, over 365.25.", lives.ages[0], Style(4))
        self.years = add(
            "Years in the period", "From the opening, or from joining.", members.years, Style(4)
        )
        self.survival = add(
            "Survival",
            "The member's chance of living through those years, on the previous basis.",
            made.survival[0],
        )
        if members.shares.any():
            add("Spouse's age", "At the close. 0 if there is none.", lives.ages[1], Style(4))
            add("Spouse's survival", "As for the member.", made.survival[1])
            add("Spouse's share", "Of the member's income.", members.shares, _RATE)
        self.income = add(
            "Member's income",
            "Yearly, before the adjustment, whoever now draws it.",
            members.incomes,
            _MONEY,
        )
        self.drawn = add(
            "Share drawn", "At the close. 0 once nothing is owed.", made.drawn, Style(0, True)
        )

    def _values(self) -> None:
        add, made, members = self.add, self.declaration, self.declaration.members
        title, meaning = (
            "Annuity factor, previous basis",
            "The value at the close of a member's income of 1",
        )
        title_expected = "Expected annuity factor"
        if members.shares.any() or (members.guaranteed > 0).any() or not made.survival[0].all():
            self.previous = add(
                title,
                f"{meaning}, for those then alive, with any guarantee.",
                made.before.annuities,
            )
            self.expected = add(
                title_expected,
                "The same, averaged over who might have been alive.",
                made.expected_annuities,
            )
        else:
            alive = add(title, f"{meaning}, if alive.", made.expected_annuities / made.survival[0])
            self.previous = alive * self.drawn
            self.expected = add(
                title_expected, "Survival times that factor.", self.survival * alive
            )
        self.annuity = add(
            "Annuity factor, new basis", "0 once nothing is owed.", made.owed.annuities
        )
        self.assets = add(
            "Assets", "At the close, before that day's payment.", self.request.assets, _MONEY
        )
        self.reserve: Term | None = None
        self.free = self.assets
        if made.reserve:
            self.reserve = add(
                "Refund reserve",
                "The value of money back, as far as it counts.",
                made.reviewed.reserves,
                _MONEY,
            )
            held = add(
                "Refund reserve",
                "Summed over the rows.",
                SUM_OF_ROWS(self.reserve),
                _MONEY,
                made.reserve,
            )
            self.free = add(
                "Assets for incomes", "Assets less that reserve.", self.assets - held, _MONEY
            )

    def _for_the_time(self, factor: Term) -> Term:
        return factor ** (self.years / self.period) if self.has_joiners else factor

    def _gain(self, values: Term, money: Term, what: str) -> Term:
        """Return the growth over a whole period that brings `values` to `money`."""
        title, found = "Gain to share", self.declaration.reviewed.gain
        shared = "the assets" if money is self.assets else "the assets for incomes"
        if not self.has_joiners:
            return self.add(
                title,
                f"{shared.capitalize()} over {what}.",
                money / SUM_OF_ROWS(values),
                declared=found,
            )
        meaning = "Found by iteration: joiners get it to the power of their share of the period."
        gain = self.add(title, meaning, found)
        grown = SUM_OF_ROWS(values * self._for_the_time(gain))
        self.add(
            "Check of that gain",
            f"It must bring {what} to {shared}.",
            grown,
            _MONEY,
            float(money.value),
        )
        return gain

    def _planned(self, drifts: Any) -> Term:
        if np.all(drifts == 1):
            return self.income
        return self.income * self.add(
            "Planned drift", "From a member's own assumed interest.", drifts
        )

    def _steadied(self, gap: Term, annuity: Term) -> Term:
        """Return the change in log income that smoothing and limits allow."""
        add, scheme = self.add, self.scheme
        years = add("Years of smoothing", "The scheme's.", scheme.smoothing_years, Style(2))
        meaning = "The share of the gap that a year closes. A small annuity factor raises it."
        speed = add("Speed", meaning, MIN(MAX(2 / annuity, 1 / years), 1))
        smooth = add(
            "Smoothed change", "In the logarithm of income.", gap * (1 - (1 - speed) ** self.period)
        )
        limited = smooth
        if scheme.max_cut is not None:
            cut = add("Largest cut", "A year.", scheme.max_cut, _RATE)
            limited = MAX(limited, LN(1 - cut) * self.period)
        if scheme.max_rise is not None:
            rise = add("Largest rise", "A year.", scheme.max_rise, _RATE)
            limited = MIN(limited, LN(1 + rise) * self.period)
        if scheme.dead_band:
            band = add("Dead band", "No change is made within it.", scheme.dead_band, _RATE)
            limited = IF(OR(gap < LN(1 - band), gap > LN(1 + band)), limited, 0)
        if limited is smooth:
            return smooth
        limited = add("Limited change", "The smoothed change, within the limits.", limited)
        reach = add(
            "Reach of the limits",
            "They give way this far from the target.",
            MAX(LN(1 + MIN(0.25, annuity / 50)), ABS(gap - smooth)),
        )
        allowed = IF(annuity < SHORT_LIFE, smooth, MIN(MAX(limited, gap - reach), gap + reach))
        return add(
            "Change made", f"Limits lapse at an annuity factor under {SHORT_LIFE:g}.", allowed
        )

    def _payments(self) -> Term:
        return self.add(
            "Payments a year",
            "No payment may take more than there is.",
            self.scheme.payments_per_year,
            Style(0),
        )

    def together(self) -> tuple[Term, Term]:
        """Return each member's target and new income."""
        add, made = self.add, self.declaration
        planned = self._planned(made.owed.steps)
        opening = add(
            "Opening funding ratio",
            "As the last declaration left it.",
            self.request.funding_ratio,
            _RATE,
        )
        value = add(
            "Value of the incomes",
            "Before the adjustment, on the new basis.",
            planned * self.annuity,
            _MONEY,
        )
        worth = add("Value of the incomes", "Summed over the rows.", SUM_OF_ROWS(value), _MONEY)
        gain = self._gain(value * opening, self.free, "the values at the opening funding ratio")
        full = add(
            "Full factor",
            "That gain times the opening funding ratio.",
            gain * opening,
            declared=None if self.scheme.is_steadied else made.reviewed.factor,
        )
        targets = (
            planned * opening * self._for_the_time(gain) if self.has_joiners else planned * full
        )
        if not self.scheme.is_steadied:
            return targets, targets
        paid = add(
            "Yearly income drawn",
            "Before the adjustment, with any planned drift.",
            SUM_OF_ROWS(planned * self.drawn),
            _MONEY,
        )
        annuity = add(
            "The pool's annuity factor", "The value of the incomes over that.", worth / paid
        )
        change = self._steadied(
            add("Gap to the target", "The logarithm of the full factor.", LN(full)), annuity
        )
        factor = MIN(EXP(change), self.free * self._payments() / paid)
        factor = add(
            "Declared factor", "After smoothing and limits.", factor, declared=made.reviewed.factor
        )
        return targets, planned * self._for_the_time(factor)

    def apart(self) -> tuple[Term, Term]:
        add, made, is_owed = self.add, self.declaration, self.drawn > 0
        meaning = (
            "The opening account, rolled forward payment by payment at the return, less what was "
            "expected to be paid, times what is now owed over what was expected to be."
        )
        claim = add("Claim", meaning, made.reviewed.claims, _MONEY)
        account = add(
            "Account",
            "The claim with its share of the gain.",
            claim * self._for_the_time(self._gain(claim, self.assets, "the claims")),
            _MONEY,
        )
        add(
            "Accounts",
            "They must come to the assets.",
            SUM_OF_ROWS(account),
            _MONEY,
            self.request.assets,
        )
        free = account if self.reserve is None else account - self.reserve
        targets = add(
            "Target income",
            "The account, less any reserve, over the new annuity factor.",
            IF(is_owed, free / self.annuity, 0),
            _MONEY,
        )
        if not self.scheme.is_steadied:
            return targets, targets
        planned = self._planned(made.owed.drifts)
        gap = add(
            "Gap to the target",
            "The logarithm of the target over the income.",
            IF(is_owed, LN(MAX(targets, _TINY) / planned), 0),
        )
        annuity = add(
            "Annuity factor of what is drawn",
            "1 once nothing is owed.",
            IF(is_owed, self.annuity / self.drawn, 1),
        )
        moved = planned * EXP(self._steadied(gap, annuity))
        return targets, IF(is_owed, MIN(moved, free * self._payments() / self.drawn), 0)

    def results(self, targets: Term, incomes: Term) -> tuple[Term, Term]:
        """Return the factors of the adjustment, in full and as declared."""
        add, made, is_full = self.add, self.declaration, incomes is targets
        incomes = add(
            "Member's new income", "Whoever draws it.", IF(self.drawn > 0, incomes, 0), _MONEY
        )
        old = add(
            "Old income", "What is drawn of the member's income.", self.income * self.drawn, _MONEY
        )
        new = add(
            "New income", "What is drawn of the member's new income.", incomes * self.drawn, _MONEY
        )
        to_the_cent = np.zeros(len(made.drawn))
        to_the_cent[made.paid] = made.new_incomes
        declared = add(
            "New income as declared",
            "To the cent, as in the administrator's file.",
            to_the_cent,
            _MONEY,
        )
        gaps = add("Difference", "Rounding to the cent.", ABS(new - declared), Style(4))
        add(
            "Old yearly income",
            "Summed over the rows.",
            SUM_OF_ROWS(old),
            _MONEY,
            float(made.old_incomes.sum()),
        )
        add(
            "New yearly income",
            "As declared, summed over the rows.",
            SUM_OF_ROWS(declared),
            _MONEY,
            float(made.new_incomes.sum()),
        )
        add(
            "Largest difference in a new income",
            "From that declared. Rounding gives up to 0.005.",
            MOST_OF_ROWS(gaps),
            Style(4),
        )
        value = add(
            "Value of the new incomes",
            "On the new basis.",
            SUM_OF_ROWS(incomes * self.annuity),
            _MONEY,
            made.value,
        )
        add(
            "Funding ratio to carry forward",
            "Assets, less any reserve, over that value.",
            self.free / value,
            _RATE,
            made.funding_ratio,
        )
        weight, meaning = self.drawn, "New income over old, less 1."
        if self.has_joiners and (made.members.years[made.paid] == self.request.years).any():
            weight = weight * self.years.equals(self.period)
            meaning = "New income over old, less 1, for those who were members throughout."
        before = SUM_OF_ROWS(self.income * weight)
        factor = 1 + add(
            "Adjustment",
            meaning,
            SUM_OF_ROWS(incomes * weight) / before - 1,
            _RATE,
            made.adjustment,
        )
        if is_full:
            return factor, factor
        return 1 + add(
            "Adjustment with no smoothing or limit",
            "The same, with the targets.",
            SUM_OF_ROWS(targets * weight) / before - 1,
            _RATE,
        ), factor

    def causes(self, full: Term, factor: Term) -> None:
        add, made, request = self.add, self.declaration, self.request
        earned = 1 + add("Return", "Over the period.", request.net_return, _RATE)
        own, usual = made.members.interests, request.earlier.interest
        rates = usual if np.isnan(own).all() else np.where(np.isnan(own), usual, own)
        beaten = (
            earned
            / (1 + add("Assumed interest", "A year, on the previous basis.", rates, _RATE))
            ** self.period
        )
        expected = add(
            "Expected value of the incomes",
            "On the previous basis, over the whole list.",
            SUM_OF_ROWS(self.income * self.expected),
            _MONEY,
        )
        previous = add(
            "Actual value of the incomes",
            "On the previous basis, for those still owed.",
            SUM_OF_ROWS(self.income * self.previous),
            _MONEY,
        )
        if np.ndim(rates):
            beaten = SUM_OF_ROWS(self.income * self.expected * beaten) / expected

        def cause(key: str, meaning: str, worked: Term | None = None) -> Term:
            title, declared = f"Cause: {CAUSE_TITLES[key].lower()}", getattr(made.causes, key)
            if worked is None:
                return add(title, meaning, declared)
            return add(title, meaning, worked, declared=declared)

        known = (
            cause("markets", "One plus the return, over what was assumed.", beaten)
            * cause("deaths", "The expected value over the actual one.", expected / previous)
            * cause(
                "basis",
                "The actual value, over the same on the new basis.",
                previous / SUM_OF_ROWS(self.income * self.annuity),
            )
        )
        given = {
            "brought_forward": "It rests on values at the opening, which the rows do not hold.",
            "refunds": "It rests on the refunds that were expected, which the rows do not hold.",
        }
        for key, meaning in given.items():
            if getattr(made.causes, key) != 1:
                known *= cause(key, meaning)
        if full is not factor:
            cause("smoothing", "The factor as declared, over the full one.", factor / full)
        cause("other", "What remains of the full factor.", full / known)


def checking_steps(declaration: Declaration) -> Steps:
    working = _Working(declaration)
    incomes = working.together() if declaration.request.is_together else working.apart()
    working.causes(*working.results(*incomes))
    return working.steps
