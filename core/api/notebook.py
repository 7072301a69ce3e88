"""The report's tables as HTML, for a notebook."""

from collections.abc import Iterable
from html import escape

from ..report.table import Column, Table


def _row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"


def _table(table: Table) -> str:
    groups = [column.group for column in table.columns]
    head = _row("th", groups) * any(groups) + _row("th", (c.title for c in table.columns))
    body = "".join(_row("td", map(Column.text, table.columns, row)) for row in table.rows)
    return (
        f"<table><caption>{escape(table.title)}</caption><thead>{head}</thead>"
        f"<tbody>{body}</tbody></table>{_lines([table.note])}"
    )


def _lines(lines: Iterable[str]) -> str:
    return "".join(f"<p>{escape(line)}</p>" for line in lines if line)


def page(title: str, lines: Iterable[str], warnings: Iterable[str], tables: Iterable[Table]) -> str:
    said = _lines([*lines, *(f"Warning: {warning}" for warning in warnings)])
    return f"<h4>{escape(title)}</h4>{said}{''.join(map(_table, tables))}"
