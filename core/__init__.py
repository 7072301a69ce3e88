"""Everything but the window: studies, data, the engine, analysis and reports.

Imports inside this package are relative, so that it works as `core` and as `lifepool.core`.
"""

from .importing import install

__version__ = "0.1.0"

install(__name__)
