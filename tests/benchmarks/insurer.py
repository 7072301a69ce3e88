"""Time the pool-or-insurer example, at the paper's 500,000 paths, against its NumPy twin.

uv run python -m tests.benchmarks.insurer
"""

from functools import partial

from core.analysis.simulation import simulate
from tests.benchmarks.timing import median_times
from tests.naive import insurer
from tests.studies import example


def main():
    study = example({"run.paths": 500_000, "scenarios": []}, "pool-or-insurer")
    simulate(example({"run.paths": 1}, "pool-or-insurer"))
    times = median_times({"NumPy twin": partial(insurer.simulate, study)}, rounds=1)
    times |= median_times({"Lifepool, two threads": partial(simulate, study, threads=2)}, rounds=3)
    for name, seconds in times.items():
        print(f"{name:24}{seconds:7.3f} s{times['NumPy twin'] / seconds:6.1f} times as fast")


if __name__ == "__main__":
    main()
