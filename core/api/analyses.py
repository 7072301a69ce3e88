"""Sweeps, tornadoes, searches and pool sizes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..analysis.exploring import findings
from ..analysis.exploring.methods import explore
from ..analysis.variants import Job, Progress
from ..commands.run import check_threads
from ..errors import InputError
from ..report.pages.run.findings import finding_exhibit
from ..report.terminal import headline_lines
from ..study import model
from ..study.parts.analyses import Analysis
from .calling import warn
from .frames import frame_of
from .notebook import page
from .studies import offered, plain

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class Finding(findings.Finding):
    """The designs that an analysis tried, and its winner if it has one."""

    def to_frame(self) -> "DataFrame":
        """Return a row for each design. An input that it leaves as the study has it is NaN."""
        keys = list(dict.fromkeys(key for trial in self.trials for key in trial.settings))
        rows = (
            [*map(trial.settings.get, keys), *trial.outcome, trial is self.winner]
            for trial in self.trials
        )
        return frame_of(rows, [*keys, "value", "low", "high", "winner"])

    def __repr__(self) -> str:
        name, title = self.question.analysis.name, self.question.title
        return f"<Finding of {name!r}: {title}; designs {len(self.trials)}>"

    def _repr_html_(self) -> str:
        shown = finding_exhibit(self)
        lines = [*shown.findings, *headline_lines(shown), *shown.notes]
        return page(shown.title, lines, self.warnings, shown.tables)


def _chosen(study: model.Study, analysis: str | Mapping[str, object] | Analysis) -> Analysis:
    if not isinstance(analysis, str):
        return offered(study).with_changes({"analyses": [analysis]}).analyses[0]
    named = [each for each in study.analyses if each.name == analysis]
    if len(named) != 1:
        names = ", ".join(f'"{each.name}"' for each in study.analyses) or "none"
        raise InputError(
            f'The study has {"more than one" if named else "no"} analysis "{analysis}". '
            f"It has: {names}. Give one of study.analyses, or describe one in a dict."
        )
    return named[0]


def run_analysis(
    study: model.Study,
    analysis: str | Mapping[str, object] | Analysis,
    *,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Finding:
    """Run the study's analysis of this name, or one given with the keys of `[[analyses]]`."""
    check_threads(threads)
    study = plain(study)
    finding = Finding(**vars(explore(study, _chosen(study, analysis), Job(threads, progress))))
    warn(finding.warnings)
    return finding
