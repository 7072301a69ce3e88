"""How the pages of every analysis name, list and rank the designs that were tried."""

import math
from collections.abc import Sequence

import numpy as np

from ....analysis.exploring.findings import Finding, Question, Trial
from ....arrays import Floats
from ....words import counted
from ...table import Column, Style, Table, style_for

SHARE = Style(2, percent=True)
ROUNDING = 1e-9


def outcome_style(finding: Finding) -> Style:
    if finding.question.measure.is_percent:
        return Style(3, percent=True)
    return style_for(trial.outcome.value for trial in finding.trials)


def design_text(question: Question, trial: Trial) -> str:
    return ", ".join(
        f"{each.shown.title} {each.text(trial.settings[key])}"
        for key, each in question.inputs.items()
    )


def outcome_columns(finding: Finding) -> list[Column]:
    titles = (finding.question.title, "95% from", "95% to")
    return [Column(title, outcome_style(finding)) for title in titles]


def designs_table(finding: Finding) -> Table:
    inputs = finding.question.inputs
    columns = [Column(each.title, Style(None, each.shown.is_percent)) for each in inputs.values()]
    rows = [[*(t.settings[key] for key in inputs), *t.outcome] for t in finding.trials]
    return Table("The designs", columns + outcome_columns(finding), rows)


def only_where(values: Floats, chosen: Sequence[bool]) -> Floats:
    return np.where(chosen, values, np.nan)


def are_level(one: Trial, other: Trial) -> bool:
    return math.isclose(one.outcome.value, other.outcome.value, rel_tol=ROUNDING, abs_tol=1e-12)


def standing(finding: Finding, ranked: Sequence[Trial]) -> str:
    """Say how clearly the winner leads the designs that it was ranked with."""
    winner = finding.winner
    assert winner is not None
    others = [each for each in ranked if each is not winner]
    if level := sum(are_level(each, winner) for each in others):
        return f" It ties with {counted(level, 'other design')}."
    close = sum(each.outcome.value >= winner.outcome.low for each in others)
    within = f" Its 95% interval also holds the result of {counted(close, 'other design')}."
    return _edge_note(finding) + within * bool(close)


def _edge_note(finding: Finding) -> str:
    assert finding.winner is not None
    for key, each in finding.question.inputs.items():
        tried, value = [t.settings[key] for t in finding.trials], finding.winner.settings[key]
        if value in (min(tried), max(tried)) and value not in each.bounds:
            return " That is at the edge of the range, so a wider one may hold a higher."
    return ""
