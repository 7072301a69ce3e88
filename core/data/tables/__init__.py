"""Which series does one grid of mortality figures hold? `read_tables` is the way in.

`header`, `columns` and `layout` find the table, `labels` says what it holds, `tabulation` reads its
figures and `assembly` makes series of them.
"""

from .reading import TableReading, read_tables

__all__ = ["TableReading", "read_tables"]
