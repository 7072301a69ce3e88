"""Every assumption of a study, listed from the declarations of its parameters."""

from collections.abc import Iterator
from typing import Any

from core.data.series import span_text
from core.mortality.basis import Basis
from core.report.table import PLAIN, Cell, Column, Style, Styled, Table
from core.spec import Parameter, Presentation, Spec, parameters
from core.study.model import Study
from core.study.scenarios import scenario_studies

_MOST_LISTED = 25
_COLUMNS = (Column("Assumption"), Column("Value"), Column("Unit"), Column("Meaning"))


def _listed(values: tuple[Any, ...], shown: Presentation) -> str:
    if isinstance(values[0], tuple):
        rows = [_listed(row, shown) for row in values]
        return "; ".join(rows) if len(rows) <= 4 else f"{len(rows)} rows of {len(values[0])} values"
    if len(values) > _MOST_LISTED:
        return f"{len(values)} values, from {values[0]:.4g} to {values[-1]:.4g}"
    return ", ".join(shown.number_text(float(f"{value:.7g}")) for value in values)


def _cell(value: Any, parameter: Parameter) -> Cell:
    shown = parameter.shown
    if value in (None, ()):
        return shown.blank
    if shown.curve_top is not None:
        return ", ".join(f"{shown.number_text(share)}% at {age:g}" for age, share in value)
    if shown.choices:
        return shown.choices.get(value, str(value))
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, tuple):
        return span_text(value) if parameter.name in ("ages", "years") else _listed(value, shown)
    if isinstance(value, str):
        return value
    if abs(value) >= 1e15:
        return str(value)  # A spreadsheet's numbers keep 15 digits; a seed may have more.
    decimals = len(shown.number_text(value).partition(".")[2])
    if decimals > 8 or "e" in shown.number_text(value):
        return Styled(value, Style(8, percent=True) if shown.is_percent else PLAIN)
    return Styled(value, Style(decimals, shown.is_percent, grouped=abs(value) >= 10_000))


def spec_table(title: str, spec: Spec) -> Table:
    rows: list[list[Cell]] = []
    for parameter in parameters(type(spec)):
        shown, value = parameter.shown, getattr(spec, parameter.name)
        cell = _cell(value, parameter)
        if cell != "":
            # A percentage's cell shows its own sign.
            unit = shown.unit.removeprefix("%").strip() if isinstance(cell, Styled) else shown.unit
            rows.append(
                [
                    shown.title,
                    cell,
                    "" if value in (None, (), shown.word) or shown.curve_top else unit,
                    shown.help,
                ]
            )
    return Table(title, _COLUMNS, rows)


def parameter_table(basis: Basis) -> Table:
    """List a basis's main parameters, then how well it fits."""
    rows: list[list[Cell]] = []
    for spec in filter(None, (basis, basis.fit)):
        for parameter in parameters(type(spec)):
            shown, value = parameter.shown, getattr(spec, parameter.name)
            if shown.advanced or value == parameter.default or parameter.name == "year":
                continue
            if isinstance(value, float) and not shown.is_percent:
                rows.append([shown.title, f"{value:,.7g}", shown.help])
            elif spec is basis or isinstance(value, int) or parameter.name == "years_left_out":
                rows.append([shown.title, _COLUMNS[1].text(_cell(value, parameter)), shown.help])
    return Table(f"{basis.label}: parameters", [Column("Parameter"), *_COLUMNS[1::2]], rows)


def assumption_tables(study: Study) -> Iterator[Table]:
    for cohort in study.cohorts:
        yield spec_table(f"Members: {cohort.name}", cohort)
    for number, record in enumerate(study.member_imports, 1):
        yield spec_table(f"{record.label} {number}, as imported and before any edits", record)
    yield spec_table(study.scheme.label, study.scheme)
    for name, basis in study.mortality.items():
        yield spec_table(f"Mortality basis: {name} ({basis.label})", basis)
        if basis.fit is not None:
            yield spec_table(f"How {name} was fitted", basis.fit)
    yield spec_table(f"Market: {study.market.label}", study.market)
    if study.market.short_rate is not None:
        yield spec_table(study.market.short_rate.label, study.market.short_rate)
    if study.history is not None:
        yield spec_table(study.history.label, study.history)
    for strategy in study.strategies:
        yield spec_table(f"Strategy: {strategy.name} ({strategy.label})", strategy)
    for part in filter(None, (study.preferences, study.insurer)):
        yield spec_table(part.label, part)
    yield spec_table(study.run.label, study.run)
    yield spec_table(study.report.label, study.report)
    for name, changed in list(scenario_studies(study).items())[1:]:
        yield differences_table(f"Scenario: {name}", study, changed)


def _stated(study: Study) -> dict[tuple[str, str], str]:
    """Write each assumption with its unit, by its section and title."""
    plain = study.model_copy(update={"scenarios": ()})
    return {
        (table.title, str(row[0])): f"{_COLUMNS[1].text(row[1])} {row[2]}".strip()
        for table in assumption_tables(plain)
        for row in table.rows
    }


def differences_table(title: str, base: Study, other: Study) -> Table:
    before, after = _stated(base), _stated(other)
    rows: list[list[Cell]] = [
        [name, after.get((section, name), "none"), before.get((section, name), "none"), section]
        for section, name in after | before
        if before.get((section, name)) != after.get((section, name))
    ]
    columns = list(map(Column, ("Assumption", "In this scenario", "In the base", "Of")))
    same = base.model_copy(update={"scenarios": other.scenarios}) == other
    note = "" if rows else "It is the same as the base." if same else "Only details differ."
    return Table(title, columns, rows, note)


def differences_text(base: Study, other: Study) -> list[str]:
    table = differences_table("", base, other)
    names = [row[0] for row in table.rows]
    return [
        f"{of}, " * (names.count(name) > 1) + f"{name}: {after} (base: {before})"
        for name, after, before, of in table.rows
    ] or [table.note]
