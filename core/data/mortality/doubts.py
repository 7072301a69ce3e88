"""What is lacking or suspect in the series that a file holds."""

from collections.abc import Iterable

import numpy as np

from ..series import QUANTITIES, Series, runs_text
from .absurdities import absurdities
from .merging import same_groups


def gap_notes(series: Iterable[Series]) -> list[str]:
    notes = []
    for one in series:
        if one.kind == "period" and one.dated:
            known = ~np.isnan(one.values).all(axis=0)
            span = np.arange(one.years[0], one.years[-1] + 1)[:, None]
            covered = (span >= one.years[known]) & (span < (one.years + one.year_widths)[known])
            if (empty := span[~covered.any(axis=1), 0]).size:
                notes.append(f"No {QUANTITIES[one.quantity]} for {runs_text(empty)}.")
    return [*dict.fromkeys(notes)]


def doubts(series: list[Series]) -> list[str]:
    """Question the figures: rival tables, sexes that do not add up, and absurd rates."""
    found = []
    by_label: dict[tuple[str, str, str, str], Series] = {}
    for one in series:
        if (other := by_label.setdefault(one.label, one)) is not one:
            noun = QUANTITIES[one.quantity]
            found.append(f"{other.place} and {one.place} both hold {noun}, and they differ.")
    for (population, sex, kind, quantity), total in by_label.items():
        female, male = (by_label.get((population, s, kind, quantity)) for s in ("female", "male"))
        if sex != "total" or quantity in ("rate", "probability") or not female or not male:
            continue
        if same_groups(female, total) and same_groups(male, total):
            gap = np.abs(female.values + male.values - total.values)
            wrong = np.argwhere(gap > 1.5 + 1e-3 * total.values)
            if wrong.size:
                when = f" in {total.years[wrong[0, 1]]}" if total.dated else ""
                found.append(
                    f"Female and male {QUANTITIES[quantity]} do not add up to the total in "
                    f"{len(wrong)} of {gap.size} cells, first at age "
                    f"{total.ages[wrong[0, 0]]}{when}."
                )
    return [*dict.fromkeys([*found, *absurdities(by_label)])]
