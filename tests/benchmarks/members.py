"""Time importing 50,000 and 500,000 members, and find the peak memory of each.

uv run python -m tests.benchmarks.members [xlsx]
"""

import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

from core.data.members.reading import read_members
from core.data.members.table import find_table, open_grids
from core.study.member_lists.grouping import Choices, admitted
from core.study.member_lists.proposal import propose
from tests.benchmarks.timing import median_times
from tests.member_lists import VALUATION, write_members
from tests.studies import example

SIZES = (50_000, 500_000)


def import_members(study, path, count):
    choices = Choices(dict.fromkeys(("female", "male"), study.cohorts[0].mortality))
    members = read_members(find_table(open_grids(path), {}), {}, VALUATION)
    proposal = propose(admitted(members, study, choices), study, choices)
    assert sum(cohort.members for cohort in proposal.study.cohorts) == count


def peak_megabytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def main(kind="csv"):
    study = example()
    with tempfile.TemporaryDirectory() as folder:
        paths = {count: write_members(Path(folder, f"{count}.{kind}"), count) for count in SIZES}
        jobs = {count: partial(import_members, study, path, count) for count, path in paths.items()}
        times = median_times(jobs, rounds=3)
        peaks = {count: peak_megabytes(job) for count, job in jobs.items()}
    for count in SIZES:
        print(
            f"{count:9,} members{times[count]:7.2f} s ({times[count] / times[SIZES[0]]:4.1f} times)"
            f"{peaks[count]:6.0f} MB ({peaks[count] / peaks[SIZES[0]]:4.1f} times)"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
