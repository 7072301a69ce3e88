"""Model points: rows that each stand for a number of like members."""

import re

import numpy as np

from ...arrays import Floats
from ..columns.heading import read_heading, squeezed
from ..questions import Question
from .cells import read_figure
from .listing import Listing
from .vocabulary import Fit

MOST_IN_A_ROW = 10_000_000
_MOST_BY_CHANCE = 4
_EACH = re.compile(
    r"^ave|average|avg|mean|each|per(member|life|head|person|capita|policy)|durchschnitt|moyen"
    r"|medi[oa]|gemiddeld"
)
_IN_ALL = re.compile(r"tota|sum|aggregate|gesamt")


def _figures(listing: Listing, column: int, mark: str) -> Floats:
    def read(cell: str) -> float:
        # No count has three decimals.
        is_grouped = re.fullmatch(r"[1-9]\d{0,2}([,.]\d{3})+", cell) and type(cell) is str
        return read_figure(listing.name, re.sub("[,.]", "", cell) if is_grouped else cell, mark)

    return listing.coded(column).read(read)


def _could_count(listing: Listing, column: int) -> bool:
    """Rows' own numbers rise from one to the next."""
    cells = listing.table.cells(column, listing.rows[:200])
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 8]
    rises = (np.diff(numbers) > 0).all()
    return 2 * len(numbers) > len(cells) and not rises


def read_counts(listing: Listing, balance: int, mark: str) -> Floats | None:
    """Return each row's count, or None where each row is one member."""
    says_each = _EACH.search(squeezed(listing.headings[balance]))
    if not listing.columns["count"] and not listing.is_answered("count"):
        hinted = listing.unused(listing.fitting("count", Fit.HINT))
        hinted = [column for column in hinted if says_each or _could_count(listing, column)]
        if says_each and len(hinted) == 1 and _could_count(listing, hinted[0]):
            listing.columns["count"] = hinted
        elif hinted or (says_each and not says_each[0].startswith(("each", "per"))):
            cause = "may count members" if hinted else "seems to be of several members"
            doubt = (
                f"{listing.shown(*hinted or [balance])} {cause}, but each row is taken as one. "
                "Which column holds the number of members?"
            )
            others = hinted or listing.unused(range(len(listing.headings)))
            listing.offer("count", doubt, others, "None")
    if (column := listing.single("count")) is None:
        return None
    unit = read_heading(listing.headings[column]).units.multiple
    counts = (_figures(listing, column, mark or "point") * (unit or 1)).round(6)
    # "Members" may head their names, and "Count" the numbers of the rows.
    are_numbers = len(counts) > _MOST_BY_CHANCE and (np.diff(counts[:100]) == 1).all()
    are_names = 2 * np.isnan(counts).sum() > len(counts)
    if (are_names or are_numbers) and not listing.is_answered("count"):
        listing.pass_over("count", column)
        return None
    return counts


def is_per_row(listing: Listing, balance: int, counts: Floats) -> bool:
    """Whether a balance is that of all the row's members together."""
    if not (counts > 1).any():
        return False
    heading, name = squeezed(listing.headings[balance]), listing.shown(balance)
    said = "member" if _EACH.search(heading) else "row" if _IN_ALL.search(heading) else ""
    counter = listing.shown(*listing.columns["count"])
    if not (per := listing.answers.get("balance-per", said)):
        raise Question(
            f"{listing.name}: {counter} counts the members of each row. Is {name} the balance of "
            "each member, or the row's total?",
            "balance-per",
        )
    whose = "their total" if per == "row" else "the balance of each"
    listing.notes.append(
        f"Each row stands for the members that {counter} counts, and {name} is {whose}. They are "
        "taken to have equal balances: if those differ, the luck of deaths is understated."
    )
    return per == "row"
