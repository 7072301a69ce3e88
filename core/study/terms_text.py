"""A cohort's own terms, in a few words."""

from ..words import counted
from .outline import Outline
from .parts.cohort import Cohort

_MONEY_BACK: dict[bool | str, str] = {
    False: "no money back",
    True: "money back up to the account",
    "full": "money back in full",
    "scheduled": "money back on a schedule",
    "capital-access": "capital access",
}


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _estate_words(study: Outline, cohort: Cohort) -> list[str]:
    terms, scheme, words = study.terms(cohort), study.scheme, []
    if years := terms.guarantee_years:
        period = f"{years:g} years" if years % 1 else counted(int(years), "year")
        words.append(f"guaranteed for {period}")
    if terms.money_back != scheme.money_back:
        words.append(_MONEY_BACK[terms.money_back])
    if (benefit := terms.death_benefit) != scheme.death_benefit:
        words.append(f"death benefit of {_percent(benefit)}" if benefit else "no death benefit")
    return words


def _saving_words(study: Outline, cohort: Cohort) -> list[str]:
    words, growth = [], cohort.contribution_growth
    if saved := cohort.yearly_contribution:
        amount = f"{saved:,.0f}" if saved >= 100 else f"{saved:.3g}"
        words.append(f"saves {study.report.amount(amount)} a year")
    if growth and (saved or cohort.repeats_every):
        words.append(f"contributions {'rise' if growth > 0 else 'fall'} {_percent(abs(growth))}")
    if cohort.strategy:
        words.append(f"own {cohort.strategy.label.lower()}")
    return words


def options_text(study: Outline, cohort: Cohort) -> str:
    """Say how the terms differ from the scheme's, as in "60% to a spouse aged 62, guaranteed for
    10 years". It is in lower case, and empty if they do not differ."""
    terms, words = study.terms(cohort), []
    if terms.spouse:
        words.append(f"{_percent(terms.spouse.share)} to a spouse aged {terms.spouse.age}")
    words += _estate_words(study, cohort)
    if terms.own_interest is not None:
        words.append(f"{_percent(terms.own_interest)} assumed interest")
    return ", ".join(words + _saving_words(study, cohort))
