"""The studies that ship with Lifepool."""

from core.errors import InputError
from core.resources import RESOURCES
from core.study.file import open_study
from core.study.model import Study

STARTING_EXAMPLE = "target-volatility"
_FOLDER = RESOURCES / "examples"


def example_names() -> list[str]:
    names = (path.stem for path in _FOLDER.glob("*.toml"))
    return sorted(names, key=lambda name: (name != STARTING_EXAMPLE, name))


def open_example(name: str) -> Study:
    if name not in example_names():
        raise InputError(f'There is no example "{name}". Use: {", ".join(example_names())}.')
    return open_study(_FOLDER / f"{name}.toml")
