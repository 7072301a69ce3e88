"""Time the fund's job against a released checkout, and at ten times the members.

uv run python -m tests.benchmarks.fund RELEASED LIST STUDY

The list is imported into the study, whose bases are `men` and `women`. Each side is a whole process
that writes its workbook. The release reviews at every payment, and this checkout yearly.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from core.study.editing.applying import with_settings
from core.study.storage.file import open_study, save_study
from gui.live import preview
from tests.benchmarks.timing import median_times
from tests.children import ROOT


def command(checkout, *words):
    """Run it, and return its peak memory in MB."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    child = subprocess.Popen([sys.executable, Path(checkout) / "main.py", *words], **quiet)
    _, child.returncode, usage = os.wait4(child.pid, 0)
    assert child.returncode == 0, words
    return usage.ru_maxrss / 1024


def preview_seconds(study):
    preview(study)
    edited = with_settings(study, [("scheme.assumed_interest", 0.035)])
    started = time.perf_counter()
    preview(edited)
    return time.perf_counter() - started


def main(released, members, study):
    with TemporaryDirectory() as folder:
        old, new, large, book = (Path(folder) / n for n in ("a.toml", "b.toml", "c.toml", "r.xlsx"))
        flags = ["--study", study, "--male", "men", "--female", "women"]
        for checkout, out in ((released, old), (ROOT, new)):
            command(
                checkout,
                "members",
                members,
                *flags,
                "--valuation-date",
                "2026-12-31",
                "--toml",
                out,
            )
        fund = with_settings(open_study(new), [("scheme.reviews_per_year", 1)])
        more = [(f"cohorts.{n}.members", 10 * each.members) for n, each in enumerate(fund.cohorts)]
        save_study(fund, new)
        save_study(with_settings(fund, more), large)
        sides = {"released": (released, old), "now": (ROOT, new), "ten times": (ROOT, large)}
        jobs = {
            k: lambda c=c, s=s: command(c, "run", s, "--xlsx", book) for k, (c, s) in sides.items()
        }
        peaks = {name: job() for name, job in jobs.items()}  # This also compiles.
        times = median_times(jobs, 3)
    for name, seconds in times.items():
        print(f"{name:10}{seconds:6.1f} s {seconds / times['released']:6.2f} {peaks[name]:6.0f} MB")
    print(f"A live preview after an edit takes {preview_seconds(fund):.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
