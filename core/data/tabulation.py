"""The last stage of reading: a laid-out table becomes checked series."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np

from core.data.cells import BadCell, Figures, parse_age, parse_year
from core.data.description import SINGLE_YEARS
from core.data.grid import Grid, Row
from core.data.hints import Ambiguous, Hints
from core.data.labels import Labeller
from core.data.layout import Layout
from core.data.series import QUANTITIES, SEXES, Series, impossible_rate, runs_text
from core.errors import InputError

_HMD_OPEN_AGE = 110


@dataclass
class _Collected:
    """The figures of one series, and the line of each, by age and year."""

    values: dict[tuple[int, int], float] = field(default_factory=dict)
    lines: dict[tuple[int, int], int] = field(default_factory=dict)
    open_lines: dict[int, int] = field(default_factory=dict)


def tabulate(grid: Grid, layout: Layout, hints: Hints) -> tuple[list[Series], list[str], list[str]]:
    """Return a table's series, notes on how it was understood, and doubts about its figures."""
    labeller = Labeller(grid, layout, hints)
    population, rows = labeller.population()
    series = [
        _series(grid, layout, population, labels, collected)
        for labels, collected in _collect(grid, layout, labeller, rows).items()
        if not np.isnan([*collected.values.values()]).all()
    ]
    series.sort(key=lambda one: (SEXES.index(one.sex), [*QUANTITIES].index(one.quantity)))
    if not series:
        raise grid.refusal(rows[0].line, "every figure is missing. Export the table again.")
    if labeller.kind_is_assumed and any(map(_has_cohort_shape, series)):
        names = [name if _is_used(layout, at) else "skip" for at, name in enumerate(layout.names)]
        at = layout.year_column
        raise Ambiguous(
            grid.place(layout.line),
            "Each of the last years ends one age earlier, as birth cohorts do. "
            "Is the Year a year of birth (cohort) or a calendar year (year)?",
            "columns",
            (",".join([*names[:at], key, *names[at + 1 :]]) for key in ("cohort", "year")),
        )
    return series, [*labeller.notes, *_gap_notes(series)], _total_doubts(series)


def _is_used(layout: Layout, index: int) -> bool:
    return index in layout.keys.values() or any(index == c.index for c in layout.values)


def _collect(
    grid: Grid, layout: Layout, labeller: Labeller, rows: list[Row]
) -> dict[tuple[str, str, str], _Collected]:
    figures = Figures(row.cells[column.index] for row in layout.rows for column in layout.values)
    age_of, year_of = cache(parse_age), cache(parse_year)
    label_columns = [layout.keys[key] for key in ("sex", "kind", "quantity") if key in layout.keys]
    collected: dict[tuple[str, str, str], _Collected] = {}
    targets: dict[tuple[str, ...], list[_Collected]] = {}
    for row in rows:
        try:
            year = year_of(row.cells[layout.year_column])
            age, is_open = age_of(row.cells[layout.keys["age"]])
            values = [figures.parse(row.cells[column.index]) for column in layout.values]
        except BadCell as error:
            raise grid.refusal(row.line, str(error)) from None
        group = tuple(row.cells[at] for at in label_columns)
        if group not in targets:
            targets[group] = [
                collected.setdefault(labeller.labels(row, column), _Collected())
                for column in layout.values
            ]
        for target, value in zip(targets[group], values, strict=True):
            if (age, year) in target.values:
                raise grid.refusal(
                    row.line,
                    f"age {age} in {year} is a duplicate of line {target.lines[age, year]}. Keep "
                    "one, or head the column that tells them apart Sex or Population.",
                )
            target.values[age, year] = value
            target.lines[age, year] = row.line
            if is_open:
                target.open_lines.setdefault(age, row.line)
    return collected


def _series(
    grid: Grid, layout: Layout, population: str, labels: tuple[str, str, str], found: _Collected
) -> Series:
    cells = np.array([*found.values], dtype=np.int64)
    ages, age_index = np.unique(cells[:, 0], return_inverse=True)
    years, year_index = np.unique(cells[:, 1], return_inverse=True)
    values = np.full((ages.size, years.size), np.nan)
    values[age_index, year_index] = [*found.values.values()]
    oldest = int(ages[-1])
    for age, line in found.open_lines.items():
        if age != oldest:
            raise grid.refusal(
                line,
                f"the open age group {age}+ overlaps the ages up to {oldest} on other lines. "
                "Remove its rows.",
            )
    if ages.size > 1 and np.median(np.diff(ages)) > 1:
        raise grid.refusal(
            layout.line,
            f"the ages run {', '.join(map(str, ages[:4]))}…, so they are grouped. {SINGLE_YEARS}",
        )
    sex, kind, quantity = labels
    if quantity == "rate" and (level := impossible_rate(ages, values)):
        raise InputError(
            f"{grid.path}: read as rates, the figures give {level}. Check the quantity, and give "
            "rates per person, not per cent or per thousand."
        )
    # R and spreadsheets drop the + from HMD's last age.
    open_age = oldest if found.open_lines or oldest == _HMD_OPEN_AGE else None
    return Series(
        population, sex, kind, quantity, ages, years, values, layout.title.edition, open_age
    )


def _has_cohort_shape(series: Series) -> bool:
    known = ~np.isnan(series.values)
    oldest = [series.ages[column][-1] for column in known.T if column.any()][-6:]
    return len(oldest) == 6 and bool((np.diff(oldest) == -1).all())


def _gap_notes(series: list[Series]) -> list[str]:
    notes = []
    for one in series:
        if one.kind == "period":
            span = np.arange(one.years[0], one.years[-1] + 1)
            empty = np.setdiff1d(span, one.years[~np.isnan(one.values).all(axis=0)])
            if empty.size:
                notes.append(f"No {QUANTITIES[one.quantity]} for {runs_text(empty)}.")
    return [*dict.fromkeys(notes)]


def _total_doubts(series: list[Series]) -> list[str]:
    """Counts of both sexes must add up, which shows a mistyped cell or a file cut short."""
    doubts = []
    by_label = {(one.kind, one.quantity, one.sex): one for one in series}
    for (kind, quantity, sex), total in by_label.items():
        female, male = (by_label.get((kind, quantity, part)) for part in ("female", "male"))
        if sex != "total" or quantity == "rate" or female is None or male is None:
            continue
        if all(
            np.array_equal(part.ages, total.ages) and np.array_equal(part.years, total.years)
            for part in (female, male)
        ):
            gap = np.abs(female.values + male.values - total.values)
            wrong = np.argwhere(gap > 1.5 + 1e-3 * total.values)
            if wrong.size:
                doubts.append(
                    f"Female and male {QUANTITIES[quantity]} do not add up to the total in "
                    f"{len(wrong)} of {gap.size} cells, first at age {total.ages[wrong[0, 0]]} "
                    f"in {total.years[wrong[0, 1]]}."
                )
    return doubts
