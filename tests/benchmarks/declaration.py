"""Time a declaration for 100,000 members against reading their list alone. The aim is twice.

uv run python -m tests.benchmarks.declaration [ROUNDS]

Reading goes from the file to the payroll's arrays. The whole reads, declares and writes the CSV.
"""

import random
import sys
from datetime import timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from core.analysis.declaration.declaring import declare
from core.analysis.declaration.request import Request
from core.data.members.payroll_reading import find_payroll, read_payroll
from core.data.members.table import open_grids
from core.report.new_incomes import write_new_incomes
from core.study.storage.examples import open_example
from core.study.storage.sample_declaration import SAMPLE
from tests.benchmarks.timing import median_times

MEMBERS = 100_000
HEADINGS = ["Member ID", "Date of birth", "Sex", "Yearly income", "Start date", "Date of death"]
TERMS = ["Spouse's date of birth", "Spouse's sex", "Spouse's share", "Guarantee ends"]


def write_list(path, has_terms):
    """3% die and 5% join. With terms, 30% have a spouse and 20% a guarantee."""
    draw = random.Random(1)

    def day(first, last):
        return SAMPLE.closes + timedelta(draw.randint(first, last))

    lines = [HEADINGS + TERMS * has_terms]
    for number in range(MEMBERS):
        born, sex, luck = day(-34_000, -24_000), draw.choice("FM"), draw.random()
        start, died = day(-360, 0) if luck < 0.05 else day(-3000, -400), day(-360, 0)
        income = f"{draw.lognormvariate(9.2, 0.5):.2f}"
        row = [f"{number:07}", born, sex, income, start, died if luck > 0.97 else ""]
        spouse = [born + timedelta(draw.randint(-2000, 2000)), "MF"[sex == "M"], "60%"]
        terms = spouse if draw.random() < 0.3 else [""] * 3
        terms.append(start + timedelta(3652) if draw.random() < 0.2 else "")
        lines.append(row + terms * has_terms)
    path.write_text("".join(f"{','.join(map(str, line))}\n" for line in lines), encoding="utf-8")


def read(path):
    return read_payroll(find_payroll(open_grids(path), {}), {}, SAMPLE.closes)


def whole(path, request):
    write_new_incomes(declare(read(path), request), path.with_name("incomes.csv"))


def main(rounds="5"):
    study = open_example(SAMPLE.example)
    with TemporaryDirectory() as folder:
        for name, has_terms in (("Single lives", False), ("Spouses and guarantees", True)):
            path = Path(folder, "list.csv")
            write_list(path, has_terms)
            assets = 11 * float(read(path).incomes.sum())
            request = Request(study, SAMPLE.bases, SAMPLE.opens, SAMPLE.closes, assets, 0.05)
            jobs = {"read": partial(read, path), "whole": partial(whole, path, request)}
            reading, everything = median_times(jobs, int(rounds)).values()
            print(
                f"{name:24}reading {reading:5.2f} s, the whole {everything:5.2f} s: "
                f"{everything / reading:.2f} times"
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
