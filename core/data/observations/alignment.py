"""Putting series on common groups of age and year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints
from ..series import COUNTS, Series


@dataclass(frozen=True)
class Groups:
    """Groups that tile their range."""

    starts: Ints
    widths: Ints

    @property
    def ends(self) -> Ints:
        return self.starts + self.widths


def closed_ages(series: Series) -> tuple[Ints, Ints]:
    keep = slice(None if series.open_age is None else -1)
    return series.ages[keep], series.age_widths[keep]


def common_groups(axes: Sequence[tuple[Ints, Ints]]) -> Groups:
    """Take the coarsest of several groupings, over the range that all cover, filling its holes."""
    kept: list[tuple[int, int]] = []
    if all(starts.size for starts, _ in axes):
        first = max(starts[0] for starts, _ in axes)
        end = min(starts[-1] + widths[-1] for starts, widths in axes)
        starts, widths = max(axes, key=lambda axis: axis[1].max())
        usual = int(np.median(widths))
        # From the last backwards, so that of overlapping groups the latest is kept.
        for start, width in zip(starts[::-1].tolist(), widths[::-1].tolist(), strict=True):
            if start + width <= end:
                while (kept or usual == 1) and end > max(start + width, first):
                    filler = min(usual, end - max(start + width, first))
                    end -= filler
                    kept.append((end, filler))
                if start < first:
                    break
                kept.append((start, width))
                end = start
    table = np.array(kept[::-1], dtype=np.int64).reshape(-1, 2)
    return Groups(table[:, 0], table[:, 1])


def _members(starts: Ints, widths: Ints, groups: Groups, *, summed: bool) -> Floats:
    """Mark, for each group, the given ones that make it up exactly. None if they do not."""
    within = (starts >= groups.starts[:, None]) & (starts + widths <= groups.ends[:, None])
    if not summed:
        within &= widths == groups.widths[:, None]
    whole = within @ widths == groups.widths
    members: Floats = (within & whole[:, None]).astype(float)
    return members


def aligned(series: Series, ages: Groups, years: Groups) -> Floats:
    """Return the figures of these groups, summing counts. Whatever is incomplete is NaN."""
    summed = series.quantity in COUNTS
    starts, widths = closed_ages(series)
    rows = _members(starts, widths, ages, summed=summed)
    columns = _members(series.years, series.year_widths, years, summed=summed).T
    values = series.values[: starts.size]
    missing = np.isnan(values)
    table = rows @ np.where(missing, 0, values) @ columns
    incomplete = (rows @ missing @ columns > 0) | ~np.outer(rows.any(axis=1), columns.any(axis=0))
    return np.where(incomplete, np.nan, table)


def exposure_from_population(population: Series) -> Series | None:
    """Average each 1 January with the next, on the same territory. None if no two are adjacent."""
    years, values = population.years, population.values
    followed = np.flatnonzero((np.diff(years) == 1) & (population.year_widths[:-1] == 1))
    if not followed.size or population.kind != "period":
        return None
    closing = [population.before_change.get(int(years[at]), values[:, at]) for at in followed + 1]
    return replace(
        population,
        quantity="exposure",
        years=years[followed],
        year_widths=population.year_widths[followed],
        values=(values[:, followed] + np.column_stack(closing)) / 2,
        before_change={},
    )
