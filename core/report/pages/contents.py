"""The exhibits that the report holds, in order."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...analysis.exploring.findings import Finding
from ...analysis.results.cases import CaseResults, Results
from ...analysis.results.measures import BY_AGE, COMPONENTS
from ...study.parts.two_groups import TwoGroups
from ..exhibit import Exhibit, joined
from .inputs.assumptions import assumption_tables, spec_table
from .inputs.basis import basis_exhibit
from .inputs.design import membership_figure
from .inputs.history import history_exhibits
from .inputs.two_groups import two_group_exhibit
from .run.by_age import has_risk_sources, risk_exhibit, shares_exhibit
from .run.fairness import fairness_exhibit
from .run.figures import fan_figure
from .run.findings import finding_exhibit
from .run.insurer import insurer_exhibit
from .run.ratios import ratio_exhibit
from .run.series import view_of
from .run.tables import by_age_table
from .run.terms import has_terms, terms_exhibit

_MOST_COHORTS = _MOST_CASES = 12
_ONLY_IF_ANY = ("death_benefit", "no_income_probability")
_BY_AGE_PAGES = {
    "Income": ("A surviving member's yearly income at each age, and its range.", ["income"]),
    "Changes and cuts": (
        "How much income moves in a year, and the chance of a cut.",
        ["income_change", "cut_probability", "any_cut_probability", "no_income_probability"],
    ),
    "Account": ("What stands in a surviving member's account at each age.", ["account"]),
    "Death benefit": ("What an estate would get at each age.", ["death_benefit"]),
    "Survivors": (
        "How many members are alive, and the chance that none is.",
        ["survivors", "cohort_extinction_probability", "extinction_probability"],
    ),
} | {name: (f"Income, in part. {BY_AGE[key].meaning}", [key]) for key, name in COMPONENTS.items()}
"""By name: what the page holds, and its measures."""


class ReportPage(NamedTuple):
    name: str
    about: str
    """For the table of contents."""
    exhibit: Exhibit


def _by_age(results: Results) -> Iterator[ReportPage]:
    names = {each.name for case in results.cases for each in case.cohorts}
    views = [view_of(results, [name]) for name in results.typical_names()[:_MOST_COHORTS]]
    left_off = f"These are {len(views)} typical cohorts. The CSV has all."
    more = [left_off] * (len(names) > len(views))

    def occurs(key: str) -> bool:
        found = (c.measures[key].value for case in results.cases for c in case.cohorts)
        return key not in _ONLY_IF_ANY or any(map(np.nansum, found))

    for name, (about, wanted) in _BY_AGE_PAGES.items():
        if keys := list(filter(occurs, wanted)):
            figures = [fan_figure(view, key) for view in views for key in keys]
            tables = [by_age_table(view, key) for view in views for key in keys]
            note = f"{BY_AGE[keys[0]].meaning} The Data sheet has each figure's 95% interval."
            yield ReportPage(name, about, Exhibit(name, figures, tables, [note, *more]))
    splits = {shares_exhibit: "How much of income is principal, interest and mortality credits."}
    if has_risk_sources(views[0]):
        splits[risk_exhibit] = "Sources of risk, by age."
    for split, about in splits.items():
        exhibit = joined([split(view, view.all_ages().tolist()) for view in views])
        yield ReportPage(exhibit.title, about, replace(exhibit, notes=[*exhibit.notes, *more]))


def report_pages(
    results: Results, findings: list[Finding], illustration: Exhibit
) -> Iterator[ReportPage]:
    study = results.study

    def page(exhibit: Exhibit, about: str, name: str = "", money: bool = False) -> ReportPage:
        if money and study.report.currency:
            notes = [*exhibit.notes, f"Amounts are in {study.report.currency}."]
            exhibit = replace(exhibit, notes=notes)
        return ReportPage(name or exhibit.title, about, exhibit)

    def whose(case: CaseResults) -> str:
        return f": {results.case_title(case)}." if len(results.cases) > 1 else "."

    assumptions = Exhibit("Assumptions", tables=list(assumption_tables(study, every_unit=True)))
    yield page(assumptions, "Every assumption of the run, with its unit and meaning.")
    yield page(
        Exhibit("Membership", [membership_figure(study)]), "The members expected in each year."
    )
    yield from _by_age(results)
    if len(results.cases) > 1:
        view = view_of(results, [results.leading_name()])
        yield page(ratio_exhibit(view, view.key_ages()), "Each case against the reference case.")
    for case in list(filter(has_terms, results.cases))[:_MOST_CASES]:
        about = f"What fees and smoothing do to income{whose(case)}"
        yield page(terms_exhibit(results, case), about, "Fees and smoothing", money=True)
    for finding in findings:
        question = finding.question
        about = f"{question.analysis.label}: {question.title}."
        exhibit = finding_exhibit(finding)
        if exhibit.findings:  # "The result" must be named where the sentence stands alone.
            exhibit = replace(
                exhibit, findings=[f"{about} {exhibit.findings[0]}", *exhibit.findings[1:]]
            )
        yield page(exhibit, about, money=not question.measure.is_percent)
    fairness = joined([fairness_exhibit(results, case) for case in results.cases[:_MOST_CASES]])
    if all(len(case.cohorts) == 1 for case in results.cases):
        fairness = replace(fairness, figures=())  # One bar compares nothing.
    if len(results.cases) > _MOST_CASES:
        left_off = f"These are the first {_MOST_CASES} cases. The CSV has all."
        fairness = replace(fairness, notes=[*fairness.notes, left_off])
    yield page(fairness, "Whether each cohort gets back the value of what it pays in.")
    for case in [case for case in results.cases if case.insurer][:_MOST_CASES]:
        about = f"The pool beside an insured annuity{whose(case)}"
        yield page(insurer_exhibit(results, case), about, "Pool or insurer", money=True)
    if len(study.cohorts) > 1 or study.report.two_groups != TwoGroups():
        groups = study.report.two_groups
        tables = [spec_table(groups.label, groups, study.report)]
        about = "Who gains when two unlike groups share a pool: an example apart from this scheme."
        yield page(replace(two_group_exhibit(groups), tables=tables), about, "Two groups")
    by_member = " Unlike the other sheets, it is weighted by surviving member."
    about = "One page to hand to a member." + by_member * (study.run.weighting != "member")
    yield page(illustration, about, "Illustration")
    for exhibit in history_exhibits(study):
        yield page(exhibit, f"From the market history: {exhibit.title}.", money=True)
    for name in study.used_bases():
        exhibit = basis_exhibit(name, study.mortality[name], study.interest)
        yield page(exhibit, f'The mortality basis "{name}".', "Mortality")
