"""Time the fund's job with half of its members couples, against the same members alone.

uv run python -m tests.benchmarks.couples LIST STUDY

The list is a CSV file with `Date of birth`, `Sex` and a balance, and the study's bases are `men`
and `women`. Each side is a whole process that reviews yearly and writes its workbook.
"""

import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from core.study.editing.applying import with_settings
from core.study.storage.file import open_study, save_study
from tests.benchmarks.fund import command
from tests.benchmarks.timing import median_times
from tests.children import ROOT
from tests.member_lists import write_with_couples


def main(members, study):
    flags = ["--study", study, "--male", "men", "--female", "women"]
    flags += ["--valuation-date", "2026-12-31"]
    with TemporaryDirectory() as folder:
        couples = write_with_couples(Path(members), Path(folder) / "couples.csv")
        jobs, cohorts = {}, {}
        for name, source in {"plain": members, "couples": couples}.items():
            path = Path(folder) / f"{name}.toml"
            command(ROOT, "members", source, *flags, "--toml", path)
            fund = with_settings(open_study(path), [("scheme.reviews_per_year", 1)])
            save_study(fund, path)
            cohorts[name] = len(fund.cohorts)
            jobs[name] = partial(command, ROOT, "run", path, "--xlsx", path.with_suffix(".xlsx"))
        peaks = {name: job() for name, job in jobs.items()}  # This also compiles.
        times = median_times(jobs, 3)
    for name, seconds in times.items():
        ratio = seconds / times["plain"]
        print(f"{name:8}{cohorts[name]:4} cohorts{seconds:6.1f} s{ratio:6.2f}{peaks[name]:6.0f} MB")


if __name__ == "__main__":
    main(*sys.argv[1:])
