"""Every assumption of a study, listed from the declarations of its parameters."""

from collections.abc import Iterator
from typing import Any

from core.mortality.basis import Basis
from core.report.table import PLAIN, Cell, Column, Style, Styled, Table, style_for
from core.spec import Presentation, Spec, parameters
from core.study.model import Study

_COLUMNS = (Column("Assumption"), Column("Value"), Column("Unit"), Column("Meaning"))


def _cell(value: Any, shown: Presentation) -> Cell:
    if value is None:
        return shown.blank
    if shown.choices:
        return shown.choices.get(value, str(value))
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, tuple):
        return (", " if shown.is_percent else " to ").join(map(shown.number_text, value))
    if isinstance(value, str):
        return value
    if abs(value) >= 1e15:
        return str(value)  # A spreadsheet's numbers keep 15 digits; a seed may have more.
    decimals = len(shown.number_text(value).partition(".")[2])
    if decimals > 8 or "e" in shown.number_text(value):
        return Styled(value, Style(8, percent=True) if shown.is_percent else PLAIN)
    return Styled(value, Style(decimals, shown.is_percent, grouped=shown.unit != ""))


def spec_table(title: str, spec: Spec) -> Table:
    rows: list[list[Cell]] = []
    for parameter in parameters(type(spec)):
        shown, value = parameter.shown, getattr(spec, parameter.name)
        cell = _cell(value, shown)
        if cell != "":
            # A percentage's cell shows its own sign.
            unit = shown.unit.removeprefix("%").strip() if isinstance(cell, Styled) else shown.unit
            rows.append([shown.title, cell, "" if value is None else unit, shown.help])
    return Table(title, _COLUMNS, rows)


def fit_table(basis: Basis) -> Table:
    """List a fitted basis's parameters, then how well it fits."""
    rows: list[list[Cell]] = [
        [parameter.shown.title, Styled(value, style_for([value], 5)), parameter.shown.help]
        for spec in (basis, basis.fit)
        if spec is not None
        for parameter in parameters(type(spec))
        if isinstance(value := getattr(spec, parameter.name), float)
        and not parameter.shown.advanced
    ]
    return Table(
        "Fitted parameters", [Column("Parameter"), Column("Value"), Column("Meaning")], rows
    )


def assumption_tables(study: Study) -> Iterator[Table]:
    for cohort in study.cohorts:
        yield spec_table(f"Members: {cohort.name}", cohort)
    yield spec_table(study.scheme.label, study.scheme)
    for name, basis in study.mortality.items():
        yield spec_table(f"Mortality basis: {name} ({basis.label})", basis)
        if basis.fit is not None:
            yield spec_table(f"How {name} was fitted", basis.fit)
    yield spec_table(f"Market: {study.market.label}", study.market)
    for strategy in study.strategies:
        yield spec_table(f"Strategy: {strategy.name} ({strategy.label})", strategy)
    yield spec_table(study.run.label, study.run)
