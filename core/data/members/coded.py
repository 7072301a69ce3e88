"""A column as its distinct cells, so that each is read once however long the list."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ...arrays import Flags


class Coded(NamedTuple):
    labels: list[str]
    codes: NDArray[np.int32]
    """Each row's place in `labels`."""

    def cell(self, row: int) -> str:
        return self.labels[int(self.codes[row])]

    def read(self, reading: Callable[[str], object], kind: DTypeLike = float) -> NDArray[Any]:
        """Return each row's reading."""
        return np.array(list(map(reading, self.labels)), kind)[self.codes]

    def among(self, rows: Flags) -> list[str]:
        """List the labels that some rows have."""
        there = np.bincount(self.codes[rows], minlength=len(self.labels))
        return [self.labels[code] for code in np.flatnonzero(there).tolist()]


def coded(cells: Sequence[str]) -> Coded:
    labels = list(dict.fromkeys(cells))
    places = dict(zip(labels, range(len(labels)), strict=True))
    return Coded(labels, np.fromiter(map(places.__getitem__, cells), np.int32, len(cells)))
