"""Time a sweep of 20 equity weights against 20 separate runs of one strategy.

uv run python -m tests.benchmarks.sweep
"""

from core.analysis.exploring.methods import explore
from core.analysis.simulation import simulate
from tests.benchmarks.timing import median_times
from tests.studies import example


def main():
    def study(equity):
        weights = {"key": "strategies.0.equity", "low": 0.05, "high": 1, "steps": 20}
        outcome = {"percentile": 0.1, "age": 85}
        sweep = {"name": "Equity", "kind": "sweep", "inputs": [weights], "outcome": outcome}
        mix = {"name": "Static", "kind": "constant", "equity": equity}
        return example({"strategies": [mix], "analyses": [sweep]})

    studies = [study(step / 20) for step in range(1, 21)]
    simulate(studies[0])
    times = median_times(
        {
            "20 runs": lambda: [simulate(each) for each in studies],
            "One sweep": lambda: explore(studies[0], studies[0].analyses[0]),
        },
        rounds=3,
    )
    for name, seconds in times.items():
        print(f"{name:12}{seconds:7.2f} s{seconds / times['20 runs']:6.2f} of the runs")


if __name__ == "__main__":
    main()
