"""Members to cohorts, keeping the head count, the total balance and the luck of deaths."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...arrays import Flags, Floats, Ints
from ...data.members.cells import SEXES
from ...data.members.reading import MemberList, Rejection
from ...errors import InputError
from ..consistency import MAX_COHORTS, life_fault
from ..model import Study
from ..parts.cohort import Cohort
from ..parts.member_import import Bands, MemberImport

USUAL_COHORTS = 45
PEOPLE = dict(zip(SEXES, ("Women", "Men", "Members"), strict=True))
_LADDER = (
    *((1, 1, 4), (1, 1, 3), (2, 1, 3), (3, 1, 3), (3, 1, 2), (5, 1, 3), (5, 1, 2), (5, 5, 2)),
    *((5, 5, 1), (5, 130, 1), (10, 5, 1), (10, 130, 1)),
)
"""Age band, first payment band and balance bands, from fine to coarse."""
_DOMINANT_SHARE, _DOMINANT_SHARE_OF_SQUARES, _DOMINANT_MULTIPLE = 0.005, 0.003, 3
_GREATEST_SPREAD = 20.0


@dataclass(frozen=True)
class Choices:
    bases: Mapping[str, str]
    """The mortality basis of each sex in the list."""
    priced_on: str | None = None
    bands: Bands = field(default_factory=Bands)


@dataclass(frozen=True)
class Grouping:
    cohorts: list[Cohort]
    """The youngest first."""
    record: MemberImport


def sexes_in(members: MemberList) -> list[str]:
    return [SEXES[place] for place in np.unique(members.sexes)]


def _nearest(ages: Floats) -> Ints:
    return np.floor(ages + 0.5).astype(np.int64)


def _whole_ages(members: MemberList) -> tuple[Ints, Ints]:
    """Return ages, and first payment ages with zero for at once."""
    ages, retiring = _nearest(members.ages), _nearest(members.retirement_ages)
    return ages, np.where(retiring > ages, retiring, 0)


def _lives(sex: str, age: int, paid_from: int, choices: Choices) -> dict[str, Any]:
    basis = choices.bases[sex]
    priced_on = None if choices.priced_on == basis else choices.priced_on
    return {
        "age": age,
        "first_payment_age": paid_from or None,
        "mortality": basis,
        "priced_on": priced_on,
    }


def admitted(members: MemberList, study: Study, choices: Choices) -> MemberList:
    """Reject the members whom the study's bases or last payment age cannot hold."""
    for sex in sexes_in(members):
        if choices.bases.get(sex) not in study.mortality:
            raise InputError(
                f"Choose the mortality basis for {sex} members from: {', '.join(study.mortality)}."
            )
    if choices.priced_on not in (None, *study.mortality):
        raise InputError(f"Choose the pricing basis from: {', '.join(study.mortality)}.")
    ages, paid_from = _whole_ages(members)
    _, firsts, kind = np.unique(
        (members.sexes * 256 + ages) * 256 + paid_from, return_index=True, return_inverse=True
    )
    causes = []
    for first in firsts:
        sex = SEXES[members.sexes[first]]
        lives = _lives(sex, int(ages[first]), int(paid_from[first]), choices)
        fault = life_fault(study, Cohort.model_construct(name=PEOPLE[sex], **lives))
        causes.append(f"{Cohort.model_fields[fault[0]].title} {fault[1]}." if fault else "")
    keep = np.array([not cause for cause in causes], dtype=bool)[kind]
    refused = [
        Rejection(int(members.lines[i]), causes[kind[i]], float(members.balances[i]))
        for i in np.flatnonzero(~keep)
    ]
    return replace(
        members,
        lines=members.lines[keep],
        ages=members.ages[keep],
        sexes=members.sexes[keep],
        balances=members.balances[keep],
        retirement_ages=members.retirement_ages[keep],
        rejected=sorted([*members.rejected, *refused]),
    )


def _edges(ordered: Floats, bands: int) -> Floats:
    """Split the money about equally, at round figures."""
    running = np.cumsum(ordered)
    cuts = ordered[np.searchsorted(running, running[-1] * np.arange(1, bands) / bands)]
    steps = 10 ** (np.floor(np.log10(cuts)) - 1)
    edges: Floats = np.unique(np.floor(cuts / steps) * steps)
    return np.compress(edges > ordered[0], edges)


def _trials(bands: Bands) -> Iterator[tuple[int, int, int]]:
    for age, payment, count in _LADDER:
        yield bands.age_band or age, bands.payment_band or payment, bands.balance_bands or count


def _split(members: MemberList, bands: Bands, room: int) -> tuple[Ints, Floats, dict[str, int]]:
    """Return each member's group, the edges of the balance bands, and the bands used."""
    (ages, paid_from), ordered = _whole_ages(members), np.sort(members.balances)
    for age_band, payment_band, count in dict.fromkeys(_trials(bands)):
        edges = _edges(ordered, count)
        payment = np.where(paid_from > 0, paid_from // payment_band + 1, 0)
        keys = (((ages // age_band) * 3 + members.sexes) * 256 + payment) * 64
        keys += np.searchsorted(edges, members.balances, side="right")
        found = np.unique(keys)
        if len(found) <= min(USUAL_COHORTS, room):
            break
    if len(found) > room:
        raise InputError(
            f"These bands give {len(found):,} cohorts, and the study has room for {room}. "
            "Widen the age or first payment band, or use fewer balance bands."
        )
    used = {"age_band": age_band, "payment_band": payment_band, "balance_bands": len(edges) + 1}
    return np.searchsorted(found, keys), edges, used


def _dominant(balances: Floats, group: Ints, room: int) -> Flags:
    """Mark the balances whose own fate moves the fund, which no spread could stand for.

    Each has a notable share of the money and of the summed squares, and dwarfs its band.
    """
    apart = np.zeros(len(balances), bool)
    heads, sums = np.bincount(group), np.bincount(group, balances)
    by_squares = math.sqrt(_DOMINANT_SHARE_OF_SQUARES * np.square(balances).sum())
    notable = np.flatnonzero(balances > max(_DOMINANT_SHARE * balances.sum(), by_squares))
    for member in notable[np.argsort(-balances[notable], kind="stable")]:
        own, balance = group[member], balances[member]
        dwarfs = balance * (heads[own] - 1) > _DOMINANT_MULTIPLE * (sums[own] - balance)
        if dwarfs and heads[own] > 1 and apart.sum() < room:
            apart[member] = True
            heads[own], sums[own] = heads[own] - 1, sums[own] - balance
    return apart


def _balance_band(edges: Floats, balance: float) -> str:
    place = int(np.searchsorted(edges, balance, side="right"))
    if not len(edges):
        return ""
    if 0 < place < len(edges):
        return f", {edges[place - 1]:,.12g} to {edges[place]:,.12g}"
    return f", from {edges[place - 1]:,.12g}" if place else f", under {edges[0]:,.12g}"


def group_members(members: MemberList, choices: Choices, room: int = MAX_COHORTS) -> Grouping:
    """Group members that were `admitted`. A cohort's ages are means weighted by balance."""
    if not len(members.lines):
        first = members.rejected[:1]
        raise InputError(
            f"{members.name}: has no row that can be imported. Check which column is which."
            + "".join(f" Line {each.line}: {each.cause}" for each in first)
        )
    group, edges, used = _split(members, choices.bands, room)
    (ages, paid_from), balances = _whole_ages(members), members.balances
    apart = _dominant(balances, group, room - group.max() - 1)
    group[apart] = group.max() + 1 + np.arange(apart.sum())
    cohorts = []
    for index in range(group.max() + 1):
        own = np.flatnonzero(group == index)
        weights, sex = balances[own], SEXES[members.sexes[own[0]]]
        low, high = int(ages[own].min()), int(ages[own].max())
        age = min(max(math.floor(np.average(members.ages[own], weights=weights) + 0.5), low), high)
        paid = math.floor(np.average(paid_from[own], weights=weights) + 0.5)
        name = f"{PEOPLE[sex]} {low}{f'–{high}' * (high > low)}{f', paid at {paid}' * (paid > 0)}"
        name += ", one large balance" if apart[own[0]] else _balance_band(edges, weights[0])
        cohorts.append(
            Cohort(
                name=name,
                members=len(own),
                contribution=math.fsum(weights) / len(own),
                contribution_spread=min(round(weights.std() / weights.mean(), 4), _GREATEST_SPREAD),
                **_lives(sex, age, paid and max(paid, age), choices),
            )
        )
    total, averages = math.fsum(balances), np.array([c.contribution for c in cohorts])[group]
    shifts = np.array([c.age for c in cohorts])[group] - members.ages
    delays = np.array([c.paid_from for c in cohorts])[group] - members.retirement_ages
    squares = sum(c.members * c.contribution**2 * (1 + c.contribution_spread**2) for c in cohorts)
    losses = {
        "largest_age_shift": np.abs(shifts).max(),
        "typical_age_shift": np.abs(shifts).mean(),
        "net_age_shift": np.average(shifts, weights=balances),
        "largest_payment_shift": np.abs(delays[paid_from > 0]).max(initial=0),
        "largest_multiple": (balances / averages).max(),
        "effective_members": total**2 / np.square(balances).sum(),
        "effective_grouped": total**2 / squares,
    }
    figures: dict[str, Any] = used | {k: round(float(v), 2) + 0.0 for k, v in losses.items()}
    record = MemberImport(
        valuation_date=str(members.valuation_date) if members.valuation_date else None,
        members=len(balances),
        total_balance=round(total, 6),
        rejected=len(members.rejected),
        cohorts=len(cohorts),
        balance_spread=round(float(np.abs(balances - averages).sum()) / total, 3),
        **figures,
    )
    return Grouping(sorted(cohorts, key=lambda cohort: cohort.age), record)
