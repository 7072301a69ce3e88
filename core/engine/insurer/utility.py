"""Lifetime utility: discounted CRRA utility of income, weighted by the share alive."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...compiled.fastmath import exp_double, log_double
from ...compiled.intrinsics import at, current
from ...compiled.lanes import LANES, fill, rows
from ...compiled.tape import Stage, Tape
from ..intakes import Intakes
from ..plan import Plan

LOG_UTILITY = 1e-7
"""A risk aversion this close to 1 is 1."""
UTILITY, WEIGHT, DESTITUTE = range(3)
"""The rows of an intake's sums. The last is the weight of the times when income was nothing."""
_LEAST_INCOME = 1e-300


class _Utility(NamedTuple):
    intakes: Intakes
    followed: Ints
    amounts: Floats
    rates: Floats
    alive: Floats
    units: Floats
    power: float
    discount: float
    other_income: float
    uncounted: int
    """The periods from the last age that counts to the last payment."""
    sums: Floats
    work: Floats


def income_units(plan: Plan) -> Floats:
    """Return each intake's rough yearly income. Measured in it, utility keeps its digits."""
    other = plan.study.preferences.other_income if plan.study.preferences else 0.0
    units: Floats = plan.contributions / 10 + other
    return units


def add_utility(plan: Plan, amounts: Floats, rates: Floats, alive: Floats, tape: Tape) -> Floats:
    """Sum w·x^(1−γ), or w·ln x, and the weights w, by followed intake. x is income in its unit.

    Income is row 0 of an intake's `amounts` times its entry of `rates`, plus any other income.
    """
    preferences, scheme = plan.study.preferences, plan.study.scheme
    assert preferences is not None
    power = 1 - preferences.risk_aversion
    state = _Utility(
        *(plan.intakes, plan.followed_places(), amounts, rates, alive, income_units(plan)),
        power=power if abs(power) > LOG_UTILITY else 0.0,
        discount=preferences.time_preference / scheme.payments_per_year,
        other_income=preferences.other_income,
        uncounted=(scheme.max_age - preferences.counted_to(scheme.max_age))
        * scheme.payments_per_year,
        sums=rows(len(plan.followed), 3),
        work=rows(),
    )
    tape.add(_add_up, state, opens=True)
    return state.sums


@Stage
def _add_up(pointer: Sequence[_Utility], opening: int) -> None:
    state = pointer[0]
    intakes, followed, amounts, rates, alive, units, power, discount, other, _, sums, work = state
    for intake in range(len(followed)):
        if followed[intake] < 0:
            continue
        own = sums[followed[intake]]
        for row in range(len(own) if opening == 0 else 0):
            fill(own[row], 0.0)
        if not intakes.first_paid[intake] <= opening <= intakes.ends[intake] - state.uncounted:
            continue
        rate, members = current(rates, opening)[intake], current(alive, opening)[intake]
        per_unit = 1 / units[intake]
        for lane in range(LANES):
            income = (amounts[intake, 0, lane] * at(rate, lane) + other) * per_unit
            work[lane] = log_double(max(income, _LEAST_INCOME))
        for lane in range(LANES if power else 0):
            work[lane] = exp_double(min(power * work[lane], 300.0))  # Its square stays finite.
        weight = (
            math.exp(-discount * (opening - intakes.first_paid[intake])) / intakes.members[intake]
        )
        for lane in range(LANES):
            share = weight * members[lane]
            is_paid = amounts[intake, 0, lane] * at(rate, lane) + other > 0
            own[UTILITY, lane] += share * work[lane] if is_paid else 0.0
            own[WEIGHT, lane] += share
            own[DESTITUTE, lane] += 0.0 if is_paid else share


def certainty_equivalent(sums: Floats, risk_aversion: float) -> tuple[float, Floats]:
    """Return the level income, in its unit, for these mean sums, and its log's slopes in them.

    At a risk aversion of 1 or more, no income makes up for any chance of having none.
    """
    (utility, weight, destitute), power = sums.tolist(), 1 - risk_aversion
    if (destitute > 0 and power <= LOG_UTILITY) or destitute >= weight:
        return 0.0, np.zeros(3)
    if abs(power) > LOG_UTILITY:
        return (utility / weight) ** (1 / power), np.array([1 / utility, -1 / weight, 0]) / power
    return math.exp(utility / weight), np.array([1, -utility / weight, 0]) / weight
