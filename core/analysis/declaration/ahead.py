"""The declared position as a study, to see the adjustments that may follow."""

from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...data.members.cells import SEXES
from ...errors import InputError
from ...study.checking import InvalidStudy
from ...study.consistency import MAX_COHORTS
from ...study.editing.applying import check_study
from ...study.editing.tables import as_table
from ...study.model import Study
from .outcome import Declaration
from .values import leaves_account

YEARS_AHEAD = 20
_USUAL_COHORTS = 90
_COARSENESS = ((2, 1, 0.01), (3, 2, 0.05), (5, 3, 0.1), (8, 5, 0.25), (15, 10, 0.5), (130, 50, 1.0))
"""The bands of age, of the years left of a guarantee or a refund, and of spouses' shares."""
_WHO = {"female": "Women", "male": "Men", "unspecified": "Members"}
_NOT_CARRIED = ("scenarios", "analyses", "illustration", "member_imports", "insurer", "preferences")


class _Paid(NamedTuple):
    """Those who are owed an income, each as the life that now draws it."""

    ages: Floats
    sexes: Ints
    spouse_ages: Floats
    spouse_sexes: Ints
    shares: Floats
    guaranteed: Floats
    refunds: Floats
    refund_years: Floats
    interests: Floats
    leave_accounts: Ints
    accounts: Floats


def _paid(declaration: Declaration) -> _Paid:
    members, lives, study = (
        declaration.members,
        declaration.members.lives,
        declaration.request.study,
    )
    is_widowed = ~lives.are_alive[0] & lives.are_alive[1]
    ages, sexes = (np.where(is_widowed, each[1], each[0]) for each in (lives.ages, lives.sexes))
    # What an estate draws ends with its guarantee, as it would for the oldest of members.
    ages = np.where(lives.are_alive.any(axis=0), ages, study.scheme.max_age)
    shares = members.shares * lives.are_alive.all(axis=0)
    columns = (
        *(ages, sexes, lives.ages[1], lives.sexes[1] * (shares > 0), shares),
        *(np.maximum(members.guaranteed, 0), members.refunds, members.refunds / members.incomes),
        *(np.nan_to_num(members.interests, nan=-1), 1 * leaves_account(members, study)),
        declaration.reviewed.accounts,
    )
    is_paid = (declaration.drawn > 0) & (declaration.reviewed.accounts > 0)
    return _Paid._make(each[is_paid] for each in columns)


def _groups(paid: _Paid) -> list[Ints]:
    """Band as finely as a quick run allows. Those with and without an option never mix."""
    for ages, years, shares in _COARSENESS:
        spans = (np.ceil(each / years) for each in (paid.guaranteed, paid.refund_years))
        terms = (
            np.ceil(np.round(paid.shares / shares, 9)),
            *spans,
            paid.interests,
            paid.leave_accounts,
        )
        keys = np.column_stack([np.round(paid.ages) // ages, paid.sexes, paid.spouse_sexes, *terms])
        places = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        if places.max() < (MAX_COHORTS if ages >= 5 else _USUAL_COHORTS):
            break
    order = np.argsort(places, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(places[order])) + 1)


def _cohort(declaration: Declaration, paid: _Paid) -> dict[str, Any]:
    request, accounts = declaration.request, paid.accounts
    last, kind = request.study.scheme.max_age - 1, declaration.members.money_back

    def mean(values: Floats) -> float:
        return float(np.average(values, weights=accounts))

    def life(ages: Floats, sexes: Ints) -> dict[str, Any]:
        return {"age": min(round(mean(ages)), last), "mortality": request.bases[SEXES[sexes[0]]]}

    cohort = life(paid.ages, paid.sexes) | {
        "members": len(accounts),
        "contribution": float(accounts.mean()),
        "contribution_spread": min(float(accounts.std() / accounts.mean()), 20.0),
        "guarantee_years": round(mean(paid.guaranteed), 2),
    }
    own: dict[str, Any] = {}
    if not paid.leave_accounts[0]:
        own = {"money_back": False, "death_benefit": 0.0}
    if paid.refunds[0] and (kind is not True or paid.leave_accounts[0]):
        # A schedule that is under way runs off much as a scheduled refund does.
        own["money_back"] = "scheduled" if kind == "capital-access" else kind
        cohort["refund_due"] = float(paid.refunds.mean())
    elif kind is True and paid.leave_accounts[0]:
        cohort["refund_due"] = 0.0
    cohort |= {
        key: value for key, value in own.items() if value != getattr(request.study.scheme, key)
    }
    if paid.shares[0]:
        cohort["spouse"] = life(paid.spouse_ages, paid.spouse_sexes) | {
            "share": round(mean(paid.shares), 4)
        }
    if paid.interests[0] > -1:
        cohort["assumed_interest"] = float(paid.interests[0])
    name = f"{_WHO[SEXES[paid.sexes[0]]]} {cohort['age']}"
    are_estates = paid.guaranteed[0] and paid.ages.min() > last
    return cohort | {"name": "Estates under a guarantee" if are_estates else name}


def look_ahead(declaration: Declaration) -> Study:
    """Return the study with the living in place of its cohorts. It holds no personal data.

    Raises InputError if its terms cannot hold them.
    """
    request, paid = declaration.request, _paid(declaration)
    cohorts = [
        _cohort(declaration, _Paid._make(each[own] for each in paid)) for own in _groups(paid)
    ]
    names: dict[str, int] = {}
    for cohort in cohorts:
        count = names[cohort["name"]] = names.get(cohort["name"], 0) + 1
        cohort["name"] += f" ({count})" * (count > 1)
    table = {key: part for key, part in as_table(request.study).items() if key not in _NOT_CARRIED}
    table |= {"name": f"{request.study.name[:180]}, from {request.closes}", "cohorts": cohorts}
    table["run"] |= {"start_year": request.closing_year, "years": YEARS_AHEAD}
    table["scheme"] |= {
        "assumed_interest": request.study.interest,
        "opening_funding_ratio": round(declaration.funding_ratio, 10),
    }
    try:
        return check_study(table)
    except InvalidStudy as error:
        raise InputError(
            f"The declared position cannot become a study. {error.problems[0].sentence}"
        ) from error
