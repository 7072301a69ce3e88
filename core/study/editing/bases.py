"""Who uses a mortality basis, in a study's table of raw values. Spouses do too."""

from collections.abc import Iterable

from .tables import Table

_ROLES = ("mortality", "priced_on")


def users_of(cohorts: Iterable[Table], basis: str) -> list[str]:
    """Name those who die by it, or are priced on it."""
    return [
        words + cohort.get("name", "")
        for cohort in cohorts
        for words, life in (("", cohort), ("the spouses of ", cohort.get("spouse", {})))
        if basis in (life.get(role) for role in _ROLES)
    ]


def replace_basis(cohorts: Iterable[Table], old: str, new: str) -> None:
    for cohort in cohorts:
        for life in (cohort, cohort.get("spouse", {})):
            life.update({role: new for role in _ROLES if life.get(role) == old})
