"""Exact actuarial gains of two groups under the `group` sharing rule.

The model is Donnelly's: no interest, and two payments. A member who pays F and survives
with chance p draws w = F / (1 + p) at once. One period on, survivors share all that is left in
proportion to w. If there are none, each estate keeps its account, p w.

The expectation needs E[1 / S], where S is the survivors' total w. Since 1 / S = ∫ exp(-t S) dt,
it is an integral of generating functions φ = q + p e, where q = 1 - p and e = exp(-t w). Taking a
member's fair share away under the integral sign leaves, for groups of L members,

    transfer from A to B = (L p w)_A (L p w)_B I,
    I = ∫ φ_A^(L_A - 1) φ_B^(L_B - 1) [q_A (1 - e_A) e_B - q_B (1 - e_B) e_A] dt.

So a tiny gain is never the difference of two numbers near one, and equals gain exactly nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..study.parts.two_groups import TwoGroups

# In log t the integrand is analytic and bounded in a strip, whatever the groups' sizes, so the
# trapezium rule converges geometrically and reaches rounding error at this step.
_STEP = 0.2
# Below the first limit an integral is lost in rounding; beyond the second it decays as exp(-t w).
_FIRST, _LAST = 1e-17, 50.0


class Gain(NamedTuple):
    """One member's gains, as fractions of the contribution."""

    expected: float
    """Expected payments, the estate's included, less the contribution."""
    given_survival: float
    """A survivor's expected payments, less those in a pool of as many members, all alike."""


class Gains(NamedTuple):
    a: Gain
    b: Gain
    transfer: float
    """The money that all of group B expects from all of group A. Negative if B pays."""


class _Group(NamedTuple):
    members: int
    survival: float
    contribution: float

    @property
    def payment(self) -> float:
        return self.contribution / (1 + self.survival)

    @property
    def fund(self) -> float:
        """What the group holds after the first payment."""
        return self.members * self.survival * self.payment


def _factors(group: _Group, t: Floats) -> tuple[Floats, Floats, Floats]:
    """Return φ^(L - 1), e and q (1 - e)."""
    p, exponent = group.survival, -t * group.payment
    rest = -np.expm1(exponent)
    # A power of 10,000 would magnify the rounding of φ itself.
    power = np.exp((group.members - 1) * np.log1p(-p * rest))
    return power, np.exp(exponent), (1 - p) * rest


def _nodes(a: _Group, b: _Group) -> Floats:
    fastest, slowest = a.fund + b.fund + a.payment + b.payment, min(a.payment, b.payment)
    first, last = math.log(_FIRST / fastest), math.log(_LAST / slowest)
    return np.exp(first + _STEP * np.arange(math.ceil((last - first) / _STEP) + 1, dtype=float))


def _integral(a: _Group, b: _Group) -> float:
    t = _nodes(a, b)
    (power_a, alive_a, dead_a), (power_b, alive_b, dead_b) = _factors(a, t), _factors(b, t)
    return _STEP * float(np.sum(t * power_a * power_b * (dead_a * alive_b - dead_b * alive_a)))


def _adjustment(own: _Group, other: _Group) -> float:
    """Return the ratio of second payment to first that a survivor of `own` expects."""
    t = _nodes(own, other)
    power, alive, _ = _factors(own, t)
    all_others = _factors(other._replace(members=other.members + 1), t)[0]
    return (own.fund + other.fund) * _STEP * float(np.sum(t * power * alive * all_others))


def _extra_extinction(own: _Group, other: _Group) -> float:
    """Return how much likelier it is that nobody survives if all are like `own`."""
    log_own, log_other = math.log1p(-own.survival), math.log1p(-other.survival)
    gap = other.members * (log_own - log_other)
    larger = math.exp(own.members * log_own + other.members * max(log_own, log_other))
    return math.copysign(larger * math.expm1(-abs(gap)), gap)


def _gain(own: _Group, other: _Group, integral: float) -> Gain:
    excess, extinction = other.fund * integral, _extra_extinction(own, other)
    if extinction < 0.5:
        over_equals = excess + extinction
    else:  # Those two could cancel, so compare the two pools' adjustments directly.
        among_equals = -math.expm1((own.members + other.members) * math.log1p(-own.survival))
        over_equals = _adjustment(own, other) - among_equals
    annuity = 1 + own.survival
    return Gain(own.survival * excess / annuity, over_equals / annuity)


def gains(groups: TwoGroups) -> Gains:
    a = _Group(groups.members_a, groups.survival_a, groups.contribution_a)
    b = _Group(groups.members_b, groups.survival_b, groups.contribution_b)
    integral = _integral(a, b)
    return Gains(_gain(a, b, -integral), _gain(b, a, integral), a.fund * b.fund * integral)
