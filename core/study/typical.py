"""The few cohorts that stand for a fund's members."""

from itertools import accumulate

from .model import Study

FEW_COHORTS = 6


def _spread_by_age(study: Study, places: list[int], count: int) -> set[int]:
    """Pick the cohorts of the members at evenly spaced ranks of age. Ties go to the largest."""
    cohorts = study.cohorts
    places = sorted(places, key=lambda n: (cohorts[n].age, cohorts[n].name))
    heads, picked = list(accumulate(cohorts[n].members for n in places)), set()
    for step in range(count):
        rank = heads[-1] * (step + 0.5) / count
        age = next(cohorts[n].age for n, upto in zip(places, heads, strict=True) if upto >= rank)
        of_age = (n for n in places if cohorts[n].age == age)
        picked.add(max(of_age, key=lambda n: (cohorts[n].members, cohorts[n].name)))
    return picked


def typical_cohorts(study: Study) -> list[int]:
    """Return their places: a younger and an older one on each main basis, and any asked for.

    A basis is usually a sex. The cohort that pays in most is always among them.
    """
    cohorts = study.cohorts
    if len(cohorts) <= FEW_COHORTS:
        return list(range(len(cohorts)))
    by_basis: dict[str, list[int]] = {}
    for place, cohort in enumerate(cohorts):
        by_basis.setdefault(cohort.mortality, []).append(place)
    sizes = {name: sum(cohorts[n].members for n in own) for name, own in by_basis.items()}
    main = sorted(sizes, key=lambda name: (-sizes[name], name))[: FEW_COHORTS - 1]
    picked = {study.leading_cohort}
    picked |= {n for n, each in enumerate(cohorts) if each.always_show or each.also_follow}
    for name in main:
        picked |= _spread_by_age(study, by_basis[name], (FEW_COHORTS - 1) // len(main))
    return sorted(picked)


def typical_intakes(study: Study) -> list[str]:
    """Name their followed intakes."""
    cohorts = (study.cohorts[place] for place in typical_cohorts(study))
    return [each.intake_name(year) for each in cohorts for year in sorted(each.followed_years())]
