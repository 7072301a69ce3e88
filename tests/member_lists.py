"""Synthetic member lists."""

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
