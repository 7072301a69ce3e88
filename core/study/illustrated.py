"""The member of an illustration, and the pool with that member in it."""

from dataclasses import dataclass

from ..errors import InputError
from .editing.applying import with_settings
from .model import Study
from .parts.cohort import Cohort
from .parts.illustration import Illustration
from .parts.run import MAX_YEARS
from .warnings import study_warnings

LEVELS = (0.1, 0.5, 0.9)
MOST_PATHS = 100_000
_PATHS_WHEN_ALONE = 2
"""A lone member is dead on most paths by old age, so more are run."""


@dataclass(frozen=True)
class Member:
    study: Study
    """With one strategy, a horizon for the member's life, and nothing needless."""
    place: int
    """The cohort that stands for the member."""
    like: Cohort
    """The study's own cohort, whose terms apply."""
    sum: float

    @property
    def cohort(self) -> Cohort:
        return self.study.cohorts[self.place]

    def warnings(self) -> list[str]:
        """For the actuary, not for the page."""
        return study_warnings(self.study)


def _chosen(study: Study) -> Illustration:
    asked = study.illustration or Illustration()
    for key, place, count in (
        ("cohort", asked.cohort, len(study.cohorts)),
        ("strategy", asked.strategy, len(study.strategies)),
    ):
        if place >= count:
            raise InputError(
                f"illustration.{key} is {place}, but the study has {count}, numbered from 0. "
                "Choose another."
            )
    return asked


def _check_age(study: Study, like: Cohort, age: int) -> None:
    first = max(study.mortality[n].covered_ages().start for n in (like.mortality, like.pricing))
    if not first <= age < study.scheme.max_age:
        raise InputError(
            f'The illustration is for age {age}, but the mortality of "{like.name}" and the age '
            f"of the last payment allow {first} to {study.scheme.max_age - 1}. Change the age."
        )
    if like.first_payment_age == study.scheme.max_age:
        raise InputError(
            f'"{like.name}" are paid only once, so they have no yearly income to illustrate. '
            "Lower their first payment age, or choose another cohort."
        )


def _horizon(study: Study, like: Cohort, age: int) -> int:
    """Cover the member's life. With redrawn paths that would change every figure, so there the
    study's horizon holds if it reaches the member's income at all."""
    last = study.scheme.max_age
    if study.redraws:
        last = min(last, max(like.first_payment_age or age, age) + 1)
    return min(max(study.years, like.joins_in_year + last - age), MAX_YEARS)


def member_of(study: Study) -> Member:
    """Raises InputError if the illustration does not fit the study.

    A member of another age joins alone, with the cohort's contribution. A crowd with negligible
    money would not do: it inherits the whole fund once the real members have died.
    """
    asked = _chosen(study)
    like, place = study.cohorts[asked.cohort], asked.cohort
    age = like.age if asked.age is None else asked.age
    _check_age(study, like, age)
    cohorts, paths = [each.model_dump(exclude_none=True) for each in study.cohorts], study.run.paths
    if age != like.age:
        names = (f"The member {number}" for number in range(1, len(cohorts) + 2))
        alone = {
            "name": next(n for n in names if all(n != each.name for each in study.cohorts)),
            "members": 1,
            "age": age,
            "first_payment_age": max(like.first_payment_age or age, age),
            "repeats_every": None,
            "also_follow": [],
        }
        cohorts.append(cohorts[place] | alone)
        place, paths = len(cohorts) - 1, paths * _PATHS_WHEN_ALONE
    lean = {"scenarios": (), "analyses": (), "insurer": None, "illustration": None}
    settings = {
        "cohorts": cohorts,
        "run.years": _horizon(study, like, age),
        "run.paths": min(paths, MOST_PATHS),
        "run.weighting": "member",
        "run.quantiles": LEVELS,
        "run.risk_sources": False,
        "run.compare_sharing": False,
    }
    alike = study.model_copy(update=lean | {"strategies": (study.strategies[asked.strategy],)})
    try:
        pool = with_settings(alike, settings.items())
    except InputError as error:
        raise InputError(f"The pool cannot be run for a member aged {age}: {error}") from error
    return Member(pool, place, like, like.contribution if asked.sum is None else asked.sum)


def with_illustration_of(current: Study, ran: Study) -> Study:
    """Give an earlier study today's member, unless it lacks that cohort or strategy."""
    asked = current.illustration or Illustration()
    try:
        places = {
            "cohort": [c.name for c in ran.cohorts].index(current.cohorts[asked.cohort].name),
            "strategy": [s.name for s in ran.strategies].index(
                current.strategies[asked.strategy].name
            ),
        }
    except (ValueError, IndexError):
        return ran
    return ran.model_copy(update={"illustration": asked.model_copy(update=places)})
