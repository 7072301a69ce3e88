"""The administrator's file: what each member is to be paid from now on."""

from pathlib import Path

import numpy as np

from ..analysis.declaration.outcome import Declaration
from ..arrays import Floats
from ..files import csv_text
from .tidy import write_rows


def _to_the_cent(amounts: Floats) -> list[str]:
    return [f"{each:z.2f}" for each in amounts.tolist()]


def payees(declaration: Declaration) -> list[str]:
    """Say who is paid under each membership that goes on."""
    member, spouse = declaration.members.lives.are_alive[:, declaration.paid]
    return list(np.select([member, spouse], ["member", "spouse"], "estate").tolist())


def write_new_incomes(declaration: Declaration, path: Path, bom: bool = False) -> None:
    """Incomes are yearly, and are what the payee draws. Other columns come only where needed."""
    request, paid_to = declaration.request, payees(declaration)
    columns = {
        "id": list(map(csv_text, declaration.ids)),
        "old_income": _to_the_cent(declaration.old_incomes),
        "new_income": _to_the_cent(declaration.new_incomes),
    }
    if set(paid_to) != {"member"}:
        columns["paid_to"] = paid_to
    if request.study.scheme.is_steadied and not request.is_together:
        columns["account"] = _to_the_cent(declaration.reviewed.accounts[declaration.paid])
    write_rows(path, list(columns), zip(*columns.values(), strict=True), bom)
