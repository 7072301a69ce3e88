"""A study simple enough for its answers to be known by formula."""

from core.study.editing.applying import check_study
from core.study.editing.tables import apply_settings
from tests.studies import CASH, lognormal

AGE = 65
CONTRIBUTION = 100


def level_mortality(death_rate):
    return {"model": "life-table", "first_age": 0, "qx": [death_rate] * 130 + [1]}


def plain_study(changes, basis=None):
    """An endless pool in cash, paid yearly, with values changed by dotted key."""
    cohort = {"members": 1000, "age": AGE, "contribution": CONTRIBUTION, "mortality": "basis"}
    scheme = {"payments_per_year": 1, "assumed_interest": 0, "max_age": 130, "deaths": "expected"}
    table = {
        "format": 1,
        "run": {"paths": 1},
        "cohorts": [{"name": "Members"} | cohort],
        "mortality": {"basis": basis or level_mortality(0.1)},
        "scheme": scheme,
        "market": lognormal(),
        "strategies": [dict(CASH)],
    }
    apply_settings(table, changes.items())
    return check_study(table)
