"""Which of the tables in a file, a workbook or an archive holds the index."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...words import listed
from ..columns.choosing import TABLE, choose_table
from ..grids.grid import Unsuitable, quoted
from ..grids.sources import Source
from ..questions import Answers
from .finding import find_tables
from .spacing import LEAST_RETURNS
from .table import DatedTable

_MOST_NAMED = 8


def dated_tables(path: Path, sources: Sequence[Source], answers: Answers) -> dict[str, DatedTable]:
    """Name each table as `--table` does. A sheet with none is passed over, and noted."""
    tables: dict[str, DatedTable] = {}
    refusals: list[Unsuitable] = []
    undated: list[str] = []
    for source in sources:
        inner = "" if source.path == path else source.path.relative_to(path).as_posix()
        try:
            grids = source.grids()
        except Unsuitable as error:
            refusals.append(error)
            continue
        for grid in grids:
            whole = f"{inner} {grid.sheet}".strip()
            try:
                found = find_tables(grid, answers.get("date-column", ""))
            except Unsuitable as error:
                refusals.append(error)
                undated.append(whole)
                continue
            for table in found:
                name = f"{whole} {_label(table)}".strip() if found[1:] else whole or path.name
                tables[f"{name} ({len(tables) + 1})" if name in tables else name] = table
    if not tables:
        raise refusals[0]
    notes = [f"Passed over, with no dated figures: {_some(undated)}."] * bool(undated)
    return {name: replace(each, notes=each.notes + notes) for name, each in tables.items()}


def _label(table: DatedTable) -> str:
    first = next(filter(None, (table.headings[place] for place in table.figures)), "")
    title = table.title.rpartition("\n")[2]
    return (title if 0 < len(title) <= 60 else first) or f"from line {table.rows[0].line}"


def _some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return listed([*map(quoted, names[:_MOST_NAMED]), *[f"{more:,} more"] * (more > 0)])


def _could_be_equity(table: DatedTable) -> bool:
    return not all(table.meanings[place].is_other_asset for place in table.figures)


def _likely(tables: dict[str, DatedTable], column: str) -> dict[str, DatedTable]:
    """Set aside, in turn and while any would be left, the tables that cannot be meant."""

    def is_restated(table: DatedTable) -> bool:
        # Fama and French follow their monthly figures with yearly ones, and other weightings.
        return any(
            other.grid is table.grid
            and other.headings == table.headings
            and (
                (
                    len(other.rows) > 3 * len(table.rows) > 0
                    and len(other.cells(0)[0]) > len(table.cells(0)[0])
                )
                or (
                    "value weighted" in other.title.lower()[-60:]
                    and "value weighted" not in table.title.lower()[-60:]
                )
            )
            for other in tables.values()
        )

    for keeps in (
        lambda table: not is_restated(table),
        lambda table: len(table.rows) >= LEAST_RETURNS,
        lambda table: not column or column.isdecimal() or table.named(column),
        lambda table: column or _could_be_equity(table),
    ):
        tables = {name: each for name, each in tables.items() if keeps(each)} or tables
    return tables


def chosen_table(path: Path, tables: dict[str, DatedTable], answers: Answers) -> str:
    wanted = answers.get(TABLE, "").casefold()
    if wanted in map(str.casefold, tables):
        return choose_table(str(path), "the equity index", tables, answers)
    # The name of a sheet stands for all the tables on it.
    within = {
        name: each for name, each in tables.items() if name.casefold().startswith(f"{wanted} ")
    }
    if wanted and not within and wanted != path.name.casefold():
        return choose_table(str(path), "the equity index", tables, answers)
    likely = _likely(within or tables, answers.get("column", ""))
    return choose_table(str(path), "the equity index", likely, {})


def other_tables(tables: dict[str, DatedTable], chosen: str) -> list[str]:
    others = [name for name in tables if name != chosen]
    return [f"Other tables were passed over: {_some(others)}."] * bool(others)
