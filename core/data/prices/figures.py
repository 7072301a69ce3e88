"""Which column of a dated table is the index, and what its figures mean."""

import re
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ..grids.grid import Exact, quoted
from ..grids.numbers import BadCell, UnclearMark, decimal_mark, parse_numbers
from ..questions import Answers, Question
from .table import DatedTable, bare, role_of

_PREFERRED = ("total", "adjusted", "excess", "close", "return", "log")
_HOLDS = {"excess": "returns", "return": "returns", "log": "log-returns"} | dict.fromkeys(
    ("total", "adjusted", "close"), "prices"
)
_PERCENT = "%|pct|percent"
_FRENCH_MISSING = (-99.99, -999)


class Figures(NamedTuple):
    """By row of the table, with NaN where missing."""

    column: str
    are_prices: bool
    values: Floats
    """Prices, or log returns."""
    dividends: str
    """Included, excluded or unknown."""
    notes: list[str]
    cash: Floats | None = None
    payouts: Floats | None = None
    payouts_are_yearly: bool = False
    averaged: bool = False


def read_figures(table: DatedTable, answers: Answers) -> Figures:
    column = _index_column(table, answers.get("column", ""))
    name = table.headings[column]
    role, values = role_of(name), _numbers(table, column, answers)
    holds = answers.get("holds") or _HOLDS.get(role)
    if holds is None:
        raise Question(f"{table.grid.name}: what does the column {quoted(name)} hold?", "holds")
    if holds == "prices":
        return _prices(table, column, values, answers)
    if role == "excess":
        return _over_cash(table, column, values, answers)
    scale, notes = _scale(table, column, values, answers)
    values = values * scale if holds == "log-returns" else _logs(table, column, values * scale)
    return Figures(name, False, values, "included" if "total" in name.lower() else "unknown", notes)


def _index_column(table: DatedTable, wanted: str) -> int:
    names = {place: table.headings[place] for place in table.figures()}
    if wanted:
        found = [place for place, name in names.items() if name.casefold() == wanted.casefold()]
    else:
        found = next(filter(None, map(table.columns, _PREFERRED)), list(names))
    if len(found) == 1:
        return found[0]
    if not names or len(set(names.values())) < len(names):
        raise InputError(
            f"{table.grid.name}: no single column of figures can be picked by its heading. Keep "
            "the dates and one index, headed Close, Adj Close or Return."
        )
    cause = f"has no column of figures called {quoted(wanted)}" if wanted else "has several series"
    raise Question(
        f"{table.grid.name}: {cause}. Which column is the index?",
        "column",
        {name: name for name in names.values()},
    )


def _numbers(table: DatedTable, column: int, answers: Answers) -> Floats:
    places = table.figures()
    mark = answers.get("decimal") or decimal_mark(
        bare(row.cell(place)) for row in table.rows for place in places
    )
    try:
        return parse_numbers([bare(row.cell(column)) for row in table.rows], mark)
    except BadCell as error:
        where = f"{table.grid.place(table.rows[error.index].line)}, {table.headings[column]}"
        if isinstance(error, UnclearMark):
            raise Question(f"{where}: {error} Which mark is used?", "decimal") from error
        raise InputError(f"{where}: {error}") from error


def _refuse_any(table: DatedTable, column: int, faulty: object, cause: str) -> None:
    for place in np.flatnonzero(np.asarray(faulty))[:1]:
        row = table.rows[place]
        raise table.grid.refusal(
            row.line,
            f"{table.headings[column]} is {quoted(row.cell(column))}, {cause}. Correct it, or "
            "write . if it is missing.",
        )


def _logs(table: DatedTable, column: int, returns: Floats) -> Floats:
    _refuse_any(table, column, returns <= -1, "which is a loss of everything or more")
    return np.log1p(returns)


def _scale(
    table: DatedTable, column: int, values: Floats, answers: Answers
) -> tuple[float, list[str]]:
    """Return what turns a column of returns into fractions."""
    name, cells = table.headings[column], [row.cell(column) for row in table.rows]
    signed = np.array(["%" in cell for cell in cells])
    if signed.any():
        _refuse_any(table, column, ~signed & (np.abs(values) > 0), "without the others' % sign")
        return 1.0, []
    if unit := answers.get("unit"):
        return (0.01 if unit == "percent" else 1.0), []
    # A spreadsheet stores 1.5% as 0.015, whatever the heading says.
    if re.search(_PERCENT, name.lower()) and not any(isinstance(c, Exact) for c in cells):
        return 0.01, ["The returns were read as percentages, as their heading says."]
    if np.count_nonzero(values <= -1) > max(2, len(values) / 100):
        return 0.01, ["The returns were read as percentages, since many are below −1."]
    row = table.rows[int(np.argmax(np.nan_to_num(np.abs(values))))]
    raise Question(
        f"{table.grid.place(row.line)}: the largest move is {quoted(row.cell(column))}. Are the "
        "returns in percent, or fractions?",
        "unit",
    )


def _over_cash(table: DatedTable, column: int, excess: Floats, answers: Answers) -> Figures:
    if not table.columns("cash"):
        raise InputError(
            f"{table.grid.name}: has returns in excess of cash, but no column RF with the return "
            "on cash. Use the file that has both."
        )
    place = table.columns("cash")[0]
    cash = _numbers(table, place, answers)
    for values in (excess, cash):
        values[np.isin(values, _FRENCH_MISSING)] = np.nan
    scale, notes = _scale(table, column, excess, answers)
    name = f"{table.headings[column]} + {table.headings[place]}"
    total = _logs(table, column, (excess + cash) * scale)
    return Figures(name, False, total, "included", notes, _logs(table, place, cash * scale))


def _is_yield(table: DatedTable, column: int) -> bool:
    headed = re.search(f"{_PERCENT}|yield", table.headings[column].lower())
    return bool(headed) or any("%" in row.cell(column) for row in table.rows)


def _prices(table: DatedTable, column: int, prices: Floats, answers: Answers) -> Figures:
    name = table.headings[column]
    _refuse_any(table, column, prices <= 0, "but a price must be above zero")
    plain = Figures(name, True, prices, "unknown", [])
    if role_of(name) == "total":
        return plain._replace(dividends="included")
    if role_of(name) == "adjusted":
        for place in table.columns("close")[:1]:
            # Splits alone move the ratio seldom and far; dividends often and a little.
            with np.errstate(all="ignore"):
                moves = np.abs(np.diff(np.log(prices / _numbers(table, place, answers))))
            if ((moves > 5e-4) & (moves < 0.1)).any():
                return plain._replace(dividends="included")
            note = f"{name} moves just as {table.headings[place]} does, so it adds no dividends."
            return plain._replace(notes=[note])
        return plain
    if not table.columns("dividend"):
        return plain
    place = table.columns("dividend")[0]
    payouts = _numbers(table, place, answers)
    _refuse_any(table, place, payouts < 0, "but a dividend cannot be negative")
    if not (payouts > 0).any():
        return plain
    is_shiller = bool(table.columns("earnings")) and name.upper() in ("SP500", "P")
    meaning = answers.get("dividend-column") or ("yearly" if is_shiller else "")
    if meaning != "ignore" and _is_yield(table, place):
        raise InputError(
            f"{table.grid.name}: {quoted(table.headings[place])} holds yields, but dividends must "
            "be amounts in the units of the price. Convert them, or delete the column and give a "
            "dividend yield to add."
        )
    if not meaning:
        raise Question(
            f"{table.grid.name}: what are the figures under {quoted(table.headings[place])}?",
            "dividend-column",
        )
    if meaning == "ignore":
        return plain._replace(dividends="included", averaged=is_shiller)
    yearly = meaning == "yearly"
    note = f"{table.headings[place]} was read as {'amounts a year' if yearly else 'amounts paid'}."
    name += f" + {table.headings[place]}"
    return Figures(name, True, prices, "included", [note], None, payouts, yearly, is_shiller)
