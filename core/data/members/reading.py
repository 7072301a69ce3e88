"""A table's rows to members. Every row becomes a member, a rejection or a noted total."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError
from ..grids.grid import Row, quoted
from ..grids.numbers import MISSING
from ..questions import Answers, Question
from ..series import OLDEST_AGE
from . import cells as spelled
from .births import read_births
from .roles import MEMBER_ROLES
from .stated import Holders, StatedTerms, read_terms
from .table import ROLES, MemberTable, find_columns

_LEAST_BALANCE, _MOST_BALANCE = 1e-6, 1e12
_TOTAL = re.compile(
    r"((grand|sub)[ -]?)?(totals?|totaal|sum|summe|gesamt|average|mean)\b", re.IGNORECASE
)


class Rejection(NamedTuple):
    line: int
    cause: str
    balance: float
    """NaN where it cannot be read."""


@dataclass(frozen=True)
class MemberList:
    """Holds nothing of the columns that name or identify people."""

    name: str
    lines: Ints
    ages: Floats
    sexes: Ints
    """Places in `SEXES`."""
    balances: Floats
    retirement_ages: Floats
    """Zero where none is given."""
    rejected: list[Rejection]
    notes: list[str]
    warnings: list[str]
    valuation_date: date | None
    """None where the file gave ages."""
    stated: StatedTerms | None = None
    questions: list[Question] = field(default_factory=list)
    """They do not stop the import, but their answers would let it use more of the list."""

    def without(self, causes: Sequence[str]) -> "MemberList":
        """Reject each member whose cause is not empty."""
        keep = np.array([not cause for cause in causes], dtype=bool)
        refused = [
            Rejection(int(self.lines[i]), causes[i], float(self.balances[i]))
            for i in np.flatnonzero(~keep).tolist()
        ]
        stated = self.stated
        return replace(
            self,
            lines=self.lines[keep],
            ages=self.ages[keep],
            sexes=self.sexes[keep],
            balances=self.balances[keep],
            retirement_ages=self.retirement_ages[keep],
            rejected=sorted([*self.rejected, *refused]),
            stated=stated and replace(stated, rows=list(compress(stated.rows, keep))),
        )


def _misaligned(table: MemberTable) -> list[bool]:
    """Mark the rows whose cells an unquoted comma or blank has pushed along."""
    width, rows = len(table.headings), table.rows
    if table.grid.separator not in (",", " "):
        return [False] * len(rows)
    usual = max(width, Counter(len(row.cells) for row in rows).most_common(1)[0][0])
    return [len(row.cells) > usual or any(row.cells[width:]) for row in rows]


def _is_total(row: Row) -> bool:
    return bool(_TOTAL.match(next(filter(None, row.cells))))


def _remarks(table: MemberTable, columns: dict[str, int]) -> tuple[list[str], list[str]]:
    used = ", ".join(f"{ROLES[role].lower()} in {c + 1}" for role, c in columns.items())
    notes, warnings = [*table.notes, f"Columns read: {used}."], []
    if "age" in columns and re.search("last|next|alb", table.headings[columns["age"]].lower()):
        warnings.append(
            "Ages at the last or next birthday are taken as exact, and so are half a year out on "
            "average. Use dates of birth if you have them."
        )
    if "retirement" not in columns:
        notes.append("No retirement ages are read, so everybody is paid at once.")
    if len(table.headings) > len(columns):
        seen: dict[tuple[str, ...], int] = {}
        again = [r.line for r in table.rows if seen.setdefault(tuple(r.cells), r.line) != r.line]
        if again:
            warnings.append(
                f"Rows that repeat an earlier one in every cell: {len(again):,}, the first on line "
                f"{again[0]}. Each counts as a member."
            )
    return notes, warnings


def read_members(table: MemberTable, answers: Answers, valuation_date: date | None) -> MemberList:
    """Raises a Question for whatever the file leaves open."""
    columns, name, rows = find_columns(table, answers), table.grid.name, table.rows
    notes, warnings = _remarks(table, columns)
    text = {role: [""] * len(rows) for role in MEMBER_ROLES}
    text |= {role: [row.cell(column) for row in rows] for role, column in columns.items()}
    money = spelled.without_currency(name, text["balance"])
    unit = spelled.balance_unit(name, table.headings[columns["balance"]], answers)
    mark = spelled.shown_mark(answers, money, text["age"])
    sexes = (
        spelled.read_sexes(name, text["sex"], answers) if "sex" in columns else {"": spelled.NO_SEX}
    )
    retirements = {
        cell: 0.0 if cell.lower() in MISSING else spelled.read_figure(name, cell, mark)
        for cell in set(text["retirement"])
    }
    if "birth" not in columns:
        ages = {cell: spelled.read_figure(name, cell, mark) for cell in set(text["age"])}
        when, what, allowed = text["age"], "age", f"one from 0 to {OLDEST_AGE}"
    elif valuation_date is None:
        raise InputError(f"{name}: has dates of birth. Give the valuation date, as in 2025-12-31.")
    else:
        ages = read_births(name, text["birth"], valuation_date, answers, notes)
        when, what = text["birth"], "date of birth"
        allowed = f"a whole date like the rest, in the {OLDEST_AGE} years up to {valuation_date}"

    kept: list[tuple[float, ...]] = []
    rejected, totals = [], []
    for place, (row, misaligned) in enumerate(zip(rows, _misaligned(table), strict=True)):
        balance = math.nan if misaligned else spelled.read_figure(name, money[place], mark) * unit
        age, sex = ages.get(when[place], math.nan), sexes.get(text["sex"][place])
        retirement = retirements[text["retirement"][place]]
        if sex in (None, spelled.NO_SEX) and _is_total(row):
            totals.append((row.line, balance))
            continue
        if misaligned:
            cause = "It has more cells than the headings. Put quotes around any that were split."
        elif not 0 <= age <= OLDEST_AGE:
            cause = spelled.figure_fault(what, when[place], allowed)
        elif sex is None:
            cause = spelled.figure_fault("sex", text["sex"][place], "M, F or X")
        elif not _LEAST_BALANCE <= balance <= _MOST_BALANCE:
            cause = spelled.figure_fault("balance", text["balance"][place], "an amount above zero")
        elif not 0 <= retirement <= OLDEST_AGE:
            cause = f"The retirement age is {quoted(text['retirement'][place])}. Give one in years."
        else:
            kept.append((place, row.line, age, sex, balance, retirement))
            continue
        rejected.append(Rejection(row.line, cause, balance))

    taken, lines, exact, sex_of, balances, retiring = np.array(kept).reshape(-1, 6).T
    waits = np.maximum(retiring - exact, 0).tolist()
    holders = Holders(taken.astype(np.int64).tolist(), waits, text, mark, valuation_date)
    if blank := int((retiring == 0).sum()) * ("retirement" in columns):
        notes.append(f"Members with no retirement age, who are paid at once: {blank:,}.")
    if totals:
        places = ", ".join(str(line) for line, _ in totals)
        notes.append(f"Lines that hold totals or averages, not members: {places}.")
        listed = math.fsum([*balances, *(r.balance for r in rejected if not math.isnan(r.balance))])
        line, stated = totals[-1]
        if stated > 0 and not any(abs(total - listed) <= unit for _, total in totals):
            warnings.append(
                f"Line {line} gives {stated:,.2f}, but the rows' balances add up to {listed:,.2f}."
            )
    return MemberList(
        name,
        lines.astype(np.int64),
        exact,
        sex_of.astype(np.int64),
        balances,
        retiring,
        rejected,
        notes,
        warnings,
        valuation_date if "birth" in columns else None,
        read_terms(table, answers, holders),
    )
