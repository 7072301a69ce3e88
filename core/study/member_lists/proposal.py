"""A study as it would be with a member list's cohorts."""

from dataclasses import dataclass, replace

from ...data.members.reading import MemberList
from ...errors import InputError
from ..calendar import this_year, year_after
from ..checking import InvalidStudy
from ..consistency import MAX_COHORTS
from ..editing.applying import check_study, with_settings
from ..editing.changes import DELETED, remove_entry
from ..editing.tables import Table, as_table, spelled_out, split_key
from ..model import Study
from ..typical import typical_cohorts
from .choices import Choices
from .grouping import Grouping, group_members, sexes_in
from .own_terms import MembersWithTerms
from .pricing import fitted_to_scheme
from .sexes import mismatches


@dataclass(frozen=True)
class Proposal:
    members: MemberList
    grouping: Grouping
    study: Study
    consequences: list[str]
    """What else the import does to the study."""


def _clear_cohorts(table: Table) -> list[str]:
    """Remove the cohorts, and whatever has no meaning without them."""
    for scenario in table["scenarios"]:
        scenario["set"] = spelled_out(scenario["set"], "cohorts")
    before = {each["name"]: (len(each["set"]), len(each["unset"])) for each in table["scenarios"]}
    for index in reversed(range(len(table["cohorts"]))):
        remove_entry(table, "cohorts", index)
    table["member_imports"], said = [], []
    for scenario in list(table["scenarios"]):
        name, left = scenario["name"], (len(scenario["set"]), len(scenario["unset"]))
        if any(split_key(key) == ("cohorts",) for key in scenario["set"]):
            said.append(f'The scenario "{name}" keeps cohorts of its own, not the imported ones.')
        elif left != before[name] and any(left):
            said.append(f'The scenario "{name}" loses its changes to the old cohorts.')
        elif left != before[name]:
            table["scenarios"].remove(scenario)
            said.append(f'The scenario "{name}" only changes the old cohorts, and is removed.')
    for analysis in list(table["analyses"]):
        name = analysis["name"]
        if any(each["key"] == f"cohorts.{DELETED}" for each in analysis.get("inputs", ())):
            table["analyses"].remove(analysis)
            said.append(f'The analysis "{name}" varies an old cohort, and is removed.')
        elif "year" not in (asked := analysis.get("outcome", {})) or "age" in asked:
            said.append(f'The analysis "{name}" will follow the first cohort: review it.')
    return said


def _dated(study: Study, members: MemberList, add: bool, said: list[str]) -> Study:
    """Start the study in the list's year, or say why it cannot."""
    day, stated = members.valuation_date, study.run.start_year
    year = year_after(day) if day else stated or this_year()
    if year == stated:
        return study
    if add and stated:
        said.append(f"The list's ages are for {year}, but the study still starts in {stated}.")
        return study
    try:
        study = with_settings(study, [("run.start_year", year)])
    except InvalidStudy as error:
        said.append(f"The study cannot start in {year}. {error.problems[0].sentence}")
    return study


def _illustrating_a_typical_member(study: Study) -> Study:
    place = max(typical_cohorts(study), key=lambda n: study.cohorts[n].members)
    return with_settings(study, [("illustration.cohort", place)]) if place else study


def _following_spouses(study: Study) -> Study:
    """Where paths are redrawn the horizon is the first cohort's, which others' terms outlast."""
    if study.run.years is not None or not any(
        study.terms(c).outlasts_member for c in study.cohorts
    ):
        return study
    years = study.longest_horizon(study.years)
    return with_settings(study, [("run.years", years)]) if years > study.years else study


def _without_terms(members: MemberList, error: InputError) -> MemberList:
    """Raises unless the terms came unasked, from columns that can be passed over."""
    if not isinstance(members, MembersWithTerms) or members.without_terms is None:
        raise InputError(f"The study cannot take these cohorts: {error}") from error
    plain = members.without_terms
    warning = f"The list's spouses and guarantees are passed over, since with them: {error}"
    return replace(plain, warnings=[*plain.warnings, warning])


def propose(members: MemberList, study: Study, choices: Choices, add: bool = False) -> Proposal:
    """Put members that were `admitted` in place of the study's cohorts, or after them."""
    table = as_table(study)
    said = [] if add else _clear_cohorts(table)
    dated = _dated(study, members, add, [])
    grouping = group_members(members, choices, MAX_COHORTS - len(table["cohorts"]), dated)
    grouping = replace(grouping, cohorts=fitted_to_scheme([study, dated], grouping.cohorts, said))
    taken = {cohort["name"] for cohort in table["cohorts"]}
    for cohort in grouping.cohorts:
        name, copies = cohort.name, 1
        while name in taken:
            copies += 1
            name = f"{cohort.name} ({copies})"
        taken.add(name)
        table["cohorts"].append(cohort.model_dump(mode="json", exclude_none=True) | {"name": name})
    table["member_imports"].append(grouping.record.model_dump(mode="json", exclude_none=True))
    try:
        changed = check_study(table)
    except InputError as error:
        return propose(_without_terms(members, error), study, choices, add)
    changed = _dated(changed, members, add, said)
    changed = changed if add else _following_spouses(_illustrating_a_typical_member(changed))
    needed = changed.lifetime_years
    if changed.years < needed:
        said.append(
            f"The run ends after {changed.years} years, but members are paid for up to "
            f"{needed}. Set a longer horizon to follow them to the end."
        )
    sexes = sexes_in(members)
    if isinstance(members, MembersWithTerms):
        sexes = sorted({*sexes, *filter(None, (kind.spouse_sex for kind in members.kinds))})
    if wrong := mismatches(study, choices.bases, sexes):
        said = wrong + said
    elif len({life.mortality for cohort in grouping.cohorts for life in cohort.lives}) < len(sexes):
        said.append("Different sexes share one mortality basis, and so die at the same rates.")
    return Proposal(members, grouping, changed, said)
