"""Making one set of series from the tables of a workbook, a folder or an archive."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...arrays import Ints
from ..series import QUANTITIES, SEXES, Series


def merged(series: Iterable[Series]) -> tuple[list[Series], list[str]]:
    """Join tables of different years, and keep the finest of those that say the same thing.

    Equals that differ are both kept, for only the user can choose. Also returns notes.
    """
    by_label: dict[tuple[str, ...], list[Series]] = {}
    for one in series:
        by_label.setdefault(one.label, []).append(one)
    kept: list[Series] = []
    passed_over: list[str] = []
    for rivals in by_label.values():
        ranks = [rank_of(one) for one in rivals]
        best: list[Series] = []
        for one, rank in zip(rivals, ranks, strict=True):
            if rank > min(ranks):
                passed_over.append(one.place)
            elif not any(same_figures(one, other) for other in best):
                best.append(one)
        kept += [_joined(best)] if len(best) > 1 and _are_parts(best) else best
    populations = [*dict.fromkeys(label[0] for label in by_label)]
    kept.sort(
        key=lambda one: (
            populations.index(one.label[0]),
            one.kind != "period",
            SEXES.index(one.sex),
            [*QUANTITIES].index(one.quantity),
        )
    )
    used = {one.place for one in kept}
    unused = [place for place in dict.fromkeys(passed_over) if place not in used]
    notes = [f"Left out, as a finer or more direct table has the same: {listed(unused)}."]
    return kept, notes if unused else []


def listed(names: list[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")


def same_groups(one: Series, other: Series) -> bool:
    return all(
        np.array_equal(getattr(one, name), getattr(other, name))
        for name in ("ages", "age_widths", "years", "year_widths")
    )


def same_figures(one: Series, other: Series) -> bool:
    return same_groups(one, other) and np.array_equal(one.values, other.values, equal_nan=True)


def rank_of(one: Series) -> tuple[int, int, bool]:
    return int(one.age_widths.max()), int(one.year_widths.max()), one.secondary


def _are_parts(parts: list[Series]) -> bool:
    years = np.concatenate([one.years for one in parts])
    widths = {pair for one in parts for pair in zip(one.ages, one.age_widths, strict=True)}
    return bool(
        years.all()
        and np.unique(years).size == years.size
        and len({one.open_age for one in parts}) == 1
        and all(age + width <= after for (age, width), (after, _) in pairwise(sorted(widths)))
    )


def _joined(parts: list[Series]) -> Series:
    def union(starts: str, widths: str) -> list[Ints]:
        every, wide = (np.concatenate([getattr(p, n) for p in parts]) for n in (starts, widths))
        unique, first = np.unique(every, return_index=True)
        return [unique, wide[first]]

    ages, age_widths = union("ages", "age_widths")
    years, year_widths = union("years", "year_widths")
    values = np.full((ages.size, years.size), np.nan)
    before = {}
    for one in parts:
        rows = np.searchsorted(ages, one.ages)
        values[np.ix_(rows, np.searchsorted(years, one.years))] = one.values
        for year, column in one.before_change.items():
            before[year] = np.full(ages.size, np.nan)
            before[year][rows] = column
    return replace(
        parts[0],
        ages=ages,
        years=years,
        values=values,
        age_widths=age_widths,
        year_widths=year_widths,
        before_change=before,
        edition=" / ".join(dict.fromkeys(one.edition for one in parts if one.edition)),
        origin=listed([*dict.fromkeys(one.origin for one in parts)], 3),
        sheet="",
        marks_missing=any(one.marks_missing for one in parts),
        triangles=None,
    )
