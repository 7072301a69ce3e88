"""Sheets that only their names tell apart are populations to choose from."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ..columns.heading import words
from ..series import UNSPECIFIED, Series
from ..tables import TableReading
from ..tables.phrases import read_phrase, with_sexes_spelled
from .merging import rank_of, same_figures

_OF_ANY_SHEET = frozenset(
    {"sheet", "tabelle", "feuil", "table", "tables", "data", "life", "x", "period", "cohort"}
    | {"abridged", "complete", "single", "grouped", "groups"}
)


def told_apart(tables: Sequence[TableReading]) -> list[Series]:
    every = [one for table in tables for one in table.series]
    sheets = [*dict.fromkeys(one.sheet for one in every if one.sheet)]
    # "Retirees male" and "Retirees female" are one population.
    names = dict(zip(sheets, map(_name, with_sexes_spelled(sheets)), strict=True))
    by_label: dict[tuple[str, ...], list[Series]] = {}
    for one in every:
        if one.sheet:
            by_label.setdefault(one.label, []).append(one)
    clashing: set[str] = set()
    for rivals in by_label.values():
        for one, other in combinations(rivals, 2):
            if one.sheet != other.sheet and _clash(one, other, names):
                if names[one.sheet] == names[other.sheet]:
                    names |= {one.sheet: one.sheet, other.sheet: other.sheet}
                clashing |= {one.sheet, other.sheet}
    apart = {names[sheet] for sheet in clashing} - {""}
    return [
        _renamed(one, names[one.sheet] or one.sheet)
        if one.sheet in clashing or names.get(one.sheet) in apart
        else one
        for one in every
    ]


def _name(sheet: str) -> str:
    rest = read_phrase(sheet).rest
    return rest if set(words(rest)) - _OF_ANY_SHEET else ""


def _clash(one: Series, other: Series, names: dict[str, str]) -> bool:
    if not np.isin(one.years, other.years).any() or same_figures(one, other):
        return False
    # With nothing in their names, the coarser is taken for a summary of the finer.
    return rank_of(one) == rank_of(other) or len({names[one.sheet], names[other.sheet]} - {""}) == 2


def _renamed(one: Series, name: str) -> Series:
    population = name if one.population == UNSPECIFIED else f"{name}, {one.population}"
    return replace(one, population=population, code=one.sheet)
