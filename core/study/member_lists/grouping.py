"""Members to cohorts, keeping the head count, the total balance and the luck of deaths."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Flags, Floats, Ints
from ...data.members.cells import SEXES
from ...data.members.points import MOST_IN_A_ROW
from ...data.members.reading import MemberList
from ...data.members.table import NONE
from ...data.questions import Question
from ...errors import InputError
from ..consistency import MAX_COHORTS, life_fault
from ..model import Study
from ..parts.cohort import Cohort
from ..parts.member_import import Bands, MemberImport
from ..parts.options import Spouse
from .choices import Choices
from .option_codes import terms_in_words
from .own_terms import Kind, MembersWithTerms, with_terms
from .pricing import equivalent_spouse_age

USUAL_COHORTS = 45
"""Twice as many are allowed where members of one sex differ in their terms."""
PEOPLE = dict(zip(SEXES, ("Women", "Men", "Members"), strict=True))
_LADDER = (
    *((1, 1, 4), (1, 1, 3), (2, 1, 3), (3, 1, 3), (3, 1, 2), (5, 1, 3), (5, 1, 2), (5, 5, 2)),
    *((5, 5, 1), (5, 130, 1), (10, 5, 1), (10, 130, 1)),
)
"""Age band, first payment band and balance bands, from fine to coarse."""
_DOMINANT_SHARE, _DOMINANT_SHARE_OF_SQUARES, _DOMINANT_MULTIPLE = 0.005, 0.003, 3
_GREATEST_SPREAD = 20.0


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
    return {"age": age, "first_payment_age": paid_from or None, **choices.bases_of(sex)}


def _kinds(members: MemberList) -> tuple[list[Kind], Ints]:
    if isinstance(members, MembersWithTerms):
        return members.kinds, members.kind_of
    return [Kind()], np.zeros(len(members.lines), np.int64)


def check_bases(members: MemberList, study: Study, choices: Choices) -> None:
    for sex in sexes_in(members):
        if choices.bases.get(sex) not in study.mortality:
            raise InputError(
                f"Choose the mortality basis for {sex} members from: {', '.join(study.mortality)}."
            )
    if choices.priced_on not in (None, *study.mortality):
        raise InputError(f"Choose the pricing basis from: {', '.join(study.mortality)}.")


def admitted(members: MemberList, study: Study, choices: Choices) -> MemberList:
    """Reject those whom the study's bases or last payment age cannot hold, and settle terms."""
    check_bases(members, study, choices)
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
    return with_terms(members.without([causes[each] for each in kind.tolist()]), study, choices)


def _edges(ordered: Floats, running: Floats, bands: int) -> Floats:
    """Split the money about equally, at round figures. `running` is its running total."""
    cuts = ordered[np.searchsorted(running, running[-1] * np.arange(1, bands) / bands)]
    steps = 10 ** (np.floor(np.log10(cuts)) - 1)
    edges: Floats = np.unique(np.floor(cuts / steps) * steps)
    return np.compress(edges > ordered[0], edges)


def _trials(bands: Bands) -> Iterator[tuple[int, int, int]]:
    for age, payment, count in _LADDER:
        yield bands.age_band or age, bands.payment_band or payment, bands.balance_bands or count


def _too_many_terms(members: MembersWithTerms, count: int, room: int) -> InputError:
    """Offer to round the guarantees, or else to pass over the column that varies most."""
    message = (
        f"{members.name}: has {len(members.kinds):,} different sets of terms, which never share a "
        f"cohort. They give {count:,} cohorts, and the study has room for {room}."
    )
    terms = [kind.terms for kind in members.kinds]
    if any((each.guarantee_years or 0) % 1 for each in terms):
        asked = f"{message} Round the guarantees to whole years?"
        return Question(asked, "guarantee-rounding", {"years": "Years"})
    values: dict[str, set[object]] = {
        "spouse-share": {each.spouse_share for each in terms},
        "guarantee": {each.guarantee_years for each in terms},
        "option": {(each.money_back, each.death_benefit, each.assumed_interest) for each in terms},
    }
    assert members.stated is not None
    headings = members.stated.headings
    role = max(values, key=lambda role: (role in headings, len(values[role])))
    way_out = f'Merge like values of "{headings.get(role, role)}" in the list, or pass it over.'
    return Question(f"{message} {way_out}", f"{role}-column", {NONE: "Pass it over"})


def _split(members: MemberList, bands: Bands, room: int) -> tuple[Ints, Floats, dict[str, int]]:
    """Return each member's group, the edges of the balance bands, and the bands used."""
    (ages, paid_from), order = _whole_ages(members), np.argsort(members.balances)
    ordered = members.balances[order]
    running = np.cumsum(ordered * members.heads[order])
    kinds, kind_of = _kinds(members)
    differ = len(np.unique(kind_of * 3 + members.sexes)) > len(np.unique(members.sexes))
    for age_band, payment_band, count in dict.fromkeys(_trials(bands)):
        edges = _edges(ordered, running, count)
        payment = np.where(paid_from > 0, paid_from // payment_band + 1, 0)
        keys = (((ages // age_band) * 3 + members.sexes) * 256 + payment) * 64
        keys += np.searchsorted(edges, members.balances, side="right")
        keys = keys * len(kinds) + kind_of
        found = np.unique(keys)
        if len(found) <= min(USUAL_COHORTS * (1 + differ), room):
            break
    is_automatic = not (bands.age_band or bands.payment_band or bands.balance_bands)
    is_crowded = differ and (is_automatic or 2 * len(kinds) > room)
    if len(found) > room and is_crowded and isinstance(members, MembersWithTerms):
        raise _too_many_terms(members, len(found), room)
    if len(found) > room:
        raise InputError(
            f"These bands give {len(found):,} cohorts, and the study has room for {room}. "
            "Widen the age or first payment band, or use fewer balance bands."
        )
    used = {"age_band": age_band, "payment_band": payment_band, "balance_bands": len(edges) + 1}
    return np.searchsorted(found, keys), edges, used


def _dominant(balances: Floats, counts: Ints, group: Ints, room: int) -> Flags:
    """Mark the balances whose own fate moves the fund, which no spread could stand for.

    Each has a notable share of the money and of the summed squares, and dwarfs its band.
    """
    apart, held = np.zeros(len(balances), bool), balances * counts
    heads, sums = np.bincount(group, counts), np.bincount(group, held)
    by_squares = math.sqrt(_DOMINANT_SHARE_OF_SQUARES * (held * balances).sum())
    notable = np.flatnonzero(balances > max(_DOMINANT_SHARE * held.sum(), by_squares))
    for member in notable[np.argsort(-balances[notable], kind="stable")]:
        own = group[member]
        others, rest = heads[own] - counts[member], sums[own] - held[member]
        if others and balances[member] * others > _DOMINANT_MULTIPLE * rest and apart.sum() < room:
            apart[member] = True
            heads[own], sums[own] = others, rest
    return apart


def _balance_band(edges: Floats, balance: float) -> str:
    place = int(np.searchsorted(edges, balance, side="right"))
    if not len(edges):
        return ""
    if 0 < place < len(edges):
        return f", {edges[place - 1]:,.12g} to {edges[place]:,.12g}"
    return f", from {edges[place - 1]:,.12g}" if place else f", under {edges[0]:,.12g}"


def _terms_name(kind: Kind, sex: str) -> str:
    words = terms_in_words(kind.terms)
    if kind.spouse_sex and {sex, kind.spouse_sex} != {"female", "male"}:
        words[0] = f"{kind.spouse_sex} {words[0]}"
    return "".join(f", {each}" for each in words)


def _with_spouse(
    cohort: Cohort, members: MembersWithTerms, own: Ints, choices: Choices, study: Study | None
) -> Cohort:
    terms, sex = members.kinds[members.kind_of[own[0]]]
    if sex is None:
        return cohort
    ages, balances = members.spouse_ages[own], members.balances[own] * members.heads[own]
    age = math.floor(np.average(ages, weights=balances) + 0.5)
    spouse = Spouse(age=age, share=terms.spouse_share, **choices.bases_of(sex))
    if study is not None:
        couples = cohort.model_copy(update={"spouse": spouse})
        age = equivalent_spouse_age(study, couples, ages, balances)
    return cohort.model_copy(update={"spouse": spouse.model_copy(update={"age": age})})


def _terms_record(members: MembersWithTerms, cohorts: list[Cohort], group: Ints) -> dict[str, Any]:
    grouped = np.array([c.spouse.age if c.spouse else math.nan for c in cohorts])[group]
    has_spouse = ~np.isnan(grouped)
    shifts, heads = np.abs(grouped - members.spouse_ages)[has_spouse], members.heads[has_spouse]
    record: dict[str, Any] = {
        "couples": int(heads.sum()) or None,
        "guaranteed": sum(c.members for c in cohorts if c.guarantee_years) or None,
        "option_codes": members.codes or None,
    }
    if len(shifts):
        record["largest_spouse_shift"] = round(float(shifts.max()), 2)
        record["typical_spouse_shift"] = round(float(np.average(shifts, weights=heads)), 2)
    return record


def group_members(
    members: MemberList, choices: Choices, room: int = MAX_COHORTS, study: Study | None = None
) -> Grouping:
    """Group members that were `admitted`. A cohort's ages are means weighted by balance.

    With a `study` to price them, its spouses' age is the one that keeps its income instead.
    """
    if not len(members.lines):
        first = members.rejected[:1]
        raise InputError(
            f"{members.name}: has no row that can be imported. Check which column is which."
            + "".join(f" Left out as {why}: {n:,}." for why, n in members.left_out.items())
            + "".join(f" Line {each.line}: {each.cause}" for each in first)
        )
    group, edges, used = _split(members, choices.bands, room)
    (ages, paid_from), balances = _whole_ages(members), members.balances
    heads = members.heads
    held = balances * heads
    apart = _dominant(balances, heads, group, room - group.max() - 1)
    group[apart] = group.max() + 1 + np.arange(apart.sum())
    cohorts, (kinds, kind_of) = [], _kinds(members)
    for index in range(group.max() + 1):
        own = np.flatnonzero(group == index)
        weights, count, sex = held[own], int(heads[own].sum()), SEXES[members.sexes[own[0]]]
        if count > MOST_IN_A_ROW:
            raise InputError(
                f"{members.name}: gives a cohort of {count:,} members, and the most is "
                f"{MOST_IN_A_ROW:,}. Check which column holds the number of members."
            )
        mean = math.fsum(weights.tolist()) / count
        spread = math.sqrt(np.average(np.square(balances[own] - mean), weights=heads[own])) / mean
        low, high = int(ages[own].min()), int(ages[own].max())
        age = min(max(math.floor(np.average(members.ages[own], weights=weights) + 0.5), low), high)
        paid = math.floor(np.average(paid_from[own], weights=weights) + 0.5)
        name = f"{PEOPLE[sex]} {low}{f'–{high}' * (high > low)}{f', paid at {paid}' * (paid > 0)}"
        name += _terms_name(kind := kinds[kind_of[own[0]]], sex)
        large = ", one large balance" if count == 1 else ", large balances"
        name += large if apart[own[0]] else _balance_band(edges, balances[own[0]])
        cohorts.append(
            Cohort(
                name=name,
                members=count,
                contribution=mean,
                contribution_spread=min(round(spread, 4), _GREATEST_SPREAD),
                **_lives(sex, age, paid and max(paid, age), choices),
                **kind.terms.model_dump(exclude={"spouse_share"}, exclude_none=True),
            )
        )
        if isinstance(members, MembersWithTerms):
            cohorts[-1] = _with_spouse(cohorts[-1], members, own, choices, study)
    total, averages = math.fsum(held), np.array([c.contribution for c in cohorts])[group]
    shifts = np.array([c.age for c in cohorts])[group] - members.ages
    delays = np.array([c.paid_from for c in cohorts])[group] - members.retirement_ages
    squares = sum(c.members * c.contribution**2 * (1 + c.contribution_spread**2) for c in cohorts)
    losses = {
        "largest_age_shift": np.abs(shifts).max(),
        "typical_age_shift": np.average(np.abs(shifts), weights=heads),
        "net_age_shift": np.average(shifts, weights=held),
        "largest_payment_shift": np.abs(delays[paid_from > 0]).max(initial=0),
        "largest_multiple": (balances / averages).max(),
        "effective_members": total**2 / (held * balances).sum(),
        "effective_grouped": total**2 / squares,
    }
    figures: dict[str, Any] = used | {k: round(float(v), 2) + 0.0 for k, v in losses.items()}
    if isinstance(members, MembersWithTerms):
        figures |= _terms_record(members, cohorts, group)
    record = MemberImport(
        valuation_date=str(members.valuation_date) if members.valuation_date else None,
        members=int(heads.sum()),
        total_balance=round(total, 6),
        rejected=len(members.rejected),
        cohorts=len(cohorts),
        balance_spread=round(float((np.abs(balances - averages) * heads).sum()) / total, 3),
        **figures,
    )
    return Grouping(sorted(cohorts, key=lambda cohort: cohort.age), record)
