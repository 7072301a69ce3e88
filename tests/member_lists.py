"""Synthetic member lists."""

import csv
from datetime import date, timedelta

import numpy as np

VALUATION = date(2025, 12, 31)


def member_rows(count, seed=1):
    random = np.random.default_rng(seed)
    days = random.integers(55 * 366, 90 * 365, count).tolist()
    sexes = random.choice(["F", "M"], count).tolist()
    balances = random.lognormal(11.5, 0.9, count).round(2).tolist()
    retiring = random.choice([60, 65, 67], count).tolist()
    yield ["Member ID", "Date of birth", "Sex", "Account balance", "Retirement age"]
    for number, (age, *rest) in enumerate(zip(days, sexes, balances, retiring, strict=True), 1):
        yield [f"ID-{number:04}", VALUATION - timedelta(age), *rest]


def write_members(path, count, seed=1):
    if path.suffix == ".xlsx":
        from openpyxl import Workbook

        book = Workbook(write_only=True)
        sheet = book.create_sheet("Members")
        for row in member_rows(count, seed):
            sheet.append(row)
        book.save(path)
    else:
        path.write_text(
            "".join(",".join(map(str, r)) + "\n" for r in member_rows(count, seed)),
            encoding="utf-8",
        )
    return path


def write_with_couples(plain, path, seed=1):
    """Give half of a list's members a spouse of the other sex, up to six years either side."""
    with plain.open(encoding="utf-8", newline="") as source:
        headings, *rows = csv.reader(source)
    born, sex, random = (
        headings.index("Date of birth"),
        headings.index("Sex"),
        np.random.default_rng(seed),
    )
    married = random.permutation(len(rows)) < len(rows) / 2
    gaps = random.integers(-6 * 365, 6 * 365, len(rows), endpoint=True).tolist()
    with path.open("w", encoding="utf-8", newline="") as target:
        writer = csv.writer(target, lineterminator="\n")
        writer.writerow([*headings, "Spouse's date of birth", "Spouse's sex", "Spouse's share"])
        for row, has_spouse, gap in zip(rows, married, gaps, strict=True):
            spouse = date.fromisoformat(row[born]) + timedelta(gap), "FM"[row[sex] == "F"], "60%"
            writer.writerow([*row, *(spouse if has_spouse else ("", "", ""))])
    return path
