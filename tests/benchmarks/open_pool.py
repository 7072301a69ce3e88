"""Time the open-pool example with a yearly intake against its NumPy twin, and by cohorts.

uv run python -m tests.benchmarks.open_pool
"""

from functools import partial

from core.analysis.simulation import simulate
from core.study.editing.applying import scenario_studies
from tests.benchmarks.timing import median_times
from tests.naive import open_pool
from tests.studies import example


def closed_cohorts(count):
    first = example(name="open-pool").cohorts[0].model_dump(exclude={"repeats_every"})
    cohorts = [first | {"name": f"Cohort {n}", "age": 60 + n % 10} for n in range(count)]
    return example({"cohorts": cohorts, "scenarios": []}, "open-pool")


def main():
    study = example({"cohorts.0.repeats_every": 1}, "open-pool")
    simulate(study)
    jobs = {
        "NumPy twin": partial(open_pool.simulate, scenario_studies(study)),
        "Lifepool, two threads": partial(simulate, study, threads=2),
    }
    times = median_times(jobs, rounds=5)
    for name, seconds in times.items():
        print(f"{name:24}{seconds:7.3f} s{times['NumPy twin'] / seconds:6.1f} times as fast")
    jobs = {
        count: partial(simulate, closed_cohorts(count), threads=2) for count in (10, 20, 40, 80)
    }
    for count, seconds in median_times(jobs, rounds=3).items():
        print(f"{count:3} cohorts{seconds:7.3f} s{1000 * seconds / count:6.1f} ms a cohort")


if __name__ == "__main__":
    main()
