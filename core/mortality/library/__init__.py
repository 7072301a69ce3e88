"""Which bases need no download?

`entries` lists the published tables and those kept as parameters, and `search` finds an `Entry`.
"""

from .entry import Entry
from .index import entries, search

__all__ = ["Entry", "entries", "search"]
