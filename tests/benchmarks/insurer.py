"""Time the pool-or-insurer example, at the paper's 500,000 paths, against its NumPy twin.

uv run python -m tests.benchmarks.insurer
"""

from functools import partial

from core.analysis.simulation import simulate
from tests.benchmarks.timing import median_times
from tests.naive import insurer
from tests.studies import example


def main():
    simulate(example({"run.paths": 1}, "pool-or-insurer"))
    # The example weights by member, which costs the twin a full sort for each percentile table.
    for weighting in ("member", "path"):
        settings = {"run.paths": 500_000, "scenarios": [], "run.weighting": weighting}
        study = example(settings, "pool-or-insurer")
        twin = median_times({"twin": partial(insurer.simulate, study)}, rounds=1)["twin"]
        ours = median_times({"ours": partial(simulate, study, threads=2)}, rounds=3)["ours"]
        print(
            f"By {weighting}: NumPy twin {twin:.1f} s, Lifepool {ours:.2f} s, {twin / ours:.1f} "
            "times as fast"
        )


if __name__ == "__main__":
    main()
