"""The mixes of terms that make no sense, or that would make one member pay for another's choice."""

from ..sharing import RULES
from ..spec import Key
from ..words import listed
from .outline import Outline
from .parts.cohort import Cohort
from .promise import MOST_FOR_REFUNDS, interest_of, price_of
from .terms import Terms

Fault = tuple[Key, str]
"""The value to blame, and the cause, which completes a sentence that begins with its name."""

_BENEFITS = {
    "guarantee_years": "a guarantee",
    "money_back": "money back",
    "death_benefit": "a death benefit",
}


def _source(study: Outline, index: int, field: str) -> Key:
    """Blame the scheme for a term that the cohort takes from it."""
    is_own = getattr(study.cohorts[index], field) is not None
    return ("cohorts", index, field) if is_own else ("scheme", field)


def _mix_fault(study: Outline, index: int) -> Fault | None:
    cohort = study.cohorts[index]
    terms = study.terms(cohort)
    held = [field for field in _BENEFITS if getattr(terms, field)]
    own = [field for field in held if getattr(cohort, field)]
    # The scheme may give everybody the greater of money back and a death benefit.
    if len(held) > 1 and (own or terms.fixed_refund):
        names = [_BENEFITS[f] + " from the scheme" * (bool(own) and f not in own) for f in held]
        return _source(study, index, (own or held)[0]), (
            f'gives "{cohort.name}" {listed(names)}, but an estate can have only one of them. '
            "Keep one, and set the rest to none"
        )
    if terms.spouse and terms.leaves_account:
        return _source(study, index, "death_benefit" if terms.death_benefit else "money_back"), (
            f'gives estates of "{cohort.name}" part of the account, which their spouses\' '
            "pensions need. Set it to none for them, or choose money back that the account does "
            "not cap"
        )
    if terms.money_back == "capital-access" and cohort.yearly_contribution:
        return _source(study, index, "money_back"), (
            f'follows a schedule for one sum paid on joining, but "{cohort.name}" pay in every '
            "year. Choose money back in full, or on a fixed schedule"
        )
    if terms.has_own_price and study.scheme.withdrawal_rate is not None:
        return ("scheme", "withdrawal_rate"), (
            f"sets income without an annuity factor, so it cannot price {_priced(terms)} of "
            f'"{cohort.name}". Remove one of the two'
        )
    return None


def _priced(terms: Terms) -> str:
    options = {
        "the spouse's pension": terms.spouse,
        "the guarantee": terms.guarantee_years,
        "the money back": terms.fixed_refund,
    }
    return next((name for name, held in options.items() if held), "the own assumed interest")


def sharing_fault(study: Outline, key: str) -> str | None:
    """Say why a sharing rule cannot serve the cohorts' terms, if it cannot."""
    rule, terms = RULES[key], [(cohort.name, study.terms(cohort)) for cohort in study.cohorts]
    if rule.reviews is None:
        for name, own in terms:
            if own.outlasts_member or own.fixed_refund:
                return (
                    f'shares accounts at each death, and so cannot price {_priced(own)} of "{name}"'
                )
        if study.scheme.opening_funding_ratio != 1:
            return "sets income from the account alone, and so has no funding ratio"
        if study.has_options and not rule.estates_share:
            return "knows only one fund and the same terms for all"
    if rule.reviews == "together":
        if study.invests_apart:
            return "needs one fund for all, but members have investments of their own"
        benefits = {(own.money_back is True, own.death_benefit) for _, own in terms}
        if len(benefits) > 1 and not study.scheme.price_death_benefit:
            return (
                "would make all pay for the estates of some, since what estates get of the account "
                "differs by cohort and is not priced"
            )
    return None


def possible_rules(study: Outline) -> list[str]:
    """List the sharing rules that could serve the study as it stands."""
    timely = (k for k, r in RULES.items() if r.reviews or study.scheme.payments_per_review == 1)
    return [
        key
        for key in timely
        if not (sharing_fault(study, key) or refund_fault(study.sharing_by(key)))
    ]


def terms_fault(study: Outline) -> Fault | None:
    for index in range(len(study.cohorts)):
        if fault := _mix_fault(study, index):
            return fault
    if cause := sharing_fault(study, study.scheme.sharing):
        return ("scheme", "sharing"), (
            f'"{RULES[study.scheme.sharing].label}" {cause}. Change that, or share '
            f'"{RULES["group"].label}"'
        )
    return None


def _price_fault(study: Outline, cohort: Cohort) -> str | None:
    if study.terms(cohort).money_back != "capital-access" and (
        interest_of(study, cohort).discount >= 1
    ):
        return (
            f'has no price for "{cohort.name}" at an assumed interest of 0% or less: giving the '
            "contribution back would cost all of it. Raise the interest, or cap it at the account"
        )
    reserve = price_of(study, cohort, cohort.joins_in_year).reserve
    if reserve > MOST_FOR_REFUNDS:
        return (
            f'would take {min(reserve, 1):.1%} of what "{cohort.name}" pay in, and at most '
            f"{MOST_FOR_REFUNDS:.0%} can be set aside for it. Raise the assumed interest, cap it "
            "at the account, or offer it to younger members only"
        )
    return None


def refund_fault(study: Outline) -> Fault | None:
    """Find a refund that cannot be priced. The assumed interest must be a rate."""
    for index, cohort in enumerate(study.cohorts):
        if study.terms(cohort).fixed_refund and (cause := _price_fault(study, cohort)):
            return _source(study, index, "money_back"), cause
    return None
