"""The kinds of terms into which a fund's cohorts fall, such as singles and couples."""

from .outline import Outline
from .parts.cohort import Cohort


def _traits(study: Outline, cohort: Cohort) -> list[str]:
    terms = study.terms(cohort)
    rate = study.interest if terms.own_interest is None else terms.own_interest
    traits = {
        "guarantee": terms.guarantee_years,
        "money back": terms.money_back,
        "death benefit": terms.death_benefit,
        "higher start": rate > study.interest,
        "lower start": rate < study.interest,
        "saving": cohort.yearly_contribution,
        "own investments": cohort.strategy,
    }
    return [name for name, held in traits.items() if held]


def kinds_of_terms(study: Outline) -> dict[str, list[int]]:
    """Return the cohorts' places by the name of their kind, with the most numerous kind first.

    A name leaves out what all cohorts have. Sizes, such as a spouse's share, make no new kind.
    """
    traits = [_traits(study, cohort) for cohort in study.cohorts]
    couples = [study.terms(cohort).spouse is not None for cohort in study.cohorts]
    common = set(traits[0]).intersection(*traits)
    kinds: dict[str, list[int]] = {}
    for place, (own, is_couple) in enumerate(zip(traits, couples, strict=True)):
        words = ["couples" if is_couple else "singles"] * any(couples)
        words += [each for each in own if each not in common]
        kinds.setdefault(", ".join(words).capitalize() or "Basic terms", []).append(place)
    sizes = {name: sum(study.cohorts[n].members for n in own) for name, own in kinds.items()}
    return {name: kinds[name] for name in sorted(kinds, key=lambda name: (-sizes[name], name))}
