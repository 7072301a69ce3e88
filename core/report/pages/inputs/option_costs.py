"""What each of a cohort's options costs: its starting income with and without."""

import math

from ....analysis.outset import cohort_outset
from ....study.giving_options import OPTIONS, Option
from ....study.model import Study
from ....study.parts.cohort import Cohort
from ....study.term_faults import refund_fault, terms_fault
from ...table import style_for

_WAITING = "Working out the starting income…"
_NOTICED = 1e-9


def _income_without(study: Study, index: int, option: Option) -> float | None:
    """Return None if the cohort's other terms could not stand without it."""
    plainer = study.cohorts[index].model_copy(update={option.field: option.default})
    if not plainer.paid_on_joining:
        return 0.0
    alone = study.model_copy(update={"cohorts": (plainer,)})
    if terms_fault(alone) or refund_fault(alone):
        return None
    cohorts = (*study.cohorts[:index], plainer, *study.cohorts[index + 1 :])
    return cohort_outset(study.model_copy(update={"cohorts": cohorts}), index).starting_income


def _what_follows(study: Study, cohort: Cohort, option: Option) -> str:
    """A start that is higher, or no lower, is paid for later."""
    terms = study.terms(cohort)
    if option.field == "assumed_interest" and terms.own_interest is not None:
        drift = (1 + study.interest) / (1 + terms.own_interest) - 1
        pace = "slower" if drift < 0 else "faster"
        return f" It then grows about {abs(drift):.1%} a year {pace}."
    leaves = {"money_back": terms.money_back is True, "death_benefit": terms.death_benefit > 0}
    if leaves.get(option.field) and not study.scheme.price_death_benefit:
        return " What estates get is not priced, so income drifts down instead."
    return ""


def _sentence(study: Study, index: int, option: Option, income: float) -> str:
    cohort, style = study.cohorts[index], style_for([income])
    other = income if option.field == "strategy" else _income_without(study, index, option)
    start = f"Income starts at {study.report.amount(style.text(income))} a year"
    start += f" from {cohort.paid_from}, if all goes as assumed" * (cohort.paid_from > cohort.age)
    inherited = option.field in ("money_back", "death_benefit", "assumed_interest")
    is_schemes = inherited and getattr(study.scheme, option.field)
    without = "on the scheme's terms" if is_schemes else "without it"
    if other is None:
        comparison = ". Its other terms could not stand without this one."
    elif not other:
        comparison = ". These contributions buy all of it."
    elif abs(change := income / other - 1) < _NOTICED:
        comparison = f", as it does {without}."
    else:
        comparison = (
            f": {abs(change):.1%} {'less' if change < 0 else 'more'} than the "
            f"{study.report.amount(style.text(other))} {without}."
        )
    return start + comparison + _what_follows(study, cohort, option)


def option_costs(study: Study, index: int, with_engine: bool = True) -> dict[str, str]:
    """Give a sentence for each option held, by its field. The others stay as they are in each.

    A deferred start needs the engine.
    """
    held = [each for each in OPTIONS if each.is_in(study.cohorts[index])]
    income = cohort_outset(study, index, with_engine).starting_income if held else 0.0
    return {
        each.field: _WAITING if math.isnan(income) else _sentence(study, index, each, income)
        for each in held
    }
