"""Each mortality model as its equation reads."""

import math


def own_state(basis, elapsed):
    """The state `elapsed` years after the basis's own year, on its expected path."""
    if basis.model == "stochastic-gompertz-makeham":
        return moved(basis, [basis.y1, basis.y2], elapsed)
    return moved(
        basis,
        {"lee-carter": lambda: [basis.k], "cbd": lambda: basis.k}.get(basis.model, lambda: [0])(),
        elapsed,
    )


def moved(basis, state, years):
    drifts = {
        "stochastic-gompertz-makeham": lambda: [basis.a1, basis.a2],
        "lee-carter": lambda: [basis.drift],
        "cbd": lambda: basis.drift,
    }
    # A table's state is the time since its year.
    return [
        part + years * drift
        for part, drift in zip(state, drifts.get(basis.model, lambda: [1])(), strict=False)
    ]


def period_survival(basis, age, length, state):
    """Survival from exact `age` for `length` of a year, within one year of age."""
    whole = math.floor(age + 1e-9)
    if basis.model == "gompertz-makeham":
        growth = math.exp(basis.b2 * (age + length)) - math.exp(basis.b2 * age)
        return math.exp(-basis.a * length - math.exp(basis.b1) * growth / basis.b2)
    if basis.model == "stochastic-gompertz-makeham":
        growth = (basis.c ** (age + length) - basis.c**age) / math.log(basis.c)
        return min(math.exp(-state[0] * length - state[1] * growth), 1)
    if basis.model == "lee-carter":
        row = whole - basis.first_age
        return math.exp(-length * math.exp(basis.ax[row] + basis.bx[row] * state[0]))
    if basis.model == "cbd":
        return (1 + math.exp(state[0] + state[1] * (whole - basis.mean_age))) ** -length
    return (1 - basis.qx[whole - basis.first_age] * (1 - basis.improvement) ** state[0]) ** length
