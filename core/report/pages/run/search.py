"""The page of a search: its frontier, its limits and its winner."""

from dataclasses import replace

import numpy as np

from ....analysis.exploring.findings import FUND_LIMITS, Finding, Question, Trial
from ....analysis.results.measures import percentile_title
from ....arrays import Floats
from ....study.parts.analyses import Search
from ....words import listed
from ...exhibit import Exhibit
from ...figure import NEUTRAL, Figure, Line
from ...intervals import interval_headline
from ...table import PERCENT, Cell, Column, Style, Table, style_for
from .designs import SHARE, design_text, designs_table, only_where, outcome_style, standing

_TIMING = ("age", "first_payment_age", "joins_in_year")
_LIMITED = {
    "greatest_breach": ("chance of a broken limit", "at most", SHARE),
    "least_funding_ratio": ("funding ratio", "at least", SHARE),
    "least_index": ("lowest income index", "at least", Style(3)),
}


def _frontier(finding: Finding, search: Search, x_title: str, x: Floats, rising: bool) -> Figure:
    """Plot every design, under the best aim that can be had for each level of a limit."""
    order = np.argsort(x, kind="stable")
    trials = [finding.trials[place] for place in order]
    aims, step = np.array([t.outcome.value for t in trials]), 1 if rising else -1
    lines = [
        Line("Frontier", np.maximum.accumulate(aims[::step])[::step], 0, "thin"),
        Line(
            "Ruled out", only_where(aims, [not t.meets(search) for t in trials]), NEUTRAL, "points"
        ),
        Line("Allowed", only_where(aims, [t.meets(search) for t in trials]), 0, "points"),
        Line("Winner", only_where(aims, [t is finding.winner for t in trials]), 1, "points"),
    ]
    shown = [line for line in lines if np.isfinite(line.y).any()]
    title = "The aim against " + x_title.partition(" (")[0].lower()
    question = finding.question
    return Figure(title, x_title, question.title, x[order], shown, (), question.measure.is_percent)


def _fund_limits(search: Search) -> list[str]:
    return [name for name in FUND_LIMITS if getattr(search, name) is not None]


def _limited_columns(finding: Finding, search: Search) -> list[tuple[Column, list[Cell]]]:
    """Give each design's figures that a limit bears on."""
    trials, columns = finding.trials, list[tuple[Column, list[Cell]]]()
    if not finding.question.is_of_fund:
        incomes = [trial.starting_income for trial in trials]
        columns.append((Column(_starting_title(finding.question), style_for(incomes)), [*incomes]))
    columns.append((Column("Chance of a cut", PERCENT), [_cut(trial) for trial in trials]))
    for name in _fund_limits(search):
        words, _, style = _LIMITED[name]
        columns.append((Column(words.capitalize(), style), [t.worst.get(name) for t in trials]))
    return columns


def _searched_table(finding: Finding, search: Search) -> Table:
    def rank(trial: Trial) -> tuple[bool, float]:
        return not trial.meets(search), -trial.outcome.value

    trials = tuple(sorted(finding.trials, key=rank))
    ranked = replace(finding, trials=trials)
    designs, limited = designs_table(ranked), _limited_columns(ranked, search)
    columns = [*designs.columns, *(column for column, _ in limited), Column("Allowed")]
    rows: list[list[Cell]] = [
        [*row, *(cells[n] for _, cells in limited), "Yes" if trials[n].meets(search) else "No"]
        for n, row in enumerate(designs.rows)
    ]
    return Table("The designs, best first", columns, rows)


def _starting_title(question: Question) -> str:
    cohort = question.study.cohorts[question.analysis.outcome.cohort]
    varies_start = any(each.key[-1] in _TIMING for each in question.inputs.values())
    if not (cohort.joins_in_year or cohort.paid_from > cohort.age or varies_start):
        return "Starting income"
    return "Median starting income" + ", real" * question.study.report.real_terms


def _cut(trial: Trial) -> float:
    return trial.cut.value if trial.cut else 0.0


def _fund_limits_note(question: Question, search: Search, limits: list[str]) -> str:
    level = percentile_title(search.limit_level).lower()
    for name in _fund_limits(search):
        (words, side, style), limit = _LIMITED[name], getattr(search, name)
        figure = f"{100 * limit:g}%" if style.percent else f"{limit:g}"
        limits.append(f"a {words} of {side} {figure}" + f" at the {level}" * (side == "at least"))
    return (
        f"Limits: {listed(limits) if limits else 'none'}. Each figure is the fund's, in its worst "
        f"year up to {question.year_name}. A cut is a fall of over "
        f"{100 * question.study.run.cut:g}% as paid."
    )


def _limits_note(question: Question, search: Search) -> str:
    limits, income = [], _starting_title(question).lower().replace(", real", " in real terms")
    if search.least_income:
        limits.append(f"a {income} of at least {Style().text(search.least_income)}")
    if search.greatest_cut is not None:
        limits.append(f"a chance of a cut of at most {100 * search.greatest_cut:g}%")
    if question.is_of_fund:
        return _fund_limits_note(question, search, limits)
    study, cohort = question.study, question.study.cohorts[question.analysis.outcome.cohort]
    is_cut = cohort.age + study.years - cohort.joins_in_year < min(
        question.cut_age, study.scheme.max_age
    )
    return (
        f"Limits: {' and '.join(limits) or 'none'}. The chance of a cut is that of a fall of over "
        f"{100 * question.study.run.cut:g}% as paid, in the worst year up to age "
        f"{question.cut_age}{' that the run reaches' * is_cut}."
    )


def search_exhibit(finding: Finding) -> Exhibit:
    question, search = finding.question, finding.question.analysis
    assert isinstance(search, Search)
    cuts = np.array([_cut(trial) for trial in finding.trials])
    incomes = np.array([trial.starting_income for trial in finding.trials])
    figures = [_frontier(finding, search, "Chance of a cut (%)", 100 * cuts, rising=True)]
    if not question.is_of_fund and np.ptp(incomes) > 1e-9 * incomes.max():
        title = f"{_starting_title(question)} (a year)"
        figures.append(_frontier(finding, search, title, incomes, rising=False))
    tables, notes = [_searched_table(finding, search)], [_limits_note(question, search)]
    winner, fresh = finding.winner, finding.confirmed
    if winner is None or fresh is None:
        text = "No design keeps within the limits. Ease them, or widen the ranges."
        return Exhibit("", figures, tables, notes, findings=[text])
    headlines = [
        interval_headline(title, trial.outcome, outcome_style(finding))
        for title, trial in (
            ("Winner, in the search", winner),
            ("Winner, on fresh paths", fresh),
            ("As it stands, on those", finding.benchmark),
        )
        if trial is not None
    ]
    allowed = [trial for trial in finding.trials if trial.meets(search)]
    text = f"The best design is {design_text(question, winner)}.{standing(finding, allowed)}"
    return Exhibit("", figures, tables, notes, headlines, _broken_limits(fresh, search), [text])


def _broken_limits(fresh: Trial, search: Search) -> list[str]:
    broken, own = [], search.model_copy(update=dict.fromkeys(FUND_LIMITS))
    if not fresh.meets(own.model_copy(update={"least_income": None})):
        broken.append(f"chance of a cut is {_cut(fresh):.2%}, over the limit")
    if not fresh.meets(own.model_copy(update={"greatest_cut": None})):
        broken.append(f"starting income is {Style().text(fresh.starting_income)}, under the limit")
    for name, (words, side, style) in _LIMITED.items():
        if fresh.breaks(search, name):
            beyond = "over" if side == "at most" else "under"
            broken.append(f"{words} is {style.text(fresh.worst[name])}, {beyond} the limit")
    return [f"On fresh paths the winner's {each}." for each in broken]
