"""Answering to old module names, and being one package under two names.

A checkout offers this package as `core` and as `lifepool.core`. Two copies of it would have two of
every class, so whichever is imported second becomes another name for the first.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from .old_names import MOVED

_OWN_NAMES = ("core", "lifepool.core")
_PARENTS = {old.rpartition(".")[0] for old in MOVED}


def _forward(module: ModuleType, root: str) -> None:
    """Let a module find, when asked, the names and the submodules that it once had."""
    own = module.__name__.removeprefix(root).lstrip(".")

    def find(name: str) -> Any:
        if f"{own}.{name}".lstrip(".") in MOVED:
            return import_module(f"{module.__name__}.{name}")
        # Only a public name, or the list of them, is worth importing its possible homes for.
        homes = MOVED.get(own, "").split() if name == "__all__" or name[0] != "_" else []
        found = {k: v for home in homes for k, v in vars(import_module(f"{root}.{home}")).items()}
        if found and name == "__all__":
            return [each for each in found | vars(module) if not each.startswith("_")]
        if name in found:
            return found[name]
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = find


class _Alias(Loader):
    def __init__(self, real: str) -> None:
        self._real = real

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self._real)


class _Forwarding(Loader):
    def __init__(self, root: str) -> None:
        self._root = root

    def exec_module(self, module: ModuleType) -> None:
        _forward(module, self._root)


class _ForwardingSource(SourceFileLoader):
    root = ""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward(module, self.root)


class _Finder(MetaPathFinder):
    def __init__(self, root: str, real_root: str) -> None:
        self._root, self._real_root = root, real_root

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        root, own = self._root, name.removeprefix(f"{self._root}.")
        if own == name:
            return None
        if root != self._real_root:
            return ModuleSpec(name, _Alias(f"{self._real_root}.{own}"))
        if own not in MOVED and own not in _PARENTS:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is not None and spec.origin is not None:
            spec.loader = loader = _ForwardingSource(name, spec.origin)
            loader.root = root
            return spec
        if " " in MOVED[own] or own in _PARENTS:
            return ModuleSpec(name, _Forwarding(root), is_package=own in _PARENTS)
        return ModuleSpec(name, _Alias(f"{root}.{MOVED[own]}"))


def install(root: str) -> None:
    package, real_root = sys.modules[root], root
    own_file = Path(str(package.__file__)).resolve()
    for other in set(_OWN_NAMES) - {root}:
        twin = sys.modules.get(other)
        if (file := getattr(twin, "__file__", None)) and Path(file).resolve() == own_file:
            sys.modules[root], real_root = sys.modules[other], other
    _forward(package, root)
    sys.meta_path.insert(0, _Finder(root, real_root))
