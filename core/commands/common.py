"""What the commands that work on a study share: opening it, dates, and printing warnings."""

import argparse
import sys
from collections.abc import Iterable
from datetime import date

from ..data.dates import typed_date
from ..errors import InputError
from ..study.model import Study
from ..study.storage.examples import STARTING_EXAMPLE, open_example
from ..study.storage.file import open_study


def chosen_study(arguments: argparse.Namespace) -> Study:
    """Open the study or the example that is named, or else the starting example."""
    if arguments.study:
        return open_study(arguments.study)
    return open_example(STARTING_EXAMPLE if arguments.example is None else arguments.example)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def date_argument(text: str) -> date:
    try:
        return typed_date(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from error
