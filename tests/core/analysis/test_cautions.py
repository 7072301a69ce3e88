import pytest

from core.analysis.cautions import cautions
from core.study.editing.applying import scenario_studies
from core.study.storage.examples import example_names, open_example
from tests.studies import CASH, example


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"strategies.1.equity": 0.8}, '"Static 70%" is now set to 80%'),
        ({"scheme.max_age": 90}, "Payments stop at 90"),
        (
            {"scenarios": [{"name": "S", "set": {"strategies": [CASH]}}]},
            "its own list of strategies",
        ),
        (
            {"scenarios": [{"name": "S", "set": {"strategies.0.cash_from_age": 85}}]},
            'nothing for "Static 70%"',
        ),
    ],
)
def test_what_could_mislead_is_pointed_out(settings, words):
    [found] = cautions(scenario_studies(example(settings)))
    assert words in found


@pytest.mark.parametrize("name", example_names())
def test_no_example_is_misnamed_or_has_a_loose_scenario(name):
    found = " ".join(cautions(scenario_studies(open_example(name))))
    assert not [words for words in ("Rename", "changes nothing", "own list") if words in found]
