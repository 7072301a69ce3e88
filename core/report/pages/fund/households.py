"""What the fund pays after a member's death, and what money back does to everybody's income."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....analysis.crash import CRASH, deeper_fall
from ....analysis.results.measures import BY_YEAR
from ....sharing import RULES
from ....study.model import Study
from ....words import chance_text, counted
from ...exhibit import Exhibit
from ...table import Table
from ..caveats import span
from ..options import all_terms, has_guarantees, has_spouses
from .exhibits import means_table
from .view import FundCase, FundView

HOUSEHOLDS = "Spouses and estates"
_SHORTFALL = "refund_shortfall_probability"
_MOST_NAMED = 3


def _measures(study: Study) -> list[str]:
    """The scheme's own plain death benefit needs no page: it is among the fund's outgo."""
    leaves_account = study.has_options and any(each.leaves_account for each in all_terms(study))
    wanted = {
        "spouse_income": has_spouses(study),
        "estates_paid": leaves_account or study.has_fixed_refunds,
        "refund_reserve": study.has_fixed_refunds,
        _SHORTFALL: study.has_fixed_refunds,
    }
    return [key for key, is_wanted in wanted.items() if is_wanted]


def has_households(study: Study) -> bool:
    return bool(_measures(study))


def crash_sentence(study: Study) -> str:
    if (found := deeper_fall(study)) is None:
        return ""
    is_shared = RULES[study.scheme.sharing].reviews == "together" and not all(
        each.fixed_refund for each in all_terms(study)
    )
    return (
        "Refunds do not fall with the fund, so incomes can fall further than the market. If the "
        f"fund loses {CRASH:.0%} in its first year, and all else goes as assumed, that takes "
        f'{found.fall:.0%} off the income of "{study.cohorts[found.cohort].name}" after '
        f"{counted(found.years_on, 'year')}, against {found.without_refunds:z.0%} with no refunds."
        + " One adjustment passes this on to members who have no refund."
        * is_shared
    )


def _shortfall_sentence(case: FundCase) -> str:
    study = case.case.study
    chance = case.at_years(_SHORTFALL, np.array([study.years])).value[0, 0]
    if not chance:
        paths = counted(study.run.paths, "path")
        return f"Every refund is paid in full on the {paths} simulated, {span(study)}."
    text = "over 99%" if chance >= 0.995 else chance_text(chance)
    return f"The chance that some refund cannot be paid in full is {text}, {span(study)}."


def _findings(view: FundView) -> list[str]:
    """The crash does not depend on the strategy, so it is told once for each scenario."""
    cases = [each for each in view.cases if each.case.study.has_fixed_refunds]
    scenarios = {each.scenario for each in view.results.cases}
    crashes: dict[str, list[str]] = {}
    for name, study in {each.case.scenario: each.case.study for each in cases}.items():
        crashes.setdefault(crash_sentence(study), []).append(name)
    found = [
        f"{', '.join(names)}. " * (len(names) < len(scenarios)) + text
        for text, names in crashes.items()
        if text
    ]
    is_named = len(view.results.cases) > 1
    shortfalls = [f"{each.title}. " * is_named + _shortfall_sentence(each) for each in cases]
    return [*found[:1], *shortfalls[:_MOST_NAMED], *found[1:_MOST_NAMED]]


def _shown(view: FundView) -> list[str]:
    wanted = {key for each in view.cases for key in _measures(each.case.study)}
    return [key for key in BY_YEAR if key in wanted]


def _table(view: FundView, years: Sequence[int]) -> Table:
    measures = _shown(view)
    notes = ["Means over all paths."]
    notes += [f"{BY_YEAR[key].title}: {BY_YEAR[key].meaning}" for key in measures]
    if view.in_any(has_guarantees):
        notes.append("What a guarantee period adds counts as income paid, and is not here.")
    return means_table(view, HOUSEHOLDS, measures, years, " ".join(notes))


def households_exhibit(
    view: FundView, last_year: int | None = None, years: Sequence[int] | None = None
) -> Exhibit:
    """What do spouses and estates get, and what does money back put at risk?"""
    if not (measures := _shown(view)):
        return Exhibit(HOUSEHOLDS, notes=["No case shown has a spouse's pension or money back."])
    charted = [key for key in measures if view.has(key, view.charted_years(last_year))]
    return Exhibit(
        HOUSEHOLDS,
        [view.figure(key, last_year) for key in charted],
        [_table(view, view.key_years() if years is None else years)],
        findings=_findings(view),
    )


def households_summary(view: FundView) -> list[Table]:
    """Give the page as one short table, whose note is the findings."""
    if not _shown(view):
        return []
    years = view.key_years()
    table = _table(view, [year for year in years if year in (1, 10, 20, 30)] or years)
    return [replace(table, note=" ".join(["Means over all paths.", *_findings(view)]))]
