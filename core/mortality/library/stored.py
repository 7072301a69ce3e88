"""The bases kept as parameters in resources/bases, a file each."""

import tomllib
from functools import partial
from typing import Any

from ...resources import RESOURCES
from ..basis import Basis
from ..models import MODELS
from .entry import Entry

_GROUPS = {"papers": "From the papers", "fitted": "Fitted to national populations"}


def stored_entries() -> list[Entry]:
    entries = []
    for folder, group in _GROUPS.items():
        for path in sorted((RESOURCES / "bases" / folder).glob("*.toml")):
            file = tomllib.loads(path.read_text(encoding="utf-8"))
            reader = partial(_basis, file["basis"])
            entries.append(Entry(path.stem, file["title"], group, file["description"], reader))
    return entries


def _basis(table: dict[str, Any]) -> Basis:
    basis = MODELS.by_tag()[table["model"]].model_validate(table)
    assert isinstance(basis, Basis)
    return basis
