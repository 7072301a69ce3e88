"""Time reading 50,000 and 500,000 members, as CSV and as xlsx, against a released checkout.

uv run python -m tests.benchmarks.members RELEASED [ROUNDS]

Each job is a whole process: one that only splits the file into cells, and `lifepool members`.
Times are of the processor, and memory is the process's peak.
"""

import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.children import ROOT
from tests.member_lists import VALUATION, write_members

SMALL, LARGE = 50_000, 500_000
CELLS = """import sys, pathlib
from core.data.grids.sources import TOTAL_LIMIT, open_sources
open_sources(pathlib.Path(sys.argv[1]), TOTAL_LIMIT)[0].grids()"""
STAGES = {
    "cells": ["-c", CELLS],
    "members": ["main.py", "members", f"--valuation-date={VALUATION}"],
}


def cost(checkout, stage, path):
    """Return the seconds and the MB."""
    words = [sys.executable, *STAGES[stage], path]
    child = subprocess.Popen(
        words, cwd=checkout, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, child.returncode, usage = os.wait4(child.pid, 0)
    assert child.returncode == 0, words
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def compare(released, stage, small, large, rounds):
    jobs = [(ROOT, small), (ROOT, large), (released, small), (released, large)]
    costs = [[cost(checkout, stage, path) for checkout, path in jobs] for _ in range(rounds)]
    for place, unit in enumerate(("s", "MB")):
        few, many, few_before, many_before = (
            median(each[place] for each in job) for job in zip(*costs, strict=True)
        )
        print(
            f"{large.suffix:6}{stage:8}{unit:3}{few:7.1f}{many:7.1f} ({many / few:4.1f} times);"
            f" released{few_before:7.1f}{many_before:7.1f}; {many / many_before:.2f} of it",
            flush=True,
        )


def main(released, rounds="3"):
    with TemporaryDirectory() as folder:
        for kind in ("csv", "xlsx"):
            paths = [Path(folder, f"{count}.{kind}") for count in (SMALL, LARGE)]
            with ProcessPoolExecutor(1) as other:  # A child's peak starts from its parent's.
                list(other.map(write_members, paths, (SMALL, LARGE)))
            for stage in STAGES:
                compare(released, stage, *paths, int(rounds))


if __name__ == "__main__":
    main(*sys.argv[1:])
