"""Running a study, and what comes of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ..analysis import simulation
from ..analysis.results import cases
from ..analysis.results.presentation import presented
from ..analysis.variants import Progress
from ..analysis.warm_up import second_compiler
from ..commands.run import REAL_TERMS, check_threads
from ..errors import InputError
from ..report.pages.run.tables import run_line, summary_tables
from ..report.tidy import TidyRow, tidy_rows
from ..study import model
from ..study.calendar import start_sentence
from .calling import warn
from .frames import frame_of
from .notebook import page
from .studies import Study, offered, plain

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class Results(cases.Results):
    """Every case of a study, in real terms if its report asks for them."""

    study: Study

    def to_frame(self) -> "DataFrame":
        """Return the rows and columns of the CSV file: each figure, with its 95% interval."""
        return frame_of(tidy_rows(self), TidyRow._fields).astype({"age": "Int64"})

    def __repr__(self) -> str:
        return (
            f"<Results of {self.study.name!r}: cases {len(self.cases)}, "
            f"paths {self.study.run.paths:,}, {'real' if self.is_real else 'nominal'} amounts, "
            f"warnings {len(self.warnings)}>"
        )

    def _repr_html_(self) -> str:
        lines = [run_line(self), start_sentence(self.study), f"Note: {REAL_TERMS}" * self.is_real]
        return page(self.study.name, lines, self.warnings, summary_tables(self))


def reported(results: cases.Results) -> Results:
    """Return any results as the command reports them. Inflation is never taken out twice."""
    if not isinstance(results, cases.Results):
        raise InputError(f"A {type(results).__name__} holds no results. Get them from simulate().")
    shown = results if results.is_real else presented(results)
    return replace(Results(**vars(shown)), study=offered(shown.study))


def simulate(
    study: model.Study,
    *,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Results:
    """Run every scenario with every strategy. The numbers do not depend on `threads`.

    `progress` is called after each batch of paths, perhaps on another thread.
    """
    check_threads(threads)
    with second_compiler():
        results = reported(simulation.simulate(plain(study), threads=threads, progress=progress))
    warn(results.warnings)
    return results
