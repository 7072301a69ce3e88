import pytest

from core.study.checking import InvalidStudy, Problem
from tests.studies import example


@pytest.mark.parametrize(
    ("settings", "opening"),
    [
        ({"market.drift": 0.9}, "Equity drift, μ is 90%, but must be at most 50%."),
        ({"market.model": "other"}, 'Market model is "other", but must be one of'),
        ({"strategies": [{"name": "Best", "kind": "merton"}]}, 'Rule "'),
    ],
)
def test_a_sentence_calls_the_value_what_the_window_does(settings, opening):
    with pytest.raises(InvalidStudy) as raised:
        example(settings)
    assert raised.value.problems[0].sentence.startswith(opening)


def test_a_sentence_never_opens_with_a_position_in_a_list():
    assert Problem(("cohorts", 2), "", "is missing").sentence == "cohorts is missing."
