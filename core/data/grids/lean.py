"""What keeps a grid of millions of cells small, and quick to build."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

SHARED_CELLS = 2**16
"""How many recent cells are remembered, so that a label or a date that recurs is stored once."""


@contextmanager
def collection_paused() -> Iterator[None]:
    """Rows hold no cycles, yet the collector would search them all again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
