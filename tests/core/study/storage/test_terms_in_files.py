"""A cohort's own terms in a study file."""

import pytest

from core.study.storage.file import parse_study, study_text
from tests.mixed_pools import GLIDE, TERMS, cohort, pool, spouse
from tests.studies import static, targeted


def test_every_term_survives_the_file():
    more = [
        cohort("own glide path", {"strategy": GLIDE | {"clock": "own"}}),
        cohort("own target", {"strategy": targeted(0.1)}),
        cohort("unisex", spouse(priced_on="men")),
    ]
    study = pool([*map(cohort, TERMS), *more], {"strategies": [static(0.5, clock="own")]})
    assert parse_study(study_text(study), "file") == study


@pytest.mark.parametrize("kind", [True, "full", "scheduled", "capital-access"])
def test_opting_out_of_the_schemes_money_back_survives_the_file(kind):
    cohorts = [cohort("plain"), cohort("none", {"money_back": False, "death_benefit": 0})]
    study = parse_study(study_text(pool(cohorts, {"scheme.money_back": kind})), "file")
    assert [study.terms(each).money_back for each in study.cohorts] == [kind, False]
    assert [each.death_benefit for each in study.cohorts] == [None, 0]


def test_terms_can_be_written_by_hand_as_inline_tables():
    terms = """[[cohorts]]
spouse = { age = 77, mortality = "women" }
strategy = { kind = "constant", equity = 0.3 }
"""
    text = study_text(pool([cohort("plain")])).replace("[[cohorts]]\n", terms)
    [own] = parse_study(text, "file").cohorts
    assert (own.spouse.age, own.spouse.share, own.strategy.equity) == (77, 1, 0.3)
