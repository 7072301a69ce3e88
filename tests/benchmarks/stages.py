"""Time each stage of the engine as it is, with LLVM's vectoriser off, and for a generic processor.

uv run python -m tests.benchmarks.stages [EXAMPLE]...
"""

import sys
from collections import Counter
from tempfile import TemporaryDirectory

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from core.compiled.pointers import call_stage
from core.engine.batch import Simulator
from core.engine.plan import plan_scenario
from tests.children import in_child
from tests.studies import example, largest_gap, tidy_figures

TARGETS = ({}, {"NUMBA_LOOP_VECTORIZE": "0"}, {"NUMBA_CPU_NAME": "generic"})


@intrinsic
def cycles(_context):
    def generate(_context, builder, *_):
        counter = ir.FunctionType(ir.IntType(64), [])
        return builder.call(
            builder.module.declare_intrinsic("llvm.readcyclecounter", (), counter), []
        )

    return numba.int64(), generate


@numba.njit
def play_timed(calls, periods):
    spent = np.zeros(len(calls))
    for period in range(-1, periods):
        for index in range(len(calls)):
            address, state, ahead, every = calls[index]
            own = (period + 1) // every - 1 + ahead
            if (period + 1) % every == 0 and own >= 0:
                started = cycles()
                call_stage(address, state, own)
                spent[index] += cycles() - started
    return spent


def measure(names):
    """Return each example's cycles by stage, and its figures."""
    found = {}
    for name in names:
        study = example({"scenarios": [], "run.paths": 20_000}, name)
        plan = plan_scenario("Base", study.by_interest()[0])
        simulator, by_stage = Simulator([plan]), Counter()
        tape, periods = simulator.tape(plan), study.years * study.scheme.payments_per_year
        least = np.min([play_timed(tape._calls, periods) for _ in range(50)], axis=0)
        for function, spent in zip(tape._kept[::3], least, strict=True):
            by_stage[function.__name__] += spent
        found[name] = by_stage, tidy_figures(study)
    return found


def main(names):
    runs = []
    for target in TARGETS:
        with TemporaryDirectory() as cache:
            runs.append(in_child(measure, names, NUMBA_CACHE_DIR=cache, **target))
    for name in names:
        (own, figures), (scalar, _), (generic, on_generic) = (run[name] for run in runs)
        print(f"\n{name:20}{'share':>8}{'not vectorised':>16}{'generic':>9}")
        for stage, spent in own.most_common():
            if (share := spent / own.total()) > 0.02:
                slower = f"{scalar[stage] / spent:15.1f}×{generic[stage] / spent:8.1f}×"
                print(f"{stage:20}{share:8.0%}{slower}")
        gap = largest_gap(figures, on_generic)
        print(f"On the generic processor, figures move by at most {gap:.3f} of their intervals.")


if __name__ == "__main__":
    main(sys.argv[1:] or ["target-volatility", "open-pool", "pool-or-insurer", "retail-pool"])
