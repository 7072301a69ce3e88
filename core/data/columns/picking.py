"""A column of few labels picks rows: an indicator, a country, a ticker, a scheme."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...errors import InputError
from ...words import listed
from ..grids.grid import Row, quoted
from ..grids.numbers import MISSING
from ..questions import Answers, Question
from .choosing import answered, column_titles, shown

WHERE = "where"
"""Its answer has a line `COLUMN=LABEL` for each pick. The flag may be given several times."""
MOST_LABELS = 400
_MOST_OFFERED = 12


class Picked(NamedTuple):
    rows: list[Row]
    labels: dict[int, str]
    """By the column that picked."""
    notes: list[str]


def labels_of(rows: Iterable[Row], column: int, most: int = MOST_LABELS) -> list[str] | None:
    """List a column's distinct labels in their order, or return None if there are too many."""
    found: dict[str, None] = {}
    for row in rows:
        found[row.cell(column)] = None
        if len(found) > most:
            return None
    return list(found)


def which_rows(
    place: str, cause: str, headings: Sequence[str], column: int, labels: Sequence[str]
) -> Question:
    """Ask which label's rows are meant."""
    name = column_titles(headings)[column]
    choices = {f"{name}={label}": label or "Blank" for label in labels}
    message = f"{place}: {cause}. Which rows of {shown(headings, column)} are meant?"
    return Question(message, WHERE, choices, most_named=_MOST_OFFERED)


def _split(pick: str, headings: Sequence[str]) -> tuple[int, str] | None:
    """A heading or a label may itself hold an equals sign."""
    for at in (n for n, char in enumerate(pick) if char == "="):
        if len(columns := answered(headings, pick[:at].strip())) == 1:
            return columns[0], pick[at + 1 :].strip()
    return None


def columns_picked(picks: str, headings: Sequence[str]) -> list[str]:
    """List the picks that name one of these columns."""
    return [pick for pick in picks.split("\n") if _split(pick, headings)]


def pick_rows(place: str, headings: Sequence[str], rows: list[Row], answers: Answers) -> Picked:
    """Keep the rows that the answers pick. Several labels of one column are all kept."""
    wanted: dict[int, list[str]] = {}
    for pick in filter(None, answers.get(WHERE, "").split("\n")):
        if (found := _split(pick, headings)) is None:
            raise InputError(
                f"{place}: --where {quoted(pick)} names no single column. Write COLUMN=LABEL, with "
                f"one of: {', '.join(column_titles(headings)[:_MOST_OFFERED])}."
            )
        wanted.setdefault(found[0], []).append(found[1])
    notes = []
    for column, labels in wanted.items():
        folded, there = {each.casefold() for each in labels}, labels_of(rows, column) or []
        kept = [row for row in rows if row.cell(column).casefold() in folded]
        seen = {row.cell(column).casefold() for row in kept}
        if absent := [quoted(each) for each in labels if each.casefold() not in seen]:
            offered = [each for each in there if each.lower() not in MISSING]
            raise which_rows(place, f"no row has {listed(absent, 'or')}", headings, column, offered)
        notes.append(
            f"Only the rows with {listed(list(map(quoted, labels)), 'or')} under "
            f"{shown(headings, column)} are read: {len(kept):,} of {len(rows):,}."
        )
        rows = kept
    return Picked(rows, {column: ", ".join(each) for column, each in wanted.items()}, notes)


def with_answer(answers: Answers, key: str, answer: str) -> dict[str, str]:
    """Add an answer. A pick joins those of other columns, and replaces that of its own."""
    if key == WHERE:
        column = answer.partition("=")[0]
        earlier = filter(None, answers.get(WHERE, "").split("\n"))
        answer = "\n".join(
            [*(each for each in earlier if each.partition("=")[0] != column), answer]
        )
    return {**answers, key: answer}
