"""Whose age a strategy goes by, where that is not each member's own."""

from ..strategies.strategy import Strategy
from .outline import Outline
from .parts.cohort import Cohort


def is_off_the_clock(study: Outline, cohort: Cohort, strategy: Strategy) -> bool:
    """Say whether some intake of the cohort meets the strategy's ages at other ages of its own."""
    ages = {cohort.age - year for year in cohort.joining_years(study.years)}
    follows_first = strategy.goes_by_age and strategy.clock != "own"
    return follows_first and bool(ages - {study.age_at_outset})


def first_cohort_text(study: Outline) -> str:
    first = study.cohorts[0]
    when = f"in year {first.joins_in_year}" if first.joins_in_year else "at the outset"
    return f'the first cohort, "{first.name}", aged {first.age} {when}'
