import shlex
from dataclasses import replace

import pytest

from core.data.grids.sources import pasted
from core.data.hints import Ambiguous, Hints, without_flags
from core.data.mortality import read_mortality, read_sources
from core.data.questions import Question, bare_message, question_at


def test_a_question_names_its_flags_and_the_window_gets_it_bare():
    question = Question("a.csv: what are balances in?", "balance-unit", {"1000": "Thousands"})
    assert bare_message(question) == "a.csv: what are balances in?"
    assert str(question) == f"{bare_message(question)} Answer with --balance-unit 1000 (Thousands)."


def test_a_question_without_choices_says_how_to_answer():
    question = question_at("a.csv", "Which is the age?", "columns", usage="naming each")
    assert str(question) == "a.csv: Which is the age? Answer with --columns, naming each."


@pytest.mark.parametrize(
    ("answer", "typed"),
    [
        ("7", "7"),
        ("New Zealand", '"New Zealand"'),
        ("d'Or", '"d\'Or"'),
        ("US$ m", '"US$ m"'),
        ("a,b", '"a,b"'),
        ("@a", '"@a"'),
    ],
)
def test_a_flag_can_be_pasted_into_a_shell(answer, typed):
    assert str(question_at("a.csv", "Which?", "table", [answer])).endswith(f"--table {typed}.")
    assert shlex.split(typed) == [answer]


@pytest.mark.parametrize(
    ("answer", "typed"),
    [
        ("$000", """'$000' (in cmd, "$000")"""),
        ("$'s", """'$'"'"'s' (in PowerShell, '$''s'; in cmd, "$'s")"""),
    ],
)
def test_a_flag_that_the_shells_quote_differently_is_spelt_for_each(answer, typed):
    assert str(question_at("a.csv", "Which?", "table", [answer])).endswith(f"--table {typed}.")


def test_a_released_program_catches_a_question_and_answers_it_by_the_old_names(tmp_path):
    path = tmp_path / "data.csv"
    path.write_text("Age,Rate\n65,0.01\n66,0.02\n")
    with pytest.raises(Ambiguous) as raised:
        read_mortality(path, hints=Hints())
    error = raised.value
    assert without_flags(error) == f"{error.place}: {error.question}"
    hints = replace(Hints(), **{error.hint: error.options[error.options.index("rate")]})
    assert read_mortality(path, hints=hints).series[0].quantity == hints.quantity == "rate"
    assert read_mortality(path, Hints(columns=("age", "probability"))).series[0].quantity == (
        "probability"
    )


def test_released_hints_still_overrule_a_table_or_leave_it_out():
    source = pasted("Age,qx\n65,0.01\n66,0.02\n", "Pasted")

    def quantities(hints):
        (table,) = read_sources(source.path, [source], corrections={"Pasted": hints}).tables
        return [series.quantity for series in table.series]

    assert quantities(Hints(quantity="rate")) == ["probability"]
    assert quantities(Hints(quantity="rate", overrule=True)) == ["rate"]
    assert quantities(Hints(leave_out=True)) == []
