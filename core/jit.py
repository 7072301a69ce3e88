"""Compiling with Numba: on first use, without the GIL, and cached for each state of the sources."""

import hashlib
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from types import ModuleType
from typing import Any, ParamSpec, TypeVar, cast

import platformdirs

P = ParamSpec("P")
R = TypeVar("R")

# The "numpy" error model drops the zero-division checks that would stop vectorisation. Kernels
# allocate nothing, so they go without Numba's reference counts, which cost an atomic per slice.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False,
"no_cfunc_wrapper": True}
_lock = threading.RLock()


def _source_digest() -> str:
    """Hash each file that holds compiled code: Numba's own check misses a callee's file."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        source = path.read_bytes()
        if b"core.jit" in source or path == Path(__file__):
            digest.update(source)
    return digest.hexdigest()[:16]


@cache
def _numba() -> ModuleType:
    """Import Numba, which is too slow to load before the window shows."""
    import numba

    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("lifepool", False)
    numba.config.CACHE_DIR = str(Path(root) / f"kernels-{_source_digest()}")
    return cast(ModuleType, numba)


def _flags(reorder: bool) -> set[str]:
    return {"contract", "nsz", "nnan", "reassoc"} if reorder else {"contract", "nsz", "nnan"}


def _compile(function: Callable[P, R]) -> Callable[P, R]:
    with _lock:
        dispatcher = _numba().njit(**_OPTIONS, fastmath=_flags(False))(function)
        with suppress(RuntimeError):  # With nowhere to write, compile at each start.
            dispatcher.enable_caching()
        return cast(Callable[P, R], dispatcher)


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that Python calls and Numba compiles. It must not allocate or meet NaN."""
    compiled = cache(lambda: _compile(function))

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        return compiled()(*args, **kwargs)

    return call


def helper(function: Callable[P, R], *, reorder: bool = False) -> Callable[P, R]:
    """Mark a function that kernels call. Declaring one imports Numba."""
    compiler = _numba().njit(
        **_OPTIONS,
        fastmath=_flags(reorder),
        forceinline=True,
        no_cpython_wrapper=True,
    )
    return cast(Callable[P, R], compiler(function))


def summing_helper(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a helper whose sums may be reordered, without which they do not vectorise."""
    return helper(function, reorder=True)
