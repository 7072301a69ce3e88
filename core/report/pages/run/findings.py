"""The pages that show what an analysis found."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ....analysis.exploring.findings import FUND_LIMITS, Finding, Question, Trial
from ....analysis.results.measures import OF_WELFARE, WEIGHTINGS, percentile_title
from ....arrays import Floats
from ....study.editing.inputs import Input
from ....study.parts.analyses import Analysis, PoolSize, Search, Sweep, Tornado
from ....words import counted, listed
from ...exhibit import Exhibit
from ...figure import NEUTRAL, Band, Bars, BarSeries, Figure, HeatMap, Line
from ...intervals import interval_headline, margin
from ...table import PERCENT, Cell, Column, Style, Table, style_for, unit_after_percent
from ..caveats import span, utility_span

_SHARE = Style(2, percent=True)
_ROUNDING = 1e-9
_TIMING = ("age", "first_payment_age", "joins_in_year")
_LIMITED = {
    "greatest_breach": ("chance of a broken limit", "at most", _SHARE),
    "least_funding_ratio": ("funding ratio", "at least", _SHARE),
    "least_index": ("lowest income index", "at least", Style(3)),
}


def _style(finding: Finding) -> Style:
    if finding.question.measure.is_percent:
        return Style(3, percent=True)
    return style_for(trial.outcome.value for trial in finding.trials)


def _axis_title(each: Input) -> str:
    return each.shown.title + f" ({each.shown.unit})" * bool(each.shown.unit)


def _on_axis(each: Input, values: Sequence[float]) -> Floats:
    return np.array(values, np.float64) * (100 if each.shown.is_percent else 1)


def _design(question: Question, trial: Trial) -> str:
    return ", ".join(
        f"{each.shown.title} {each.text(trial.settings[key])}"
        for key, each in question.inputs.items()
    )


def _outcome_columns(finding: Finding) -> list[Column]:
    titles = (finding.question.title, "95% from", "95% to")
    return [Column(title, _style(finding)) for title in titles]


def _designs_table(finding: Finding) -> Table:
    inputs = finding.question.inputs
    columns = [Column(each.title, Style(None, each.shown.is_percent)) for each in inputs.values()]
    rows = [[*(t.settings[key] for key in inputs), *t.outcome] for t in finding.trials]
    return Table("The designs", columns + _outcome_columns(finding), rows)


def _only(values: Floats, chosen: Sequence[bool]) -> Floats:
    return np.where(chosen, values, np.nan)


def _curve(finding: Finding, x_title: str, x: Floats, mark: str) -> Figure:
    question = finding.question
    value, low, high = np.array([trial.outcome for trial in finding.trials]).T
    marked = _only(value, [trial is finding.winner for trial in finding.trials])
    lines = [Line(question.measure.title, value, 0), Line(mark, marked, 1, "points")]
    unit = unit_after_percent(question.measure.unit).capitalize() or question.measure.title
    bands = [Band("95% interval", low, high, 0)]
    return Figure(question.title, x_title, unit, x, lines, bands, question.measure.is_percent)


def _heat_map(finding: Finding) -> HeatMap:
    question = finding.question
    (x_key, across), (y_key, down) = question.inputs.items()
    xs, ys = (sorted({t.settings[key] for t in finding.trials}) for key in (x_key, y_key))
    values = np.full((len(ys), len(xs)), np.nan)
    for trial in finding.trials:
        values[ys.index(trial.settings[y_key]), xs.index(trial.settings[x_key])] = (
            trial.outcome.value
        )

    def edges(centres: list[float], each: Input) -> Floats:
        points = _on_axis(each, centres)
        gaps = np.diff(points) if len(points) > 1 else np.ones(1)
        return np.append(
            points - np.append(gaps[0], gaps)[: len(points)] / 2, points[-1] + gaps[-1] / 2
        )

    return HeatMap(
        question.title,
        _axis_title(across),
        _axis_title(down),
        question.measure.title,
        edges(xs, across),
        edges(ys, down),
        [across.text(x) for x in xs],
        [down.text(y) for y in ys],
        values,
        percent=question.measure.is_percent,
    )


def _sweep(finding: Finding) -> Exhibit:
    question, peak = finding.question, finding.winner
    assert peak is not None
    if len(question.inputs) == 2:
        figure: Figure | HeatMap = _heat_map(finding)
    else:
        [(key, each)] = question.inputs.items()
        x = _on_axis(each, [trial.settings[key] for trial in finding.trials])
        figure = _curve(finding, _axis_title(each), x, "Peak")
    highest = _style(finding).text(peak.outcome.value)
    text = f"The highest result, {highest}, is at {_design(question, peak)}."
    text += _standing(finding, finding.trials)
    if len(finding.trials) > 1 and all(_are_level(each, peak) for each in finding.trials):
        text = f"The result is {highest} in every design."
    return Exhibit("", [figure], [_designs_table(finding)], findings=[text])


def _are_level(one: Trial, other: Trial) -> bool:
    return math.isclose(one.outcome.value, other.outcome.value, rel_tol=_ROUNDING, abs_tol=1e-12)


def _standing(finding: Finding, ranked: Sequence[Trial]) -> str:
    """Say how clearly the winner leads the designs that it was ranked with."""
    winner = finding.winner
    assert winner is not None
    others = [each for each in ranked if each is not winner]
    if level := sum(_are_level(each, winner) for each in others):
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


def _greatest_swing(swings: dict[str, Sequence[Trial]]) -> str:
    """Name together the inputs whose swings differ by less than the simulation's error."""
    sizes = {
        name: abs(high.outcome.value - low.outcome.value)
        for name, (low, high) in swings.items()
        if not _are_level(low, high)
    }
    if not sizes:
        return "Each input gives the same result at both ends of its range."
    ranked = sorted(sizes, key=lambda name: -sizes[name])
    error = max(margin(each.outcome) for each in swings[ranked[0]])
    least = sizes[ranked[0]] * (1 - _ROUNDING) - error
    leaders = ranked[:1] + [name for name in ranked[1:] if sizes[name] >= least]
    verb = "moves it most" if len(leaders) == 1 else "move it most, and are too close to rank"
    return f"From end to end of these ranges, {listed(leaders)} {verb}."


def _tornado(finding: Finding) -> Exhibit:
    question, base, style = finding.question, finding.benchmark, _style(finding)
    assert base is not None
    rows: list[list[Cell]] = []
    swings: dict[str, Sequence[Trial]] = {}
    for each in question.analysis.inputs:
        ends = [t for t in finding.trials if each.key in t.settings]
        if len(ends) == 2:
            about, (low, high) = question.inputs[each.key], (t.outcome.value for t in ends)
            span = " to ".join(about.text(t.settings[each.key]) for t in ends)
            rows.append([about.title, span, low, high, abs(high - low)])
            swings[about.title] = ends
    rows.sort(key=lambda row: -row[4])  # type: ignore[operator]
    if not rows:
        return Exhibit("", notes=["No input could be run at both ends of its range."])
    series = [
        BarSeries(name, colour, np.array([row[2 + colour] for row in rows], np.float64))
        for colour, name in enumerate(("Input at its low end", "Input at its high end"))
    ]
    names = [str(row[0]) for row in rows]
    bars = Bars(
        question.title,
        question.measure.title,
        names,
        series,
        percent=question.measure.is_percent,
        sideways=True,
        base=base.outcome.value,
    )
    columns = [Column("Input"), Column("Range")]
    columns += [Column(title, style) for title in ("At the low end", "At the high end", "Swing")]
    text = f"As the study stands the result is {style.text(base.outcome.value)}. "
    text += _greatest_swing(swings)
    return Exhibit("", [bars], [Table("One input at a time", columns, rows)], findings=[text])


def _frontier(finding: Finding, search: Search, x_title: str, x: Floats, rising: bool) -> Figure:
    """Plot every design, under the best aim that can be had for each level of a limit."""
    order = np.argsort(x, kind="stable")
    trials = [finding.trials[place] for place in order]
    aims, step = np.array([t.outcome.value for t in trials]), 1 if rising else -1
    lines = [
        Line("Frontier", np.maximum.accumulate(aims[::step])[::step], 0, "thin"),
        Line("Ruled out", _only(aims, [not t.meets(search) for t in trials]), NEUTRAL, "points"),
        Line("Allowed", _only(aims, [t.meets(search) for t in trials]), 0, "points"),
        Line("Winner", _only(aims, [t is finding.winner for t in trials]), 1, "points"),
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
    designs, limited = _designs_table(ranked), _limited_columns(ranked, search)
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


def _search(finding: Finding) -> Exhibit:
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
        interval_headline(title, trial.outcome, _style(finding))
        for title, trial in (
            ("Winner, in the search", winner),
            ("Winner, on fresh paths", fresh),
            ("As it stands, on those", finding.benchmark),
        )
        if trial is not None
    ]
    allowed = [trial for trial in finding.trials if trial.meets(search)]
    text = f"The best design is {_design(question, winner)}.{_standing(finding, allowed)}"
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


def _pool_size(finding: Finding) -> Exhibit:
    analysis, endless = finding.question.analysis, finding.benchmark
    assert isinstance(analysis, PoolSize)
    assert endless is not None
    members, level = finding.question.members, endless.outcome.value
    sizes = np.array([members(trial) for trial in finding.trials], np.float64)
    figure = _curve(finding, "Members, as a power of ten (3 is 1,000)", np.log10(sizes), "Enough")
    figure = replace(
        figure, lines=[*figure.lines, Line("Endless pool", level + 0 * sizes, NEUTRAL, "dashed")]
    )
    rows = [
        [members(t), *t.outcome, t.outcome.value / level - 1 if level else None]
        for t in finding.trials
    ]
    columns = [
        Column("Members", Style(0)),
        *_outcome_columns(finding),
        Column("Against endless", _SHARE),
    ]
    near = (
        f"within {100 * analysis.tolerance:g}% of an endless pool's {_style(finding).text(level)}"
    )
    cohorts = finding.question.study.cohorts
    text = f"No size tried stays {near}. Allow more, or use more paths."
    if finding.winner is not None:
        size = counted(members(finding.winner), "member") + " in all" * (len(cohorts) > 1)
        text = f"From about {size}, the result stays {near}."
        if finding.winner is finding.trials[0]:
            text = f"Every size tried, down to {size}, is {near}."
    notes = ["Sizes count every cohort, and all grow in proportion."] * (len(cohorts) > 1)
    if any(each.repeats_every for each in cohorts):
        notes.append("Sizes count first intakes only. Later ones grow in proportion.")
    return Exhibit("", [figure], [Table("The sizes", columns, rows)], notes, findings=[text])


_PAGES: dict[type[Analysis], Callable[[Finding], Exhibit]] = {
    Sweep: _sweep,
    Tornado: _tornado,
    Search: _search,
    PoolSize: _pool_size,
}


def finding_exhibit(finding: Finding) -> Exhibit:
    question, study = finding.question, finding.question.study
    exhibit = Exhibit("", findings=["There is no answer, as the result is withheld."])
    if finding.trials:
        exhibit = _PAGES[type(question.analysis)](finding)
    cohort = study.cohorts[question.analysis.outcome.cohort]
    whose = "The whole fund" if question.is_of_fund else cohort.name
    about = (
        f"{whose}, under {study.strategies[question.strategy].name}. Every design meets the "
        f"same {study.run.paths:,} paths. "
    )
    if question.is_of_fund:
        about += f"{question.measure.title}: {question.measure.meaning[0].lower()}"
        about += question.measure.meaning[1:]
    elif question.is_by_age and question.measure.is_weighted:
        about += WEIGHTINGS[study.run.weighting]
    elif question.analysis.outcome.measure in OF_WELFARE:
        about += f"Income counts {utility_span(study)}, unless a design changes that."
    elif not question.is_by_age and study.years < study.lifetime_years:
        about += f"The result is measured {span(study)}."
    return replace(
        exhibit,
        title=question.analysis.name,
        notes=[about.strip(), *exhibit.notes],
        warnings=[*finding.warnings, *exhibit.warnings],
    )
