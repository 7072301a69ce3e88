"""The designs that a new fund can start as."""

import pytest

import lifepool
from core.analysis.exploring.findings import pose
from core.errors import InputError
from core.study.designs import DESIGNS
from core.study.editing.applying import scenario_studies, with_settings
from core.study.editing.changes import ready_made
from core.study.editing.proposals import proposed_analysis
from core.study.member_lists.grouping import Choices
from core.study.member_lists.proposal import propose
from core.study.member_lists.sexes import matched_bases
from core.study.new_fund import COUNTRIES, new_fund
from core.study.parts.analyses import ANALYSES
from core.study.warnings import study_warnings
from tests.core.study.member_lists.test_member_import import listed


@pytest.mark.parametrize("design", DESIGNS)
def test_a_design_gives_no_warning_in_any_country(design):
    assert [study_warnings(new_fund(each, 2027, design)) for each in COUNTRIES] == [[]] * 3


@pytest.mark.parametrize("design", DESIGNS)
def test_members_of_any_age_are_imported_on_a_designs_rules(design):
    study = new_fund(design=design)
    rows = [(age, sex, 1e5, 67) for age in (25, 50, 67, 90, 104) for sex in (0, 1)]
    imported = propose(listed(rows), study, Choices(matched_bases(study))).study
    assert sum(each.members for each in imported.cohorts) == len(rows)
    assert (imported.scheme, imported.strategies) == (study.scheme, study.strategies)


@pytest.mark.parametrize("design", DESIGNS)
def test_the_scenarios_and_analyses_that_are_proposed_suit_a_design(design):
    study = new_fund(design=design)
    studies = scenario_studies(study.model_copy(update={"scenarios": tuple(ready_made(study))}))
    assert ("Death benefit of 20%" in studies) == (design != "lifetime-pension")
    assert any(name.startswith("Sharing") for name in studies) == (design != "savers")
    assert {c.strategy.cash_from_age for c in studies["Cash from 85"].cohorts if c.strategy} <= {85}
    analyses = [proposed_analysis(tag, study) for tag in ANALYSES.by_tag()]
    for analysis in with_settings(study, [("analyses", analyses)]).analyses:
        assert not [key for key in pose(study, analysis).inputs if key.startswith("cohorts")]


def test_python_gets_a_design_and_a_wrong_one_is_explained():
    assert lifepool.new_fund(design="savers").invests_apart
    with pytest.raises(InputError, match="Use: plain, lifetime-pension"):
        lifepool.new_fund(design="tontine")
