"""Exhibits as plain text."""

from .exhibit import Exhibit


def exhibit_text(exhibit: Exhibit) -> str:
    """Lay an exhibit out for a terminal, without its charts and warnings."""
    tables = (f"\n{table.as_text()}" for table in exhibit.tables)
    return "\n".join([*exhibit.findings, *exhibit.notes, *tables])


def headline_lines(exhibit: Exhibit) -> list[str]:
    return [f"{each.title}: {each.figure} ({each.meaning})" for each in exhibit.headlines]
