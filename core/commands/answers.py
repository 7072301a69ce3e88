"""The flags that answer questions about a file."""

import argparse
from collections.abc import Iterable, Mapping

from ..data.columns.picking import WHERE
from ..data.questions import CHOICES, Answers


def add_questions(parser: argparse._ActionsContainer, questions: Mapping[str, str]) -> None:
    """Declare a flag for each question that a file may raise, given its key and its help."""
    for key, meaning in questions.items():
        action = "append" if key == WHERE else "store"
        parser.add_argument(
            f"--{key}", dest=key, action=action, choices=CHOICES.get(key), help=meaning
        )


def given_answers(arguments: argparse.Namespace, questions: Iterable[str]) -> Answers:
    given = {key: answer for key in questions if (answer := getattr(arguments, key))}
    return given | ({WHERE: "\n".join(given[WHERE])} if WHERE in given else {})
