"""One retiree's illustration, and that retiree's choices."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..analysis import illustration
from ..analysis.choices import Offer
from ..analysis.variants import Job
from ..commands.run import check_threads
from ..report.pages.illustration import illustration_exhibit
from ..report.pages.illustration_choices import choice_name, shown_rows
from ..report.terminal import headline_lines
from ..study import model
from .calling import warn
from .frames import frame_of
from .notebook import page
from .studies import plain

if TYPE_CHECKING:
    from pandas import DataFrame

_LEVELS = ("low", "middle", "high")
_OF_CHOICES = (
    *("choice", "illustrated", "starting_income", "later_age", "later_income", "death_age"),
    *("spouse_income", "estate", "estate_runs_out", "not_offered"),
)


@dataclass(frozen=True, repr=False)
class Illustration(illustration.Outlook):
    """The figures of the member's page, not rounded."""

    def to_frame(self) -> "DataFrame":
        """Return a row for each birthday, for a member who is alive then."""
        columns = {"age": self.ages, "alive": self.alive}
        columns |= {f"income_{level}": self.income[:, n] for n, level in enumerate(_LEVELS)}
        if self.spouse_income is not None:
            columns["spouse_income"] = self.spouse_income[:, 1]
        columns |= {
            "any_cut": self.any_cut,
            "estate": self.estate[:, 1],
            "run_out_alone": self.run_out,
            "estate_alone": self.estate_alone[:, 1],
        }
        return frame_of(zip(*columns.values(), strict=True), list(columns))

    def choices_frame(self) -> "DataFrame":
        """Return a row for each choice, if all is as assumed. With no options it is empty."""
        (first, early, later), age = shown_rows(self.member), self.member.cohort.age

        def row(offer: Offer) -> list[object]:
            name = choice_name(offer.kind, self.member.study.interest)
            paid = offer.income[first], age + later, offer.income[later]
            left = age + early, offer.spouse_income[early], offer.estate[early]
            runs_out = np.nan if offer.runs_out is None else offer.runs_out
            return [name, offer.is_own, *paid, *left, runs_out, offer.bar and offer.bar.value]

        return frame_of(map(row, self.choices), _OF_CHOICES)

    def __repr__(self) -> str:
        member = self.member
        return (
            f"<Illustration of a member aged {member.cohort.age} with {member.like.name!r}; "
            f"choices {len(self.choices)}>"
        )

    def _repr_html_(self) -> str:
        shown = illustration_exhibit(self)
        lines = [*shown.findings, *headline_lines(shown), *shown.notes]
        return page(shown.title, lines, shown.warnings, shown.tables)


def illustrate(study: model.Study, *, threads: int | None = None) -> Illustration:
    """Follow the member of `study.illustration`, and price that member's choices."""
    check_threads(threads)
    outlook = illustration.illustrate(plain(study), Job(threads))
    warn(outlook.member.warnings())
    return Illustration(**vars(outlook))
