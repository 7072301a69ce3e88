"""Between a caller and a command: keywords stand for its flags, and warnings for what it prints."""

import argparse
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NoReturn

from ..errors import InputError

AnyPath = str | os.PathLike[str]

_OF_COMMANDS_ONLY = ("toml", "study", "example")


class LifepoolWarning(UserWarning):
    """The work was done, but there is a reason to doubt it."""


def warn(doubts: Iterable[str]) -> None:
    """Call this from a public function itself, so that the warning points at the user's line."""
    for doubt in doubts:
        warnings.warn(doubt, LifepoolWarning, stacklevel=3)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message)


def _flags(name: str, value: object) -> list[str]:
    flag = f"--{name.replace('_', '-')}"
    if value is None or value is False:
        return []
    if isinstance(value, list):
        return [f"{flag}={each}" for each in value]
    return [flag if value is True else f"{flag}={value}"]


def as_arguments(
    configure: Callable[[argparse.ArgumentParser], None],
    files: Sequence[Path],
    keywords: Mapping[str, object],
) -> argparse.Namespace:
    """Let a command's own parser check the keywords. A list repeats its flag."""
    parser = _Parser(add_help=False, allow_abbrev=False)
    configure(parser)
    flags = [flag for name, value in keywords.items() for flag in _flags(name, value)]
    arguments, unknown = parser.parse_known_args([*flags, "--", *map(str, files)])
    unknown = [flag[2:].partition("=")[0].replace("-", "_") for flag in unknown]
    if unknown := unknown + [name for name in _OF_COMMANDS_ONLY if name in keywords]:
        known = (name.replace("-", "_") for name in vars(arguments))
        offered = [name for name in known if name not in ("file", "files", *_OF_COMMANDS_ONLY)]
        raise InputError(f"There is no keyword {unknown[0]}. Use: {', '.join(offered)}.")
    return arguments
