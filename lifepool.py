"""Lifepool from Python. The manual's page on it is docs/python.md.

The wheel ships this file as `lifepool/__init__.py`. Nothing else loads until a name is used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lifepool.core.api import *  # noqa: F403

    __version__: str
else:
    if "__path__" not in globals():
        # In a checkout this is a lone module, and must act as a package to hold `lifepool.core`.
        from pathlib import Path

        __path__ = [str(Path(__file__).resolve().parent)]

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("lifepool.core").__version__
        if name == "__all__" or not name.startswith("_"):
            api = import_module("lifepool.core.api")
            if name == "__all__" or name in api.__all__:
                return getattr(api, name)
        raise AttributeError(f"module 'lifepool' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
