"""`lifepool inspect`: show what mortality files hold."""

import argparse
import csv
import io
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from core.data.mortality import Hints, MortalityFile, read_mortality
from core.data.series import QUANTITIES, span_text
from core.errors import InputError
from core.files import csv_text, write_text


def configure(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)
    parser.add_argument("--csv", type=Path, metavar="OUT", help="write every cell to a CSV file")


def execute(arguments: argparse.Namespace) -> None:
    files = [read_mortality(path, hints) for path, hints in hinted_paths(arguments)]
    if arguments.csv is None:
        print("\n\n".join(map(_summary, files)))
        return
    refuse_overwriting(arguments.csv, arguments.files)
    write_text(arguments.csv, _csv(files))
    for file in files:
        for note in file.notes:
            print(f"Note on {file.path.name}: {note}", file=sys.stderr)


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the files, and the flags that describe those which do not describe themselves."""
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="deaths, exposures or death rates"
    )
    parser.add_argument(
        "--population", metavar="P", help="pick one of a file's populations, or name its only one"
    )
    parser.add_argument(
        "--quantity",
        metavar="Q",
        help=f"what a file holds if it does not say ({', '.join(QUANTITIES)}); "
        "or one for each file, with commas between",
    )
    parser.add_argument(
        "--columns", metavar="A,B,...", help="name every column, as in year,age,female,male,total"
    )


def hinted_paths(arguments: argparse.Namespace) -> list[tuple[Path, Hints]]:
    quantities = (arguments.quantity or "").split(",")
    if len(quantities) == 1:
        quantities *= len(arguments.files)
    if len(quantities) != len(arguments.files):
        raise InputError(
            f"--quantity {arguments.quantity} does not match the files. "
            "Give one quantity, or one for each file in order."
        )
    return [
        (path, Hints(arguments.population, quantity or None, columns=arguments.columns))
        for path, quantity in zip(arguments.files, quantities, strict=True)
    ]


def refuse_overwriting(output: Path, inputs: Sequence[Path]) -> None:
    if output.exists() and any(output.samefile(path) for path in inputs):
        raise InputError(f"{output}: is one of the data files. Choose another name to write to.")


def _summary(file: MortalityFile) -> str:
    lines = [str(file.path), f"  {file.describe()}"]
    if edition := file.series[0].edition:
        lines.append(f"  Edition: {edition}")
    for series in file.series:
        missing = int(np.isnan(series.values).sum())
        lines.append(
            f"  {series.sex:<11} {series.kind} {series.quantity:<8}  {span_text(series.years)}  "
            f"ages {series.ages_text()}  {series.values.size - missing:,} cells, "
            f"{missing:,} missing"
        )
    return "\n".join([*lines, *(f"  Note: {note}" for note in file.notes)])


def _csv(files: Sequence[MortalityFile]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["population", "sex", "kind", "quantity", "year", "age", "value"])
    for series in (series for file in files for series in file.series):
        labels = [csv_text(series.population), series.sex, series.kind, series.quantity]
        for column, row in np.argwhere(~np.isnan(series.values.T)):
            value = repr(float(series.values[row, column])).removesuffix(".0")
            writer.writerow([*labels, series.years[column], series.ages[row], value])
    return text.getvalue()
