"""Reading figures out of results."""

from core.statistics.estimates import Estimate

LEVEL_NAMES = {0.05: "5th", 0.1: "10th", 0.5: "median", 0.9: "90th", 0.95: "95th"}


def mean_at(case, measure, age, cohort=0) -> Estimate:
    own = case.cohorts[cohort]
    return own.measures[measure].at(age - own.ages[0], 0)


def percentile_at(case, measure, age, level) -> Estimate:
    own = case.cohorts[0]
    return own.measures[measure].at(age - own.ages[0], 1 + case.quantiles.index(level))
