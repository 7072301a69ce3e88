"""Which rows of a long table are read: those of the indicators that give mortality, and of the
labels that the user picks."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError
from ..columns.choosing import shown
from ..columns.picking import WHERE, columns_picked, labels_of, pick_rows, which_rows
from ..grids.grid import Row, Unsuitable, quoted
from ..grids.numbers import is_number
from ..questions import Answers
from .columns import Columns
from .layout import Block
from .phrases import read_phrase
from .rivals import settle
from .roles import FIGURES, SKIP, Role, combined, role_of
from .vocabulary import OTHER, SURVIVORS

Indicated = dict[tuple[str, ...], Role]
"""What the figures of a row are, by its cells under the indicator and the units."""

_MOST_NAMED = 12
_CODE = re.compile(r"^[A-Z_0-9]+:(?=\S)")


def indicator_columns(columns: Columns) -> list[int]:
    return columns.at("quantity") + columns.at("unit")


def picked(block: Block, answers: Answers, *, alone: bool) -> tuple[Block, Indicated]:
    columns = block.columns
    if not alone and (picks := answers.get(WHERE)):
        # Among several tables, a pick is meant for those that have its column.
        answers = {WHERE: "\n".join(columns_picked(picks, columns.headings))}
    place = columns.grid.place(columns.header.line)
    rows, _, notes = pick_rows(place, columns.headings, block.rows, answers)
    block = replace(block, rows=rows, notes=[*block.notes, *notes])
    block, indicated = _by_indicator(block, place)
    _ask_if_repeated(block, indicated, place)
    for at in columns.at("") if any(role.quantity == "deaths" for role in columns.roles) else ():
        if any(row.cell(at).lower() == "expected" for row in block.rows):
            raise InputError(
                f"{place}: {shown(columns.headings, at)} marks deaths as expected, and a fit needs "
                "those that occurred. Keep just the rows of actual deaths."
            )
    return block, indicated


def _by_indicator(block: Block, place: str) -> tuple[Block, Indicated]:
    columns = block.columns
    if not (places := indicator_columns(columns)):
        return block, {(): SKIP}
    spellings = [tuple(map(row.cell, places)) for row in block.rows]
    labels = [*dict.fromkeys(spellings)]
    has_indicator = bool(columns.at("quantity"))
    roles = dict(enumerate(_role(label, has_indicator) for label in labels))
    if not any(role.sex in ("female", "male") for role in roles.values()):
        roles = {at: replace(role, sex="") for at, role in roles.items()}  # As "Total deaths".
    life_table = any(role.quantity == SURVIVORS for role in roles.values())
    if life_table:  # Its years lived are of its radix, not of people.
        roles = {at: role for at, role in roles.items() if role.quantity != "exposure"}
    if any(role.quantity for role in roles.values()):
        if any(role.quantity not in ("", OTHER) for role in roles.values()):
            roles = {at: role for at, role in roles.items() if role.quantity or not role.key}
        settled = settle(roles, life_table=life_table)
        roles = settled.roles | {
            at: replace(settled.roles[at], table="") for at in settled.roles if settled.undecided
        }
        for at in settled.qualified:
            quantity = roles[at].quantity
            columns.doubts.append(
                f"{quoted(labels[at][0])} is read as the plain {quantity}. Check that it is."
            )
    else:
        roles = {at: replace(role, table="") for at, role in roles.items()}
    if not roles:
        raise Unsuitable(
            f"{place}: {shown(columns.headings, places[0])} names no deaths, exposures, death "
            f"rates or survivors, but {_some(labels)}. Export one of those."
        )
    indicated = {labels[at]: role for at, role in roles.items()}
    notes = [f"The rows of {_some([*indicated])} were read."] * has_indicator
    if others := [label for label in labels if label not in indicated]:
        notes.append(f"The rows of {_some(others)} were left out.")
    rows = [row for row, label in zip(block.rows, spellings, strict=True) if label in indicated]
    return replace(block, rows=rows, notes=[*block.notes, *notes * bool(others)]), indicated


def _role(label: tuple[str, ...], has_indicator: bool) -> Role:
    role = role_of(read_phrase(_CODE.sub("", label[0]))) if has_indicator else SKIP
    for cell in label[has_indicator:]:
        unit = role_of(read_phrase(cell))
        role = combined(role, Role(per=unit.per, multiple=unit.multiple, time=unit.time))
    return role


def _some(labels: Sequence[tuple[str, ...]]) -> str:
    names = [*dict.fromkeys(repr(label[0][:80]) for label in labels)]
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    return ", ".join(names[:_MOST_NAMED]) + more


def _ask_if_repeated(block: Block, indicated: Indicated, place: str) -> None:
    """Where ages come again and a column of few labels tells why, ask which label is meant."""
    columns, rows = block.columns, block.rows
    places = indicator_columns(columns)
    free = [at for at in columns.at("") if columns.headings[at]] + places
    labels = {at: found for at in free if (found := _few_labels(rows, at))}
    if not labels:
        return
    keyed = [at for at, r in enumerate(columns.roles) if r.key not in ("", FIGURES)]
    keyed = [at for at in keyed if at not in places]
    kinds = {label: (r.quantity, r.sex, r.table) for label, r in indicated.items()}
    keys = [(kinds[tuple(map(row.cell, places))], *map(row.cell, keyed)) for row in rows]
    if (distinct := len(set(keys))) == len(rows):
        return

    def merit(at: int) -> tuple[int, int, int, str]:
        told = len({(key, row.cell(at)) for key, row in zip(keys, rows, strict=True)})
        return told, -len(labels[at]), sum(map(len, labels[at])), columns.headings[at]

    best = max(labels, key=merit)
    if merit(best)[0] - distinct >= min(2, len(rows) - distinct):
        cause = "each age comes more than once"
        raise which_rows(place, cause, columns.headings, best, labels[best])


def _few_labels(rows: list[Row], at: int) -> list[str]:
    if any(is_number(cell) and not cell.isdecimal() for cell in (r.cell(at) for r in rows[:20])):
        return []
    labels = labels_of(rows, at) or []
    is_few = 2 * len(labels) <= len(rows) or not any(map(is_number, labels))
    return labels if len(labels) > 1 and is_few else []
