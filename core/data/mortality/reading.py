"""From a path to its series, with notes on what was assumed or left out."""

import threading
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...errors import InputError, raise_if_set
from ..columns.picking import WHERE, columns_picked
from ..grids.grid import Unsuitable, quoted
from ..grids.sources import Source, open_sources
from ..questions import NO_ANSWERS, Answers, Question, question_at
from ..series import QUANTITIES, UNSPECIFIED, Series, span_text
from ..tables import TableReading, read_tables
from ..tables.layout import NoTable
from ..tables.select import SELECT_NOTE
from .doubts import doubts, gap_notes
from .merging import listed, merged
from .populations import is_enough, rival_populations
from .sheets import told_apart

_MOST_NOTES = 12


@dataclass(frozen=True, eq=False)
class MortalityFile:
    """What a file, a folder or an archive holds."""

    path: Path
    series: tuple[Series, ...]
    """Never empty."""
    notes: tuple[str, ...] = ()
    """What was assumed or left out, and then the doubts."""
    doubts: tuple[str, ...] = ()
    """The notes that question the figures themselves, which a fit repeats."""
    columns_read: tuple[str, ...] = ()
    """A sentence for each layout of table, which says by their headings what was read."""

    @property
    def populations(self) -> list[str]:
        return [*dict.fromkeys(one.population for one in self.series)]

    def describe(self) -> str:
        """Say in one short line what the file holds."""
        first = self.series[0]
        nouns = [*dict.fromkeys(QUANTITIES[one.quantity] for one in self.series)]
        parts = [", ".join([*nouns[:-2], " and ".join(nouns[-2:])])]
        if dated := [one for one in self.series if one.dated and one.kind == first.kind]:
            start = min(int(one.years[0]) for one in dated)
            end = max(int(one.years[-1] + one.year_widths[-1] - 1) for one in dated)
            parts.append(("born " if first.kind == "cohort" else "") + span_text((start, end)))
        content = ", ".join([*parts, f"ages {first.ages_text()}"])
        if self.populations == [UNSPECIFIED]:
            return content.capitalize()
        count = len(self.populations)
        return f"{first.population if count == 1 else f'{count} populations'}: {content}"


@dataclass(frozen=True, eq=False)
class Reading:
    """Each table as it was understood, and what they come to together."""

    tables: tuple[TableReading, ...]
    outcome: MortalityFile | InputError


def read_mortality(path: Path, hints: Answers = NO_ANSWERS) -> MortalityFile:
    """Read one population from a file, a folder or a zip archive.

    Raises a `Question` where an answer would settle the matter, and `InputError` otherwise.
    `hints` answers `population` (which picks one of several, or names an unnamed one), `quantity`,
    `sex`, `kind`, `decimal`, `per`, `periods`, `where` and `columns` (a name for each, with commas
    between). An answer outranks the file's name. Only `columns` outranks what is written in it.
    """
    file = read_populations(path, hints)
    if rivals := rival_populations(file.series):
        question = f"It holds {len(rivals)} populations. Which population do you want?"
        raise question_at(str(path), question, "population", rivals)
    return file


def read_populations(path: Path, hints: Answers = NO_ANSWERS) -> MortalityFile:
    """Read as `read_mortality` does, but keep every population unless the answers pick one."""
    outcome = read_sources(path, open_sources(path), hints).outcome
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def read_sources(
    path: Path,
    sources: Sequence[Source],
    hints: Answers = NO_ANSWERS,
    corrections: Mapping[str, Answers] | None = None,
    stop: threading.Event | None = None,
) -> Reading:
    """Read what was found at `path`. A correction replaces the answers for the table it names."""
    tables: list[TableReading] = []
    for source in sources:
        raise_if_set(stop)
        tables += read_tables(path, source, hints, corrections or {}, alone=len(sources) == 1)
    try:
        return Reading(tuple(tables), _combined(path, tables, hints))
    except InputError as error:
        return Reading(tuple(tables), error)


def _combined(path: Path, tables: list[TableReading], answers: Answers) -> MortalityFile:
    _refuse_faults(path, tables)
    _check_picks(path, tables, answers)
    series, notes = _picked(path, tables, told_apart(tables), answers.get("population"))
    places = {one.place for one in series}
    used = [table for table in tables if any(one.place in places for one in table.series)]
    series, merging_notes = merged(series)
    gaps = [] if rival_populations(series) else gap_notes(series)
    doubted = [*dict.fromkeys(doubt for table in used for doubt in table.doubts), *doubts(series)]
    # The select part of a table is a matter for every fit, not only for whoever opens the file.
    doubted += [SELECT_NOTE] if any(SELECT_NOTE in table.notes for table in tables) else []
    notes = [*_table_notes(tables), *notes, *merging_notes, *gaps]
    read = dict.fromkeys(line for table in used for line in table.account.sentences()[:1])
    notes = [*dict.fromkeys([*notes, *doubted])]
    return MortalityFile(path, tuple(series), tuple(notes), tuple(doubted), tuple(read))


def _check_picks(path: Path, tables: list[TableReading], answers: Answers) -> None:
    picks = answers.get(WHERE, "")
    used = {pick for table in tables for pick in columns_picked(picks, table.columns)}
    for pick in filter(None, picks.split("\n")):
        if pick not in used:
            raise InputError(
                f"{path}: --where {quoted(pick)} names no column of its tables. "
                "Write COLUMN=LABEL, with a column's heading."
            )


def _refuse_faults(path: Path, tables: list[TableReading]) -> None:
    """A damaged table spoils the whole. One that is unclear or of other data is passed over."""
    errors = [table.error for table in tables if table.error]
    for error in errors:
        if not isinstance(error, Unsuitable | Question):
            raise error
    if any(table.series for table in tables):
        return
    if not errors:
        raise InputError(f"{path}: every table is left out. Take one in, or remove the file.")
    questions = [error for error in errors if isinstance(error, Question)]
    questions.sort(key=lambda question: not question.choices)
    if questions or len(errors) == 1:
        raise (questions or errors)[0]
    errors.sort(key=lambda error: isinstance(error, NoTable))
    raise InputError(f"{path}: none of its {len(tables)} tables is mortality data. {errors[0]}")


def _picked(
    path: Path, tables: list[TableReading], series: list[Series], wanted: str | None
) -> tuple[list[Series], list[str]]:
    if not wanted:
        return series, []
    if chosen := [one for one in series if one.is_of(wanted)]:
        return (chosen if rival_populations(series) else series), []
    on_sheet = [one for one in series if one.sheet.casefold() == wanted.strip().casefold()]
    series = on_sheet if is_enough(one.quantity for one in on_sheet) else series
    names = [*dict.fromkeys(one.population for one in series)]
    if len(names) > 1 or any(table.named for table in tables):
        question = f"It holds no population {quoted(wanted)}. Which population do you want?"
        raise question_at(str(path), question, "population", names)
    if names[0] in (UNSPECIFIED, series[0].code):
        return [replace(one, population=wanted) for one in series], []
    return series, [
        f"The title gives the population as {names[0]}, so {quoted(wanted)} was not used."
    ]


def _table_notes(tables: list[TableReading]) -> Iterable[str]:
    if len(tables) == 1:
        return tables[0].notes
    noted: dict[str, list[str]] = {}
    for table in tables:
        for note in table.notes:
            noted.setdefault(note, []).append(table.name)
    read = sum(bool(table.series) for table in tables)
    notes = [n if len(names) == read else f"{listed(names, 3)}: {n}" for n, names in noted.items()]
    if notes[_MOST_NOTES:]:
        notes[_MOST_NOTES:] = [f"{len(notes) - _MOST_NOTES} more notes concern single tables."]
    for table in tables:
        if isinstance(table.error, Question):
            notes.append(f"{table.name} was not read. {table.error.question}")
    if others := [table.name for table in tables if isinstance(table.error, Unsuitable)]:
        notes.append(f"Not read, as they hold no mortality table: {listed(others)}.")
    return notes
