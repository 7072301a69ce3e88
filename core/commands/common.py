"""What the commands that work on a study share: opening it, questions as flags, and printing."""

import argparse
import shlex
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from ..data.questions import CHOICES, Answers, Question
from ..errors import InputError
from ..study.model import Study
from ..study.storage.examples import STARTING_EXAMPLE, open_example
from ..study.storage.file import open_study


def chosen_study(arguments: argparse.Namespace) -> Study:
    """Open the study or the example that is named, or else the starting example."""
    if arguments.study:
        return open_study(arguments.study)
    return open_example(STARTING_EXAMPLE if arguments.example is None else arguments.example)


def add_questions(parser: argparse.ArgumentParser, questions: Mapping[str, str]) -> None:
    """Declare a flag for each question that a file may raise, given its key and its help."""
    for key, meaning in questions.items():
        parser.add_argument(f"--{key}", dest=key, choices=CHOICES.get(key), help=meaning)


@contextmanager
def answering(arguments: argparse.Namespace, questions: Iterable[str]) -> Iterator[Answers]:
    """Yield the answers given as flags, and refuse an open question with the flags to choose."""
    try:
        yield {key: answer for key in questions if (answer := getattr(arguments, key))}
    except Question as question:
        flags = " or ".join(_flag(question.key, *choice) for choice in question.choices.items())
        raise InputError(f"{question} Answer with {flags}.") from question


def _flag(key: str, answer: str, title: str) -> str:
    speaks_for_itself = not answer.isdecimal() and title.lower().startswith(answer.lower())
    return f"--{key} {shlex.quote(answer)}" + ("" if speaks_for_itself else f" ({title})")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
