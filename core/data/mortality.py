"""Reading a mortality file: bytes -> `grid` -> `layout` -> `tabulation` into series."""

from dataclasses import dataclass
from pathlib import Path

from core.data.grid import read_grid
from core.data.hints import Ambiguous, Hints
from core.data.layout import find_layout
from core.data.series import QUANTITIES, UNSPECIFIED, Series, span_text
from core.data.tabulation import tabulate

__all__ = ["Ambiguous", "Hints", "MortalityFile", "Series", "read_mortality"]

_NO_HINTS = Hints()


@dataclass(frozen=True, eq=False)
class MortalityFile:
    path: Path
    series: tuple[Series, ...]
    """Never empty, and all of one population."""
    notes: tuple[str, ...] = ()
    """What was assumed or left out, and then the doubts."""
    doubts: tuple[str, ...] = ()
    """The notes that question the figures themselves, which a fit repeats."""

    def describe(self) -> str:
        """Say in one short line what the file holds."""
        first = self.series[0]
        quantities = " and ".join(dict.fromkeys(QUANTITIES[one.quantity] for one in self.series))
        years = (
            min(int(one.years[0]) for one in self.series),
            max(int(one.years[-1]) for one in self.series),
        )
        born = "born " if first.kind == "cohort" else ""
        content = f"{quantities}, {born}{span_text(years)}, ages {first.ages_text()}"
        if first.population == UNSPECIFIED:
            return content.capitalize()
        return f"{first.population}: {content}"


def read_mortality(path: Path, hints: Hints = _NO_HINTS) -> MortalityFile:
    """Read deaths, exposures or central death rates by single years of age and time.

    Raises `Ambiguous` where a hint would settle the matter, and `InputError` otherwise.
    """
    grid = read_grid(path)
    layout = find_layout(grid, hints)
    series, notes, doubts = tabulate(grid, layout, hints)
    return MortalityFile(
        path, tuple(series), (*grid.notes, *layout.notes, *notes, *doubts), tuple(doubts)
    )
