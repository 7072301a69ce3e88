"""The charts of results."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....analysis.results.cases import CaseResults
from ....analysis.results.measures import (
    BY_AGE,
    COMPONENTS,
    RISK_SOURCES,
    Measure,
    percentile_range_title,
)
from ....arrays import Floats, Ints
from ...figure import Band, Figure, Line
from .series import Series, View


class Fan(NamedTuple):
    """One series of a fan chart."""

    title: str
    colour: int
    case: CaseResults
    values: Floats
    """By place on the axis, and statistic."""


def fanned(fans: Sequence[Fan], about: Measure, frame: Figure) -> Figure:
    """Fill a frame with each series' median, or else its mean, on bands between percentiles."""
    opacity = 0.22 / len(fans)  # Overlaid bands must not turn to mud.
    lines, bands = [], []
    for name, colour, case, values in fans:
        if about.is_chance:
            lines.append(Line(name, values[:, 0], colour))
            continue
        levels, titles, centre = case.quantiles, case.statistic_titles, case.centre
        lines.append(Line(f"{name}: {titles[centre].lower()}", values[:, centre], colour))
        others = [column for column in range(1, len(titles)) if column != centre]
        while len(others) > 1:
            low, high = others.pop(0), others.pop()
            title = f"{name}: {percentile_range_title(levels[low - 1], levels[high - 1])}"
            bands.append(Band(title, values[:, low], values[:, high], colour, opacity))
        lines += [
            Line(f"{name}: {titles[odd]}", values[:, odd], colour, "dashed") for odd in others
        ]
    figure = replace(frame, lines=lines, bands=bands, percent=about.is_percent)
    if about.is_chance:
        return figure
    first = f"{fans[0].title}: "
    drawn = [
        f"{kind}: {', '.join(names)}"
        for kind, marks in (("Line", lines), ("Band", bands))
        if (names := [m.name.removeprefix(first) for m in marks if m.colour == lines[0].colour])
    ]
    keys = [(each.title, each.colour) for each in fans]
    return replace(figure, keys=keys, caption=". ".join(drawn) + ".")


def fan_figure(view: View, measure: str, last_age: int | None = None) -> Figure:
    about, ages = BY_AGE[measure], view.charted_ages(last_age)
    if about.runs_to_the_end and last_age is None:
        ages = view.all_ages()
    fans = [Fan(s.title, s.colour, s.case, s.at_ages(measure, ages).value) for s in view.series]
    title, x = view.titled(f"{about.title} by age"), ages.astype(np.float64)
    y_title = "Chance" if about.is_chance else view.heading(measure)
    return fanned(fans, about, Figure(title, "Age", y_title, x, from_zero=True))


def income_shares(series: Series, ages: Ints) -> dict[str, Floats]:
    """Return each component's share of mean income. Means add up; percentiles do not."""
    income = series.at_ages("income", ages).value[:, 0]
    divisor = np.where(income > 0, income, np.nan)
    return {
        name: series.at_ages(key, ages).value[:, 0] / divisor for key, name in COMPONENTS.items()
    }


def risk_shares(series: Series, ages: Ints) -> dict[str, Floats]:
    return {name: series.at_ages(key, ages).value[:, 0] for key, name in RISK_SOURCES.items()}


def stacked_figure(
    title: str, x_title: str, y_title: str, x: Floats, layers: Mapping[str, Floats], percent: bool
) -> Figure:
    floor, bands = np.zeros(len(x)), []
    for colour, (name, heights) in enumerate(layers.items()):
        bands.append(Band(name, floor, floor + heights, colour, 0.8))
        floor = bands[-1].high
    return Figure(
        title, x_title, y_title, x, bands=bands, percent=percent, from_zero=True, stacked=True
    )


def shares_figure(series: Series, ages: Ints) -> Figure:
    title, shares = f"Where income comes from: {series.title}", income_shares(series, ages)
    return stacked_figure(title, "Age", "Share of mean income", ages.astype(float), shares, True)


def risk_figure(series: Series, ages: Ints) -> Figure:
    title, shares = f"Where the risk comes from: {series.title}", risk_shares(series, ages)
    return stacked_figure(title, "Age", "Share of the variance", ages.astype(float), shares, True)
