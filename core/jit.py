"""Compiling with Numba: on first use, without the GIL, and cached for each state of the sources."""

import hashlib
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial, wraps
from importlib.metadata import version
from pathlib import Path
from types import ModuleType
from typing import Any, ParamSpec, TypeVar, cast

import platformdirs

P = ParamSpec("P")
R = TypeVar("R")

# The "numpy" error model drops the zero-division checks that would stop vectorisation. Kernels
# allocate nothing, so they go without Numba's reference counts, which cost an atomic per slice.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_NJIT_OPTIONS = _OPTIONS | {"nogil": True, "no_cfunc_wrapper": True}
_MARKS = (b"core.jit", b"core.tape", b"core.sharing.rule", b"import numba", b"from numba")
_lock = threading.RLock()


@cache
def cache_folder() -> Path:
    """Key the cache on each file with compiled code: Numba's own check misses a callee's file."""
    digest = hashlib.sha256(f"{sys.version} {version('numba')} {__file__}".encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        source = path.read_bytes()
        if any(mark in source for mark in _MARKS):
            digest.update(source)
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("lifepool", False)
    return Path(root) / f"kernels-{digest.hexdigest()[:16]}"


def compiled_mark() -> Path:
    """Return the file that says that the cache holds every kernel."""
    return cache_folder() / "complete"


def is_compiled() -> bool:
    try:
        return compiled_mark().exists()
    except OSError:
        return False


@cache
def load_numba() -> ModuleType:
    """Import Numba, which is too slow to load before the window shows."""
    import numba

    numba.config.CACHE_DIR = str(cache_folder())
    return cast(ModuleType, numba)


def _flags(reorder: bool) -> set[str]:
    return {"contract", "nsz", "nnan", "reassoc"} if reorder else {"contract", "nsz", "nnan"}


def _compile(function: Callable[P, R]) -> Callable[P, R]:
    with _lock:
        dispatcher = load_numba().njit(**_NJIT_OPTIONS, fastmath=_flags(False))(function)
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


def c_function(function: Callable[..., None], signature: Any) -> Any:
    """Compile a function now, for other compiled code to call by its address."""
    compiler = partial(load_numba().cfunc, signature, **_OPTIONS, fastmath=_flags(False))
    try:
        return compiler(cache=True)(function)
    except RuntimeError:  # With nowhere to write, compile at each start.
        return compiler()(function)


def helper(function: Callable[P, R], *, reorder: bool = False) -> Callable[P, R]:
    """Mark a function that kernels call. Declaring one imports Numba."""
    compiler = load_numba().njit(
        **_NJIT_OPTIONS,
        fastmath=_flags(reorder),
        forceinline=True,
        no_cpython_wrapper=True,
    )
    return cast(Callable[P, R], compiler(function))


def summing_helper(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a helper whose sums may be reordered, without which they do not vectorise."""
    return helper(function, reorder=True)


def view_helper(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a helper that returns part of an array. Without reference counts it must be inlined."""
    return cast(Callable[P, R], load_numba().njit(inline="always")(function))
