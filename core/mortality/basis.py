"""What every mortality model offers the rest of the program."""

from abc import abstractmethod

from core.arrays import Floats
from core.mortality.record import FitRecord
from core.spec import Number, Spec, param


class Basis(Spec):
    """A mortality model with its parameters."""

    model: str
    experience: Number = param(
        1.0,
        title="Actual / expected mortality",
        unit="%",
        gt=0,
        le=10,
        help="Scales the force of mortality at which members really die. Annuity factors keep "
        "to the basis, so below 100% members outlive the pricing and income falls.",
        advanced=True,
    )
    fit: FitRecord | None = None

    @abstractmethod
    def hazards(self, age: int, years: int, periods_per_year: int) -> Floats:
        """Integrate the force of mortality over each period of `years` years from exact `age`."""
