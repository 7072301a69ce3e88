"""The few cohorts that stand for a fund's members."""

from collections.abc import Iterable, Iterator
from itertools import accumulate

from .kinds import kinds_of_terms
from .model import Study

FEW_COHORTS = 6


def _at_rank(study: Study, places: list[int], step: int, count: int) -> int:
    """Pick the cohort at one of `count` evenly spaced ranks of age. Ties go to the largest."""
    cohorts = study.cohorts
    places = sorted(places, key=lambda n: (cohorts[n].age, cohorts[n].name))
    heads = list(accumulate(cohorts[n].members for n in places))
    rank = heads[-1] * (step + 0.5) / count
    age = next(cohorts[n].age for n, upto in zip(places, heads, strict=True) if upto >= rank)
    of_age = (n for n in places if cohorts[n].age == age)
    return max(of_age, key=lambda n: (cohorts[n].members, cohorts[n].name))


def _by_basis(study: Study, places: Iterable[int]) -> list[list[int]]:
    """Group cohorts by their basis, with the most numerous first."""
    cohorts, found = study.cohorts, dict[str, list[int]]()
    for place in places:
        found.setdefault(cohorts[place].mortality, []).append(place)
    sizes = {name: sum(cohorts[n].members for n in own) for name, own in found.items()}
    return [found[name] for name in sorted(sizes, key=lambda name: (-sizes[name], name))]


def _of_each_basis(study: Study, room: int) -> Iterator[int]:
    main = _by_basis(study, range(len(study.cohorts)))[:room]
    count = room // len(main)
    return (_at_rank(study, own, step, count) for own in main for step in range(count))


def _of_each_kind(study: Study, kinds: list[list[int]], room: int) -> Iterator[int]:
    """Share the room among the kinds of terms. Within one, the bases take turns as age rises."""
    main = kinds[:room]
    for turn, places in enumerate(main):
        count, bases = room // len(main) + (turn < room % len(main)), _by_basis(study, places)
        for step in range(count):
            yield _at_rank(study, bases[step % len(bases)], step, count)


def typical_cohorts(study: Study) -> list[int]:
    """Return their places: a younger and an older one on each main basis, and any asked for.

    A basis is usually a sex. Where terms differ, as many are spread over the main kinds of terms.
    The cohort that pays in most is always among them.
    """
    cohorts = study.cohorts
    if len(cohorts) <= FEW_COHORTS:
        return list(range(len(cohorts)))
    kinds, room = list(kinds_of_terms(study).values()), FEW_COHORTS - 1
    spread = _of_each_kind(study, kinds, room) if len(kinds) > 1 else _of_each_basis(study, room)
    picked = {study.leading_cohort, *spread}
    picked |= {n for n, each in enumerate(cohorts) if each.always_show or each.also_follow}
    return sorted(picked)


def typical_intakes(study: Study) -> list[str]:
    """Name their followed intakes."""
    cohorts = (study.cohorts[place] for place in typical_cohorts(study))
    return [each.intake_name(year) for each in cohorts for year in sorted(each.followed_years())]
