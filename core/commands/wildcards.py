"""Wildcards in the names of input files, which Windows' shells leave to the program."""

import argparse
import glob
import os
from pathlib import Path

from ..errors import InputError


def expand_inputs(arguments: argparse.Namespace) -> None:
    if hasattr(arguments, "files"):
        arguments.files = [path for pattern in arguments.files for path in matching(pattern)]
    for name in ("file", "study", "previous_study"):
        if pattern := getattr(arguments, name, None):
            setattr(arguments, name, _only_match(pattern))


def matching(pattern: Path) -> list[Path]:
    """Expand * and ?. Brackets stand for themselves, since downloads have them in their names."""
    text = str(pattern)
    if not set(text.removeprefix(pattern.drive)) & {"*", "?"} or os.path.lexists(pattern):
        return [pattern]
    found = map(Path, sorted(glob.glob(text.replace("[", "[[]"))))  # noqa: PTH207
    # Excel keeps a hidden ~$ file beside each workbook that is open.
    if paths := [path for path in found if not path.name.startswith("~$")]:
        return paths
    raise InputError(f"{pattern}: no file matches. Check the folder and the name.")


def _only_match(pattern: Path) -> Path:
    first, *others = matching(pattern)
    if others:
        raise InputError(
            f"{pattern}: matches {1 + len(others)} files, such as {first} and {others[0]}, "
            "but one is needed. Name it in full."
        )
    return first
