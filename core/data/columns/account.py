"""Every column of a table, as read or passed over."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from ...words import listed
from ..grids.grid import Row
from .choosing import shown

SKIP = "skip"
PREVIEW_ROWS = 150
_MOST_NAMED = 12


@dataclass(frozen=True, eq=False)
class Account:
    """A table's own cells, and what each column was taken for. It is there even for a refusal."""

    tiers: tuple[list[str], ...]
    """The rows of headings, from the top down."""
    headings: tuple[str, ...]
    """One for each column, with all its tiers."""
    rows: tuple[Row, ...]
    """The first few below them."""
    roles: tuple[str, ...]
    titles: Mapping[str, str]
    """Of each role that the reader knows, but SKIP."""

    def sentences(self, apart: Collection[str] = (), most: int = _MOST_NAMED) -> list[str]:
        """Say by their headings which columns were read, and which were not.

        Roles that are told `apart` are not mentioned.
        """
        places = range(len(self.roles))
        read = [
            f"{_lowered(self.titles.get(role, role))} from {shown(self.headings, n)}"
            for n, role in enumerate(self.roles)
            if role != SKIP and role not in apart
        ]
        is_empty = [not (self.headings[n] or any(row.cell(n) for row in self.rows)) for n in places]
        passed = [
            shown(self.headings, n) for n in places if self.roles[n] == SKIP and not is_empty[n]
        ]
        return [f"Read: {_some(read, most)}."] * bool(read) + [
            f"Passed over: {_some(passed, most)}."
        ] * bool(passed)


def _lowered(title: str) -> str:
    return title[:1].lower() + title[1:]


def _some(names: Sequence[str], most: int) -> str:
    more = len(names) - most
    return listed([*names[:most], f"{more:,} more"] if more > 1 else list(names)) if names else ""
