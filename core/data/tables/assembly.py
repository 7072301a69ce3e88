"""The figures of one grid become checked series of age by year."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError
from ..age_basis import age_basis_in
from ..lexis import with_years_lived
from ..questions import Answers, question_at
from ..series import COUNTS, Series, impossible_rate, runs_text
from .columns import Columns
from .labels import CALENDAR_NOTE, Labeller
from .layout import Block, find_blocks
from .periods import are_financial, financial_note
from .picks import picked
from .scales import which_scale
from .survivors import from_survivors
from .tabulation import MARKS, Figures, Label, Tabulator
from .vocabulary import SURVIVORS

_HMD_OPEN_AGE = 110


class _Part(NamedTuple):
    label: Label
    figures: Figures
    block: Block
    labeller: Labeller


class Assembled(NamedTuple):
    series: list[Series]
    notes: list[str]
    doubts: list[str]


def assemble(columns: Columns, answers: Answers, *, alone: bool, sheet: str) -> Assembled:
    """Return the series of a grid, and how it was understood."""
    parts: list[_Part] = []
    notes, doubts = [*columns.grid.notes], []
    for whole in find_blocks(columns, answers):
        block, indicated = picked(whole, answers, alone=alone)
        labeller = Labeller(block, answers, alone=alone, sheet=sheet)
        tabulator = Tabulator(block, indicated, labeller, answers)
        parts += [_Part(*each, block, labeller) for each in tabulator.figures()]
        notes += [*block.columns.notes, *block.notes, *labeller.notes, *tabulator.notes]
        doubts += block.columns.doubts
    notes += columns.notes
    gathered: dict[Label, list[_Part]] = {}
    for part in _told_apart(parts):
        gathered.setdefault(part.label, []).append(part)
    series = []
    for found in gathered.values():
        figures = Figures.joined([part.figures for part in found])
        if not np.isnan(figures.values).all():
            series.append(_Assembler(found[0], answers, notes).series(figures))
    if not series:
        raise columns.grid.refusal(
            columns.header.line,
            "every figure is missing. Export the table again or, if it holds formulas, "
            "save it from a spreadsheet so that their results are stored.",
        )
    series, lexis_notes = with_years_lived(series)
    return Assembled(series, [*dict.fromkeys([*notes, *lexis_notes])], [*dict.fromkeys(doubts)])


def _told_apart(parts: list[_Part]) -> list[_Part]:
    """Stacked tables that give the same cells are populations, named by their titles."""
    if len({part.block.title.name for part in parts}) < 2:
        return parts
    names: dict[tuple[Label, int, int], str] = {}
    for label, figures, block, _ in parts:
        for year, age in zip(
            figures.years[:, 0].tolist(), figures.ages[:, 0].tolist(), strict=True
        ):
            if names.setdefault((label, year, age), block.title.name) != block.title.name:
                return [
                    part._replace(label=(part.block.title.name or part.label[0], *part.label[1:]))
                    for part in parts
                ]
    return parts


class _Assembler:
    def __init__(self, found: _Part, answers: Answers, notes: list[str]) -> None:
        self._label, self._quantity, self._notes = found.label, found.label[3], notes
        self._answers = answers
        self._block, self._labeller = found.block, found.labeller
        self._columns, self._grid = found.block.columns, found.block.columns.grid

    def series(self, figures: Figures) -> Series:
        figures = self._without_subtotals(figures)
        ages, age_widths, rows = self._groups(figures.ages, figures.lines, "age")
        years, year_widths, columns = self._groups(figures.years, figures.lines, "year")
        if financial := self._are_financial(years, year_widths, figures):
            year_widths = np.ones_like(year_widths)
        old = figures.years[:, 2] < 0
        # A cell has a layer for each Lexis triangle, and two more for the old territory.
        cell = ((2 * old + figures.triangles) * ages.size + rows) * years.size + columns
        self._refuse_duplicates(cell, figures)
        layers = np.full((4, ages.size, years.size), np.nan)
        layers.flat[cell] = figures.values
        is_open = self._is_open(figures, ages)
        age_widths, stepped = self._age_widths(ages, age_widths, figures)
        in_triangles = np.count_nonzero(np.bincount(cell % layers[0].size)) < cell.size - old.sum()
        values = self._squares(layers[:2], cell, is_open) if in_triangles else np.fmax(*layers[:2])
        changes = np.unique(columns[old])
        if changes.size:
            self._notes.append(
                f"The territory changed in {runs_text(years[changes])}. "
                "The figures shown are those after each change."
            )
        series = Series(
            *self._label,
            ages,
            years,
            values,
            edition=self._block.title.edition,
            open_age=int(ages[-1]) if is_open or stepped else None,
            age_widths=age_widths,
            year_widths=_without_shared_ends(years, year_widths, least=5),
            before_change={int(years[at]): layers[2, :, at] for at in changes},
            secondary=in_triangles or (self._columns.life_table and self._quantity == "rate"),
            code=self._labeller.code if not self._columns.at("population") else "",
            origin=self._grid.path.name,
            sheet=self._grid.sheet,
            age_basis=self._age_basis(),
            marks_missing=bool((np.isnan(figures.values) & ~figures.nil).any()),
            triangles=layers[:2] if in_triangles else None,
            financial=financial,
        )
        if self._quantity == SURVIVORS:
            series, notes = from_survivors(series, self._grid.name)
            self._notes += notes
        self._check(series)
        return series

    def _without_subtotals(self, figures: Figures) -> Figures:
        """Leave out a group of ages that starts where a single age does, as Eurostat's 85+ may."""
        first, width, mark = figures.ages.T
        is_group = (width > 1) | (mark > 0)
        if not np.bincount(first[~is_group], minlength=first.max() + 1)[first[is_group]].any():
            return figures
        known = ~np.isnan(figures.values)
        singles = first[known & ~is_group]
        covered = is_group & np.isin(first, singles) & np.isin(first + 1, singles)
        if (covered & known).any():
            self._notes.append("Groups of ages that are also given singly were left out.")
        # Ages that are given for other populations alone have no figure here.
        kept = np.flatnonzero(known & ~covered)
        return figures[kept] if kept.size else figures

    def _are_financial(self, years: Ints, widths: Ints, figures: Figures) -> bool:
        place = self._grid.place(figures.lines[0])
        written_so = bool((figures.years[:, 2] == MARKS["/"]).all())
        counted = self._quantity in COUNTS or any(r.quantity in COUNTS for r in self._columns.roles)
        financial = are_financial(
            years, widths, self._answers, place, written_so=written_so, counted=counted
        )
        if financial:
            self._notes[:] = [note for note in self._notes if note != CALENDAR_NOTE]
            self._notes.append(financial_note(int(years[0])))
        return financial

    def _age_basis(self) -> str:
        header, places = self._columns.header, self._columns.at("age")
        heading = " ".join(cell for tier in header.tiers for at in places for cell in tier[at:][:1])
        return age_basis_in(heading, " ".join(map(self._grid.text, header.title)))

    def _groups(self, spans: Ints, lines: Ints, noun: str) -> tuple[Ints, Ints, Ints]:
        starts, first, index = np.unique(spans[:, 0], return_index=True, return_inverse=True)
        widths = spans[first, 1]
        for at in np.flatnonzero(widths[index] != spans[:, 1])[:1]:
            raise self._grid.refusal(
                lines[at],
                f"the {noun} group from {spans[at, 0]} is not as wide as on line "
                f"{lines[first[index[at]]]}. Use one grouping throughout.",
            )
        return starts, widths, index

    def _refuse_duplicates(self, cell: Ints, figures: Figures) -> None:
        _, first, index = np.unique(cell, return_index=True, return_inverse=True)
        for at in np.flatnonzero(first[index] != np.arange(cell.size))[:1]:
            when = f" in {figures.years[at, 0]}" if figures.years[at, 0] else ""
            raise self._grid.refusal(
                figures.lines[at],
                f"age {figures.ages[at, 0]}{when} is a duplicate of line "
                f"{figures.lines[first[index[at]]]}. Keep one, or head the column that tells "
                "them apart Year, Sex or Population.",
            )

    def _is_open(self, figures: Figures, ages: Ints) -> bool:
        marked = figures.ages[:, 2] > 0
        for at in np.flatnonzero(marked & (figures.ages[:, 0] != ages[-1]))[:1]:
            raise self._grid.refusal(
                figures.lines[at],
                f"the open age group {figures.ages[at, 0]}+ overlaps the ages up to {ages[-1]} "
                "on other lines. Remove its rows.",
            )
        # R and spreadsheets drop the + from HMD's last age.
        like_hmd = self._quantity != "probability" or any(
            role.quantity == "rate" for role in self._columns.roles
        )
        return bool(marked.any() or (ages[-1] == _HMD_OPEN_AGE and like_hmd))

    def _age_widths(self, ages: Ints, widths: Ints, figures: Figures) -> tuple[Ints, bool]:
        """Return the width of each group, and whether they had to be read from the steps."""
        steps = np.diff(ages)
        if widths.max() == 1 and steps.size and np.median(steps) > 1 and self._is_grouped(ages):
            self._notes.append(
                f"The ages run {', '.join(map(str, ages[:4]))}…: each was read as the start of a "
                "group, and the last group as open."
            )
            # A step longer than the usual one is a missing group, not a wider one.
            return np.append(np.minimum(steps, int(np.ceil(np.median(steps)))), 1), True
        widths = _without_shared_ends(ages, widths, least=1)
        for at in np.flatnonzero(widths[:-1] > steps)[:1]:
            raise self._grid.refusal(
                figures.lines[figures.ages[:, 0] == ages[at]][0],
                f"the age group from {ages[at]} overlaps that from {ages[at + 1]}. Keep one.",
            )
        return widths, False

    def _is_grouped(self, ages: Ints) -> bool:
        columns = self._columns
        said = {role.ages for role in columns.roles}
        if self._quantity == SURVIVORS:
            return True
        if "single" in said:
            return False
        abridged = ages[:3].tolist() == [0, 1, 5] or self._labeller.grouped_ages
        counted = any(role.quantity in COUNTS for role in columns.roles)
        if "grouped" in said or abridged or counted or self._quantity in COUNTS:
            return True
        options = [columns.alternative(at, f"{how} age") for at in columns.at("age")[:1]
                   for how in ("grouped", "single")]  # fmt: skip
        if not options:
            return True
        raise columns.question(
            f"The ages run {', '.join(map(str, ages[:4]))}…. Does each figure cover the whole "
            "group up to the next age, or a single year of age?",
            *options,
        )

    def _squares(self, triangles: Floats, cell: Ints, is_open: bool) -> Floats:
        if self._quantity == "population":
            on_1_january: Floats = triangles[1]
            return on_1_january
        if self._quantity not in COUNTS:
            raise self._grid.refusal(
                self._columns.header.line,
                "only deaths and exposures can be summed over Lexis triangles. Use a 1x1 file.",
            )
        listed = np.zeros(triangles.shape, dtype=bool)
        listed.flat[cell[cell < listed.size]] = True
        squares: Floats = triangles.sum(axis=0)
        halves = listed.sum(axis=0) == 1
        if is_open:
            squares[-1] = np.where(halves[-1], np.fmax(*triangles[:, -1]), squares[-1])
            halves[-1] = False
        self._notes.append("Lexis triangles were summed to squares of age and calendar year.")
        if halves.any():
            self._notes.append(f"{halves.sum()} squares lack a triangle, and count as missing.")
        return squares

    def _check(self, series: Series) -> None:
        if series.quantity == "rate" and (level := impossible_rate(series.ages, series.values)):
            cause = f"Read as rates per person, not per cent or per thousand, they give {level}."
            question = which_scale(self._grid.name, cause, float(np.nanmedian(series.values)))
            raise question or InputError(
                f"{self._grid.name}: read as rates, the figures give {level}. Check the quantity, "
                "and give rates per person, not per cent or per thousand."
            )
        if self._labeller.kind_is_assumed and _has_cohort_shape(series):
            raise question_at(
                self._grid.place(self._columns.header.line),
                "Each of the last years ends one age earlier, as birth cohorts do. Are the years "
                "years of birth (cohort) or calendar years (period)?",
                "kind",
                ("cohort", "period"),
            )


def _without_shared_ends(starts: Ints, widths: Ints, least: int) -> Ints:
    """Some publishers write 0-1, 1-2 or 1950-1955, 1955-1960: each ends where the next begins."""
    steps = np.diff(starts)
    if steps.size and steps.min() >= least and (widths[:-1] == steps + 1).all():
        return np.maximum(widths - 1, 1)
    return widths


def _has_cohort_shape(series: Series) -> bool:
    known = ~np.isnan(series.values)
    oldest = [series.ages[column][-1] for column in known.T if column.any()][-6:]
    return len(oldest) == 6 and bool((np.diff(oldest) == -1).all())
