"""Who pays whom in a pool of two groups, and how that changes with one input."""

import math

import numpy as np

from ....analysis.two_groups import Gains, gains
from ....arrays import Floats
from ....spec import parameters
from ....study.parts.two_groups import (
    LEAST_CONTRIBUTION,
    MOST_CONTRIBUTION,
    MOST_MEMBERS,
    TwoGroups,
)
from ...exhibit import Exhibit, Headline
from ...figure import NEUTRAL, Figure, Line
from ...table import style_for

_POINTS = 100
_ROUNDING = 1e-15
"""Unlike groups can balance exactly, and rounding then leaves a gain below this."""


def _amount(number: float) -> str:
    """Write three significant digits, so that no gain is rounded to nothing."""
    if number == 0:
        return "0"
    return f"{number:.2e}" if abs(number) < 1e-6 else style_for([number], 3).text(number)


def _percent(gain: float) -> str:
    return f"{'+' if gain > 0 else '−' if gain < 0 else ''}{_amount(100 * abs(gain))}%"


def _headlines(found: Gains) -> list[Headline]:
    both = (("A", found.a), ("B", found.b))
    return [
        Headline(f"{name}: expected gain", _percent(gain.expected), "of the contribution")
        for name, gain in both
    ] + [
        Headline(f"{name}: given survival", _percent(gain.given_survival), "over a pool of equals")
        for name, gain in both
    ]


def _who_pays(groups: TwoGroups, transfer: float) -> str:
    if transfer == 0:
        return "Neither group subsidises the other: each member expects the contribution back."
    paid = {
        "A": groups.members_a * groups.contribution_a,
        "B": groups.members_b * groups.contribution_b,
    }
    payer, receiver = "AB" if transfer > 0 else "BA"
    total = f"{paid[payer]:,.2f}".removesuffix(".00")
    return (
        f"Group {payer} subsidises group {receiver}: on average it gives up "
        f"{_amount(abs(transfer))} of the {total} that it pays in."
    )


def _opposite_signs(found: Gains) -> list[str]:
    return [
        f"Group {name}'s two gains differ in sign because its pool of equals has a different "
        "chance of leaving everything to estates."
        for name, gain in (("A", found.a), ("B", found.b))
        if gain.expected * gain.given_survival < 0
    ]


def _round_above(value: float) -> float:
    """End an axis at 1, 2 or 5 times a power of ten, so that it seldom moves during a drag."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (2, 5, 10, 20) if step * power > value)


def _swept(groups: TwoGroups) -> Floats:
    """Return rising values of the varied input, its present one among them."""
    if groups.varied.startswith("survival"):
        values = np.concatenate([[0.001], np.arange(1, _POINTS) / _POINTS, [0.999]])
        # Lower down a pool of equals often dies out, and the gain over it dwarfs all the rest.
        values = values[values >= min(0.1, groups.survival_a / 2, groups.survival_b / 2)]
    elif groups.varied.startswith("members"):
        top = min(_round_above(max(groups.members_a, groups.members_b, 10)), MOST_MEMBERS)
        values = _crowded_at_start(1, top).round()
    else:
        top = _round_above(max(groups.contribution_a, groups.contribution_b))
        least = min(top / 200, groups.contribution_a, groups.contribution_b)
        values = _crowded_at_start(max(least, LEAST_CONTRIBUTION), min(top, MOST_CONTRIBUTION))
    return np.union1d(values, [getattr(groups, groups.varied)])


def _crowded_at_start(low: float, high: float) -> Floats:
    """Gains bend most sharply where a size or a contribution is small."""
    return low + (high - low) * np.linspace(0, 1, _POINTS) ** 2


def _figures(groups: TwoGroups) -> list[Figure]:
    varied = next(each for each in parameters(TwoGroups) if each.name == groups.varied)
    values = _swept(groups)
    found = [gains(groups.model_copy(update={varied.name: varied.base(x)})) for x in values]
    points = 100 * np.array([(each.a, each.b) for each in found])
    is_present = values == getattr(groups, varied.name)
    shown = varied.shown

    def figure(title: str, a: Floats, b: Floats) -> Figure:
        return Figure(
            title,
            f"{shown.title} (%)" if shown.is_percent else shown.title,
            "% of contribution",
            values * (100 if shown.is_percent else 1),
            [
                Line("Fair", np.zeros(len(values)), NEUTRAL, "thin"),
                Line("Group A", a, 0, "dashed"),
                Line("Group B", b, 1),
                Line("A as set", np.where(is_present, a, np.nan), 0, "points"),
                Line("B as set", np.where(is_present, b, np.nan), 1, "points"),
            ],
            keys=[("Group A", 0), ("Group B", 1)],
            caption="Dots mark your inputs",
        )

    return [
        figure("Expected actuarial gain", *points[:, :, 0].T),
        figure("Gain given survival, over a pool of equals", *points[:, :, 1].T),
    ]


def _without_rounding(found: Gains) -> Gains:
    if max(abs(found.a.expected), abs(found.b.expected)) >= _ROUNDING:
        return found
    return Gains(found.a._replace(expected=0.0), found.b._replace(expected=0.0), 0.0)


def two_group_exhibit(groups: TwoGroups) -> Exhibit:
    found = _without_rounding(gains(groups))
    return Exhibit(
        TwoGroups.label,
        figures=_figures(groups),
        notes=[_who_pays(groups, found.transfer), *_opposite_signs(found)],
        headlines=_headlines(found),
    )
