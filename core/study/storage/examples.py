"""The studies that ship with Lifepool."""

import tomllib

from ...errors import InputError
from ...resources import RESOURCES
from ..model import Study
from .file import open_study

STARTING_EXAMPLE = "target-volatility"
_FOLDER = RESOURCES / "examples"


def example_names() -> list[str]:
    names = (path.stem for path in _FOLDER.glob("*.toml"))
    return sorted(names, key=lambda name: (name != STARTING_EXAMPLE, name))


def example_lines() -> dict[str, tuple[str, str]]:
    """Give each example's title, and a line on what it shows. Its file's first line holds that."""
    lines = {}
    for name in example_names():
        text = (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")
        title = next(line for line in text.splitlines() if line.startswith("name = "))
        lines[name] = tomllib.loads(title)["name"], text.partition("\n")[0].removeprefix("# ")
    return lines


def open_example(name: str) -> Study:
    if name not in example_names():
        raise InputError(f'There is no example "{name}". Use: {", ".join(example_names())}.')
    return open_study(_FOLDER / f"{name}.toml")
