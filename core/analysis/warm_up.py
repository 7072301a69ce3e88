"""Compiling every kernel ahead of the first run."""

import subprocess
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from core.analysis.replay import replay
from core.errors import Cancelled
from core.jit import compiled_mark, is_compiled
from core.sharing import RULES
from core.study.examples import STARTING_EXAMPLE, open_example
from core.study.scenarios import with_settings

_RANDOM_BASIS = {
    "model": "cbd",
    "mean_age": 70,
    "k": [-3, 0.1],
    "drift": [0, 0],
    "covariance": [[1e-4, 0], [0, 0]],
}
_PREFERENCES = {"risk_aversion": 2, "time_preference": 0}
_PAST = {
    "history": {
        "source": "Made up",
        "frequency": "weekly",
        "start": "2000-01-01",
        "days": [7] * 60,
        "log_returns": [0.01, -0.01] * 30,
    },
    "market.model": "bootstrap",
    "market.volatility": 0.1,
    "market.block_years": 0.1,
}
_LOGNORMAL = {
    "model": "lognormal",
    "cash_rate": 0.0,
    "drift": 0.05,
    "volatility": 0.1,
    "steps_per_year": 1,
    "short_rate": {"speed": 0.1, "mean": 0.02, "volatility": 0.05},
}
# Between them these reach every compiled form of every kernel.
_VARIATIONS: tuple[Mapping[str, object], ...] = (
    {},
    _PAST,
    {"scheme.deaths": "expected", "market": _LOGNORMAL, "run.risk_sources": True},
    {"market": _LOGNORMAL, "strategies.0.rebalances_per_year": 1},
    {"preferences": _PREFERENCES, "insurer": {"capital": 0.1}},
    {
        "preferences": _PREFERENCES,
        "insurer": {"capital": 0.1},
        "mortality.us-male-1915": _RANDOM_BASIS,
    },
    {"scheme.money_back": True, "run.risk_sources": True},
    {
        "scheme.money_back": True,
        "mortality.us-male-1915": _RANDOM_BASIS,
        "cohorts.0.repeats_every": 1,
        "run.years": 2,
    },
    {"scheme.sharing": "overlay", "cohorts.0.repeats_every": 1, "run.years": 2},
    {"mortality.us-male-1915": _RANDOM_BASIS, "cohorts.0.repeats_every": 1, "run.years": 2},
    *({"mortality.us-male-1915": _RANDOM_BASIS, "scheme.sharing": rule} for rule in RULES),
)


def load_kernels() -> None:
    """Run tiny studies, so that each kernel is compiled or read from the cache."""
    from core.analysis.illustration import illustrate
    from core.analysis.simulation import simulate

    example = with_settings(
        open_example(STARTING_EXAMPLE), {"run.paths": 1, "run.years": 1}.items()
    )
    for settings in _VARIATIONS:
        simulate(with_settings(example, settings.items()), threads=1)
    replay(with_settings(example, _PAST.items()))
    brief: dict[str, object] = {"scheme.max_age": example.cohorts[0].age + 2}
    for settings in (brief, brief | {"mortality.us-male-1915": _RANDOM_BASIS}):
        illustrate(with_settings(example, settings.items()))
    with suppress(OSError):
        compiled_mark().touch()


def warm_up(stop: threading.Event) -> None:
    """Get the kernels ready without holding up other threads.

    The compiler keeps the GIL and cannot be interrupted, so a child process fills the cache.
    """
    if not is_compiled():
        with subprocess.Popen(
            [sys.executable, "-c", f"from {__name__} import load_kernels; load_kernels()"],
            cwd=Path(__file__).resolve().parents[2],
            stdin=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ) as child:
            while child.poll() is None:
                if stop.wait(0.02):
                    child.kill()
                    raise Cancelled
    load_kernels()
