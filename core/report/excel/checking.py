"""The sheets on which a second actuary follows a declaration. They hold personal data."""

from collections.abc import Sequence

import numpy as np
from openpyxl.utils import get_column_letter

from ...analysis.declaration.outcome import Declaration
from ...data.members.cells import SEXES
from ...errors import InputError
from ..new_incomes import payees
from ..table import Cell, Column, Styled, Table
from .book import Book
from .cells import Formula, Look, Value
from .checking_steps import Step, checking_steps
from .sheet import Sheet, number_format

TOTALS, ROWS = "Checking", "Members"
_HEADER_ROW = 3
MOST_MEMBERS = 1_048_576 - _HEADER_ROW
_FIRST_TOTAL = 6
_ROW = "#"
"""Stands in a column's formula for the row's number."""
_AS_TEXT = Look(number_format="@")


def check_size(declaration: Declaration) -> None:
    if (count := len(declaration.drawn)) > MOST_MEMBERS:
        raise InputError(
            f"{declaration.payroll.name}: has {count:,} members, but a sheet in Excel has rows for "
            f"{MOST_MEMBERS:,}. Leave out the checking sheet. The file of new incomes has no limit."
        )


def _labels(declaration: Declaration) -> dict[str, list[str]]:
    members, paid_to = declaration.members, np.full(len(declaration.drawn), "nobody")
    paid_to[declaration.paid] = payees(declaration)
    return {
        "Identifier": [declaration.payroll.ids[row] for row in members.payees.tolist()],
        "Now paid": paid_to.tolist(),
        "Member's sex": [SEXES[each] for each in members.lives.sexes[0].tolist()],
    }


def _cells(step: Step, places: dict[str, str]) -> Sequence[Value]:
    values: list[float] = np.asarray(step.value, float).tolist()
    if not step.formula:
        return values
    parts, rows = step.formula.format_map(places).split(_ROW), enumerate(values, _HEADER_ROW + 1)
    return [Formula(value, str(row).join(parts)) for row, value in rows]


def _write_rows(
    sheet: Sheet, labels: dict[str, list[str]], steps: list[Step], places: dict[str, str]
) -> None:
    sheet.title("Each member's figures")
    sheet.warning(
        f'This sheet holds personal data. "{TOTALS}" explains its columns, and sums them.'
    )
    titles, kinds = (
        [*labels, *(each.title for each in steps)],
        [""] * len(labels) + [0] * len(steps),
    )
    sheet.header(Table("", list(map(Column, titles)), [kinds]))
    sheet.cells.heights[_HEADER_ROW] = 48
    looks = [_AS_TEXT] * len(labels) + [
        Look(number_format=number_format(each.style)) for each in steps
    ]
    for values in zip(*labels.values(), *(_cells(each, places) for each in steps), strict=True):
        sheet.add_row(values, looks)
    sheet.freeze(_HEADER_ROW, _HEADER_ROW, columns=1)
    sheet.filter(range(_HEADER_ROW + 1, sheet.row), len(titles))
    sheet.leave_unprinted()


def _total(step: Step, row: int, places: dict[str, str]) -> list[Cell]:
    value = float(step.value)
    worked = Formula(value, step.formula.format_map(places)) if step.formula else value
    checked: list[Cell] = [None, None]
    if step.declared is not None:
        digits = (step.style.decimals or 0) + 2 * step.style.percent
        difference = Formula(
            round(value - step.declared, digits) + 0.0, f"ROUND(B{row}-C{row},{digits})"
        )
        checked = [Styled(step.declared, step.style), Styled(difference, step.style)]
    return [step.title, Styled(worked, step.style), *checked, _source(step)]


def _source(step: Step) -> str:
    return f"{'Formula' if step.formula else 'Given'}. {step.meaning}"


def add_checking(book: Book, declaration: Declaration) -> None:
    steps, labels = checking_steps(declaration), _labels(declaration)
    letters = {
        each.key: get_column_letter(n) for n, each in enumerate(steps.columns, len(labels) + 1)
    }
    rows = {each.key: row for row, each in enumerate(steps.totals, _FIRST_TOTAL)}
    first, last = _HEADER_ROW + 1, _HEADER_ROW + len(declaration.drawn)

    sheet = book.sheet(TOTALS, [38, 20, 20, 14, 64])
    sheet.title("The declaration, worked again")
    sheet.warning(
        f'This workbook holds personal data, on the sheet "{ROWS}". Do not hand it to trustees.'
    )
    sheet.prose(
        "Formulas are live: change a given figure, and all that follows from it moves. The other "
        "sheets and the figures as declared stay as they are. Causes are factors here."
    )
    places = {key: f"{ROWS}!${at}${first}:${at}${last}" for key, at in letters.items()}
    places |= {key: f"B{row}" for key, row in rows.items()}
    titles = ("Step", "Worked here", "As declared", "Difference", "How")
    totals = [_total(each, rows[each.key], places) for each in steps.totals]
    body = sheet.table(
        Table("Totals, the factor and the causes", list(map(Column, titles)), totals)
    )
    assert body.start == _FIRST_TOTAL
    meanings = [[f"{letters[each.key]}: {each.title}", _source(each)] for each in steps.columns]
    sheet.passages(Table(f'The columns of "{ROWS}"', [Column("Column"), Column("How")], meanings))
    sheet.fit_on_one_page()

    places = {key: at + _ROW for key, at in letters.items()}
    places |= {key: f"{TOTALS}!$B${row}" for key, row in rows.items()}
    widest = min(max(map(len, labels["Identifier"])) + 3, 40)
    widths = [max(widest, 14.0), 11, 12, *[15] * len(steps.columns)]
    _write_rows(book.sheet(ROWS, widths), labels, steps.columns, places)
