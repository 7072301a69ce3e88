"""Compiling with Numba: on first use, without the GIL, and cached for each state of the sources."""

import gc
import hashlib
import os
import sys
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, wraps
from importlib.metadata import version
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, ParamSpec, TypeVar, cast

import platformdirs

P = ParamSpec("P")
R = TypeVar("R")

# The "numpy" error model drops the zero-division checks that would stop vectorisation. Kernels
# allocate nothing, so they go without Numba's reference counts, which cost an atomic per slice.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_NJIT_OPTIONS = _OPTIONS | {"nogil": True, "no_cfunc_wrapper": True}
# Loops over lanes have a known, round length. Copies of their bodies would double the time to
# compile and gain nothing. The last option fills whole vectors with float32 beside float64.
_LLVM_OPTIONS = (
    "-enable-epilogue-vectorization=0",
    "-force-vector-interleave=1",
    "-unroll-allow-partial=0",
    "-unroll-peel-max-count=0",
    "-unroll-runtime=0",
    "-vectorizer-maximize-bandwidth",
)
_MARKS = (b"compiled.jit", b"compiled.tape", b"import numba", b"from numba")
_WITH_CONSTANTS = (
    "compiled/",
    "statistics/",
    "engine/",
    "sharing/",
    "mortality/basis.py",
    "study/promise.py",
)
# Numba's paths within the cache are nearly this long, and Windows may stop at 260 in all.
_LONGEST_ENTRY = 145
_lock = threading.RLock()


@cache
def cache_folder() -> Path:
    """Key the cache on all that kernels are made from: Numba's own check misses other files."""
    # Cached code refers to its module, whose name depends on how Lifepool was imported.
    digest = hashlib.sha256(f"{sys.version} {version('numba')} {__file__} {__name__}".encode())
    core = Path(__file__).parents[1]
    for path in sorted(core.rglob("*.py")):
        source, place = path.read_bytes(), path.relative_to(core).as_posix()
        if place.startswith(_WITH_CONSTANTS) or any(mark in source for mark in _MARKS):
            digest.update(source)
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("lifepool", False)
    return Path(root) / f"kernels-{digest.hexdigest()[:16]}"


@cache
def can_cache() -> bool:
    """If not, compile at each start: Numba would turn to a folder that outlives an upgrade."""
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        # Not by `tempfile`, which on Windows tries without end in a folder that is denied.
        trial = cache_folder() / uuid.uuid4().hex.ljust(_LONGEST_ENTRY, "x")
        trial.touch()
        with suppress(OSError):  # A virus scanner may be holding it.
            trial.unlink()
    except OSError:
        return False
    return True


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
    import llvmlite.binding
    import numba

    for option in _LLVM_OPTIONS:
        llvmlite.binding.set_option("lifepool", option)
    numba.config.CACHE_DIR = str(cache_folder())
    return cast(ModuleType, numba)


def _flags(reorder: bool) -> set[str]:
    return {"contract", "nsz", "nnan", "reassoc"} if reorder else {"contract", "nsz", "nnan"}


@contextmanager
def compiling() -> Iterator[None]:
    """Let one thread compile at a time, without collections, which would add a fifth to it."""
    with _lock:
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            yield
        finally:
            if was_collecting:
                gc.enable()


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that Python calls and Numba compiles.

    It must not allocate or meet NaN.
    """
    ready: list[Callable[P, R]] = []

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        if not ready:
            with compiling():
                ready[:] = ready or [_compiled(function, args)]
        return ready[0](*args, **kwargs)

    return call


def _compiled(function: Callable[P, R], arguments: tuple[Any, ...]) -> Callable[P, R]:
    numba = load_numba()
    dispatcher = numba.njit(**_NJIT_OPTIONS, fastmath=_flags(False), cache=can_cache())(function)
    dispatcher.compile(tuple(map(numba.typeof, arguments)))
    return cast(Callable[P, R], dispatcher)


def c_function(function: Callable[..., None], signature: Any) -> Any:
    """Compile a function now, for other compiled code to call by its address."""
    # Under one name, two processes could file different forms of it as each other's.
    form = hashlib.sha256(str(signature).encode()).hexdigest()[:8]
    name, original = f"{function.__qualname__}_{form}", cast(FunctionType, function)
    function = FunctionType(original.__code__, original.__globals__, closure=original.__closure__)
    function.__qualname__ = name
    options = _OPTIONS | {"fastmath": _flags(False), "cache": can_cache()}
    return load_numba().cfunc(signature, **options)(function)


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
