"""The bases kept as parameters in resources/bases, a file each."""

import tomllib
from functools import partial
from pathlib import Path
from typing import Any

from ...resources import RESOURCES
from ..basis import Basis
from ..models import MODELS
from .entry import Entry

_FOLDER = RESOURCES / "bases"
_GROUPS = {"papers": "From the papers", "fitted": "Fitted to national populations"}


def stored_entries() -> list[Entry]:
    return [_entry(path) for name in _GROUPS for path in sorted((_FOLDER / name).glob("*.toml"))]


def fitted_entry(name: str) -> Entry:
    """Read one national fit, without the time that the whole library takes."""
    return _entry(_FOLDER / "fitted" / f"{name}.toml")


def _entry(path: Path) -> Entry:
    file = tomllib.loads(path.read_text(encoding="utf-8"))
    reader = partial(_basis, file["basis"])
    return Entry(path.stem, file["title"], _GROUPS[path.parent.name], file["description"], reader)


def _basis(table: dict[str, Any]) -> Basis:
    basis = MODELS.by_tag()[table["model"]].model_validate(table)
    assert isinstance(basis, Basis)
    return basis
