"""Time the benchmark study against the yardstick and the NumPy twin, in one run.

uv run python -m tests.benchmarks.engine
"""

import numpy as np

from core.analysis.simulation import simulate
from tests.benchmarks.timing import median_times
from tests.naive import whole_run
from tests.studies import example


def yardstick(study):
    """Draw two normals for each path and market step: the least a NumPy program would spend."""
    generator, normals = np.random.default_rng(1), np.empty((2, study.run.paths))
    for _ in range(study.years * study.steps_per_year):
        generator.standard_normal(out=normals)


def main():
    study = example()
    simulate(study)
    times = median_times(
        {
            "Yardstick": lambda: yardstick(study),
            "Lifepool, one thread": lambda: simulate(study, threads=1),
            "Lifepool, two threads": lambda: simulate(study, threads=2),
        },
        rounds=9,
    )
    times |= median_times({"NumPy twin": lambda: whole_run.simulate(study)}, rounds=1)
    for name, seconds in times.items():
        print(f"{name:24}{seconds:7.3f} s{seconds / times['Yardstick']:7.3f} of the yardstick")


if __name__ == "__main__":
    main()
