"""The pages that show what an analysis found."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ....analysis.exploring.findings import Finding, Trial
from ....analysis.results.measures import OF_WELFARE, WEIGHTINGS
from ....arrays import Floats
from ....study.editing.inputs import Input
from ....study.parts.analyses import Analysis, PoolSize, Search, Sweep, Tornado
from ....words import counted, listed
from ...exhibit import Exhibit
from ...figure import NEUTRAL, Band, Bars, BarSeries, Figure, HeatMap, Line
from ...intervals import margin
from ...table import Cell, Column, Style, Table, unit_after_percent
from ..caveats import span, utility_span
from .designs import (
    ROUNDING,
    SHARE,
    are_level,
    design_text,
    designs_table,
    only_where,
    outcome_columns,
    outcome_style,
    standing,
)
from .search import search_exhibit


def _axis_title(each: Input) -> str:
    return each.shown.title + f" ({each.shown.unit})" * bool(each.shown.unit)


def _on_axis(each: Input, values: Sequence[float]) -> Floats:
    return np.array(values, np.float64) * (100 if each.shown.is_percent else 1)


def _curve(finding: Finding, x_title: str, x: Floats, mark: str) -> Figure:
    question = finding.question
    value, low, high = np.array([trial.outcome for trial in finding.trials]).T
    marked = only_where(value, [trial is finding.winner for trial in finding.trials])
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
    highest = outcome_style(finding).text(peak.outcome.value)
    text = f"The highest result, {highest}, is at {design_text(question, peak)}."
    text += standing(finding, finding.trials)
    if len(finding.trials) > 1 and all(are_level(each, peak) for each in finding.trials):
        text = f"The result is {highest} in every design."
    return Exhibit("", [figure], [designs_table(finding)], findings=[text])


def _greatest_swing(swings: dict[str, Sequence[Trial]]) -> str:
    """Name together the inputs whose swings differ by less than the simulation's error."""
    sizes = {
        name: abs(high.outcome.value - low.outcome.value)
        for name, (low, high) in swings.items()
        if not are_level(low, high)
    }
    if not sizes:
        return "Each input gives the same result at both ends of its range."
    ranked = sorted(sizes, key=lambda name: -sizes[name])
    error = max(margin(each.outcome) for each in swings[ranked[0]])
    least = sizes[ranked[0]] * (1 - ROUNDING) - error
    leaders = ranked[:1] + [name for name in ranked[1:] if sizes[name] >= least]
    verb = "moves it most" if len(leaders) == 1 else "move it most, and are too close to rank"
    return f"From end to end of these ranges, {listed(leaders)} {verb}."


def _tornado(finding: Finding) -> Exhibit:
    question, base, style = finding.question, finding.benchmark, outcome_style(finding)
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
        *outcome_columns(finding),
        Column("Against endless", SHARE),
    ]
    target = outcome_style(finding).text(level)
    near = f"within {100 * analysis.tolerance:g}% of an endless pool's {target}"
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
    Search: search_exhibit,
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
