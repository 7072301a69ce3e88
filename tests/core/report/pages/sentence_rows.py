"""A row of a table of sentences, and how it is checked."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pytest


class Sentence(NamedTuple):
    words: str
    writer: Callable[[Any], str]
    """Gives all the text that Lifepool writes for an input."""
    holds: Callable[[Any], bool]
    """Judges the words on an input, without the code that writes them."""
    true_of: Any
    false_of: Any
    opposite: str = ""
    """What is written in their place, if anything."""

    def check(self):
        assert self.holds(self.true_of)
        assert not self.holds(self.false_of)
        written, other = self.writer(self.true_of), self.writer(self.false_of)
        assert self.words in written
        assert self.words not in other
        if self.opposite:
            assert self.opposite in other
            assert self.opposite not in written


def each_of(sentences):
    return pytest.mark.parametrize("sentence", sentences, ids=[each.words for each in sentences])


def table_text(table):
    rows = [[column.title for column in table.columns], *table.rows]
    return "\n".join([table.title, *(" | ".join(map(str, row)) for row in rows), table.note])


def all_text(*exhibits):
    lines = []
    for each in exhibits:
        lines += [*each.findings, *each.notes, *each.warnings, *map(table_text, each.tables)]
        lines += [" | ".join(headline) for headline in each.headlines]
        for figure in each.figures:
            lines += [figure.title, *(line.name for line in getattr(figure, "lines", ()))]
    return "\n".join(lines)
