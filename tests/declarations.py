"""Declarations of small invented pools."""

from dataclasses import replace
from datetime import date

import numpy as np

from core.analysis.declaration.declaring import declare
from core.analysis.declaration.request import Request
from tests.mixed_pools import cohort, pool
from tests.payrolls import payroll

OPENS, CLOSES = date(2027, 12, 31), date(2028, 12, 31)
APART = {"scheme.sharing": "group"}
SMOOTHED = {"scheme.smoothing_years": 3}
LIMITED = SMOOTHED | {"scheme.max_rise": 0.02, "scheme.max_cut": 0.01, "scheme.dead_band": 0.02}


def member(born="1948-12-31", income=1000, **more):
    return {"born": born, "sex": "male", "income": income, "start": "2020-01-01"} | more


def members(count=12, dead=0, **more):
    """The first `dead` of them die in the period."""
    return [
        member(
            f"{1938 + 7 * n % 23}-03-17", 1000 + 137.31 * (n % 17), sex=("male", "female")[n % 2]
        )
        | ({"died": "2028-06-01"} if n < dead else {})
        | more
        for n in range(count)
    ]


JOINERS = [member(start="2028-07-01"), member(start=CLOSES)]
COUPLE = {"spouse_born": "1952-06-30", "share": 0.6}
WITH_TERMS = [
    member(**COUPLE),
    member(died="2028-02-01", **COUPLE),
    member(died="2028-03-01", guaranteed_to="2032-12-31"),
    member(interest=0.07),
    member(refund=4000),
    member(refund=3000, died="2028-09-01"),
]


def study(changes=None):
    return pool([cohort("plain")], {"scheme.sharing": "common-adjustment"} | (changes or {}))


def declared(rows, changes=None, rate=0.08, unexplained=0.0, **more):
    """Its assets are those that the causes explain, and `unexplained` more."""
    bases, listed = {"male": "men", "female": "women"}, payroll(rows)
    given = {"opens": OPENS, "closes": CLOSES, "assets": 9.0 * listed.incomes.sum()} | more
    request = Request(study(changes), bases, net_return=rate, trusts_assets=True, **given)
    if np.any(listed.refunds):
        request = replace(request, money_back="full")
    for _ in range(2):
        scale = (1 + unexplained) / declare(listed, request).causes.other
        request = replace(request, assets=round(request.assets * scale, 2))
    return declare(listed, request)
