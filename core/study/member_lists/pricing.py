"""Fitting a grouped cohort to the study's prices and to its scheme."""

from collections import Counter

import numpy as np

from ...arrays import Floats
from ...sharing import RULES
from ..model import Study
from ..parts.cohort import Cohort
from ..promise import MOST_FOR_REFUNDS, interest_of, price_of, promise_of


def equivalent_spouse_age(study: Study, cohort: Cohort, ages: Floats, balances: Floats) -> int:
    """Return the whole age that buys most nearly the income that the spouses' own ages do.

    The mean age would buy too much, since a younger spouse costs more than an older one saves.
    """
    assert cohort.spouse is not None
    whole = np.arange(int(ages.min() + 0.5), int(ages.max() + 0.5) + 1)
    if len(whole) == 1:
        return int(whole[0])
    spouses = (cohort.spouse.model_copy(update={"age": int(age)}) for age in whole)
    promises = (promise_of(study, cohort.model_copy(update={"spouse": s}), 0) for s in spouses)
    incomes = np.array([1 / max(promise.value(), 1e-300) for promise in promises])
    wanted = np.average(np.interp(ages, whole, incomes), weights=balances)
    return int(whole[np.argmin(np.abs(incomes - wanted))])


def _displaced(study: Study, cohort: Cohort) -> dict[str, str]:
    """Name what takes the place of each of the scheme's benefits that a cohort cannot have too."""
    own = {
        "a guarantee": cohort.guarantee_years,
        "money back of their own": cohort.money_back,
        "a death benefit of their own": cohort.death_benefit,
    }
    rival, displaced = next(filter(own.get, own), ""), {}
    for field in ("money_back", "death_benefit"):
        benefit = getattr(study.scheme, field)
        is_of_account = not isinstance(benefit, str)
        cause = rival or "a spouse's pension" * bool(cohort.spouse and is_of_account)
        if benefit and getattr(cohort, field) is None and cause:
            displaced[field] = cause
    return displaced


def _refund_costs_too_much(study: Study, cohort: Cohort) -> bool:
    if not study.terms(cohort).fixed_refund or interest_of(study, cohort).discount >= 1:
        return False
    return price_of(study, cohort, 0).reserve > MOST_FOR_REFUNDS


def fitted_to_scheme(studies: list[Study], cohorts: list[Cohort], said: list[str]) -> list[Cohort]:
    """Take from each cohort the benefits that it cannot have, and add that to what is `said`.

    The studies differ only in their starting year.
    """
    scheme, fitted, changes = studies[0].scheme, [], Counter[str]()
    can_cap = scheme.price_death_benefit or RULES[scheme.sharing].reviews != "together"
    for cohort in cohorts:
        for field, cause in _displaced(studies[0], cohort).items():
            cohort = cohort.model_copy(update={field: False if field == "money_back" else 0.0})
            lost = f"the scheme's {field.replace('_', ' ')}, which cannot go with it"
            changes[f"Members with {cause} do not get {lost}"] += cohort.members
        if any(_refund_costs_too_much(study, cohort) for study in studies):
            capped = can_cap and not cohort.spouse
            cohort = cohort.model_copy(update={"money_back": capped})
            changes[
                f"Where money back would take over {MOST_FOR_REFUNDS:.0%} of the balance, as at "
                f"great ages, members get {'it only up to the account' if capped else 'none'}"
            ] += cohort.members
        fitted.append(cohort)
    said += [f"{change}: {count:,} of them." for change, count in changes.items()]
    return fitted
