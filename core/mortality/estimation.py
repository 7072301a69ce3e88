"""What a model offers in order to be fitted."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from core.arrays import Flags, Floats
from core.mortality.basis import Basis
from core.mortality.cells import Cells


@dataclass(frozen=True)
class Method:
    label: str
    needs_exposure: bool


@dataclass(frozen=True, eq=False)
class Estimate:
    basis: Basis
    rates: Floats
    """The fitted central rate of every cell."""
    used: Flags
    """The cells that entered the fit."""
    free_parameters: int
    converged: bool
    warnings: tuple[str, ...] = ()


class Estimable(Basis):
    """A model that can be fitted to data."""

    methods: ClassVar[Mapping[str, Method]]
    """By key. The first that the data allows is the default."""

    @classmethod
    @abstractmethod
    def estimate(cls, cells: Cells, method: str) -> Estimate:
        """Fit the model, raising `InputError` if these cells cannot determine it."""
