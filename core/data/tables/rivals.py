"""Of figures that could be meant for the same thing: which are tables, and which are left out.

The figures are a table's columns, or the labels of its indicator. Their order never decides.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from ..series import COUNTS
from .roles import FIGURES, Role, has_words, split_year
from .vocabulary import ACTUAL_WORDS, EXPECTED_WORDS, HARMLESS_WORDS, OTHER, SURVIVORS

_LEVELS = ("rate", "probability")
_PLAIN = "Unqualified"


@dataclass
class Settled:
    roles: dict[int, Role]
    """Those that are read."""
    qualified: list[int] = field(default_factory=list)
    """Counts that are read for want of others, with words that are not understood."""
    undecided: list[int] = field(default_factory=list)
    """Counts of which just one can be meant."""


def settle(
    roles: Mapping[int, Role], *, banded: Collection[int] = (), life_table: bool = False
) -> Settled:
    """`banded` are those that a band names as a table of their own."""
    held = {role.quantity for role in roles.values()}
    found = {at: _actual_or_expected(role, held) for at, role in roles.items()}
    found = _dated({at: r for at, r in found.items() if r.key == FIGURES and r.quantity != OTHER})
    if life_table and "exposure" not in held:
        # A life table's own deaths are of its radix, not of people.
        found = {at: role for at, role in found.items() if role.quantity != "deaths"}
    settled = Settled(found)
    complete = _complete_tables(found.values())
    _settle_counts(settled, complete)
    _settle_levels(settled, complete, banded)
    settled.roles = _named(settled.roles)
    return settled


def _actual_or_expected(role: Role, held: set[str]) -> Role:
    beside_counts = not role.quantity and role.per == 1 and bool(held & {*COUNTS})
    for meaning, known in (("expected", EXPECTED_WORDS), ("deaths", ACTUAL_WORDS)):
        rest = " ".join(word for word in role.table.split() if word.lower() not in known)
        is_bare = beside_counts and not rest
        if has_words(role.table, known) and (role.quantity == "deaths" or is_bare):
            return replace(role, key=FIGURES, quantity=meaning, table=rest)
    return role


def _dated(roles: dict[int, Role]) -> dict[int, Role]:
    """A year is part of a table's name, unless the same name comes with the years next to it."""
    parts = {at: split_year(role.table) for at, role in roles.items() if role.table}
    seen = {(year.first, rest) for year, rest in parts.values() if year}
    runs = {rest for first, rest in seen if (first + 1, rest) in seen}
    return roles | {
        at: replace(roles[at], year=year, table=rest.strip(" -"))
        for at, (year, rest) in parts.items()
        if year and rest in runs
    }


def _complete_tables(roles: Collection[Role]) -> set[str]:
    deaths = {role.table for role in roles if role.quantity == "deaths"}
    return deaths & {role.table for role in roles if role.quantity in ("exposure", "population")}


def _same_kind(roles: Mapping[int, Role], role: Role) -> list[int]:
    return [at for at, r in roles.items() if (r.sex, r.quantity) == (role.sex, role.quantity)]


def _settle_counts(settled: Settled, complete: set[str]) -> None:
    roles = dict(settled.roles)
    is_paired = len({role.quantity for role in roles.values()} & {*COUNTS}) > 1
    for at, role in roles.items():
        if role.quantity not in COUNTS or not role.table or role.table in complete:
            continue
        rivals = _same_kind(roles, role)
        names = {roles[each].table for each in rivals}
        if names & {"", *complete} or (role.quantity == "expected" and len(names) > 1):
            del settled.roles[at]
        elif len(names) == 1:
            settled.roles[at] = replace(role, table="")
            if {*role.table.lower().split()} - HARMLESS_WORDS and role.quantity != "expected":
                settled.qualified.append(at)
        elif is_paired:
            settled.undecided = settled.undecided or rivals


def _settle_levels(settled: Settled, complete: set[str], banded: Collection[int]) -> None:
    roles = dict(settled.roles)
    is_counted = bool(_complete_tables(roles.values()))
    for at, role in roles.items():
        alike = [
            other
            for other in roles.values()
            if other.sex == role.sex or not (other.sex and role.sex)
        ]
        if role.quantity == SURVIVORS:
            is_spare = is_counted or any(other.quantity in _LEVELS for other in alike)
        elif role.quantity in _LEVELS:
            is_named = bool(role.table) and role.table not in complete
            is_spare = is_counted and is_named and len(_same_kind(roles, role)) > 1
        elif role.quantity:
            continue
        else:
            has_plainer = any(other.quantity or not other.table for other in alike)
            is_spare = is_counted or (bool(role.table) and has_plainer and at not in banded)
        if is_spare:
            del settled.roles[at]


def _named(roles: dict[int, Role]) -> dict[int, Role]:
    """Names count only where they tell apart figures that would otherwise be the same."""
    kinds = {(role.sex, role.quantity, role.table) for role in roles.values()}
    if not any(
        sex == other_sex and table != other_table and (quantity == other or not quantity)
        for sex, quantity, table in kinds
        for other_sex, other, other_table in kinds
    ):
        return {at: replace(role, table="") for at, role in roles.items()}
    names: dict[str, str] = {}
    return {
        at: replace(role, table=names.setdefault(role.table.casefold(), role.table or _PLAIN))
        for at, role in roles.items()
    }
