"""Which mortality basis is for which sex."""

import re
from collections.abc import Iterable, Mapping

from ...data.members.cells import SEXES
from ..model import Study

_WORDS = {
    "female": {"female", "females", "woman", "women", "womens"},
    "male": {"male", "males", "man", "men", "mens"},
    "unspecified": {"total", "unisex"},
}
_PEOPLE = {"female": "women", "male": "men"}


def _sex_named(text: str) -> str | None:
    words = set(re.findall(r"[a-z]+", text.lower()))
    named = [sex for sex, own in _WORDS.items() if words & own]
    return named[0] if len(named) == 1 else None


def sex_of_basis(study: Study, name: str) -> str | None:
    """Go by the record of its fit, or else by the words of its name."""
    fit = study.mortality[name].fit
    return _sex_named(fit.sex or "" if fit else "") or _sex_named(name)


def matched_bases(study: Study) -> dict[str, str]:
    """Return each sex's basis, or "" where the user must choose.

    Of several for one sex, that which the study's members die by is taken.
    """
    if len(study.mortality) == 1:
        return dict.fromkeys(SEXES, next(iter(study.mortality)))
    matched, in_use = {}, {cohort.mortality for cohort in study.cohorts}
    for sex in SEXES:
        own = [name for name in study.mortality if sex_of_basis(study, name) == sex]
        own = [name for name in own if name in in_use] or own
        matched[sex] = own[0] if len(own) == 1 else ""
    return matched


def mismatches(study: Study, bases: Mapping[str, str], sexes: Iterable[str]) -> list[str]:
    """Point out women who are given men's mortality, and the reverse."""
    return [
        f'The {_PEOPLE[sex]} are given "{bases[sex]}", a basis for {_PEOPLE[meant]}. '
        f"Choose or add one for {_PEOPLE[sex]}, unless that is intended."
        for sex in sexes
        if sex in _PEOPLE and (meant := sex_of_basis(study, bases[sex])) in _PEOPLE and meant != sex
    ]
