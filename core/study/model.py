"""A whole study."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, Self

from pydantic import model_validator

from core.mortality import MODELS
from core.mortality.basis import Basis
from core.spec import Conflict, Name, Spec, param
from core.strategies import STRATEGIES
from core.strategies.strategy import Strategy
from core.study.market import MARKETS, Market
from core.study.pool import Cohort, Scheme
from core.study.run import Run

FORMAT = 1
MAX_COHORTS = 1
MAX_STRATEGIES = 24

if TYPE_CHECKING:
    AnyBasis = Basis
    AnyMarket = Market
    AnyStrategy = Strategy
else:
    AnyBasis = MODELS.annotation()
    AnyMarket = MARKETS.annotation()
    AnyStrategy = STRATEGIES.annotation()


class Study(Spec):
    label = "Study"

    format: Literal[1]
    name: Name = param("Untitled study", title="Study name", help="The title of the report.")
    run: Run = Run()
    cohorts: tuple[Cohort, ...]
    mortality: dict[Name, AnyBasis]
    scheme: Scheme
    market: AnyMarket
    strategies: tuple[AnyStrategy, ...]

    @property
    def years(self) -> int:
        """The horizon: as asked, but never past the last payment."""
        to_last_payment = self.scheme.max_age - self.cohorts[0].age
        return min(self.run.years or to_last_payment, to_last_payment)

    @property
    def steps_per_year(self) -> int:
        """Market steps, after rounding to a whole number between payments."""
        payments = self.scheme.payments_per_year
        return payments * self.market.steps_per_period(payments)

    def warnings(self) -> list[str]:
        """Say what is valid but may mislead."""
        found = self.market.warnings(self.scheme.payments_per_year)
        for cohort in self.cohorts:
            fit = self.mortality[cohort.mortality].fit
            if fit is not None and fit.ages is not None and cohort.age < fit.ages[0]:
                found.append(
                    f'"{cohort.name}" join at {cohort.age}, but "{cohort.mortality}" was fitted '
                    f"from age {fit.ages[0]}. Below that its mortality is extrapolated."
                )
        return found

    @model_validator(mode="after")
    def _check_parts_agree(self) -> Self:
        _check_list("cohorts", [cohort.name for cohort in self.cohorts], MAX_COHORTS)
        _check_list("strategies", [strategy.name for strategy in self.strategies], MAX_STRATEGIES)
        for index, cohort in enumerate(self.cohorts):
            if cohort.mortality not in self.mortality:
                known = ", ".join(self.mortality) or "none"
                raise Conflict(
                    ("cohorts", index, "mortality"),
                    f'is "{cohort.mortality}", but the study has no basis of that name. '
                    f"Add it, or use one that is there: {known}",
                )
            if cohort.age >= self.scheme.max_age:
                raise Conflict(
                    ("cohorts", index, "age"),
                    f"is {cohort.age}, but must be below the age of the last payment, "
                    f"{self.scheme.max_age}",
                )
            covered = self.mortality[cohort.mortality].covered_ages()
            if cohort.age < covered.start or self.scheme.max_age > covered.stop:
                raise Conflict(
                    ("cohorts", index, "mortality"),
                    f'"{cohort.mortality}" covers ages {covered.start} to {covered.stop - 1}, but '
                    f'"{cohort.name}" live from {cohort.age} to a last payment at '
                    f"{self.scheme.max_age}. Change those ages, or use a basis that covers them",
                )
        return self


def _check_list(section: str, names: Sequence[str], most: int) -> None:
    if not names:
        raise Conflict((section,), "is empty. Add at least one")
    if len(names) > most:
        raise Conflict((section,), f"has {len(names)} entries, but at most {most} can be simulated")
    for index, name in enumerate(names):
        if name in names[:index]:
            raise Conflict((section, index, "name"), f'"{name}" is used twice. Choose another')
