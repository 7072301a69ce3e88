"""The rows of a payroll as they are read: which are members, and what is wrong with any."""

import numpy as np

from ...arrays import Flags, Ints
from .labels import TOTAL, is_blank
from .listing import Listing
from .payroll import RowFault
from .table import misaligned_rows

_MOST_NAMED = 20


class Rows:
    """Nothing here quotes a cell: what is said of a row may be logged, or shown to trustees."""

    def __init__(self, listing: Listing) -> None:
        self.listing = listing
        self.lines: Ints = np.array([row.line for row in listing.rows], np.int64)
        self.is_total, split = np.zeros(len(self.lines), bool), misaligned_rows(listing.table)
        births = listing.coded(listing.single("birth"))
        is_unborn = births.read(lambda cell: not any(map(str.isdecimal, cell)), bool)
        for row in np.flatnonzero(is_unborn).tolist():
            self.is_total[row] = any(map(TOTAL.match, listing.rows[row].cells))
        # Somebody called Summa who lacks a date of birth still has a sex or a start date.
        for role in ("sex", "start"):
            own = listing.coded(listing.single(role))
            if self.is_total.any():
                self.is_total &= own.read(lambda c: is_blank(c) or bool(TOTAL.match(c)), bool)
        if self.is_total.any():
            named = self.named(self.is_total)
            listing.notes.append(f"Passed over as totals or averages, not members: {named}.")
        self.faults: list[RowFault] = []
        self.is_read: Flags = ~self.is_total
        """Those whose cells mean what their headings say."""
        self.is_sound: Flags = ~self.is_total
        self.fault(
            split, "It has more cells than the headings. Put quotes around any that were split."
        )
        self.is_read &= ~split

    def fault(self, rows: Flags, cause: str) -> None:
        if (rows := rows & self.is_read).any():
            self.faults += [RowFault(line, cause) for line in self.lines[rows].tolist()]
            self.is_sound &= ~rows

    def named(self, rows: Flags) -> str:
        """Such as "lines 4, 9"."""
        lines = self.lines[rows].tolist()
        more = f" and {len(lines) - _MOST_NAMED:,} more" * (len(lines) > _MOST_NAMED)
        return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:_MOST_NAMED]))}{more}"

    def title(self, role: str) -> str:
        return self.listing.table.vocabulary.titles[role].lower()

    def is_filled(self, column: int | None) -> Flags:
        filled: Flags = self.listing.coded(column).read(lambda cell: not is_blank(cell), bool)
        return filled & self.is_read
