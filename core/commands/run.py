"""lifepool run: simulate a study."""

import argparse
import sys
from pathlib import Path

from core.analysis.exploration import explore
from core.analysis.findings import pose
from core.analysis.illustration import illustrate
from core.analysis.presentation import presented
from core.analysis.results import Results
from core.analysis.simulation import Progress, simulate
from core.analysis.variants import Job
from core.errors import InputError
from core.files import check_outputs
from core.report.exhibit import Exhibit
from core.report.finding_exhibits import finding_exhibit
from core.report.illustration_exhibit import illustration_exhibit, illustration_page
from core.report.result_tables import run_line, summary_tables
from core.report.tidy import write_csv, write_findings_csv
from core.study.editing import parse_setting
from core.study.examples import example_names, open_example
from core.study.file import open_study
from core.study.model import Study
from core.study.scenarios import with_settings

_MAX_THREADS = 256


def configure(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("study", nargs="?", type=Path, metavar="STUDY", help="a study file")
    source.add_argument("--example", metavar="NAME", help=f"one of: {', '.join(example_names())}")
    parser.add_argument("--paths", type=int, metavar="N", help="paths to simulate")
    parser.add_argument("--seed", type=int, metavar="N", help="the random seed")
    parser.add_argument("--threads", type=int, metavar="N", help="default: one for each core")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a value, as in cohorts.0.members=500; may be repeated",
    )
    parser.add_argument("--csv", type=Path, metavar="OUT", help="write every figure as CSV")
    parser.add_argument("--xlsx", type=Path, metavar="OUT", help="write the Excel report")
    parser.add_argument("--pdf", type=Path, metavar="OUT", help="write the member illustration")
    parser.add_argument(
        "--analyses-csv", type=Path, metavar="OUT", help="write the designs that analyses tried"
    )


def execute(arguments: argparse.Namespace) -> None:
    if arguments.threads is not None and not 1 <= arguments.threads <= _MAX_THREADS:
        raise InputError(f"--threads is {arguments.threads}, but must be from 1 to {_MAX_THREADS}.")
    study = _study(arguments)
    outputs = [arguments.csv, arguments.xlsx, arguments.analyses_csv]
    check_outputs([*outputs, arguments.pdf], inputs=[arguments.study])
    page = _write_illustration(study, arguments) if arguments.pdf else None
    if page and not any(outputs):
        return
    shows_analyses = not arguments.csv or arguments.xlsx or arguments.analyses_csv
    questions = [pose(study, each) for each in study.analyses if shows_analyses]
    progress = _show_progress if sys.stderr.isatty() else None
    results = presented(simulate(study, threads=arguments.threads, progress=progress))
    findings = [explore(study, q.analysis, Job(arguments.threads, progress)) for q in questions]
    for warning in (*results.warnings, *(w for each in findings for w in each.warnings)):
        print(f"Warning: {warning}", file=sys.stderr)
    if results.is_real:
        print("Note: amounts are in real terms.", file=sys.stderr)
    if arguments.csv:
        write_csv(results, arguments.csv)
    if arguments.xlsx:
        from core.report.workbook import write_workbook  # openpyxl is slow to import.

        page = page or illustration_page(study, Job(arguments.threads))
        for cause in () if page.tables else page.warnings:
            print(f"Warning: the workbook has no illustration. {cause}", file=sys.stderr)
        write_workbook(results, arguments.xlsx, findings, page)
    if arguments.analyses_csv:
        write_findings_csv(findings, arguments.analyses_csv)
    if not any(outputs):
        _print_summary(results)
        for exhibit in map(finding_exhibit, findings):
            lines = [f"{each.title}: {each.figure} ({each.meaning})" for each in exhibit.headlines]
            tables = [table.as_text() for table in exhibit.tables]
            print(
                f"\n{exhibit.title}", *exhibit.findings, *lines, *exhibit.notes, *tables, sep="\n"
            )


def _write_illustration(study: Study, arguments: argparse.Namespace) -> Exhibit:
    outlook = illustrate(study, Job(arguments.threads))
    page = illustration_exhibit(outlook)
    for warning in outlook.member.warnings():
        print(f"Warning, of the illustration: {warning}", file=sys.stderr)
    arguments.write_pdf(page, arguments.pdf)
    return page


def _study(arguments: argparse.Namespace) -> Study:
    study = open_study(arguments.study) if arguments.study else open_example(arguments.example)
    flags = (("run.paths", arguments.paths), ("run.seed", arguments.seed))
    try:
        settings = [parse_setting(text) for text in arguments.set]
        return with_settings(study, settings + [flag for flag in flags if flag[1] is not None])
    except InputError as error:
        source = arguments.study or arguments.example
        raise InputError(f"{source}, as changed on the command line: {error}") from error


def _show_progress(progress: Progress) -> None:
    line = f"{progress.done:,} of {progress.total:,} paths"
    print(line if progress.done < progress.total else " " * len(line), end="\r", file=sys.stderr)


def _print_summary(results: Results) -> None:
    print(results.study.name, run_line(results), sep="\n")
    for table in summary_tables(results):
        print(f"\n{table.as_text()}")
