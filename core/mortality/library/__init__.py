"""The bases that need no download: published tables, and those kept as parameters."""

from .entry import Entry
from .index import entries, search

__all__ = ["Entry", "entries", "search"]
