"""Figures per 1,000, in thousands or in months become rates per person, and plain counts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ..columns.heading import Units
from ..questions import Answers, Question
from ..series import COUNTS, QUANTITIES
from .layout import Block
from .roles import FIGURES, IN_A_YEAR, MULTIPLES, Role

PER = "per"
_LEVELS = ("rate", "probability")


def scaled(
    block: Block, role: Role, values: Floats, cells: Sequence[str], answers: Answers
) -> tuple[Floats, list[str]]:
    """Return the figures of a role whose quantity is settled, and notes."""
    title = block.title.units or Units()
    if role.quantity in _LEVELS:
        per = _per(block, role, values, answers)
        if per == 1 or (per == 100 and any(cell.endswith("%") for cell in cells)):
            return values, []
        return _shifted(values, per), [f"Figures per {per:,} were divided by that."]
    if role.quantity not in COUNTS:
        return values, []
    notes, noun = [], QUANTITIES[role.quantity]
    multiple = role.multiple if role.multiple > 1 else _titled_multiple(block)
    if multiple > 1:
        values = values * multiple
        notes.append(f"The {noun} are in {MULTIPLES[multiple]}, and were multiplied out.")
    if role.quantity == "exposure" and (time := role.time or title.time):
        values = values / IN_A_YEAR[time]
        notes.append(f"The exposures are in {time}, and were turned into years.")
    return values, notes


def _shifted(values: Floats, per: int) -> Floats:
    """Divide, and drop the rounding that would show 9.516 per 1,000 as 0.009516000000000002."""
    return np.array([float(f"{each:.15g}") for each in (values / per).tolist()])


def _per(block: Block, role: Role, values: Floats, answers: Answers) -> int:
    if role.per > 1 or role.multiple > 1:
        return max(role.per, role.multiple)
    titled = block.title.units.per if block.title.units else None
    # A life table's title may give its radix, or the unit of another column.
    has_others = block.columns.life_table or any(each.per > 1 for each in block.columns.roles)
    if has_others and not (values > 1).any():
        return 1
    headed = block.columns.headed_per if (values > 1).any() else 1
    return int(answers.get(PER) or (headed if headed > 1 else titled) or 1)


def _titled_multiple(block: Block) -> int:
    columns = block.columns
    multiple = int(block.title.units.multiple or 1) if block.title.units else 1
    counts = {at: r for at in columns.at(FIGURES) if (r := columns.roles[at]).quantity in COUNTS}
    if multiple == 1 or any(role.multiple > 1 for role in counts.values()):
        return 1
    if len({role.quantity for role in counts.values()}) < 2:
        return multiple
    every = {at: replace(role, multiple=multiple) for at, role in counts.items()}
    lives = {at: role for at, role in every.items() if role.quantity not in ("deaths", "expected")}
    raise columns.question(
        f"The title speaks of {MULTIPLES[multiple]}. Are the deaths so too, or just the lives?",
        columns.with_roles(lives),
        columns.with_roles(every),
    )


def which_scale(place: str, cause: str, largest: float) -> Question | None:
    """Ask what rates are per, if any of the usual scales would make them possible."""
    choices = {str(per): f"Per {per:,}" for per in (100, 1000, 10_000, 100_000) if largest <= per}
    message = f"{cause} Are the figures per so many lives?"
    return Question(message, PER, choices, place=place) if choices else None
