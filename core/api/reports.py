"""Writing results as `lifepool run` does."""

from collections.abc import Callable
from pathlib import Path

from ..analysis.exploring.findings import pose
from ..analysis.exploring.methods import explore
from ..analysis.results.cases import Results
from ..analysis.variants import Job, Progress
from ..commands.run import check_threads, illustration_warnings
from ..files import check_outputs
from ..report import tidy
from ..report.pages.illustration import illustration_page
from .calling import AnyPath, warn
from .results import check_fund, reported
from .studies import plain


def write_csv(results: Results, path: AnyPath) -> None:
    """Write every figure with its 95% interval, one to a row."""
    check_outputs([Path(path)], inputs=[])
    tidy.write_csv(reported(results), Path(path))


def write_fund_csv(results: Results, path: AnyPath) -> None:
    """Write the whole fund's figures by year, each with its 95% interval."""
    check_outputs([Path(path)], inputs=[])
    results = reported(results)
    check_fund(results)
    tidy.write_fund_csv(results, Path(path))


def write_workbook(
    results: Results,
    path: AnyPath,
    *,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> None:
    """Write the Excel report. This runs the study's analyses and its member illustration."""
    from ..report.excel import workbook  # openpyxl is slow to import.

    check_threads(threads)
    check_outputs([Path(path)], inputs=[])
    results = reported(results)
    study, job = plain(results.study), Job(threads, progress)
    questions = [pose(study, each) for each in study.analyses]
    findings = [explore(study, question.analysis, job) for question in questions]
    page = illustration_page(study, job, results)
    workbook.write_workbook(results, Path(path), findings, page)
    warn([*(doubt for each in findings for doubt in each.warnings), *illustration_warnings(page)])
