"""Savings open to a command that has the process to itself."""

import atexit
import gc
import sys
from collections.abc import Sequence
from importlib import import_module

_BLAS = "scipy.linalg.cython_blas"
_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def _load_numba_without_blas() -> None:
    """Numba imports SciPy's linear algebra just to see if it is there. No kernel uses it."""
    from ..compiled.jit import load_numba  # Other commands need not wait for this.

    if _BLAS in sys.modules:
        return
    load_numba()
    sys.modules[_BLAS] = None  # type: ignore[assignment]
    try:
        import_module("numba.np.arraymath")
    finally:
        del sys.modules[_BLAS]


def take_process(argv: Sequence[str]) -> None:
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # Searching for garbage as Python ends would gain nothing.
    if argv[0] == "run":
        _load_numba_without_blas()
