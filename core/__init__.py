"""Everything but the window: studies, data, the engine, analysis and reports."""

__version__ = "0.1.0"
