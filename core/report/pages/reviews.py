"""How a scheme changes its incomes, in words that suit a trustee and a member alike."""

from ...sharing import RULES
from ...study.model import Study
from ...study.parts.scheme import Scheme
from ...words import listed
from .options import has_own_interest, has_several_funds

_HOW_OFTEN = {1: "once a year", 2: "twice a year"}


def _moves_as_one(scheme: Scheme) -> bool:
    return scheme.sharing == "common-adjustment"


def review_sentence(scheme: Scheme) -> str:
    if scheme.payments_per_review == 1:
        return "Income is reset at every payment."
    often = _HOW_OFTEN.get(scheme.reviews, f"{scheme.reviews} times a year")
    late = "" if _moves_as_one(scheme) else "at the oldest ages or "
    return (
        f"Income is reviewed {often}, and is fixed in between, except {late}when the pool is "
        "nearly spent."
    )


def sharing_sentence(study: Study) -> str:
    if len(study.intakes()) == 1:
        return ""
    if _moves_as_one(study.scheme) and study.scheme.withdrawal_rate is None:
        drift = ", on top of the drift from an own assumed interest" * has_own_interest(study)
        return f"One adjustment applies to all incomes{drift}."
    rule = RULES[study.scheme.sharing].label
    return (
        f'Gains and losses are shared by the rule "{rule}", so adjustments can differ by cohort.'
        + " Members who invest apart share only longevity." * has_several_funds(study)
    )


def smoothing_sentence(scheme: Scheme, changes: str = "Changes") -> str:
    """The period is capped by half the annuity factor, which may be the whole pool's."""
    when = "as the pool's members age" if _moves_as_one(scheme) else "late in life"
    return (
        f"{changes} are spread over about {scheme.smoothing_years:g} years at most, and fewer "
        f"{when}."
    ) * (scheme.smoothing_years > 1)


def limits_sentence(scheme: Scheme) -> str:
    caps = {"rises": scheme.max_rise, "cuts": scheme.max_cut}
    aims = [
        f"to keep {name} within {100 * cap:g}% a year" if cap else f"to make no {name}"
        for name, cap in caps.items()
        if cap is not None
    ]
    if scheme.dead_band:
        aims.append(
            f"to leave income alone while it is within {100 * scheme.dead_band:g}% of target"
        )
    if not aims:
        return ""
    return (
        f"The pool aims {listed(aims)}. That is no guarantee: limits give way when income strays "
        "too far from what the pool can afford, and in the last years."
    )
