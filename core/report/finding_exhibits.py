"""The pages that show what an analysis found."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from core.analysis.findings import Finding, Question, Trial
from core.analysis.measures import WEIGHTINGS
from core.arrays import Floats
from core.report.exhibit import Exhibit, Headline
from core.report.figure import NEUTRAL, Band, Bars, BarSeries, Figure, HeatMap, Line
from core.report.table import PERCENT, Cell, Column, Style, Table, style_for
from core.study.analyses import Analysis, PoolSize, Search, Sweep, Tornado
from core.study.inputs import Input

_SHARE = Style(2, percent=True)


def _style(finding: Finding) -> Style:
    if finding.question.measure.is_percent:
        return Style(3, percent=True)
    return style_for(trial.outcome.value for trial in finding.trials)


def _axis_title(each: Input) -> str:
    return each.shown.title + f" ({each.shown.unit})" * bool(each.shown.unit)


def _design(question: Question, trial: Trial) -> str:
    return ", ".join(
        f"{each.shown.title} {each.text(trial.settings[key])}"
        for key, each in question.inputs.items()
    )


def _headline(title: str, trial: Trial, style: Style) -> Headline:
    value, low, high = map(style.text, trial.outcome)
    return Headline(title, value, f"95% interval {low} to {high}")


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
    unit = question.measure.unit.removeprefix("%").strip().capitalize()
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
        points = np.array(centres) * (100 if each.shown.is_percent else 1)
        gaps = np.diff(points) if len(points) > 1 else np.ones(1)
        return np.append(
            points - np.append(gaps[0], gaps)[: len(points)] / 2, points[-1] + gaps[-1] / 2
        )

    return HeatMap(
        *(question.title, _axis_title(across), _axis_title(down), question.measure.title),
        *(edges(xs, across), edges(ys, down), [*map(across.text, xs)], [*map(down.text, ys)]),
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
        x = np.array([t.settings[key] for t in finding.trials]) * (
            100.0 if each.shown.is_percent else 1.0
        )
        figure = _curve(finding, _axis_title(each), x, "Peak")
    highest = _style(finding).text(peak.outcome.value)
    text = f"The highest result, {highest}, is at {_design(question, peak)}."
    return Exhibit("", [figure], [_designs_table(finding)], findings=[text + _edge_note(finding)])


def _edge_note(finding: Finding) -> str:
    assert finding.winner is not None
    for key, each in finding.question.inputs.items():
        tried, value = [t.settings[key] for t in finding.trials], finding.winner.settings[key]
        if value in (min(tried), max(tried)) and value not in each.bounds:
            return " That is at the edge of the range, so a wider one may hold a higher."
    return ""


def _tornado(finding: Finding) -> Exhibit:
    question, base, style = finding.question, finding.benchmark, _style(finding)
    assert base is not None
    rows: list[list[Cell]] = []
    for each in question.analysis.inputs:
        ends = [t for t in finding.trials if each.key in t.settings]
        if len(ends) == 2:
            about, (low, high) = question.inputs[each.key], (t.outcome.value for t in ends)
            span = " to ".join(about.text(t.settings[each.key]) for t in ends)
            rows.append([about.title, span, low, high, abs(high - low)])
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
        question.measure.is_percent,
        True,
        base.outcome.value,
    )
    columns = [Column("Input"), Column("Range")]
    columns += [Column(title, style) for title in ("At the low end", "At the high end", "Swing")]
    text = f"As the study stands the result is {style.text(base.outcome.value)}. "
    text += f"Over these ranges, {rows[0][0]} moves it most."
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
    return Figure(title, x_title, finding.question.title, x[order], shown)


def _search(finding: Finding) -> Exhibit:
    question, search, style = finding.question, finding.question.analysis, _style(finding)
    assert isinstance(search, Search)
    cuts = np.array([t.cut.value if t.cut else 0.0 for t in finding.trials])
    incomes = np.array([t.starting_income for t in finding.trials])
    figures = [_frontier(finding, search, "Chance of a cut (%)", 100 * cuts, rising=True)]
    if np.ptp(incomes) > 1e-9 * incomes.max():
        figures.append(
            _frontier(finding, search, "Starting income (a year)", incomes, rising=False)
        )
    table, money = _designs_table(finding), style_for(incomes.tolist())
    extra = [
        Column("Starting income", money),
        Column("Chance of a cut", PERCENT),
        Column("Allowed"),
    ]
    rows: list[list[Cell]] = [
        [*row, t.starting_income, float(cut), "Yes" if t.meets(search) else "No"]
        for row, t, cut in zip(table.rows, finding.trials, cuts, strict=True)
    ]
    rows.sort(key=lambda row: (row[-1] == "No", -row[len(question.inputs)]))  # type: ignore[operator]
    limits = (
        [f"a starting income of at least {search.least_income:g}"] if search.least_income else []
    )
    limits += (
        []
        if search.greatest_cut is None
        else [f"a chance of a cut of at most {search.greatest_cut:.1%}"]
    )
    note = (
        f"Limits: {' and '.join(limits) or 'none'}. The chance of a cut is that of a fall of over "
        f"{100 * question.study.run.cut:g}%, in the worst year up to age {question.cut_age}."
    )
    exhibit = Exhibit(
        "", figures, [Table("The designs, best first", [*table.columns, *extra], rows)], [note]
    )
    winner, fresh = finding.winner, finding.confirmed
    if winner is None or fresh is None:
        return replace(
            exhibit, findings=["No design keeps within the limits. Ease them, or widen the ranges."]
        )
    headlines = [
        _headline("Winner, in the search", winner, style),
        _headline("Winner, on fresh paths", fresh, style),
    ]
    if finding.benchmark is not None:
        headlines.append(_headline("As it stands, on those", finding.benchmark, style))
    warnings = []
    if fresh.cut and not fresh.meets(search):
        warnings = [
            f"On fresh paths the winner's chance of a cut is {fresh.cut.value:.2%}, over the limit."
        ]
    text = f"The best design is {_design(question, winner)}.{_edge_note(finding)}"
    return replace(exhibit, headlines=headlines, findings=[text], warnings=warnings)


def _pool_size(finding: Finding) -> Exhibit:
    analysis, endless = finding.question.analysis, finding.benchmark
    assert isinstance(analysis, PoolSize)
    assert endless is not None
    key, level = f"cohorts.{analysis.outcome.cohort}.members", endless.outcome.value
    sizes = np.array([t.settings[key] for t in finding.trials], np.float64)
    figure = _curve(finding, "Members, as a power of ten (3 is 1,000)", np.log10(sizes), "Enough")
    figure = replace(
        figure, lines=[*figure.lines, Line("Endless pool", level + 0 * sizes, NEUTRAL, "dashed")]
    )
    rows = [
        [t.settings[key], *t.outcome, t.outcome.value / level - 1 if level else None]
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
    text = f"No size tried stays {near}. Allow more, or use more paths."
    if finding.winner is not None:
        text = f"From about {finding.winner.settings[key]:,} members, the result stays {near}."
    notes = ["Other cohorts grow in proportion."] * (len(finding.question.study.cohorts) > 1)
    return Exhibit("", [figure], [Table("The sizes", columns, rows)], notes, findings=[text])


_PAGES: dict[type[Analysis], Callable[[Finding], Exhibit]] = {
    Sweep: _sweep,
    Tornado: _tornado,
    Search: _search,
    PoolSize: _pool_size,
}


def finding_exhibit(finding: Finding) -> Exhibit:
    question, study = finding.question, finding.question.study
    exhibit, cohort = (
        _PAGES[type(question.analysis)](finding),
        study.cohorts[question.analysis.outcome.cohort],
    )
    about = (
        f"{cohort.name}, under {study.strategies[question.strategy].name}. Every design meets the "
        f"same {study.run.paths:,} paths. "
    ) + WEIGHTINGS[study.run.weighting] * question.measure.is_money
    return replace(
        exhibit,
        title=question.analysis.name,
        notes=[about.strip(), *exhibit.notes],
        warnings=[*finding.warnings, *exhibit.warnings],
    )
