"""`lifepool inspect`: show what mortality files hold."""

import argparse
import csv
import io
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.data.grids.numbers import DECIMAL_MARKS
from core.data.mortality import Hints, MortalityFile, read_populations
from core.data.series import QUANTITIES
from core.errors import InputError
from core.files import csv_text, write_text


def configure(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)
    parser.add_argument("--csv", type=Path, metavar="OUT", help="write every cell to a CSV file")


def execute(arguments: argparse.Namespace) -> None:
    files = [read_populations(path, hints) for path, hints in hinted_paths(arguments)]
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
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="deaths, exposures, rates or life tables: text, CSV, xlsx, XTbML, a zip or a folder",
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
    parser.add_argument(
        "--kind",
        choices=("period", "cohort"),
        help="whether the years are calendar years or years of birth, if a file does not say",
    )
    parser.add_argument(
        "--decimal", choices=DECIMAL_MARKS, help="the decimal mark, if the figures do not show it"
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
    hints = Hints(
        arguments.population,
        columns=arguments.columns,
        kind=arguments.kind,
        decimal=arguments.decimal,
    )
    return [
        (path, replace(hints, quantity=quantity or None))
        for path, quantity in zip(arguments.files, quantities, strict=True)
    ]


def refuse_overwriting(output: Path, inputs: Sequence[Path]) -> None:
    if output.exists() and any(output.samefile(path) for path in inputs):
        raise InputError(f"{output}: is one of the data files. Choose another name to write to.")


def _summary(file: MortalityFile) -> str:
    lines = [str(file.path), f"  {file.describe()}"]
    for population in file.populations:
        own = [series for series in file.series if series.population == population]
        if len(file.populations) > 1:
            lines.append(f"  {population}")
        if editions := dict.fromkeys(series.edition for series in own if series.edition):
            lines.append(f"  Edition: {' / '.join(editions)}")
        for series in own:
            missing = int(np.isnan(series.values).sum())
            lines.append(
                f"    {series.sex:<11} {series.kind} {series.quantity:<11}  {series.years_text()}  "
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
        columns, rows = np.nonzero(~np.isnan(series.values.T))
        years, ages = series.years[columns].tolist(), series.ages[rows].tolist()
        writer.writerows(
            [*labels, year or "", age, repr(value).removesuffix(".0")]
            for year, age, value in zip(
                years, ages, series.values[rows, columns].tolist(), strict=True
            )
        )
    return text.getvalue()
