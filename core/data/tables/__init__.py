"""Which series does one grid of mortality figures hold? `read_tables` is the way in.

`header` and `layout` find the table. `columns` gives each column a role, from its words (`phrases`,
`roles`, `bands`), its `neighbours`, its `contents` and its `rivals`. `picks` chooses the rows,
`labels` says what they hold, `tabulation` reads the figures and `assembly` makes series of them.
"""

from .reading import TableReading, read_tables

__all__ = ["TableReading", "read_tables"]
