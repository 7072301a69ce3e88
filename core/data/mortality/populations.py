"""Telling a choice between populations from a pair of files that merely disagree on the name."""

from collections.abc import Iterable

from ..series import Series


def is_enough(quantities: Iterable[str]) -> bool:
    """Whether these quantities give death rates."""
    held = set(quantities)
    counts = "deaths" in held and bool(held & {"exposure", "population"})
    return counts or bool(held & {"rate", "probability"})


def rival_populations(series: Iterable[Series]) -> tuple[str, ...]:
    """List the populations if one must be chosen: two hold the same thing, or each is enough."""
    names: dict[str, str] = {}
    held: dict[str, set[str]] = {}
    for one in series:
        name = names.setdefault(one.population.casefold(), one.population)
        held.setdefault(name, set()).add(one.quantity)
    repeated = sum(map(len, held.values())) > len(set().union(*held.values()))
    return tuple(held) if repeated or sum(map(is_enough, held.values())) > 1 else ()
