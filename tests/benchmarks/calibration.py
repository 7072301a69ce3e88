"""Time the Poisson Lee-Carter fit beside a textbook NumPy one, on England and Wales males.

uv run python -m tests.benchmarks.calibration FILE
"""

import sys
from pathlib import Path

import numpy as np

from core.data.mortality import read_mortality
from core.data.observations import available_sexes, observe
from core.mortality.fitting.calibration import FitRequest, calibrate
from tests.benchmarks.timing import median_times


def textbook(deaths, exposure):
    """Brouhns, Denuit and Vermunt's updates of a, k and b in turn."""
    a = np.log(deaths.sum(axis=1) / exposure.sum(axis=1))
    b, k = np.full(len(a), 1 / len(a)), np.zeros(deaths.shape[1])
    moved = 1.0
    while moved > 1e-9:
        before = a[:, None] + np.outer(b, k)
        expected = exposure * np.exp(before)
        a = a + (deaths - expected).sum(axis=1) / expected.sum(axis=1)
        expected = exposure * np.exp(a[:, None] + np.outer(b, k))
        k = k + b @ (deaths - expected) / (b**2 @ expected)
        expected = exposure * np.exp(a[:, None] + np.outer(b, k))
        b = b + (deaths - expected) @ k / (expected @ k**2)
        moved = np.abs(a[:, None] + np.outer(b, k) - before).max()


def main(path):
    files = [read_mortality(path)]
    data = observe(files, available_sexes(files)[0])
    jobs = {
        "Textbook updates alone": lambda: textbook(data.deaths, data.exposure),
        "Lifepool's whole calibration": lambda: calibrate(data, FitRequest("lee-carter")),
    }
    for name, seconds in median_times(jobs, rounds=51).items():
        print(f"{name:32}{seconds * 1000:6.2f} ms")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
