"""What must be said where members have terms of their own. A sentence that is not due is empty."""

from collections import Counter

from ...study.clocks import first_cohort_text, is_off_the_clock
from ...study.model import Study
from ...study.terms import Terms
from ...words import listed

SAVINGS_NOTE = "A saver's contribution is all that is expected, discounted in the same way."
_REFUNDS: dict[bool | str, str] = {
    True: "what was paid in less the income had, up to the account",
    "full": "what was paid in less the income had, even if the fund has fallen",
    "scheduled": "what was paid in less the starting income for each year paid",
    "capital-access": "all that was paid in for half of life expectancy, and then a falling part",
}


def all_terms(study: Study) -> list[Terms]:
    return [study.terms(cohort) for cohort in study.cohorts]


def has_spouses(study: Study) -> bool:
    return any(each.spouse for each in all_terms(study))


def has_guarantees(study: Study) -> bool:
    return any(each.guarantee_years for each in study.cohorts)


def has_savers(study: Study) -> bool:
    return any(each.yearly_contribution for each in study.cohorts)


def has_own_interest(study: Study) -> bool:
    return any(each.own_interest is not None for each in all_terms(study))


def is_running(study: Study) -> bool:
    """Say whether the first members were paid before the outset, and so open with accounts."""
    first = (each for each in study.cohorts if not each.joins_in_year)
    has_drawn = (c.refund_due is not None and study.terms(c).money_back for c in first)
    return study.scheme.opening_funding_ratio != 1 or any(has_drawn)


def stake_title(study: Study) -> str:
    """Name what each cohort starts with."""
    if not is_running(study):
        return "Contribution"
    has_joiners = any(each.joins_in_year for each in study.cohorts)
    return "Opening account or contribution" if has_joiners else "Opening account"


def funding_sentence(study: Study) -> str:
    """A ratio that rounds to 100.0% is not worth a sentence."""
    ratio = study.scheme.opening_funding_ratio
    return (
        f"The pool is {ratio:.1%} funded at the outset, so incomes start "
        f"{'above' if ratio < 1 else 'below'} what the assets support."
    ) * (round(ratio, 3) != 1 and not all(each.joins_in_year for each in study.cohorts))


def has_several_funds(study: Study) -> bool:
    """Say whether, in some case, intakes really do earn different returns."""
    ages = {study.cohorts[index].age - year for index, year in study.intakes()}
    held = ({c.strategy or strategy for c in study.cohorts} for strategy in study.strategies)
    return any(
        len(own) > 1 or (len(ages) > 1 and any(s.clock == "own" and s.goes_by_age for s in own))
        for own in held
    )


def estate_sentence(study: Study) -> str:
    """Say what an estate gets, where that is the same for all who leave anything of the kind."""
    kinds = {(each.money_back, each.death_benefit) for each in all_terms(study)}
    paying = kinds - {(False, 0)}
    if len(paying) != 1:
        return ""
    [(money_back, benefit)] = paying
    gets = [f"{100 * benefit:g}% of the account"] * bool(benefit)
    gets += [_REFUNDS[money_back]] if money_back else []
    is_last = any(each.spouse and each.money_back for each in all_terms(study))
    when = "At the last death" if is_last else "On death"
    if len(kinds) > 1:
        when = f"With {'money back' if money_back else 'a death benefit'}"
    is_partly_paid = any(
        each.refund_due is not None and study.terms(each).money_back for each in study.cohorts
    )
    return (
        f"{when}, an estate gets {' or, if more, '.join(gets)}."
        + " For those already paid, money back starts from the sum still due." * is_partly_paid
    )


def choices_sentence(study: Study) -> str:
    """Count who has each option, over the first intake of every cohort."""
    terms, counts = all_terms(study), Counter[str]()
    estates_differ = len({(each.money_back, each.death_benefit) for each in terms}) > 1
    for cohort, own in zip(study.cohorts, terms, strict=True):
        options = {
            "a spouse's pension": own.spouse,
            "a guarantee period": own.guarantee_years,
            "money back": own.money_back and estates_differ,
            "a death benefit": own.death_benefit and estates_differ,
            "their own assumed interest": own.own_interest is not None,
            "yearly contributions": cohort.yearly_contribution,
            "their own investments": cohort.strategy,
        }
        counts.update({name: cohort.members * bool(held) for name, held in options.items()})
    everybody = sum(cohort.members for cohort in study.cohorts)
    parts = [
        f"{name} ({'all' if count == everybody else f'{count:,}'})"
        for name, count in counts.items()
        if count
    ]
    who = "Members" + ", later joiners included," * any(c.joins_in_year for c in study.cohorts)
    if any(cohort.repeats_every for cohort in study.cohorts):
        who = "Members of the first intakes"
    return f"{who} have {listed(parts)}." * bool(parts)


def clock_sentence(study: Study) -> str:
    """Tell of the strategies whose ages are not those of all who follow them."""
    followers = [cohort for cohort in study.cohorts if cohort.strategy is None]
    names = [
        f'"{strategy.name}"'
        for strategy in study.strategies
        if any(is_off_the_clock(study, cohort, strategy) for cohort in followers)
    ]
    names += ["members' own investments"] * any(
        is_off_the_clock(study, each, each.strategy) for each in study.cohorts if each.strategy
    )
    return (
        f"Ages in {listed(names)} are those of {first_cohort_text(study)}, whatever a member's own."
    ) * bool(names)
