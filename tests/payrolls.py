"""Payrolls made from a few plain rows."""

from datetime import date

import numpy as np

from core.data.members.cells import SEXES
from core.data.members.payroll import NO_DATE, Payroll


def payroll(rows):
    """A row has `born`, `sex`, `income` and `start`, and any of the other keys read here."""

    def dates(key):
        days = (row.get(key) for row in rows)
        days = (date.fromisoformat(day) if isinstance(day, str) else day for day in days)
        return np.array([day.toordinal() if day else NO_DATE for day in days])

    def numbers(key, blank=0.0):
        return np.array([row.get(key, blank) for row in rows], float)

    def optional(key):
        return numbers(key, np.nan) if any(key in row for row in rows) else None

    def sexes(key):
        return np.array([SEXES.index(row.get(key, "female")) for row in rows])

    return Payroll(
        name="list.csv",
        lines=np.arange(len(rows)) + 2,
        ids=[row.get("id", f"{place:04}") for place, row in enumerate(rows)],
        births=dates("born"),
        sexes=sexes("sex"),
        incomes=numbers("income"),
        starts=dates("start"),
        deaths=dates("died"),
        spouse_births=dates("spouse_born"),
        spouse_sexes=sexes("spouse_sex"),
        spouse_deaths=dates("spouse_died"),
        shares=numbers("share"),
        guarantee_ends=dates("guaranteed_to"),
        refunds=numbers("refund"),
        interests=numbers("interest", np.nan),
        starting_incomes=optional("starting_income"),
        accounts=optional("account"),
    )
